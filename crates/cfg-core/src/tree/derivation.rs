//! Following a leftmost derivation.

use std::ops::Range;

use crate::grammar::lower::token_width;
use crate::{Grammar, Input, ParseError, Rule, RuleId, Symbol, Terminal, TerminalDef};

/// Visits each rule of a valid leftmost derivation in postorder, with the tokens that it covers.
#[inline]
pub(crate) fn walk<'g>(
    grammar: &'g Grammar,
    rules: &[RuleId],
    mut visit: impl FnMut(Rule<'g>, Range<usize>),
) {
    // The suspended rules, each with the position after the nonterminal that is being derived, and with its first
    // token.
    let mut open: Vec<(Rule<'g>, usize, usize)> = Vec::new();
    let mut at = 0;
    for &id in rules {
        let (mut rule, mut dot, mut start) = (grammar.rule(id), 0, at);
        loop {
            match rule.rhs().get(dot) {
                Some(Symbol::Nonterminal(_)) => break open.push((rule, dot + 1, start)),
                Some(&Symbol::Terminal(terminal)) => {
                    at += token_width(grammar, terminal);
                    dot += 1;
                }
                None => {
                    visit(rule, start..at);
                    let Some(parent) = open.pop() else { return };
                    (rule, dot, start) = parent;
                }
            }
        }
    }
}

/// Checks that rules of `grammar` (the input's, or its plain one) derive the input from the start symbol.
pub(crate) fn check_derivation(
    grammar: &Grammar,
    input: &Input,
    rules: &[RuleId],
) -> Result<(), ParseError> {
    let (mut goals, mut at, mut step) = (vec![Symbol::from(grammar.start())], 0, 0);
    while let Some(goal) = goals.pop() {
        match goal {
            Symbol::Terminal(terminal) if terminal_matches(grammar, input, terminal, at) => {
                at += token_width(grammar, terminal);
            }
            Symbol::Nonterminal(lhs)
                if rules.get(step).is_some_and(|&r| {
                    r.index() < grammar.rule_count() && grammar.rule(r).lhs() == lhs
                }) =>
            {
                goals.extend(grammar.rule(rules[step]).rhs().iter().rev());
                step += 1;
            }
            _ => return Err(ParseError::BadDerivation { step }),
        }
    }
    if (at, step) == (input.len(), rules.len()) {
        Ok(())
    } else {
        Err(ParseError::BadDerivation { step })
    }
}

/// Returns whether a terminal, which may cover several tokens, matches from token `at` on.
pub(crate) fn terminal_matches(
    grammar: &Grammar,
    input: &Input,
    terminal: Terminal,
    at: usize,
) -> bool {
    if token_width(grammar, terminal) == 1 {
        return input.matches(at, terminal);
    }
    let matches = |(part, token): (TerminalDef, usize)| {
        input
            .grammar()
            .plain()
            .find_terminal(&part)
            .is_some_and(|part| input.matches(token, part))
    };
    crate::grammar::lower::characters_of(grammar.definition(terminal))
        .zip(at..)
        .all(matches)
}
