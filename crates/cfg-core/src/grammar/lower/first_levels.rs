//! The precedence level of the token that a derivation starts with.
//!
//! Yacc compares a rule's precedence with that of the next token. In `E -> E Op E` and in `E -> E E`, that token lies
//! inside a nonterminal. So such a rule is considered once for each level that the nonterminal's first token can have.

use std::collections::BTreeSet;

use crate::base::sort::CompactSort;
use crate::grammar::yacc::Precedences;
use crate::{Grammar, LimitExceeded, Limits, Lists, Resource, Symbol};

/// The precedence level of a derivation's first token, from 1.
pub(super) type FirstLevel = u32;

/// The level of a token that has no precedence. A derivation that starts with an empty rule has it too, since a parser
/// reduces by that rule before it shifts any token.
pub(super) const NO_LEVEL: FirstLevel = 0;

/// For each symbol, the levels that its first token can have: FIRST sets, with levels instead of terminals.
pub(super) struct FirstLevels {
    of_nonterminals: Vec<BTreeSet<FirstLevel>>,
    of_terminals: Vec<BTreeSet<FirstLevel>>,
    of_empty: BTreeSet<FirstLevel>,
}

impl FirstLevels {
    pub(super) fn new(
        grammar: &Grammar,
        precedences: &Precedences,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let first_level = |terminal| {
            precedences
                .of_terminal(terminal)
                .map_or(NO_LEVEL, |precedence| precedence.level)
        };
        let (mut pending, mut starts) = (Vec::new(), Vec::new());
        for rule in grammar.rules() {
            match rule.rhs().first() {
                None => pending.push((rule.lhs(), NO_LEVEL)),
                Some(&Symbol::Terminal(terminal)) => {
                    pending.push((rule.lhs(), first_level(terminal)))
                }
                Some(Symbol::Nonterminal(first)) => starts.push((first.index(), rule.lhs())),
            }
        }
        starts.compact_sort();
        starts.dedup();
        let parents = Lists::grouped(grammar.nonterminal_count(), starts);
        let mut of_nonterminals = vec![BTreeSet::new(); grammar.nonterminal_count()];
        let mut size = 0;
        while let Some((nonterminal, first_level)) = pending.pop() {
            if of_nonterminals[nonterminal.index()].insert(first_level) {
                pending.extend(
                    parents[nonterminal.index()]
                        .iter()
                        .map(|&parent| (parent, first_level)),
                );
                size += 1;
                limits.check(Resource::GrammarSize, size)?;
            }
        }
        Ok(Self {
            of_nonterminals,
            of_terminals: grammar
                .terminals()
                .map(|terminal| [first_level(terminal)].into())
                .collect(),
            of_empty: [NO_LEVEL].into(),
        })
    }

    /// Returns the levels that the first token of `symbols` can have.
    pub(super) fn of_symbols(&self, symbols: &[Symbol]) -> &BTreeSet<FirstLevel> {
        match symbols.first() {
            None => &self.of_empty,
            Some(Symbol::Terminal(terminal)) => &self.of_terminals[terminal.index()],
            Some(Symbol::Nonterminal(nonterminal)) => &self.of_nonterminals[nonterminal.index()],
        }
    }
}
