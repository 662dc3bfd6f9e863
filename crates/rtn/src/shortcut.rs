//! Linear right recursion, after Leo.
//!
//! When a return has one caller, which then can only return too, the returns form a *chain*: Leo's deterministic
//! reduction path. Under right recursion it grows with each token, and following it at each position would be
//! quadratic. So the recogniser stores the chain's top in each call along it, as Leo's transitive items do, and *jumps*
//! there. The returns that it jumps over are created later, and only if the forest turns out to need them.

use cfg_chart::row_contains;
use cfg_core::Nonterminal;
use cfg_core::chart::{Phrase, Step, Trail};
use rustc_hash::FxHashMap;

use crate::history::{CallId, History, Item, Return, SetId, Shortcut, WaitingItem};

impl History<'_> {
    /// Returns the item that a return resumes, if there is exactly one and it can only return in turn.
    fn sole_caller(&self, nonterminal: Nonterminal, origin: SetId) -> Option<Item> {
        let tables = self.tables;
        let is_sentence = origin == SetId::FIRST && nonterminal == tables.start;
        if !tables.is_right_recursive(nonterminal) || is_sentence {
            return None;
        }
        let call = self.find_call(nonterminal, origin);
        let first = call.and_then(|call| self.waiting_item(self.call(call).first_waiting));
        let waiting_items = std::iter::successors(first, |waiting_item: &WaitingItem| {
            self.waiting_item(waiting_item.next)
        });
        let initial_arcs = tables.initial_calls[nonterminal.index()]
            .iter()
            .filter(|arc| row_contains(self.predicted_in(origin), arc.lhs))
            .map(|arc| Item {
                state: arc.target,
                origin,
                step: Step::START,
            });
        let mut callers = waiting_items
            .map(|waiting_item| waiting_item.resumed)
            .chain(initial_arcs);
        let caller = callers.next()?;
        (tables.trie.state(caller.state).is_leaf && callers.next().is_none()).then_some(caller)
    }

    /// Returns the top of the chain that starts with a return to `call`, or `None` if there is none or it is too soon
    /// to look.
    #[inline]
    pub(crate) fn shortcut(
        &mut self,
        call: CallId,
        nonterminal: Nonterminal,
        origin: SetId,
    ) -> Option<(Nonterminal, SetId)> {
        match self.call(call).shortcut {
            Shortcut::UNUSED => self.set_shortcut(call, Shortcut::USED),
            Shortcut::USED => self.find_chain_top(call, nonterminal, origin),
            _ => {}
        }
        self.call(call).shortcut.top()
    }

    /// Finds the top of a chain, and stores it in each call along the chain.
    fn find_chain_top(&mut self, call: CallId, mut nonterminal: Nonterminal, mut origin: SetId) {
        self.set_shortcut(call, Shortcut::NO_CHAIN);
        let mut passed = Vec::new();
        while let Some(caller) = self.sole_caller(nonterminal, origin) {
            if let Some(call) = self.find_call(nonterminal, origin) {
                if let Some(top) = self.call(call).shortcut.top() {
                    (nonterminal, origin) = top;
                    break;
                }
                passed.push(call);
            }
            nonterminal = self.tables.trie.state(caller.state).lhs;
            origin = caller.origin;
        }
        for call in passed {
            self.set_shortcut(call, Shortcut::to(nonterminal, origin));
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Jump {
    top: Phrase,
    from: Return,
}

/// A position that had a jump.
#[derive(Clone, Copy, Debug, Default)]
struct JumpPosition {
    position: u32,
    /// Where its jumps end. They start where those of the mark before it end.
    jumps_end: usize,
    /// Where its returns end.
    returns_end: usize,
}

/// The jumps that were made, kept for the forest.
#[derive(Debug, Default)]
pub(crate) struct Jumps {
    jumps: Vec<Jump>,
    /// All returns of the positions that had a jump: a chain may pass through one of them.
    returns: Vec<Return>,
    /// In the order of their positions.
    marks: Vec<JumpPosition>,
    /// The indexes of the positions that building the forest has needed so far.
    indexed: FxHashMap<u32, PositionIndex>,
}

/// One position's jumps and returns, in hash maps.
#[derive(Debug, Default)]
struct PositionIndex {
    /// By the phrase at the top: the returns that jumped to it, until they are unfolded.
    jumps: FxHashMap<Phrase, Vec<Return>>,
    phrases: FxHashMap<(Nonterminal, SetId), Phrase>,
}

impl PositionIndex {
    fn new(jumps: &[Jump], returns: &[Return]) -> Self {
        let mut index = Self::default();
        for jump in jumps {
            index.jumps.entry(jump.top).or_default().push(jump.from);
        }
        let entry = |returned: &Return| ((returned.nonterminal, returned.origin), returned.phrase);
        index.phrases.extend(returns.iter().map(entry));
        index
    }
}

impl Jumps {
    pub(crate) fn record(&mut self, top: Phrase, from: Return) {
        self.jumps.push(Jump { top, from });
    }

    /// Keeps the returns of a position, if it had a jump.
    #[inline]
    pub(crate) fn close_position(&mut self, position: u32, returns: &[Return]) {
        let earlier_jumps = self.marks.last().map_or(0, |mark| mark.jumps_end);
        if self.jumps.len() > earlier_jumps {
            self.returns.extend_from_slice(returns);
            self.marks.push(JumpPosition {
                position,
                jumps_end: self.jumps.len(),
                returns_end: self.returns.len(),
            });
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.jumps.is_empty()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.jumps[..]) + size_of_val(&self.returns[..]) + size_of_val(&self.marks[..])
    }

    /// Records the returns that were jumped over to reach `top`. Each of them has one caller, so building the forest
    /// visits none of them before the top.
    #[inline]
    pub(crate) fn unfold(
        &mut self,
        history: &History<'_>,
        trail: &mut Trail,
        top: Phrase,
        end: u32,
    ) {
        let Ok(mark_index) = self.marks.binary_search_by_key(&end, |mark| mark.position) else {
            return;
        };
        let index = self.indexed.entry(end).or_insert_with(|| {
            let before = self.marks[..mark_index].last().copied().unwrap_or_default();
            let here = self.marks[mark_index];
            PositionIndex::new(
                &self.jumps[before.jumps_end..here.jumps_end],
                &self.returns[before.returns_end..here.returns_end],
            )
        });
        for mut lower in index.jumps.remove(&top).unwrap_or_default() {
            // Go up the chain, until a phrase that the position already has. At the latest, that is the top.
            while let Some(caller) = history.sole_caller(lower.nonterminal, lower.origin) {
                let state = history.tables.trie.state(caller.state);
                let Some(rule) = state.rule else { break };
                let step = trail.step(caller.step, lower.phrase);
                if let Some(&known) = index.phrases.get(&(state.lhs, caller.origin)) {
                    trail.add_to_phrase(known, rule, step);
                    break;
                }
                lower = Return {
                    nonterminal: state.lhs,
                    origin: caller.origin,
                    phrase: trail.phrase(history.position(caller.origin), rule, step),
                };
                index
                    .phrases
                    .insert((lower.nonterminal, lower.origin), lower.phrase);
            }
        }
    }
}
