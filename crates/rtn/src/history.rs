//! The Earley sets: what later positions need to know of earlier ones.
//!
//! The code mixes Earley's terms with those of transition networks:
//!
//! | here | in Earley's algorithm |
//! |---|---|
//! | a *network* | the rules of one nonterminal |
//! | an *item*: a state of a network, and the *origin* where the network was entered | an item (Steels' task) |
//! | an item *calls* a network, and is then a *waiting item* | prediction |
//! | a network *returns*, and its waiting items are resumed | completion |
//! | a *set* | an Earley set, but only its items that wait for a nonterminal |
//!
//! Items that have read nothing are never created. A set has a row of bits instead, which says which networks were
//! *predicted* there.
//!
//! An origin is a set and not a position, because a position that calls nothing leaves no set. Sets after the
//! last origin still in use are dropped, so on deterministic input the history is as small as a parser's stack.
//! Each array holds its sets one after another, and then what the present position has added so far.

use cfg_chart::{Guard, StateId, index_type, row_contains};
use cfg_core::Nonterminal;
use cfg_core::chart::{Phrase, Step};
use cfg_core::internal::HugePages;

use crate::tables::NetworkTables;

/// A set with up to this many calls is searched linearly, and needs no sorting.
const FEW_CALLS: usize = 4;
/// With more waiting items than this, 32-bit indices are about to run out.
const MAX_WAITING_ITEMS: usize = 3 << 30;
/// The memory that is counted for a set's bounds and position, and for each word of its row.
const BYTES_PER_ENTRY: usize = 12;
/// The steps of work for closing a set, and the number of words of a row that cost one more step.
const WORK_PER_SET: u64 = 4;
const WORDS_PER_STEP: u64 = 4;

index_type! {
    /// The index of an Earley set in the [`History`].
    pub(crate) struct SetId;
}

impl SetId {
    /// The set of the start of the input. It is never dropped.
    pub(crate) const FIRST: Self = Self::from_index(0);

    #[inline]
    pub(crate) fn next(self) -> Self {
        Self::from_index(self.index() + 1)
    }
}

index_type! {
    /// An index into the calls of all sets.
    pub(crate) struct CallId;
}

index_type! {
    /// An index into the waiting items of all sets.
    pub(crate) struct WaitingId;
}

/// An Earley item.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub(crate) state: StateId,
    pub(crate) origin: SetId,
    /// Its back pointers, on the trail.
    pub(crate) step: Step,
}

/// A completion: a network has read the tokens from `origin` to the present position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Return {
    pub(crate) nonterminal: Nonterminal,
    pub(crate) origin: SetId,
    pub(crate) phrase: Phrase,
}

/// An item that has called a network, and waits for it to return.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WaitingItem {
    /// The item in the state that it will have after the return, but with the step that it had before the call.
    pub(crate) resumed: Item,
    /// The guard of that state.
    pub(crate) guard: Guard,
    /// The next waiting item of the same call.
    pub(crate) next: WaitingId,
}

/// The waiting items for one network at one position. There is at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    called: Nonterminal,
    pub(crate) first_waiting: WaitingId,
    pub(crate) shortcut: Shortcut,
}

/// Leo's transitive item for a call: the top of the [chain of returns](crate::shortcut) that a return to the call sets
/// off, or one of the markers below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shortcut {
    top: Nonterminal,
    origin: SetId,
}

impl Shortcut {
    /// Nothing has returned to the call. Most calls get one return at most, which is cheaper without a jump.
    pub(crate) const UNUSED: Self = Self::mark(0);
    /// One return has come. The next one will look for the chain.
    pub(crate) const USED: Self = Self::mark(1);
    /// There is no chain.
    pub(crate) const NO_CHAIN: Self = Self::mark(2);

    /// A marker is encoded as a shortcut with no origin, which keeps a [`Call`] in 16 bytes.
    const fn mark(number: usize) -> Self {
        Self::to(Nonterminal::from_index(number), SetId::NONE)
    }

    #[inline]
    pub(crate) const fn to(top: Nonterminal, origin: SetId) -> Self {
        Self { top, origin }
    }

    /// Returns the network at the top of the chain and its origin, or `None` for a marker.
    #[inline]
    pub(crate) fn top(self) -> Option<(Nonterminal, SetId)> {
        (self.origin != SetId::NONE).then_some((self.top, self.origin))
    }
}

/// Where a set's calls and waiting items start.
#[derive(Clone, Copy, Debug, Default)]
struct Bounds {
    calls: u32,
    waiting_items: u32,
}

#[derive(Debug)]
pub(crate) struct History<'t> {
    pub(crate) tables: &'t NetworkTables,
    waiting_items: Vec<WaitingItem>,
    /// Those of one set are sorted by nonterminal, if they are more than a few.
    calls: Vec<Call>,
    /// For each set, and for the present position.
    bounds: Vec<Bounds>,
    /// For each set.
    positions: Vec<u32>,
    /// For each set, a row with a bit for each network that was predicted there.
    predicted: Vec<u64>,
    /// For each network, its call at the present position, or `CallId::NONE`.
    open_calls: Vec<CallId>,
    huge_pages: [HugePages; 4],
}

impl<'t> History<'t> {
    pub(crate) fn new(tables: &'t NetworkTables) -> Self {
        // Reserve enough for a sentence of a natural language, so that a batch of them rarely reallocates.
        let mut bounds = Vec::with_capacity(64);
        bounds.push(Bounds::default());
        Self {
            tables,
            waiting_items: Vec::with_capacity(256),
            calls: Vec::with_capacity(128),
            bounds,
            positions: Vec::with_capacity(64),
            predicted: Vec::with_capacity(16 * tables.row_words),
            open_calls: vec![CallId::NONE; tables.initial_calls.len()],
            huge_pages: Default::default(),
        }
    }

    /// Returns the set that the present position will have.
    #[inline]
    pub(crate) fn next_set(&self) -> SetId {
        SetId::from_index(self.positions.len())
    }

    #[inline]
    pub(crate) fn position(&self, set: SetId) -> u32 {
        self.positions[set.index()]
    }

    /// Returns the row of the networks that were predicted in a set.
    #[inline]
    pub(crate) fn predicted_in(&self, set: SetId) -> &[u64] {
        let words = self.tables.row_words;
        &self.predicted[set.index() * words..][..words]
    }

    #[inline]
    pub(crate) fn call(&self, call: CallId) -> &Call {
        &self.calls[call.index()]
    }

    #[inline]
    pub(crate) fn set_shortcut(&mut self, call: CallId, shortcut: Shortcut) {
        self.calls[call.index()].shortcut = shortcut;
    }

    /// Returns `None` for `WaitingId::NONE`, which ends a call's list of waiting items.
    #[inline]
    pub(crate) fn waiting_item(&self, waiting_item: WaitingId) -> Option<WaitingItem> {
        self.waiting_items.get(waiting_item.index()).copied()
    }

    /// Returns the call of a network in a set, or `None` if no item that had read something made one.
    #[inline]
    pub(crate) fn find_call(&self, called: Nonterminal, set: SetId) -> Option<CallId> {
        let from = self.bounds[set.index()].calls as usize;
        let to = self.bounds[set.index() + 1].calls as usize;
        let calls = &self.calls[from..to];
        let index = if calls.len() <= FEW_CALLS {
            calls.iter().position(|call| call.called == called)
        } else {
            calls.binary_search_by_key(&called, |call| call.called).ok()
        };
        index.map(|index| CallId::from_index(from + index))
    }

    /// Adds a waiting item for a network at the present position.
    #[inline(always)]
    pub(crate) fn wait(&mut self, called: Nonterminal, resumed: Item, guard: Guard) {
        let call = &mut self.open_calls[called.index()];
        if *call == CallId::NONE {
            *call = CallId::from_index(self.calls.len());
            self.calls.push(Call {
                called,
                first_waiting: WaitingId::NONE,
                shortcut: Shortcut::UNUSED,
            });
        }
        let waiting_item = WaitingId::from_index(self.waiting_items.len());
        let next = std::mem::replace(&mut self.calls[call.index()].first_waiting, waiting_item);
        self.waiting_items.push(WaitingItem {
            resumed,
            guard,
            next,
        });
    }

    /// Whether the present position, which will have this set, has called a network.
    #[inline]
    pub(crate) fn has_calls(&self, set: SetId) -> bool {
        debug_assert_eq!(set, self.next_set());
        self.calls.len() > self.bounds[set.index()].calls as usize
    }

    /// Turns the present position into a set: sorts its calls, and computes its predictions. Returns the work.
    #[inline]
    pub(crate) fn close_set(&mut self, position: u32) -> u64 {
        let set = self.next_set();
        let tables = self.tables;
        let calls = &mut self.calls[self.bounds[set.index()].calls as usize..];
        if calls.len() > FEW_CALLS {
            calls.sort_unstable_by_key(|call| call.called);
        }
        let row_start = self.predicted.len();
        match tables.row_words {
            // Most grammars for long inputs have short rows, and a call to `memset` would cost more than the rest here.
            1 => self.predicted.push(0),
            2 => self.predicted.extend_from_slice(&[0; 2]),
            words => self.predicted.resize(row_start + words, 0),
        }
        let row = &mut self.predicted[row_start..];
        let work_per_row = tables.row_words as u64 / WORDS_PER_STEP;
        let mut work = WORK_PER_SET + work_per_row;
        let start = (set == SetId::FIRST).then_some(tables.start);
        for called in calls.iter().map(|call| call.called).chain(start) {
            self.open_calls[called.index()] = CallId::NONE;
            // Predictions are transitively closed, so a network that is in the row already adds nothing.
            if !row_contains(row, called) {
                for (word, more) in row.iter_mut().zip(tables.predictions(called)) {
                    *word |= more;
                }
                work += work_per_row;
            }
        }
        self.positions.push(position);
        self.bounds.push(Bounds {
            calls: self.calls.len() as u32,
            waiting_items: self.waiting_items.len() as u32,
        });
        work
    }

    /// Abandons a position that was stopped by a limit. [`forget_from`](Self::forget_from) must follow.
    pub(crate) fn abandon_position(&mut self) {
        self.open_calls.fill(CallId::NONE);
    }

    /// Drops a set and all later ones.
    #[inline]
    pub(crate) fn forget_from(&mut self, set: SetId) {
        self.bounds.truncate(set.index() + 1);
        let Bounds {
            calls,
            waiting_items,
        } = self.bounds[set.index()];
        self.positions.truncate(set.index());
        self.calls.truncate(calls as usize);
        self.waiting_items.truncate(waiting_items as usize);
        self.predicted.truncate(set.index() * self.tables.row_words);
    }

    /// Returns the memory in use. As a side effect, it asks for huge pages for arrays that have grown large.
    #[inline]
    pub(crate) fn bytes(&mut self) -> usize {
        let [waiting_pages, call_pages, bound_pages, row_pages] = &mut self.huge_pages;
        waiting_pages.advise(&self.waiting_items);
        call_pages.advise(&self.calls);
        bound_pages.advise(&self.bounds);
        row_pages.advise(&self.predicted);
        size_of_val(&self.waiting_items[..])
            + size_of_val(&self.calls[..])
            + BYTES_PER_ENTRY * (self.bounds.len() + self.predicted.len())
    }

    pub(crate) fn is_full(&self) -> bool {
        self.waiting_items.len() > MAX_WAITING_ITEMS
    }
}
