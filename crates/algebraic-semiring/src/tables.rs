//! The summands of p and g.
//!
//! A summand is a left side followed by barred symbols. Those of one left side that cancel the same symbols first are
//! one state of the rule trie.

use cfg_chart::{Guard, RuleTrie, StateId, column};
use cfg_core::internal::Lists;
use cfg_core::{Grammar, Nonterminal, Symbol};

use crate::Division;

/// The rules of `lhs` in which `symbol` can be the first to cover a token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summand {
    pub(crate) lhs: Nonterminal,
    pub(crate) symbol: Symbol,
    /// The states before and after the symbol.
    pub(crate) before: StateId,
    pub(crate) after: StateId,
    pub(crate) guard: Guard,
}

#[derive(Debug)]
pub(crate) struct Summands {
    pub(crate) trie: RuleTrie,
    pub(crate) nonterminals: usize,
    /// By left side: p's summands that start with a nonterminal.
    pub(crate) p_calls: Lists<Summand>,
    /// By terminal: p's summands that start with it.
    pub(crate) p_scans: Lists<Summand>,
    /// By [`column`](Self::column): g of each symbol, without the symbol itself.
    pub(crate) g: Lists<Summand>,
    /// The nonterminals that can come first in each one's rules.
    pub(crate) left_corners: Lists<Nonterminal>,
}

impl Summands {
    /// A symbol in both V₁ and V₂ is left to g alone; otherwise each derivation through it would be summed twice.
    pub(crate) fn new(grammar: &Grammar, division: &Division) -> Self {
        let plain = grammar.plain();
        let trie = RuleTrie::new(grammar);
        let nonterminals = plain.nonterminal_count();
        let terminals = plain.terminal_count();
        let mut p_calls = Vec::new();
        let mut p_scans = Vec::new();
        let mut g = Vec::new();
        let mut corners = Vec::new();
        for before in trie
            .state_ids()
            .filter(|&state| trie.state(state).is_nullable)
        {
            let lhs = trie.state(before).lhs;
            let calls = trie
                .calls(before)
                .iter()
                .map(|call| (call.symbol.into(), call.target, call.guard));
            let scans = trie
                .scans(before)
                .iter()
                .map(|scan| (scan.symbol.into(), scan.target, scan.guard));
            for (symbol, after, guard) in calls.chain(scans) {
                let summand = Summand {
                    lhs,
                    symbol,
                    before,
                    after,
                    guard,
                };
                if let Symbol::Nonterminal(corner) = symbol {
                    corners.push((lhs.index(), corner));
                }
                match symbol {
                    _ if division.in_first(symbol) => {
                        g.push((column(nonterminals, symbol), summand))
                    }
                    Symbol::Nonterminal(_) => p_calls.push((lhs.index(), summand)),
                    Symbol::Terminal(terminal) => p_scans.push((terminal.index(), summand)),
                }
            }
        }
        Self {
            trie,
            nonterminals,
            p_calls: Lists::grouped(nonterminals, p_calls),
            p_scans: Lists::grouped(terminals, p_scans),
            g: Lists::grouped(nonterminals + terminals, g),
            left_corners: Lists::grouped(nonterminals, corners),
        }
    }

    #[inline]
    pub(crate) fn column(&self, symbol: Symbol) -> u32 {
        column(self.nonterminals, symbol) as u32
    }
}
