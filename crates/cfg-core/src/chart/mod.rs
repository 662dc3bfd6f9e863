//! Parts for writing a chart parser. Users of an engine need none of them.
//!
//! They hold tables and records, and no parsing strategy: a [`RuleTrie`] with one token of [`Lookahead`], a
//! [`PairMap`] to merge equal items, and a [`Trail`] from which only the live part of the forest is built.

mod huge_pages;
mod lookahead;
mod pair_map;
mod rule_trie;
mod trail;

#[doc(hidden)]
pub use huge_pages::HugePages;
pub use lookahead::{Guard, Lookahead, Lookaheads};
pub use pair_map::PairMap;
pub use rule_trie::{Branch, RuleTrie, TrieState};
pub use trail::{Phrase, Step, Trail};
