//! The tables that allparse's engines share. Nothing here holds a parsing strategy.
//!
//! **This crate serves allparse's own crates, and the stability promise does not cover it.** Any release may change
//! it, which is why those crates ask for its exact version. An engine of your own needs only [`cfg_core`].
//!
//! - [`RuleTrie`] is a grammar's rules with their common prefixes shared. Its states are the engines' dotted rules.
//! - A [`Guard`] is a condition on the next token, and a [`Lookahead`] tests one with a single bit.
//! - [`PairMap`] is a hash map that is emptied in constant time, once for each token.
//! - [`Merger`] keeps one of each item at a position, and records its back pointers on a trail.
//! - [`index_type!`] declares a 32-bit index with a type of its own.

#![doc(hidden)]

mod dense;
mod guard;
mod index;
mod link;
mod lookahead;
mod merge;
mod pair_map;
mod rule_trie;
mod skeleton;
mod state;

pub use dense::{column, row_contains, row_insert, row_words};
pub use guard::{Guard, Lookahead};
pub use index::Key;
pub use lookahead::Lookaheads;
pub use merge::Merger;
pub use pair_map::PairMap;
pub use rule_trie::RuleTrie;
pub use state::{Branch, StateId, TrieState};
