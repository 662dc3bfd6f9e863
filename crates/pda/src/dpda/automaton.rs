//! The tables of the deterministic automaton, as far as it has been built. [`dpda`](super) defines the terms.

use std::hash::Hash;
use std::sync::Arc;

use cfg_chart::index_type;
use cfg_core::{Nonterminal, RuleId, Terminal};
use rustc_hash::FxHashMap;

use super::probe::Probes;
use super::stacks::PreparedGrammar;
use crate::lr::items::LrState;
use crate::tables::LazyLr0;

/// The memory that a value of an [`Interner`] takes besides its own items.
const BYTES_PER_INTERNED: usize = 64;
const BYTES_PER_MAP_ENTRY: usize = 32;

index_type! {
    /// A state of the automaton, as the offset of its row among the cells.
    pub(super) struct StateRow;
}

index_type! {
    /// The id of a sequence of LR states that has moved from the window to the shared stack.
    pub(super) struct Segment;
}

index_type! {
    /// The id of a step's effect on the threads: an [`Predecessor`] for each new thread.
    pub(super) struct EdgeId;
}

index_type! {
    /// The id of a sequence of the user's rules: the reductions before a token, the last first.
    pub(super) struct ReductionsId;
}

index_type! {
    /// The id of an [`Action`].
    pub(super) struct ActionId;
}

/// One entry of an LR stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct StackEntry {
    pub(super) state: LrState,
    /// How many of the threads' entries with the same sequence of states below them end earlier in the input.
    pub(super) rank: u32,
}

/// The top of an LR stack, from the bottom of the window up.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Thread {
    pub(super) entries: Vec<StackEntry>,
    /// Whether it merges two stacks of which either may lead to the first tree, depending on the input that follows.
    pub(super) is_order_unknown: bool,
}

/// How a thread after a step derives from the threads before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Predecessor {
    /// The thread before the step that leads to the first tree.
    pub(super) source: u32,
    /// The reductions on the path from that thread, or [`ReductionsId::NONE`].
    pub(super) reductions: ReductionsId,
    /// Whether there is another path too.
    pub(super) is_merged: bool,
    /// The id of the list with the number of paths from each thread before the step. [`u64::MAX`] means overflow.
    pub(super) paths: u32,
}

/// What a step depends on besides the state and the token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Query {
    /// Which is the next segment down the stack?
    Segment,
    /// Can the rest of the input follow this nonterminal?
    Probe(Nonterminal),
}

/// The segments that a move puts on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pushed {
    Nothing,
    One(Segment),
    /// The id of a list of segments.
    Several(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    /// How many segments it takes off the stack.
    pub(super) popped: u32,
    pub(super) pushed: Pushed,
    pub(super) target: StateRow,
    pub(super) edge: EdgeId,
    /// If false, the move only reduces, and the next step has the same token.
    pub(super) reads_token: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    /// The next action depends on the answer, and is stored under [`ActionKey::Answer`].
    Ask(Query),
    Move(Move),
    Accept {
        edge: EdgeId,
        is_order_unknown: bool,
    },
    Reject,
    /// The step has too many stacks, or infinitely many derivations.
    GiveUp,
}

/// What a state does with a kind of token. Most cells are a move that reads the token and leaves the stack alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    /// The next state of such a move, or [`StateRow::NONE`] for any other action.
    pub(super) target: StateRow,
    /// With a target, the index of the move's [`EdgeId`]. Without, that of the [`ActionId`], which is `NONE` until it
    /// is built.
    pub(super) detail: u32,
}

/// The key under which an action is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ActionKey {
    /// The index of a cell.
    Cell(usize),
    /// Before the end of the input.
    End(StateRow),
    /// Before a token of a kind that is not among the grammar's own, identified by its interned terminals.
    AddedKind(StateRow, u32),
    /// After this answer to the query of an [`Action::Ask`].
    Answer(ActionId, u32),
}

/// Gives each distinct sequence an id.
#[derive(Debug)]
pub(super) struct Interner<T> {
    values: Vec<Arc<[T]>>,
    ids: FxHashMap<Arc<[T]>, u32>,
    bytes: usize,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            ids: FxHashMap::default(),
            bytes: 0,
        }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub(super) fn intern(&mut self, value: &[T]) -> usize {
        if let Some(&known) = self.ids.get(value) {
            return known as usize;
        }
        self.bytes += BYTES_PER_INTERNED + size_of_val(value);
        let value: Arc<[T]> = value.into();
        self.ids.insert(value.clone(), self.values.len() as u32);
        self.values.push(value);
        self.values.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &Arc<[T]> {
        &self.values[index]
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

/// The lazily built automaton. It only grows, and is reused from one parse to the next.
#[derive(Debug)]
pub(super) struct Automaton {
    pub(super) lr: LazyLr0,
    pub(super) probes: Probes,
    /// A column for each of the grammar's token kinds, and a last one, never filled, for kinds that a lexer adds.
    pub(super) columns: usize,
    pub(super) cells: Vec<Cell>,
    pub(super) actions: Vec<Action>,
    /// The actions under each [`ActionKey::Answer`], which are looked up often enough to have a map of their own.
    answers: FxHashMap<u64, ActionId>,
    /// The other actions that have no cell.
    others: FxHashMap<ActionKey, ActionId>,
    /// By state: its threads, sorted.
    states: Interner<Thread>,
    entry_count: usize,
    pub(super) segments: Interner<LrState>,
    pub(super) pushes: Interner<Segment>,
    pub(super) edges: Interner<Predecessor>,
    pub(super) reduction_lists: Interner<RuleId>,
    pub(super) paths: Interner<u64>,
    pub(super) added_kinds: Interner<Terminal>,
}

impl Automaton {
    pub(super) const START: StateRow = StateRow::from_index(0);

    pub(super) fn new(rules: &PreparedGrammar) -> Self {
        let mut automaton = Self {
            lr: LazyLr0::new(&rules.items),
            probes: Probes::default(),
            columns: rules.grammar.kind_count() + 1,
            cells: Vec::new(),
            actions: Vec::new(),
            answers: FxHashMap::default(),
            others: FxHashMap::default(),
            states: Interner::default(),
            entry_count: 0,
            segments: Interner::default(),
            pushes: Interner::default(),
            edges: Interner::default(),
            reduction_lists: Interner::default(),
            paths: Interner::default(),
            added_kinds: Interner::default(),
        };
        let entry = StackEntry {
            state: LrState::START,
            rank: 0,
        };
        automaton.row_of(&[Thread {
            entries: vec![entry],
            is_order_unknown: false,
        }]);
        automaton
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = size_of_val(&self.cells[..])
            + size_of_val(&self.actions[..])
            + BYTES_PER_MAP_ENTRY * (self.answers.len() + self.others.len());
        let states = self.states.bytes() + self.entry_count * size_of::<StackEntry>();
        let stack = self.segments.bytes() + self.pushes.bytes();
        let edges = self.edges.bytes() + self.reduction_lists.bytes() + self.paths.bytes();
        tables + states + stack + edges + self.lr.bytes() + self.probes.bytes()
    }

    /// Returns the state with these threads, and creates it if it is new.
    pub(super) fn row_of(&mut self, threads: &[Thread]) -> StateRow {
        debug_assert!(threads.is_sorted());
        let start = self.states.intern(threads) * self.columns;
        if start == self.cells.len() {
            let unbuilt = Cell {
                target: StateRow::NONE,
                detail: ActionId::NONE.index() as u32,
            };
            self.cells.resize(start + self.columns, unbuilt);
            self.entry_count += threads
                .iter()
                .map(|thread| thread.entries.len())
                .sum::<usize>();
        }
        StateRow::from_index(start)
    }

    pub(super) fn threads(&self, row: StateRow) -> Arc<[Thread]> {
        self.states.get(row.index() / self.columns).clone()
    }

    /// Returns the action under a key, or `None` if it has not been built. It must not be asked of a cell that has a
    /// target.
    #[inline(always)]
    pub(super) fn action_at(&self, key: ActionKey) -> Option<ActionId> {
        match key {
            ActionKey::Cell(index) => {
                let action = self.cells[index].detail as usize;
                (action < self.actions.len()).then(|| ActionId::from_index(action))
            }
            ActionKey::Answer(ask, answer) => self.answers.get(&answer_key(ask, answer)).copied(),
            _ => self.others.get(&key).copied(),
        }
    }

    /// Pops and pushes the segments of a move.
    #[inline(always)]
    pub(super) fn apply(&self, step: &Move, segments: &mut Vec<Segment>) {
        segments.truncate(segments.len() - step.popped as usize);
        match step.pushed {
            Pushed::Nothing => {}
            Pushed::One(segment) => segments.push(segment),
            Pushed::Several(list) => segments.extend_from_slice(self.pushes.get(list as usize)),
        }
    }

    /// Stores `action` under `key`, behind an [`Action::Ask`] for each query that it depended on. These form a decision
    /// tree.
    pub(super) fn store(&mut self, mut key: ActionKey, queries: &[(Query, u32)], action: Action) {
        for &(query, answer) in queries {
            // The same answers so far always lead to the same next query.
            let known = self.action_at(key);
            let ask = known.unwrap_or_else(|| self.put(key, Action::Ask(query)));
            key = ActionKey::Answer(ask, answer);
        }
        match (key, action) {
            (ActionKey::Cell(index), Action::Move(step))
                if step.popped == 0 && step.pushed == Pushed::Nothing && step.reads_token =>
            {
                self.cells[index] = Cell {
                    target: step.target,
                    detail: step.edge.index() as u32,
                };
            }
            _ => {
                self.put(key, action);
            }
        }
    }

    fn put(&mut self, key: ActionKey, action: Action) -> ActionId {
        let id = ActionId::from_index(self.actions.len());
        self.actions.push(action);
        match key {
            ActionKey::Cell(index) => self.cells[index].detail = id.index() as u32,
            ActionKey::Answer(ask, answer) => {
                self.answers.insert(answer_key(ask, answer), id);
            }
            _ => {
                self.others.insert(key, id);
            }
        }
        id
    }
}

#[inline(always)]
fn answer_key(ask: ActionId, answer: u32) -> u64 {
    (ask.index() as u64) << u32::BITS | u64::from(answer)
}
