//! The states and branches of a rule trie.

use cfg_core::{Nonterminal, RuleId};

use crate::guard::Guard;

crate::index_type! {
    /// The id of a state of a [`RuleTrie`](crate::RuleTrie).
    pub struct StateId;
}

impl StateId {
    /// Returns the state in which no symbol of a nonterminal's rules has been read yet.
    #[inline]
    pub fn root(nonterminal: Nonterminal) -> Self {
        Self::from_index(nonterminal.index())
    }
}

/// A state of a [`RuleTrie`](crate::RuleTrie): the first symbols of some rules with one left side. *Its symbols* are
/// those on the path from the root to it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TrieState {
    /// The left side.
    pub lhs: Nonterminal,
    /// The rule whose whole right side its symbols are, if there is one.
    pub rule: Option<RuleId>,
    /// The tokens that can come next: in one of its rules, or after the left side if a rule can end here.
    pub guard: Guard,
    /// Whether its symbols are all nullable.
    pub is_nullable: bool,
    /// Whether the last of its symbols is a nonterminal, and so is an earlier one. Only then can the last symbol begin
    /// at several positions in one span, so only then can a parser come here twice with one origin.
    pub can_split: bool,
    /// Whether no branch leaves it.
    pub is_leaf: bool,
}

/// A move from a state of a [`RuleTrie`](crate::RuleTrie) over a symbol.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Branch<S> {
    /// The symbol.
    pub symbol: S,
    /// The state that it leads to.
    pub target: StateId,
    /// The guard of that state, so that a parser can test it without fetching the state.
    pub guard: Guard,
    /// Whether the symbol is nullable.
    pub is_nullable: bool,
}
