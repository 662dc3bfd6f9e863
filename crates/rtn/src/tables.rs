//! The grammar as a network, prepared for the recogniser.

use std::sync::OnceLock;

use cfg_core::analysis::Components;
use cfg_core::chart::{Guard, RuleTrie};
use cfg_core::{Grammar, Lists, Nonterminal};

/// An arc that a network can take before it has read anything.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub(crate) lhs: Nonterminal,
    pub(crate) target: u32,
    pub(crate) guard: Guard,
}

#[derive(Debug)]
pub(crate) struct Tables {
    pub(crate) trie: RuleTrie,
    pub(crate) start: Nonterminal,
    pub(crate) start_is_nullable: bool,
    /// By the symbol that they read. A predicted network makes no task until one of these is taken.
    pub(crate) opening_calls: Lists<Opening>,
    pub(crate) opening_scans: Lists<Opening>,
    pub(crate) is_right_recursive: Vec<bool>,
    /// The words in a row with a bit for each nonterminal.
    pub(crate) row_words: usize,
    left_corners: Lists<u32>,
    predictions: Vec<OnceLock<Box<[u64]>>>,
}

impl Tables {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let (plain, trie) = (grammar.plain(), RuleTrie::new(grammar));
        let nonterminals = plain.nonterminal_count();
        let (mut calls, mut scans, mut corners, mut tails) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for state in 0..trie.state_count() {
            let lhs = trie.state(state).lhs;
            let last_calls = trie.calls(state).iter().filter(|call| trie.state(call.target).is_leaf);
            tails.extend(last_calls.map(|call| (lhs.index(), call.symbol.index() as u32)));
            if trie.state(state).is_nullable {
                for call in trie.calls(state) {
                    calls.push((call.symbol.index(), Opening { lhs, target: call.target, guard: call.guard }));
                    corners.push((lhs.index(), call.symbol.index() as u32));
                }
                for scan in trie.scans(state) {
                    scans.push((scan.symbol.index(), Opening { lhs, target: scan.target, guard: scan.guard }));
                }
            }
        }
        let tails = Components::of(&Lists::grouped(nonterminals, tails));
        Self {
            start: plain.start(),
            start_is_nullable: plain.is_nullable(plain.start()),
            opening_calls: Lists::grouped(nonterminals, calls),
            opening_scans: Lists::grouped(plain.terminal_count(), scans),
            is_right_recursive: (0..nonterminals).map(|index| tails.is_cyclic(tails.component_of(index))).collect(),
            row_words: nonterminals.div_ceil(64),
            left_corners: Lists::grouped(nonterminals, corners),
            predictions: vec![OnceLock::new(); nonterminals],
            trie,
        }
    }

    /// The row of networks that entering this one enters too, itself included. A whole matrix would be quadratic in
    /// the grammar, so a row is made when it is first needed.
    #[inline]
    pub(crate) fn predictions(&self, nonterminal: Nonterminal) -> &[u64] {
        self.predictions[nonterminal.index()].get_or_init(|| {
            let mut row = vec![0; self.row_words];
            let mut pending = vec![nonterminal.index()];
            row[nonterminal.index() / 64] |= 1 << (nonterminal.index() % 64);
            while let Some(entered) = pending.pop() {
                for corner in self.left_corners[entered].iter().map(|&corner| corner as usize) {
                    if !has(&row, Nonterminal::from_index(corner)) {
                        row[corner / 64] |= 1 << (corner % 64);
                        pending.push(corner);
                    }
                }
            }
            row.into()
        })
    }
}

#[inline]
pub(crate) fn has(row: &[u64], nonterminal: Nonterminal) -> bool {
    row[nonterminal.index() / 64] >> (nonterminal.index() % 64) & 1 != 0
}
