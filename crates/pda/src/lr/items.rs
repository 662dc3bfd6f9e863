//! LR(0) items, and the sets of them that are the automaton's states.

use cfg_chart::{RuleTrie, StateId, column, index_type};
use cfg_core::internal::Lists;
use cfg_core::{Grammar, Nonterminal, Symbol};

/// An item is a state of the grammar's rule trie: it stands for every rule that starts with its symbols, with the dot
/// after them. In this crate "state" always means a state of the LR automaton.
pub(crate) type Item = StateId;

index_type! {
    /// A state of the LR automaton.
    pub(crate) struct LrState;
}

impl LrState {
    /// Its kernel is empty, and no move leads to it.
    pub(crate) const START: Self = Self::from_index(0);
}

/// All items of a grammar.
#[derive(Debug)]
pub(crate) struct Items {
    pub(crate) trie: RuleTrie,
    pub(crate) nonterminals: usize,
    pub(crate) terminals: usize,
    pub(crate) start: Nonterminal,
    /// The item after the start symbol: the textbook's `S' -> S .`. It comes after all others, and is not in the trie.
    pub(crate) accept: Item,
    /// By item: the item before its last symbol.
    parents: Vec<Item>,
    /// By item: whether a rule can end after it without another token.
    can_end: Vec<bool>,
    /// By [`column`](Self::column): the items that have read just that symbol.
    pub(crate) initial_items: Lists<Item>,
}

impl Items {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let plain = grammar.plain();
        let trie = RuleTrie::new(grammar);
        let count = trie.state_count();
        let mut items = Self {
            nonterminals: plain.nonterminal_count(),
            terminals: plain.terminal_count(),
            start: plain.start(),
            accept: Item::from_index(count),
            parents: Vec::new(),
            can_end: vec![false; count + 1],
            initial_items: Lists::default(),
            trie,
        };
        let mut parents = vec![Item::NONE; count];
        let mut initial_items = Vec::new();
        for item in items.trie.state_ids().rev() {
            for (symbol, target) in items.branches(item) {
                parents[target.index()] = item;
                if items.is_root(item) {
                    initial_items.push((items.column(symbol), target));
                }
            }
            let calls = items.trie.calls(item);
            let ends_later = calls
                .iter()
                .any(|call| call.is_nullable && items.can_end(call.target));
            items.can_end[item.index()] = ends_later || items.trie.state(item).rule.is_some();
        }
        items.parents = parents;
        items.initial_items = Lists::grouped(items.nonterminals + items.terminals, initial_items);
        items
    }

    /// Whether the item has read no symbol.
    #[inline]
    pub(crate) fn is_root(&self, item: Item) -> bool {
        item.index() < self.nonterminals
    }

    /// Returns the left side of an item that has read no symbol.
    #[inline]
    pub(crate) fn nonterminal_of_root(root: Item) -> Nonterminal {
        Nonterminal::from_index(root.index())
    }

    /// Returns the item with the dot one symbol earlier. `item` must have read a symbol.
    #[inline]
    pub(crate) fn parent(&self, item: Item) -> Item {
        debug_assert!(!self.is_root(item));
        self.parents[item.index()]
    }

    /// Whether a rule can end after an item without another token.
    #[inline]
    pub(crate) fn can_end(&self, item: Item) -> bool {
        self.can_end[item.index()]
    }

    /// Whether a nonterminal derives the empty string by its useful rules.
    #[inline]
    pub(crate) fn is_nullable(&self, nonterminal: Nonterminal) -> bool {
        self.can_end(Item::root(nonterminal))
    }

    /// Returns a dense index for a symbol, with the nonterminals first.
    #[inline]
    pub(crate) fn column(&self, symbol: Symbol) -> usize {
        column(self.nonterminals, symbol)
    }

    /// Returns the symbols that can come next, each with the item after it.
    pub(crate) fn branches(&self, item: Item) -> impl Iterator<Item = (Symbol, Item)> {
        let calls = self
            .trie
            .calls(item)
            .iter()
            .map(|call| (call.symbol.into(), call.target));
        let scans = self
            .trie
            .scans(item)
            .iter()
            .map(|scan| (scan.symbol.into(), scan.target));
        calls.chain(scans)
    }

    /// The textbook's closure: appends to `roots` the root item of each nonterminal that a kernel predicts. `is_new`
    /// must return `true` only once for each nonterminal.
    pub(crate) fn predict(
        &self,
        kernel: &[Item],
        roots: &mut Vec<Item>,
        mut is_new: impl FnMut(Nonterminal) -> bool,
    ) {
        let mut visited = roots.len();
        if kernel.is_empty() && is_new(self.start) {
            roots.push(Item::root(self.start));
        }
        let mut add_calls = |item: Item, roots: &mut Vec<Item>| {
            for call in self.trie.calls(item) {
                if is_new(call.symbol) {
                    roots.push(Item::root(call.symbol));
                }
            }
        };
        for &item in kernel.iter().filter(|&&item| item != self.accept) {
            add_calls(item, roots);
        }
        while let Some(&root) = roots.get(visited) {
            add_calls(root, roots);
            visited += 1;
        }
    }
}

/// The states so far. A state is identified by its *kernel*: its items that have read a symbol, sorted.
#[derive(Debug, Default)]
pub(crate) struct Kernels {
    /// By state.
    pub(crate) lists: Lists<Item>,
    states: hashbrown::HashMap<Box<[Item]>, LrState>,
}

impl Kernels {
    /// Returns the state with a kernel. A new kernel gets the next number.
    pub(crate) fn intern(&mut self, kernel: &[Item]) -> LrState {
        debug_assert!(kernel.is_sorted());
        *self.states.entry_ref(kernel).or_insert_with(|| {
            self.lists.push(kernel.iter().copied());
            LrState::from_index(self.lists.len() - 1)
        })
    }
}
