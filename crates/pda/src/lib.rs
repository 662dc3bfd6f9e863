//! A generalised LR parser: the grammar's pushdown automaton, run on a graph-structured stack.
//!
//! [`Parser`] takes every grammar and is at most cubic. Wherever one stack and one action suffice it is a plain LALR(1)
//! table walk, so it is the quickest engine on long inputs of programming and data languages. It pays for that with
//! its tables: milliseconds for a programming language. For a grammar whose tables would be huge, such as a
//! wide-coverage one for English, it makes states as inputs reach them, and `rtn` is quicker.
//!
//! ```
//! use pda::{Engine, Grammar, Parser};
//!
//! let grammar: Grammar = "E -> E '+' E | 'n'".parse()?;
//! let forest = Parser::new(&grammar)?.parse("n + n + n")?;
//! assert_eq!(forest.count(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Also here
//!
//! - [`dpda`]: the same parser determinised lazily, for grammars that are written by character.
//! - [`textbook`]: Carvalho's backtracking automaton, and Steels' task parser for any pushdown automaton.
//! - [`pushdown`]: pushdown automata that always halt, and their conversions to and from grammars.
//! - [`lr`]: a grammar's LR automaton and its conflicts, as data.
//! - The types of [`cfg_core`] that a parse needs, so that this crate is the only dependency.

pub mod dpda;
mod glr;
mod gss;
pub mod lr;
mod parser;
mod pop;
pub mod pushdown;
mod tables;
pub mod textbook;
mod walk;

pub use cfg_core;
pub use cfg_core::prelude::*;
pub use parser::Parser;

/// What `auto` needs of this crate. **The stability promise does not cover it.**
#[doc(hidden)]
pub mod internal {
    pub use crate::dpda::lazy::LazyDpda;
}
