//! What a grammar's rules mean under `%native antlr`.
//!
//! ANTLR parses from the top down, and at each choice takes the first way that leads to a sentence. It turns direct left
//! recursion into a loop: a phrase is one *primary* rule, and then any number of *rounds*, each by a rule that starts
//! with the phrase so far. Lists are such loops too. Precedence is by climbing: a phrase is asked for with a *floor*,
//! and takes no round whose level is below that.

use crate::{Associativity, Grammar, Nonterminal, Rule, Symbol};

/// Where a rule stands among the recursive rules of its left side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RulePrecedence {
    /// From 1 for the loosest.
    pub level: u32,
    /// The floor of its last symbol, if that is its own left side.
    pub operand_min_precedence: Option<u32>,
}

/// The rank of each rule that has one, by the rules' indexes.
pub fn rule_precedences(grammar: &Grammar) -> Vec<Option<RulePrecedence>> {
    let mut of_terminal = vec![None; grammar.terminal_count()];
    for (level, declared) in (1..).zip(grammar.precedence_levels()) {
        for terminal in declared.terminals() {
            of_terminal[terminal.index()] = Some((level, declared.associativity()));
        }
    }
    let rank = |rule: Rule<'_>| {
        let (level, associativity) = of_terminal[rule.precedence()?.index()]?;
        let has_operand = matches!(rule.rhs(), [_, .., last] if *last == rule.lhs().into());
        let groups_left = is_left_recursive(rule) && associativity != Associativity::Right;
        Some(RulePrecedence {
            level,
            operand_min_precedence: has_operand.then_some(level + u32::from(groups_left)),
        })
    };
    grammar.rules().map(rank).collect()
}

/// Whether a rule starts with its own left side.
pub fn is_left_recursive(rule: Rule<'_>) -> bool {
    rule.rhs().first() == Some(&Symbol::Nonterminal(rule.lhs()))
}

/// Whether a loop would rather end than take another round. That is so of a helper whose first rule is no round.
pub fn is_lazy(grammar: &Grammar, nonterminal: Nonterminal) -> bool {
    let first = grammar.rules_of(nonterminal).next();
    grammar.is_helper(nonterminal) && first.is_some_and(|rule| !is_left_recursive(rule))
}

/// Sorts the rounds of one loop, as ANTLR tries them: those that end in an operand, and then the others.
pub fn iteration_order(rule: Rule<'_>) -> impl Ord + use<> {
    let is_suffix = rule.rhs().last() != Some(&Symbol::Nonterminal(rule.lhs()));
    (is_suffix, rule.id())
}
