//! A memoised top-down parser for any context-free grammar.
//!
//! [`Parser`] is a GLL parser: Glennie's syntax machine, changed to try every rule, to parse each nonterminal only once
//! at each position, and to share the results. Left recursion and cycles need no rewriting, and the cost is at most
//! cubic. Rules are selected by one token of lookahead, and their common prefixes are parsed once. Until it meets a
//! conflict it runs as a plain predictive parser. Its stacks are on the heap.
//!
//! It is ready in time linear in the grammar, and quickest on grammars written for recursive descent. On grammars with
//! long chains of unit rules, `pda` and `rtn` do less work.
//!
//! ```
//! use glennie::{Engine, Grammar, Parser};
//!
//! let grammar: Grammar = "List -> List ',' 'x' | 'x'".parse()?;
//! let forest = Parser::new(&grammar)?.parse("x , x")?;
//! assert_eq!(forest.first_tree()?.to_string(), "(List (List x) , x)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Also here
//!
//! - [`textbook`]: the five-stack interpreter and its output tape.
//! - [`to_rust`]: a recursive-descent parser as Rust source, for a grammar that is LL(1) or can be made so.
//! - The types of [`cfg_core`] that a parse needs, so that this crate is the only dependency.

mod compile;
mod parser;
mod predict;
mod recognize;
pub mod textbook;

pub use cfg_core;
pub use cfg_core::prelude::*;
pub use compile::{CompileError, to_rust};
pub use parser::Parser;
