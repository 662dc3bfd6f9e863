//! A general-purpose parser on recursive transition networks.
//!
//! [`Parser`] runs the tasks of Steels' *Parsing Systems for Regular and Context-Free Languages* with equal tasks
//! merged, which makes it an Earley parser. It takes every grammar, is ready in time linear in the grammar, and is at
//! most cubic in the input: linear on most grammars of programming and data languages, right recursion included. It
//! alone can [stream](Stream), and says where an input goes wrong and what was expected there.
//!
//! For long inputs of a deterministic grammar `pda` is quicker, and for densely ambiguous ones `cyk`.
//!
//! ```
//! use rtn::{Engine, Grammar, Parser};
//!
//! let grammar: Grammar = "S -> '(' S ')' | 'x'".parse()?;
//! let parser = Parser::new(&grammar)?;
//! assert_eq!(parser.parse("( x )")?.count(), 1);
//! let error = parser.parse("( x x").unwrap_err();
//! assert_eq!(error.to_string(), r#"line 1, column 5: unexpected "x"; expected ")""#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Also here
//!
//! - [`textbook`]: Steels' task machine and its filters.
//! - [`network`]: finite automata and recursive transition networks, and their conversions to and from grammars.
//! - [`Stream`]: an input that comes token by token, with the terminals that can follow.
//! - The types of [`cfg_core`] that a parse needs, so that this crate is the only dependency.

mod history;
pub mod network;
mod parser;
mod recognize;
mod shortcut;
mod stream;
mod tables;
pub mod textbook;

pub use cfg_core;
pub use cfg_core::prelude::*;
pub use parser::Parser;
pub use stream::{Checkpoint, StaleCheckpoint, Stream};
