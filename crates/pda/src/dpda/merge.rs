//! The second stage of building a step: where several paths of reductions lead to one stack, finds the path that leads
//! to the first tree, and counts them all.
//!
//! Stacks with the same states have the same futures, so one can stand for all. They differ in where their entries
//! end in the input. In any tree, each of those positions is where a child of some node starts, and the order of trees
//! puts a later start first. So if one stack's entries all end as late as the other's or later, it comes first whatever
//! follows. If they all end at the same positions, the stacks differ only in their top symbol's derivation, and the
//! lower rule comes first. If some end later and some earlier, the order depends on the input to come, and is marked
//! unknown.
//!
//! Two entries on the same states that end at the same position were merged when they were created. So a stack and a
//! [rank](super::automaton::StackEntry::rank) identify an entry, and all that lies below it.

use std::cmp::Ordering;

use cfg_core::RuleId;
use cfg_core::internal::Lists;
use rustc_hash::FxHashMap;

use super::automaton::Thread;
use super::explore::{Exploration, Transition};
use super::stacks::{StackArena, StackId};

/// The rank of an entry that this step makes: it ends later than all others on its states.
pub(super) const LATEST: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RankedEntry {
    pub(super) stack: StackId,
    pub(super) rank: u32,
}

/// The path to a stack that leads to the first tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct FirstPath {
    /// Its last reduction, and the stack before that. A thread's own stack has none.
    last: Option<(RuleId, StackId)>,
    /// The index of the thread that it starts from.
    pub(super) source: u32,
    pub(super) rank: u32,
    pub(super) is_merged: bool,
    pub(super) is_order_unknown: bool,
    /// Where the stack's path counts start in [`Paths::counts`].
    counts: usize,
}

/// The paths to the stacks from which an exit can be reached.
pub(super) struct Paths<'a> {
    stacks: &'a StackArena,
    thread_count: usize,
    /// By stack.
    first: Vec<Option<FirstPath>>,
    /// For each stack, the number of paths to it from each thread.
    counts: Vec<u64>,
    /// The rank of the entry below each entry, unless that is 0.
    ranks_below: FxHashMap<RankedEntry, u32>,
    /// The depth of the lowest entry that these paths look at.
    pub(super) lowest_touched: i32,
}

impl<'a> Paths<'a> {
    /// Finds the paths. Returns `None` if one contains a cycle, which means infinitely many derivations.
    pub(super) fn find(threads: &[Thread], found: &'a Exploration) -> Option<Self> {
        let mut paths = Self {
            stacks: &found.stacks,
            thread_count: threads.len(),
            first: vec![None; found.stacks.len()],
            counts: Vec::new(),
            ranks_below: FxHashMap::default(),
            lowest_touched: i32::MAX,
        };
        for (index, (thread, &stack)) in threads.iter().zip(&found.sources).enumerate() {
            paths.add_thread(index, thread, stack);
        }
        let by_target = found
            .transitions
            .iter()
            .map(|&transition| (transition.to.index(), transition));
        let incoming = Lists::grouped(found.stacks.len(), by_target);
        let exits = found.exits.iter().map(|&(stack, _)| stack);
        for stack in topological_order(&incoming, exits)? {
            let depth = found.stacks.top(stack).depth;
            match &incoming[stack.index()] {
                [] => paths.lowest_touched = paths.lowest_touched.min(depth),
                transitions => {
                    paths.lowest_touched = paths.lowest_touched.min(depth - 1);
                    paths.merge(stack, transitions);
                }
            }
        }
        Some(paths)
    }

    pub(super) fn first(&self, stack: StackId) -> FirstPath {
        self.first[stack.index()].expect("a stack comes after those that lead to it")
    }

    /// Returns the number of paths to a stack from each thread.
    pub(super) fn counts(&self, stack: StackId) -> &[u64] {
        &self.counts[self.first(stack).counts..][..self.thread_count]
    }

    /// Returns the plain rules of the first path to a stack, the last first.
    pub(super) fn rules(&self, stack: StackId) -> impl Iterator<Item = RuleId> {
        let before = |&(_, stack): &(RuleId, StackId)| self.first(stack).last;
        std::iter::successors(self.first(stack).last, before).map(|(rule, _)| rule)
    }

    pub(super) fn top_entry(&self, stack: StackId) -> RankedEntry {
        let rank = self.first(stack).rank;
        RankedEntry { stack, rank }
    }

    pub(super) fn below(&self, entry: RankedEntry) -> RankedEntry {
        RankedEntry {
            stack: self.stacks.top(entry.stack).below,
            rank: self.ranks_below.get(&entry).copied().unwrap_or(0),
        }
    }

    fn set_rank_below(&mut self, entry: RankedEntry, rank: u32) {
        if rank != 0 {
            self.ranks_below.insert(entry, rank);
        }
    }

    fn add_thread(&mut self, index: usize, thread: &Thread, top: StackId) {
        let mut stack = top;
        for pair in thread.entries.windows(2).rev() {
            let rank = pair[1].rank;
            self.set_rank_below(RankedEntry { stack, rank }, pair[0].rank);
            stack = self.stacks.top(stack).below;
        }
        self.first[top.index()] = Some(FirstPath {
            last: None,
            source: index as u32,
            rank: thread.entries[thread.entries.len() - 1].rank,
            is_merged: false,
            is_order_unknown: thread.is_order_unknown,
            counts: self.counts.len(),
        });
        let is_itself = (0..self.thread_count).map(|other| u64::from(other == index));
        self.counts.extend(is_itself);
    }

    /// Returns the entry that a reduction uncovers.
    fn base(&self, transition: &Transition) -> RankedEntry {
        let top = self.top_entry(transition.from);
        (0..transition.reduction.length).fold(top, |entry, _| self.below(entry))
    }

    /// Compares where two entries on the same states end, with all below them. Returns `None` if neither is always
    /// later.
    fn compare(&self, mut entry: RankedEntry, mut other: RankedEntry) -> Option<Ordering> {
        debug_assert_eq!(
            entry.stack, other.stack,
            "only ranks on the same states are comparable"
        );
        let order = entry.rank.cmp(&other.rank);
        while entry.rank != other.rank {
            if entry.rank.cmp(&other.rank) != order {
                return None;
            }
            (entry, other) = (self.below(entry), self.below(other));
        }
        Some(order)
    }

    /// Chooses the first path to `stack` among its incoming `transitions`, and sums their path counts.
    fn merge(&mut self, stack: StackId, transitions: &[Transition]) {
        let (mut winner, mut base) = (&transitions[0], self.base(&transitions[0]));
        debug_assert_eq!(
            base.stack,
            self.stacks.top(stack).below,
            "a reduction pushes one state on its base"
        );
        let mut is_order_unknown = false;
        for candidate in &transitions[1..] {
            let candidate_base = self.base(candidate);
            let by_rule = winner.reduction.rule.cmp(&candidate.reduction.rule);
            match self.compare(candidate_base, base) {
                None => is_order_unknown = true,
                Some(order) if order.then(by_rule).is_gt() => {
                    (winner, base) = (candidate, candidate_base)
                }
                Some(_) => {}
            }
        }
        let counts = self.counts.len();
        self.counts.resize(counts + self.thread_count, 0);
        for transition in transitions {
            let before = self.first(transition.from);
            is_order_unknown |= before.is_order_unknown;
            for thread in 0..self.thread_count {
                let more = self.counts[before.counts + thread];
                self.counts[counts + thread] = self.counts[counts + thread].saturating_add(more);
            }
        }
        let before = self.first(winner.from);
        self.first[stack.index()] = Some(FirstPath {
            last: Some((winner.reduction.rule, winner.from)),
            source: before.source,
            rank: LATEST,
            is_merged: before.is_merged || transitions.len() > 1,
            is_order_unknown,
            counts,
        });
        self.set_rank_below(self.top_entry(stack), base.rank);
    }
}

/// Returns the stacks that lead to `exits`, in topological order, or `None` if one of them is on a cycle.
fn topological_order(
    incoming: &Lists<Transition>,
    exits: impl Iterator<Item = StackId>,
) -> Option<Vec<StackId>> {
    #[derive(Clone, Copy)]
    enum Mark {
        Unseen,
        OnPath,
        Listed,
    }
    enum Visit {
        Enter(StackId),
        /// All predecessors of the stack are listed.
        Leave(StackId),
    }
    let mut marks = vec![Mark::Unseen; incoming.len()];
    let mut order = Vec::new();
    // A depth-first search against the direction of the transitions.
    let mut pending: Vec<Visit> = exits.map(Visit::Enter).collect();
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Leave(stack) => {
                marks[stack.index()] = Mark::Listed;
                order.push(stack);
            }
            Visit::Enter(stack) => match marks[stack.index()] {
                Mark::Listed => {}
                Mark::OnPath => return None,
                Mark::Unseen => {
                    marks[stack.index()] = Mark::OnPath;
                    pending.push(Visit::Leave(stack));
                    let transitions = incoming[stack.index()].iter();
                    pending.extend(transitions.map(|transition| Visit::Enter(transition.from)));
                }
            },
        }
    }
    Some(order)
}
