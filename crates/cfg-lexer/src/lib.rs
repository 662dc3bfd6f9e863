//! Cuts text into the tokens of a grammar that has `%token` or `%skip` patterns.
//!
//! The longest match wins. Where several terminals match the same text, as a keyword and a name do, the token is all
//! of them and the grammar decides. With no `%skip`, white space between tokens is skipped, unless the grammar says
//! `%split chars`. Text that nothing matches is a token that no rule takes, so it is a rejection at its place.
//!
//! [`Lexer`] makes an [`Input`](cfg_core::Input); [`WithLexer`] makes any engine take text.
//!
//! ```
//! use cfg_core::{Grammar, Limits};
//! use cfg_lexer::Lexer;
//!
//! let grammar: Grammar = "%token NUMBER /[0-9]+/\nSum -> NUMBER | Sum '+' NUMBER".parse()?;
//! let input = Lexer::new(&grammar)?.tokenize("12+ 345", &Limits::default())?;
//! assert_eq!((input.len(), input.byte_span(2..3)), (3, Some(4..7)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod engine;
mod lexer;
mod patterns;
mod walker;

pub use cfg_core;
pub use engine::WithLexer;
pub use lexer::Lexer;
