//! Finds the longest viable prefix of a rejected input, and the terminals that can follow it.

use std::collections::BTreeSet;

use cfg_core::{Grammar, Rule, Symbol, Terminal, TerminalDef};

use super::chart::Chart;

/// The first error of a rejected input.
pub(crate) struct SyntaxError {
    /// The length of the longest viable prefix, which is the index of the offending token.
    pub(crate) position: usize,
    /// The terminals that follow that prefix in some sentence.
    pub(crate) terminals: BTreeSet<Terminal>,
    /// Whether the prefix is itself a sentence.
    pub(crate) can_end: bool,
}

/// Finds the first error in `tokens`. Each terminal of `grammar` must match exactly one token.
pub(crate) fn first_error(grammar: &Grammar, tokens: &[String]) -> SyntaxError {
    let chart = Chart::new(grammar, tokens);
    let rules = productive_rules(grammar);
    // Every prefix of a viable prefix is viable, so a binary search finds the longest.
    let lengths: Vec<usize> = (1..=tokens.len()).collect();
    let position = lengths.partition_point(|&length| {
        chart.derives(grammar.start().into(), 0, length)
            || !following(grammar, &rules, &chart, length).is_empty()
    });
    SyntaxError {
        position,
        terminals: following(grammar, &rules, &chart, position),
        can_end: chart.derives(grammar.start().into(), 0, position),
    }
}

/// The rules whose symbols all derive some string of tokens.
pub(super) fn productive_rules(grammar: &Grammar) -> Vec<Rule<'_>> {
    let mut productive = vec![false; grammar.nonterminal_count()];
    loop {
        let derives_something = |symbol: &Symbol| match *symbol {
            Symbol::Nonterminal(nonterminal) => productive[nonterminal.index()],
            Symbol::Terminal(terminal) => match grammar.definition(terminal) {
                TerminalDef::Class(class) => !class.is_empty(),
                _ => true,
            },
        };
        let rules: Vec<_> = grammar
            .rules()
            .filter(|rule| rule.rhs().iter().all(derives_something))
            .collect();
        if rules.iter().all(|rule| productive[rule.lhs().index()]) {
            return rules;
        }
        rules
            .iter()
            .for_each(|rule| productive[rule.lhs().index()] = true);
    }
}

/// The terminals that follow the first `length` tokens in some sentence. Such a terminal is reached from the start
/// symbol through rules in which the symbols to the left of the path derive just those tokens.
fn following(
    grammar: &Grammar,
    rules: &[Rule<'_>],
    chart: &Chart,
    length: usize,
) -> BTreeSet<Terminal> {
    let mut terminals = BTreeSet::new();
    let mut seen = BTreeSet::from([(grammar.start(), 0)]);
    let mut pending = vec![(grammar.start(), 0)];
    while let Some((nonterminal, start)) = pending.pop() {
        for rule in rules.iter().filter(|rule| rule.lhs() == nonterminal) {
            for (&symbol, starts) in
                rule.rhs()
                    .iter()
                    .zip(chart.prefix_ends(rule.rhs(), start, length))
            {
                match symbol {
                    Symbol::Terminal(terminal) => {
                        if starts.contains(length) {
                            terminals.insert(terminal);
                        }
                    }
                    Symbol::Nonterminal(child) => {
                        pending.extend(
                            starts
                                .iter()
                                .map(|start| (child, start))
                                .filter(|&call| seen.insert(call)),
                        );
                    }
                }
            }
        }
    }
    terminals
}
