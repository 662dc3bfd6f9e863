//! The grammar as networks, prepared for the recogniser. Each nonterminal's network is its tree in the rule trie.

use std::sync::OnceLock;

use cfg_chart::{Branch, Guard, RuleTrie, StateId, row_contains, row_insert, row_words};
use cfg_core::internal::{CompactSort, Components, Lists};
use cfg_core::{Grammar, Nonterminal, Terminal};

/// Finding a grammar's right recursion costs about as much as one return for every this many states.
const STATES_PER_RETURN: usize = 16;
/// However large the grammar, a chain of returns longer than this is worth a shortcut.
const MAX_SHORT_CHAIN: usize = 64;

/// An arc that a network can take before it has read anything.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InitialArc {
    pub(crate) lhs: Nonterminal,
    pub(crate) target: StateId,
    /// The guard of that state.
    pub(crate) guard: Guard,
}

impl InitialArc {
    fn new<S>(lhs: Nonterminal, branch: &Branch<S>) -> Self {
        Self {
            lhs,
            target: branch.target,
            guard: branch.guard,
        }
    }
}

#[derive(Debug)]
pub(crate) struct NetworkTables {
    pub(crate) trie: RuleTrie,
    pub(crate) start: Nonterminal,
    pub(crate) start_is_nullable: bool,
    /// The initial arcs, by the symbol that they read. A predicted network gets no item until one of these is taken.
    pub(crate) initial_calls: Lists<InitialArc>,
    pub(crate) initial_scans: Lists<InitialArc>,
    /// Following a chain of up to this many returns costs less than finding the grammar's right recursion.
    pub(crate) short_chain: u32,
    is_right_recursive: OnceLock<Vec<bool>>,
    /// The words in a row with a bit for each nonterminal.
    pub(crate) row_words: usize,
    /// By network: those that it can call before it has read anything.
    left_corners: Lists<Nonterminal>,
    predictions: Vec<OnceLock<Box<[u64]>>>,
}

impl NetworkTables {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let plain = grammar.plain();
        let trie = RuleTrie::new(grammar);
        let nonterminals = plain.nonterminal_count();
        let mut calls = Vec::new();
        let mut scans = Vec::new();
        let mut corners = Vec::new();
        for state in trie
            .state_ids()
            .filter(|&state| trie.state(state).is_nullable)
        {
            let lhs = trie.state(state).lhs;
            for call in trie.calls(state) {
                calls.push((call.symbol.index() as u32, InitialArc::new(lhs, call)));
                corners.push((lhs.index() as u32, call.symbol));
            }
            for scan in trie.scans(state) {
                scans.push((scan.symbol.index() as u32, InitialArc::new(lhs, scan)));
            }
        }
        Self {
            start: plain.start(),
            start_is_nullable: plain.is_nullable(plain.start()),
            initial_calls: Lists::from_pairs(nonterminals, &calls),
            initial_scans: Lists::from_pairs(plain.terminal_count(), &scans),
            short_chain: (trie.state_count() / STATES_PER_RETURN).min(MAX_SHORT_CHAIN) as u32,
            is_right_recursive: OnceLock::new(),
            row_words: row_words(nonterminals),
            left_corners: Lists::from_pairs(nonterminals, &corners),
            predictions: vec![OnceLock::new(); nonterminals],
            trie,
        }
    }

    /// Whether a network can call itself last, directly or through others.
    #[inline]
    pub(crate) fn is_right_recursive(&self, nonterminal: Nonterminal) -> bool {
        self.is_right_recursive
            .get_or_init(|| self.find_right_recursion())[nonterminal.index()]
    }

    fn find_right_recursion(&self) -> Vec<bool> {
        let trie = &self.trie;
        let nonterminals = self.initial_calls.len();
        let last_calls = trie.state_ids().flat_map(|state| {
            let last = trie
                .calls(state)
                .iter()
                .filter(|call| trie.state(call.target).is_leaf);
            last.map(move |call| (trie.state(state).lhs.index(), call.symbol.index() as u32))
        });
        let components = Components::new(&Lists::grouped(nonterminals, last_calls));
        (0..nonterminals)
            .map(|index| components.is_cyclic(components.component_of(index)))
            .collect()
    }

    /// Returns the row of the networks that are predicted along with this one, itself included. A whole matrix would be
    /// quadratic in the grammar, so a row is computed on first use.
    #[inline]
    pub(crate) fn predictions(&self, nonterminal: Nonterminal) -> &[u64] {
        self.predictions[nonterminal.index()].get_or_init(|| {
            let mut row = vec![0; self.row_words];
            row_insert(&mut row, nonterminal);
            let mut pending = vec![nonterminal];
            while let Some(predicted) = pending.pop() {
                for &corner in &self.left_corners[predicted.index()] {
                    if row_insert(&mut row, corner) {
                        pending.push(corner);
                    }
                }
            }
            row.into()
        })
    }

    /// Returns the terminals, sorted, that can be read in one of `states`, or first in one of the `predicted` networks.
    pub(crate) fn readable_terminals(
        &self,
        mut states: Vec<StateId>,
        predicted: Option<&[u64]>,
    ) -> Vec<Terminal> {
        let terminals = 0..self.initial_scans.len();
        let starts_predicted = |terminal: usize| {
            let initial_arcs = &self.initial_scans[terminal];
            predicted.is_some_and(|row| initial_arcs.iter().any(|arc| row_contains(row, arc.lhs)))
        };
        let mut is_readable: Vec<bool> = terminals.clone().map(starts_predicted).collect();
        states.compact_sort();
        states.dedup();
        for scan in states.into_iter().flat_map(|state| self.trie.scans(state)) {
            is_readable[scan.symbol.index()] = true;
        }
        terminals
            .filter(|&terminal| is_readable[terminal])
            .map(Terminal::from_index)
            .collect()
    }
}
