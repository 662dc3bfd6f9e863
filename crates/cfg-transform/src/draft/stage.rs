//! The record that each rewrite leaves for the inverse mapping.

use std::collections::HashMap;

use super::{NonterminalIndex, RuleIndex};

/// For each nonterminal, the unit rules that are removed, each with its right side.
pub(crate) type UnitRules = HashMap<NonterminalIndex, Vec<(RuleIndex, NonterminalIndex)>>;

/// The kind of a stage, with the data that undoing it needs besides the origins of its rules.
pub(crate) enum Undo {
    /// A new start symbol was added.
    NewStart { old_start: NonterminalIndex },
    /// Nonterminals from `first_helper` on only name parts of right sides.
    Splice { first_helper: NonterminalIndex },
    /// Nullable symbols were left out. `empty_rules` are the rules by which they derive the empty string.
    Erase {
        empty_rules: HashMap<NonterminalIndex, Vec<RuleIndex>>,
    },
    /// Unit rules were replaced by the rules that they lead to.
    Unit { units: UnitRules },
    /// First symbols were replaced by their right sides.
    Inline,
    /// Left recursion was turned into right recursion.
    LeftCorner,
}

/// The run of rules that one rewrite added.
pub(crate) struct Stage {
    pub(crate) undo: Undo,
    /// The rules before this one are older than the stage.
    pub(crate) first_rule: RuleIndex,
}
