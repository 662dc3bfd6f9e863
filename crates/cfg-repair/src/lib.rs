//! The fewest edits that make an input a sentence, for any context-free grammar.
//!
//! An edit inserts, deletes or replaces one token. A short input gets an exact search, so an edit may lie anywhere
//! before the token at which a parser stops. A long input is repaired region by region. The manual's page
//! `docs/repair.md` describes the order of repairs, the method and the limits.
//!
//! ```
//! use cfg_core::{Grammar, Input, Limits};
//! use cfg_repair::{Options, Repairer};
//!
//! let grammar: Grammar = "E -> E '+' 'id' | '(' E ')' | 'id'".parse()?;
//! let repairer = Repairer::new(&grammar, &Limits::default())?;
//! let input = Input::from_text(&grammar, "( id", &Limits::default())?;
//! let repairs = repairer.repair(&input, Options::default())?;
//! assert_eq!((repairs.edits(), repairs.is_minimal(), repairs.iter().len()), (1, true, 2));
//! let change = repairs.best().changes()[0];
//! assert_eq!((change.token(), change.inserts()), (2, grammar.find_literal(")")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// From the bottom up:
//
// - `tables` and `lookahead` prepare the grammar, once forwards and once backwards.
// - `chart` is the parser with costs. `error_intervals` runs it backwards without edits, and `search` forwards with them.
// - `ranking` extracts the best edit `scripts` from the chart, and `repairer` returns them as `repairs`.

mod chart;
mod error_intervals;
mod lookahead;
mod ranking;
mod repairer;
mod repairs;
mod scripts;
mod search;
mod tables;

pub use cfg_core;
pub use repairer::{Options, RepairError, Repairer};
pub use repairs::{Change, Repair, Repairs};
