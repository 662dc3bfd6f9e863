//! Algebraic parsing of any context-free grammar, in any semiring.
//!
//! In Weiss and Stanat's *Algebraic Parsing of Context-Free Languages*, an input's derivations are the terms of a
//! polynomial that cancel to the start symbol. [`Parser`] multiplies that polynomial out from left to right, drops at
//! once the terms that can no longer cancel, and shares like terms, so it is at most cubic on every grammar. A
//! [`Division`] of the symbols moves it anywhere between top-down and bottom-up; that changes its [`Work`], and never
//! its answer. Its coefficients may come from any [`Semiring`], and then it builds no forest.
//!
//! Use it to compare strategies, or for a semiring of your own on inputs whose forests are large. The other engines
//! are quicker at plain parsing.
//!
//! ```
//! use algebraic_semiring::{Count, Division, Engine, Grammar, Limits, Parser};
//!
//! let grammar: Grammar = "S -> S S | 'a'".parse()?;
//! let parser = Parser::with_division(&grammar, &Division::top_down())?;
//! let input = parser.tokenize("a a a a", &Limits::default())?;
//! assert_eq!(parser.evaluate(&input, |_| Count::from(1))?, 5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Also here
//!
//! - [`textbook`]: Weiss and Stanat's maps δ, g and p on plain polynomials.
//! - [`algebra`]: the monoids, the free half-group and the polynomials that those maps work on.
//! - The types of [`cfg_core`] that a parse needs, so that this crate is the only dependency.

pub mod algebra;
mod coefficients;
mod division;
mod multiply;
mod parser;
mod sums;
mod tables;
pub mod textbook;

pub use cfg_core;
pub use cfg_core::prelude::*;
pub use division::Division;
pub use multiply::Work;
pub use parser::Parser;
