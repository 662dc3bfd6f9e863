//! A grammar's rules in the form that the Earley parser reads.

use cfg_core::internal::{DottedRuleId, DottedRules};
use cfg_core::{Grammar, RuleId};

/// The dotted rules of all of a grammar's rules.
#[derive(Debug)]
pub(crate) struct EarleyRules {
    pub dotted: DottedRules<RuleId>,
    /// For each nonterminal, its rules with the dot at the start.
    pub initial: Vec<Vec<DottedRuleId>>,
}

impl EarleyRules {
    pub fn new(grammar: &Grammar) -> Self {
        let mut dotted = DottedRules::default();
        let mut initial = vec![Vec::new(); grammar.nonterminal_count()];
        for rule in grammar.rules() {
            let first = dotted.push_rule(rule.lhs(), rule.rhs(), |_| rule.id());
            initial[rule.lhs().index()].push(first);
        }
        Self { dotted, initial }
    }
}
