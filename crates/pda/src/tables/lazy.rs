//! LR(0) states and moves that are built lazily.
//!
//! A wide-coverage grammar of English has far too many states to build, but its sentences reach few of them. LALR(1)
//! lookaheads need the whole automaton, so the lookahead here is SLR(1): the guards of the rule trie.
//!
//! A state's closure is never stored, as it can hold most of the grammar. The state keeps one bit for each
//! nonterminal that it predicts. A move on a symbol advances the kernel's items that continue with it, and adds those
//! of the rules that begin with that symbol whose left side is predicted.

use cfg_chart::{row_contains, row_insert, row_words};
use cfg_core::internal::Lists;
use cfg_core::{Nonterminal, Symbol};
use rustc_hash::FxHashMap;

use super::automaton::{LrAutomaton, NextToken};
use crate::lr::items::{Item, Items, Kernels, LrState};

/// An item of a kernel is kept twice: in the list of kernels, and in the map that finds a kernel's state.
const BYTES_PER_KERNEL_ITEM: usize = 2 * size_of::<Item>();
const BYTES_PER_MOVE: usize = 16;

/// The part of the automaton that has been built so far. It only grows, and is reused from one parse to the next.
#[derive(Debug)]
pub(crate) struct LazyLr0 {
    kernels: Kernels,
    /// By state: a bit for each nonterminal that it predicts. The row is empty if it predicts none.
    predicted: Lists<u64>,
    /// By state.
    nullable_moves: Lists<Nonterminal>,
    /// By state and [column](Items::column) of a symbol. Where there is no move, the target's kernel is empty, which
    /// makes it [`LrState::START`].
    targets: FxHashMap<(LrState, u32), LrState>,
}

impl LazyLr0 {
    pub(crate) fn new(items: &Items) -> Self {
        let mut automaton = Self {
            kernels: Kernels::default(),
            predicted: Lists::default(),
            nullable_moves: Lists::default(),
            targets: FxHashMap::default(),
        };
        let start = automaton.state_of(items, &[]);
        debug_assert_eq!(start, LrState::START);
        automaton
    }

    /// Returns the memory in use, doubled to allow for growth.
    pub(crate) fn bytes(&self) -> usize {
        let kernels = BYTES_PER_KERNEL_ITEM * self.kernels.lists.items().len();
        let moves = BYTES_PER_MOVE * self.targets.len();
        2 * (size_of_val(self.predicted.items()) + kernels + moves)
    }

    /// Returns the state with a sorted kernel, and creates it if it is new.
    pub(crate) fn state_of(&mut self, items: &Items, kernel: &[Item]) -> LrState {
        let state = self.kernels.intern(kernel);
        if state.index() < self.predicted.len() {
            return state;
        }
        let mut row = Vec::new();
        let mut roots = Vec::new();
        items.predict(kernel, &mut roots, |called| {
            row.resize(row_words(items.nonterminals), 0);
            row_insert(&mut row, called)
        });
        self.predicted.push(row);
        let called = roots.into_iter().map(Items::nonterminal_of_root);
        self.nullable_moves
            .push(called.filter(|&called| items.is_nullable(called)));
        state
    }

    #[inline]
    fn predicts(&self, state: LrState, nonterminal: Nonterminal) -> bool {
        let row = &self.predicted[state.index()];
        !row.is_empty() && row_contains(row, nonterminal)
    }

    /// Computes and caches the target of a move.
    #[cold]
    fn make_move(&mut self, items: &Items, state: LrState, symbol: Symbol) -> LrState {
        let column = items.column(symbol);
        let mut kernel = Vec::new();
        let predicted = &self.predicted[state.index()];
        if !predicted.is_empty() {
            let is_predicted = |&&item: &&Item| {
                row_contains(predicted, Items::nonterminal_of_root(items.parent(item)))
            };
            kernel.extend(items.initial_items[column].iter().filter(is_predicted));
        }
        for &item in &self.kernels.lists[state.index()] {
            if item == items.accept {
                continue;
            }
            match symbol {
                Symbol::Terminal(terminal) => {
                    items
                        .trie
                        .for_each_scan(item, &[terminal], |scan| kernel.push(scan.target));
                }
                Symbol::Nonterminal(called) => {
                    let calls = items
                        .trie
                        .calls(item)
                        .iter()
                        .filter(|call| call.symbol == called);
                    kernel.extend(calls.map(|call| call.target));
                }
            }
        }
        if state == LrState::START && symbol == items.start.into() {
            kernel.push(items.accept);
        }
        kernel.sort_unstable();
        let target = self.state_of(items, &kernel);
        self.targets.insert((state, column as u32), target);
        target
    }
}

impl LrAutomaton for &mut LazyLr0 {
    #[inline]
    fn target(&mut self, items: &Items, state: LrState, symbol: Symbol) -> Option<LrState> {
        if let Symbol::Nonterminal(called) = symbol
            && !self.predicts(state, called)
        {
            return None;
        }
        let target = match self.targets.get(&(state, items.column(symbol) as u32)) {
            Some(&known) => known,
            None => self.make_move(items, state, symbol),
        };
        (target != LrState::START).then_some(target)
    }

    #[inline]
    fn kernel(&self, state: LrState) -> &[Item] {
        &self.kernels.lists[state.index()]
    }

    #[inline]
    fn nullable_moves(&self, state: LrState) -> &[Nonterminal] {
        &self.nullable_moves[state.index()]
    }

    #[inline]
    fn has_action(&self, items: &Items, state: LrState, token: NextToken<'_>) -> bool {
        let can_go_on = |&item: &Item| {
            item == items.accept || token.lookahead.allows(items.trie.state(item).guard)
        };
        self.kernel(state).iter().any(can_go_on)
    }
}
