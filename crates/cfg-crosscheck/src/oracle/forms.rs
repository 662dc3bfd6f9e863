//! The forms that transforms promise, from their definitions.

use std::collections::BTreeSet;

use cfg_core::{Grammar, Rule, Symbol};
use cfg_transform::Transform;

use super::prefix::productive_rules;

pub(crate) fn has_form(grammar: &Grammar, form: Transform) -> bool {
    let start = Symbol::from(grammar.start());
    let start_is_used = || grammar.rules().any(|rule| rule.rhs().contains(&start));
    let all_rules =
        |holds: &dyn Fn(&[Symbol]) -> bool| grammar.rules().all(|rule| holds(rule.rhs()));
    let are_nonterminals =
        |symbols: &[Symbol]| symbols.iter().all(|symbol| symbol.nonterminal().is_some());
    // Lowering can repeat a rule, and a repeated rule is no second rule.
    let no_two_rules = |clash: &dyn Fn(Rule<'_>, Rule<'_>) -> bool| {
        grammar.rules().all(|one| {
            grammar
                .rules_of(one.lhs())
                .all(|two| one.rhs() == two.rhs() || !clash(one, two))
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
        Transform::LeftFactor => no_two_rules(&|one, two| one.rhs().first() == two.rhs().first()),
        Transform::LeftRecursion | Transform::RightRecursion | Transform::BackUp => {
            let beginnings = beginnings(grammar);
            let of = |rule: Rule<'_>| &beginnings[rule.id().index()];
            grammar
                .rules()
                .all(|rule| !of(rule).contains(&rule.lhs().into()))
                && (form != Transform::BackUp
                    || no_two_rules(&|one, two| !of(one).is_disjoint(of(two))))
        }
        // A form that the oracle does not know must not pass unchecked.
        _ => false,
    }
}

fn closure(seeds: &[Symbol], next: impl Fn(Symbol) -> Vec<Symbol>) -> BTreeSet<Symbol> {
    let (mut reached, mut pending) = (BTreeSet::new(), seeds.to_vec());
    while let Some(symbol) = pending.pop() {
        if reached.insert(symbol) {
            pending.extend(next(symbol));
        }
    }
    reached
}

/// For each rule, the symbols that can come to stand first when its right side is rewritten.
fn beginnings(grammar: &Grammar) -> Vec<BTreeSet<Symbol>> {
    let chart = super::chart::Chart::new(grammar, &[]);
    let front = |rule: Rule<'_>| {
        let vanishing = rule
            .rhs()
            .iter()
            .take_while(|&&symbol| chart.derives(symbol, 0, 0))
            .count();
        rule.rhs()
            .iter()
            .copied()
            .take(vanishing + 1)
            .collect::<Vec<_>>()
    };
    let next = |symbol: Symbol| {
        symbol
            .nonterminal()
            .into_iter()
            .flat_map(|lhs| grammar.rules_of(lhs))
            .flat_map(front)
            .collect()
    };
    grammar
        .rules()
        .map(|rule| closure(&front(rule), next))
        .collect()
}
