//! Builds a step of the automaton. The last stage is here: it computes the next window, and the entries that move from
//! the window to the shared stack.

use cfg_core::RuleId;
use cfg_core::internal::CompactSort;

use super::automaton::{
    Action, ActionKey, Automaton, EdgeId, Move, Predecessor, Pushed, ReductionsId, Segment,
    StackEntry, StateRow, Thread,
};
use super::explore::{Cursor, Exit, Exploration, explore};
use super::merge::{LATEST, Paths, RankedEntry};
use super::stacks::{PreparedGrammar, StackId};
use crate::lr::items::LrState;

/// With more threads than this, their number is likely to grow with the input.
const MAX_THREADS: usize = 128;
/// Entries that a step did not need stay in the window until there are this many. A larger number means more states,
/// and fewer steps that touch the shared stack.
const MIN_SEGMENT_LENGTH: i32 = 3;
/// An LR stack that fails on this token may still reduce deeper than those that survive. Up to this many deeper entries
/// stay in the window, so the next token need not pop them from the shared stack.
const MAX_DEPTH_FOR_FAILED_STACKS: i32 = 8;
/// A longer run of entries is split into several segments, so that it can be popped in parts.
const MAX_SEGMENT_LENGTH: usize = 16;

/// The steps of work that making a step takes: once, and for each stack, entry and cell that it makes.
const WORK_PER_STEP: usize = 700;
const WORK_PER_STACK: usize = 60;
const WORK_PER_ENTRY: usize = 20;
const CELLS_PER_WORK: usize = 2;

/// Builds the action of the state `row` for the present token, and stores it under `key`. Returns the work done.
pub(super) fn build_step(
    rules: &PreparedGrammar,
    automaton: &mut Automaton,
    (row, key): (StateRow, ActionKey),
    cursor: Cursor<'_>,
) -> u64 {
    let cells_before = automaton.cells.len();
    let threads = automaton.threads(row);
    let found = explore(rules, automaton, &threads, cursor);
    let action = if found.has_too_many_stacks || found.exits.len() > MAX_THREADS {
        tracing::debug!(
            "dpda gives up at token {}: too many stacks are alive",
            cursor.position
        );
        Action::GiveUp
    } else if found.exits.is_empty() {
        Action::Reject
    } else if let Some(paths) = Paths::find(&threads, &found) {
        let mut builder = StepBuilder {
            rules,
            automaton,
            found: &found,
            paths,
        };
        builder.action()
    } else {
        tracing::debug!(
            "dpda gives up at token {}: a phrase derives itself",
            cursor.position
        );
        Action::GiveUp
    };
    automaton.store(key, &found.queries, action);
    let entries: usize = threads.iter().map(|thread| thread.entries.len()).sum();
    let work = WORK_PER_STEP
        + (WORK_PER_STACK + threads.len()) * found.stacks.len()
        + WORK_PER_ENTRY * entries
        + (automaton.cells.len() - cells_before) / CELLS_PER_WORK;
    work as u64
}

/// Turns the stacks that a step reached into its action.
struct StepBuilder<'a> {
    rules: &'a PreparedGrammar,
    automaton: &'a mut Automaton,
    found: &'a Exploration,
    paths: Paths<'a>,
}

impl StepBuilder<'_> {
    fn action(&mut self) -> Action {
        let (stack, exit) = self.found.exits[0];
        if exit == Exit::Accept {
            // Only the first state has a move on the start symbol that accepts, so there is one such stack.
            debug_assert_eq!(self.found.exits.len(), 1);
            return Action::Accept {
                edge: self.edge(&[stack]),
                is_order_unknown: self.paths.first(stack).is_order_unknown,
            };
        }
        // Depths count from the bottom of the old window, which is 0. Segments that were read have negative depths.
        let exits = self.found.exits.iter();
        let mut exit_stacks: Vec<Vec<RankedEntry>> =
            exits.map(|&(stack, _)| self.entries(stack)).collect();
        let reads_token = exit != Exit::Pause;
        let lowest_known = self.found.segment_depths.last().copied().unwrap_or(0);
        let needed = if reads_token {
            self.lowest_needed(&exit_stacks, lowest_known)
        } else {
            lowest_known
        };
        // A segment that lies wholly under what is needed stays where it is.
        let tops = std::iter::once(&0).chain(&self.found.segment_depths);
        let popped = tops.take_while(|&&depth| depth > needed).count();
        let lowest = popped
            .checked_sub(1)
            .map_or(0, |last| self.found.segment_depths[last]);
        debug_assert!((lowest_known..=needed).contains(&lowest));
        debug_assert!(reads_token || popped > 0, "each pause consumes a segment");
        // The new window starts at `bottom`. The entries from `lowest` up to there go to the shared stack.
        let bottom = if needed - lowest >= MIN_SEGMENT_LENGTH {
            needed
        } else {
            lowest
        };
        let index_of = |depth: i32| (depth - lowest_known) as usize;
        // One stack can be spilled for all, because they agree up to and including the new window's lowest entry.
        debug_assert!(
            exit_stacks
                .iter()
                .all(|entries| entries[index_of(bottom)] == exit_stacks[0][index_of(bottom)])
        );
        let pushed = self.spill(&exit_stacks[0][index_of(lowest)..index_of(bottom)]);
        for entries in &mut exit_stacks {
            entries.drain(..index_of(bottom));
        }
        let (threads, exits): (Vec<Thread>, Vec<StackId>) =
            self.threads(&exit_stacks).into_iter().unzip();
        Action::Move(Move {
            popped: popped as u32,
            pushed,
            target: self.automaton.row_of(&threads),
            edge: self.edge(&exits),
            reads_token,
        })
    }

    /// Returns the entries of a stack, from the lowest that is known.
    fn entries(&self, stack: StackId) -> Vec<RankedEntry> {
        let below = |&entry: &RankedEntry| {
            Some(self.paths.below(entry)).filter(|e| e.stack != StackId::NONE)
        };
        let top = self.paths.top_entry(stack);
        let mut entries: Vec<RankedEntry> = std::iter::successors(Some(top), below).collect();
        entries.reverse();
        entries
    }

    /// Returns the depth from which entries must stay in the window: all threads share that entry, and the step looked
    /// no lower.
    fn lowest_needed(&self, exit_stacks: &[Vec<RankedEntry>], lowest_known: i32) -> i32 {
        let shared_with_first = |entries: &Vec<RankedEntry>| {
            let pairs = entries.iter().zip(&exit_stacks[0]);
            pairs.take_while(|(a, b)| a == b).count()
        };
        let shared = exit_stacks.iter().map(shared_with_first).min().unwrap_or(1);
        let for_failed_stacks = self.paths.lowest_touched - MAX_DEPTH_FOR_FAILED_STACKS;
        let touched = self.found.lowest_touched.max(for_failed_stacks);
        touched.min(lowest_known + shared as i32 - 1)
    }

    /// Interns the segments that hold `entries`.
    fn spill(&mut self, entries: &[RankedEntry]) -> Pushed {
        let state_of = |entry: &RankedEntry| self.found.stacks.top(entry.stack).state;
        let states: Vec<LrState> = entries.iter().map(state_of).collect();
        let intern = |states| Segment::from_index(self.automaton.segments.intern(states));
        let segments: Vec<Segment> = states.chunks(MAX_SEGMENT_LENGTH).map(intern).collect();
        match segments[..] {
            [] => Pushed::Nothing,
            [only] => Pushed::One(only),
            _ => Pushed::Several(self.automaton.pushes.intern(&segments) as u32),
        }
    }

    /// Returns the threads after the step, sorted, each with the stack that it comes from.
    fn threads(&self, exit_stacks: &[Vec<RankedEntry>]) -> Vec<(Thread, StackId)> {
        let mut all: Vec<RankedEntry> = exit_stacks.concat();
        all.compact_sort();
        all.dedup();
        // Ranks are renumbered from 0, so that windows which differ only in absolute positions are the same state.
        let earlier = |stack: StackId, rank: u32| {
            let first = all.partition_point(|other| other.stack < stack);
            (all.partition_point(|&other| other < RankedEntry { stack, rank }) - first) as u32
        };
        let stack_entry_of = |entry: &RankedEntry| StackEntry {
            state: self.found.stacks.top(entry.stack).state,
            rank: earlier(entry.stack, entry.rank),
        };
        let thread_of = |(entries, &(stack, exit)): (&Vec<RankedEntry>, &(StackId, Exit))| {
            let mut entries: Vec<StackEntry> = entries.iter().map(stack_entry_of).collect();
            if let Exit::Shift(state) = exit {
                // An older token can stand on the same states, in a thread that has gone further.
                let older = self.found.stacks.find(stack, state);
                let rank = older.map_or(0, |older| earlier(older, LATEST));
                entries.push(StackEntry { state, rank });
            }
            let is_order_unknown = self.paths.first(stack).is_order_unknown;
            (
                Thread {
                    entries,
                    is_order_unknown,
                },
                stack,
            )
        };
        let mut threads: Vec<_> = exit_stacks
            .iter()
            .zip(&self.found.exits)
            .map(thread_of)
            .collect();
        threads.compact_sort();
        threads
    }

    /// Interns the edge whose new threads come from the stacks `exits`.
    fn edge(&mut self, exits: &[StackId]) -> EdgeId {
        let predecessor_of = |&stack: &StackId| {
            let original = |rule| self.rules.grammar.original_rule(rule);
            let rules: Vec<RuleId> = self.paths.rules(stack).map(original).collect();
            let path = self.paths.first(stack);
            Predecessor {
                source: path.source,
                reductions: match rules[..] {
                    [] => ReductionsId::NONE,
                    _ => ReductionsId::from_index(self.automaton.reduction_lists.intern(&rules)),
                },
                is_merged: path.is_merged,
                paths: self.automaton.paths.intern(self.paths.counts(stack)) as u32,
            }
        };
        let predecessors: Vec<Predecessor> = exits.iter().map(predecessor_of).collect();
        EdgeId::from_index(self.automaton.edges.intern(&predecessors))
    }
}
