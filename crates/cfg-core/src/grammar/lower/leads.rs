//! The level of the token that a derivation starts with.
//!
//! Yacc ranks a rule against the next token. In `E -> E Op E` and in `E -> E E`, that token lies inside a nonterminal,
//! so such a rule is ranked once for each level that the nonterminal can *lead* with.

use std::collections::BTreeSet;

use crate::grammar::yacc::Ranks;
use crate::{Grammar, LimitExceeded, Limits, Lists, Resource, Symbol};

/// The level of a derivation's first token, from 1.
pub(super) type Lead = u32;

/// The lead of a token with no level. It is also that of a derivation which starts with an empty rule, since a parser
/// reduces by that rule before it shifts any token.
pub(super) const UNRANKED: Lead = 0;

pub(super) struct Leads {
    of_nonterminals: Vec<BTreeSet<Lead>>,
    of_terminals: Vec<BTreeSet<Lead>>,
    of_nothing: BTreeSet<Lead>,
}

impl Leads {
    pub(super) fn of(
        grammar: &Grammar,
        ranks: &Ranks,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let lead = |terminal| {
            ranks
                .of_terminal(terminal)
                .map_or(UNRANKED, |rank| rank.level)
        };
        let (mut pending, mut starts) = (Vec::new(), Vec::new());
        for rule in grammar.rules() {
            match rule.rhs().first() {
                None => pending.push((rule.lhs(), UNRANKED)),
                Some(&Symbol::Terminal(terminal)) => pending.push((rule.lhs(), lead(terminal))),
                Some(Symbol::Nonterminal(first)) => starts.push((first.index(), rule.lhs())),
            }
        }
        starts.sort_unstable();
        starts.dedup();
        let parents = Lists::grouped(grammar.nonterminal_count(), starts);
        let mut of_nonterminals = vec![BTreeSet::new(); grammar.nonterminal_count()];
        let mut size = 0;
        while let Some((nonterminal, lead)) = pending.pop() {
            if of_nonterminals[nonterminal.index()].insert(lead) {
                pending.extend(
                    parents[nonterminal.index()]
                        .iter()
                        .map(|&parent| (parent, lead)),
                );
                size += 1;
                limits.check(Resource::GrammarSize, size)?;
            }
        }
        Ok(Self {
            of_nonterminals,
            of_terminals: grammar
                .terminals()
                .map(|terminal| [lead(terminal)].into())
                .collect(),
            of_nothing: [UNRANKED].into(),
        })
    }

    /// What some symbols can lead with.
    pub(super) fn of_symbols(&self, symbols: &[Symbol]) -> &BTreeSet<Lead> {
        match symbols.first() {
            None => &self.of_nothing,
            Some(Symbol::Terminal(terminal)) => &self.of_terminals[terminal.index()],
            Some(Symbol::Nonterminal(nonterminal)) => &self.of_nonterminals[nonterminal.index()],
        }
    }
}
