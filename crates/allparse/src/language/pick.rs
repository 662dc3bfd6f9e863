//! Which one tree stands for an ambiguous input.

use cfg_core::{Forest, Grammar, LimitExceeded, Tool, Tree};

/// Which tree [`Language::tree`](crate::Language::tree) gives when an input has several. Counts and forests still hold
/// every derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pick {
    /// The first in the [forest's order](Forest::trees).
    First,
    /// The one that the grammar's [own tool](Forest::native_tree) builds.
    Native,
}

impl Pick {
    /// A grammar of ANTLR's or Lark's is written for the one tree that its tool builds, so it has a pick by default.
    pub(super) fn default_for(grammar: &Grammar) -> Option<Self> {
        (grammar.native_tool() != Tool::Bison).then_some(Self::Native)
    }

    /// Returns the tree that this pick chooses from a forest.
    ///
    /// # Errors
    ///
    /// If finding or building the tree goes over the limits of the forest's input.
    pub fn tree_of(self, forest: &Forest) -> Result<Tree, LimitExceeded> {
        match self {
            Self::First => forest.first_tree(),
            Self::Native => forest.native_tree(),
        }
    }
}
