//! Tokenizes text for a grammar that has `%token` or `%skip` patterns.
//!
//! By default the longest match wins. Where several terminals match the same text, as a keyword and a name do, the
//! token has all of them and the grammar decides. With no `%skip`, white space between tokens is skipped, unless the
//! grammar says `%split chars`. Text that no pattern matches becomes an error token, which no rule accepts, so the
//! parser rejects the input at that position. Directives add `%lexer contextual`, reserved words, priorities, nested
//! comments, modes and indentation. The manual's page `docs/lexer.md` defines them.
//!
//! [`Lexer`] makes an [`Input`](cfg_core::Input) from text. [`WithLexer`] lets any engine parse text.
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

// `cfg-scan` finds the candidate matches at a position. `steps` applies one, with its mode changes and its `layout`.
// `greedy` takes the preferred candidate everywhere, and `search` finds the preferred tokenization that is a sentence.
// For a grammar that was written for Lark, `cfg-lark` replaces those two.

mod engine;
mod greedy;
mod layout;
mod lexer;
mod search;
mod steps;

pub use cfg_core;
pub use engine::WithLexer;
pub use lexer::{Lexer, Prefix};
