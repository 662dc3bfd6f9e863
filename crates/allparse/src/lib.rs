//! Parse with any context-free grammar and get every derivation, with the engine chosen for you.
//!
//! A `Language` is a grammar that is ready to parse. Its `tree` gives the one tree of a text, which fills your own
//! types; its `parse` gives the [`Forest`] of all trees.
//!
//! ```
//! use allparse::Language;
//! use serde::Deserialize;
//!
//! #[derive(Debug, Deserialize)]
//! enum Expr {
//!     Add(Box<Expr>, Box<Expr>),
//!     Mul(Box<Expr>, Box<Expr>),
//!     Call { name: String, arguments: Vec<Expr> },
//!     Number(f64),
//! }
//!
//! const GRAMMAR: &str = r"
//!     %ebnf
//!     %token NUMBER /[0-9]+(\.[0-9]+)?/
//!     %token NAME /[a-z]+/
//!     %left '+'
//!     %left '*'
//!     Expr -> Expr '+' Expr                               => Add
//!           | Expr '*' Expr                               => Mul
//!           | name:NAME '(' arguments:(Expr ** ',') ')'   => Call
//!           | NUMBER                                      => Number
//!           | '(' Expr ')'
//! ";
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let language: Language = GRAMMAR.parse()?;
//!     let expr: Expr = language.tree("2 * (3 + max(4, 5))")?.deserialize()?;
//!     println!("{expr:?}");
//!     // Mul(Number(2.0), Add(Number(3.0), Call { name: "max", arguments: [Number(4.0), Number(5.0)] }))
//!     Ok(())
//! }
//! ```
//!
//! # Also here
//!
//! - [`Parser`]: the engine behind a `Language`, which picks among all the [`engines`].
//! - [`automata`]: finite automata, networks and pushdown automata behind one type.
//! - [`train`]: weights from a treebank, or from plain sentences.
//! - [`Stream`]: an input that comes token by token, with the terminals that can follow.
//! - The types of [`cfg_core`] that a parse needs, so that this crate is the only dependency.
//!
//! # Features
//!
//! All are on by default. With none, the crate has the engines, [`Parser`] and the readers of grammars.
//!
//! | feature | adds |
//! |---|---|
//! | `language` | `Language`, `files`, `explain`, `cfg_lexer`, `cfg_lark` and `cfg_repair` |
//! | `inspect` | `cfg_inspect`: checks, the ambiguity search, comparison and generation |
//! | `transform` | `cfg_transform`: normal forms, with a way back |
//! | `draw` | `cfg_draw`: pictures |

pub mod automata;
#[cfg(feature = "language")]
mod error;
#[cfg(feature = "language")]
pub mod explain;
#[cfg(feature = "language")]
pub mod files;
#[cfg(feature = "language")]
mod language;
#[cfg(all(feature = "language", feature = "inspect"))]
pub mod readable;
pub mod train;

pub use cfg_auto::{EngineEntry, Parser, engines, find_engine};
pub use cfg_core::prelude::*;
pub use cfg_core::{
    Cursor, DeserializeError, DeserializeErrorKind, Piece, Report, Resource, Source, Spanned, Split,
};
pub use cfg_formats::{LarkOptions, Notation};
#[cfg(feature = "language")]
pub use error::{Error, ErrorKind};
#[cfg(feature = "language")]
pub use language::{Expected, Language, LanguageBuilder, Outcome, Pick, Recovered};
pub use rtn::{Checkpoint, StaleCheckpoint, Stream};

#[cfg(feature = "draw")]
pub use cfg_draw;
#[cfg(feature = "inspect")]
pub use cfg_inspect;
#[cfg(feature = "language")]
pub use cfg_lark;
#[cfg(feature = "language")]
pub use cfg_lexer;
#[cfg(feature = "language")]
pub use cfg_repair;
#[cfg(feature = "transform")]
pub use cfg_transform;
pub use {algebraic_semiring, cfg_core, cfg_formats, cyk, glennie, pda, rtn};
