//! What a grammar's rules mean under `%native antlr`.
//!
//! ANTLR parses top-down, and at each choice takes the first alternative that leads to a sentence. It turns direct left
//! recursion into a loop: a phrase is one *primary* rule, which is not left-recursive, and then any number of
//! *iterations*, each by a left-recursive rule. Lists are such loops too.
//!
//! Precedence works by precedence climbing: a nonterminal is called with a minimum precedence, and its loop takes no
//! rule whose level is below that.

use crate::{Associativity, Grammar, Nonterminal, Rule, Symbol};

/// The precedence of a rule among the recursive rules of its left side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RulePrecedence {
    /// Its level, from 1 for the loosest.
    pub level: u32,
    /// The minimum precedence with which its last symbol is called, if that is its own left side.
    pub operand_min_precedence: Option<u32>,
}

/// Returns the precedence of each rule that has one, indexed by rule.
pub fn rule_precedences(grammar: &Grammar) -> Vec<Option<RulePrecedence>> {
    let mut of_terminal = vec![None; grammar.terminal_count()];
    for (level, declared) in (1..).zip(grammar.precedence_levels()) {
        for terminal in declared.terminals() {
            of_terminal[terminal.index()] = Some((level, declared.associativity()));
        }
    }
    let precedence_of = |rule: Rule<'_>| {
        let (level, associativity) = of_terminal[rule.precedence()?.index()]?;
        let has_operand = matches!(rule.rhs(), [_, .., last] if *last == rule.lhs().into());
        // The right operand of a left-associative operator may only hold operators that bind tighter.
        let is_left_associative = is_left_recursive(rule) && associativity != Associativity::Right;
        Some(RulePrecedence {
            level,
            operand_min_precedence: has_operand.then_some(level + u32::from(is_left_associative)),
        })
    };
    grammar.rules().map(precedence_of).collect()
}

/// Whether a rule starts with its own left side, and so is an iteration of that nonterminal's loop.
pub fn is_left_recursive(rule: Rule<'_>) -> bool {
    rule.rhs().first() == Some(&Symbol::Nonterminal(rule.lhs()))
}

/// Whether a loop is non-greedy, and so tries its exit first. A helper says so by listing a primary rule first.
pub fn is_lazy(grammar: &Grammar, nonterminal: Nonterminal) -> bool {
    let first = grammar.rules_of(nonterminal).next();
    grammar.is_helper(nonterminal) && first.is_some_and(|rule| !is_left_recursive(rule))
}

/// Returns a sort key for the left-recursive rules of one loop. ANTLR tries binary and ternary operators, which end in
/// an operand, before suffix operators.
pub fn iteration_order(rule: Rule<'_>) -> impl Ord + use<> {
    let is_suffix = rule.rhs().last() != Some(&Symbol::Nonterminal(rule.lhs()));
    (is_suffix, rule.id())
}
