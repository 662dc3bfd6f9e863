//! A way for a left-to-right chart parser to hand over its derivations. Users of an engine need none of it.
//!
//! The parser leaves back pointers on a [`Trail`], and only those that lead to the root become the forest. The hidden
//! items are the tuned tables of allparse's own engines. Nothing here holds a parsing strategy.

mod dense;
mod huge_pages;
mod lookahead;
mod pair_map;
mod rule_trie;
mod trail;

#[doc(hidden)]
pub use dense::{column, has};
#[doc(hidden)]
pub use huge_pages::HugePages;
#[doc(hidden)]
pub use lookahead::{Guard, Lookahead, Lookaheads};
#[doc(hidden)]
pub use pair_map::PairMap;
#[doc(hidden)]
pub use rule_trie::{Branch, RuleTrie, TrieState};
pub use trail::{Phrase, Step, Trail};
