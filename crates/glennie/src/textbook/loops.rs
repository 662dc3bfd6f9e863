//! Finding a loop before the machine runs into it.

use std::collections::VecDeque;

use cfg_core::{Grammar, Nonterminal, RuleId};

/// Rules by which a phrase can begin with itself, so that the machine would ask for it without end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the machine would loop on these rules: {text}")]
pub struct Loop {
    rules: Vec<RuleId>,
    text: String,
}

impl Loop {
    /// Returns a shortest loop through the first left-recursive phrase that the start symbol reaches, or `None` if
    /// there is none.
    pub fn find(grammar: &Grammar) -> Option<Self> {
        let plain = grammar.plain();
        let phrase = plain
            .nonterminals()
            .find(|&phrase| plain.is_left_recursive(phrase) && plain.is_reachable(phrase))?;
        let mut reached_by: Vec<Option<RuleId>> = vec![None; plain.nonterminal_count()];
        let mut pending = VecDeque::from([phrase]);
        while reached_by[phrase.index()].is_none() {
            for rule in plain.rules_of(pending.pop_front()?) {
                for corner in plain
                    .left_corners(rule.id())
                    .iter()
                    .filter_map(|symbol| symbol.nonterminal())
                {
                    if reached_by[corner.index()].is_none() {
                        reached_by[corner.index()] = Some(rule.id());
                        pending.push_back(corner);
                    }
                }
            }
        }
        let earlier = |&rule: &RuleId| Some(plain.rule(rule).lhs()).filter(|&lhs| lhs != phrase);
        let by = |lhs: Nonterminal| reached_by[lhs.index()];
        let backwards = std::iter::successors(by(phrase), |rule| earlier(rule).and_then(by));
        let mut rules: Vec<_> = backwards.map(|rule| grammar.original_rule(rule)).collect();
        rules.reverse();
        let text = rules
            .iter()
            .map(|&rule| grammar.rule(rule).to_string())
            .collect::<Vec<_>>()
            .join("; ");
        Some(Self { rules, text })
    }

    /// Returns the user's rules: each can begin with the left side of the next, and the last with that of the first.
    pub fn rules(&self) -> &[RuleId] {
        &self.rules
    }
}
