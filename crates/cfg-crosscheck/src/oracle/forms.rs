//! Tests for the normal forms that transforms promise, written directly from their definitions.

use std::collections::BTreeSet;

use cfg_core::{Grammar, Rule, Symbol};
use cfg_transform::Transform;

use super::prefix::productive_rules;

/// Whether `grammar` has the form that the transform `form` produces.
pub(crate) fn has_form(grammar: &Grammar, form: Transform) -> bool {
    let start = Symbol::from(grammar.start());
    let start_is_used = || grammar.rules().any(|rule| rule.rhs().contains(&start));
    let all_rules =
        |holds: &dyn Fn(&[Symbol]) -> bool| grammar.rules().all(|rule| holds(rule.rhs()));
    let are_nonterminals =
        |symbols: &[Symbol]| symbols.iter().all(|symbol| symbol.nonterminal().is_some());
    // Lowering can repeat a rule. Two copies of one rule do not count as a pair.
    let no_two_rules = |conflicts: &dyn Fn(Rule<'_>, Rule<'_>) -> bool| {
        grammar.rules().all(|first| {
            grammar
                .rules_of(first.lhs())
                .all(|second| first.rhs() == second.rhs() || !conflicts(first, second))
        })
    };
    match form {
        Transform::Useless => {
            let rules = productive_rules(grammar);
            let used_by = |symbol| {
                rules
                    .iter()
                    .filter(move |rule| Symbol::from(rule.lhs()) == symbol)
                    .flat_map(|r| r.rhs())
            };
            let reached = closure(&[start], |symbol| used_by(symbol).copied().collect());
            rules.len() == grammar.rule_count()
                && rules
                    .iter()
                    .all(|rule| reached.contains(&rule.lhs().into()))
        }
        Transform::Epsilon => grammar.rules().all(|rule| {
            !rule.rhs().is_empty() || (rule.lhs() == grammar.start() && !start_is_used())
        }),
        Transform::Unit => all_rules(&|rhs| rhs.len() != 1 || !are_nonterminals(rhs)),
        Transform::Proper => [Transform::Useless, Transform::Epsilon, Transform::Unit]
            .iter()
            .all(|&form| has_form(grammar, form)),
        Transform::Cnf => {
            has_form(grammar, Transform::Epsilon)
                && !start_is_used()
                && all_rules(&|rhs| rhs.len() <= 2 && are_nonterminals(rhs) == (rhs.len() != 1))
        }
        Transform::Gnf => {
            has_form(grammar, Transform::Epsilon)
                && all_rules(&|rhs| {
                    rhs.is_empty() || (rhs[0].terminal().is_some() && are_nonterminals(&rhs[1..]))
                })
        }
        Transform::LeftFactor => {
            no_two_rules(&|first, second| first.rhs().first() == second.rhs().first())
        }
        Transform::LeftRecursion | Transform::RightRecursion | Transform::BackUp => {
            let left_corners = left_corners(grammar);
            let corners_of = |rule: Rule<'_>| &left_corners[rule.id().index()];
            grammar
                .rules()
                .all(|rule| !corners_of(rule).contains(&rule.lhs().into()))
                && (form != Transform::BackUp
                    || no_two_rules(&|first, second| {
                        !corners_of(first).is_disjoint(corners_of(second))
                    }))
        }
        // A form that the oracle does not know must not pass unchecked.
        _ => false,
    }
}

/// Returns the symbols that are reachable from `seeds` through `next`, including the seeds.
fn closure(seeds: &[Symbol], next: impl Fn(Symbol) -> Vec<Symbol>) -> BTreeSet<Symbol> {
    let (mut reached, mut pending) = (BTreeSet::new(), seeds.to_vec());
    while let Some(symbol) = pending.pop() {
        if reached.insert(symbol) {
            pending.extend(next(symbol));
        }
    }
    reached
}

/// Returns each rule's left corners: the symbols that can come first when its right side is rewritten.
fn left_corners(grammar: &Grammar) -> Vec<BTreeSet<Symbol>> {
    let chart = super::chart::Chart::new(grammar, &[]);
    let direct_corners = |rule: Rule<'_>| {
        let nullable_prefix = rule
            .rhs()
            .iter()
            .take_while(|&&symbol| chart.derives(symbol, 0, 0))
            .count();
        rule.rhs()
            .iter()
            .copied()
            .take(nullable_prefix + 1)
            .collect::<Vec<_>>()
    };
    let next = |symbol: Symbol| {
        symbol
            .nonterminal()
            .into_iter()
            .flat_map(|lhs| grammar.rules_of(lhs))
            .flat_map(direct_corners)
            .collect()
    };
    grammar
        .rules()
        .map(|rule| closure(&direct_corners(rule), next))
        .collect()
}
