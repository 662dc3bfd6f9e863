//! The first stage of building a step: finds every stack that the threads can reach by reductions before the token.

use cfg_chart::Lookaheads;
use cfg_core::{Input, Nonterminal};

use super::automaton::{Automaton, Query, Segment, Thread};
use super::stacks::{PreparedGrammar, Reduction, StackArena, StackId};
use crate::lr::items::LrState;
use crate::tables::{LrAutomaton, NextToken};

/// A step may create this many stacks, and [`STACKS_PER_KNOWN_ENTRY`] more for each entry that it was given. Only a
/// grammar with hidden left recursion, or with a great many nullable nonterminals, needs more.
const BASE_MAX_STACKS: usize = 4096;
const STACKS_PER_KNOWN_ENTRY: usize = 16;

/// The parts of the parser's configuration that are outside its state: the input position and the shared stack.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) input: &'a Input,
    pub(super) position: usize,
    /// The shared stack under the window.
    pub(super) segments: &'a [Segment],
}

/// A reduction that leads from one stack to another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub(super) from: StackId,
    pub(super) reduction: Reduction,
    pub(super) to: StackId,
}

/// How a stack ends the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Shift(LrState),
    Accept,
    /// It is the only one alive, and has more to reduce. A step of its own does that, so that a long run of
    /// reductions is a loop of known steps.
    Pause,
}

/// The graph of stacks that one step reaches.
#[derive(Debug, Default)]
pub(super) struct Exploration {
    pub(super) stacks: StackArena,
    /// The stack of each thread.
    pub(super) sources: Vec<StackId>,
    pub(super) transitions: Vec<Transition>,
    pub(super) exits: Vec<(StackId, Exit)>,
    /// The queries that the step depended on, in order, each with its answer.
    pub(super) queries: Vec<(Query, u32)>,
    /// The depth of the lowest entry of each segment that was looked at, from the top one down.
    pub(super) segment_depths: Vec<i32>,
    /// The depth of the lowest entry that any stack was popped to.
    pub(super) lowest_touched: i32,
    pub(super) has_too_many_stacks: bool,
}

/// The result of a probe at the present position.
struct ProbeResult {
    nonterminal: Nonterminal,
    can_end: bool,
}

struct Explorer<'a> {
    rules: &'a PreparedGrammar,
    automaton: &'a mut Automaton,
    cursor: Cursor<'a>,
    token: NextToken<'a>,
    found: Exploration,
    /// By stack.
    is_reached: Vec<bool>,
    unvisited: Vec<StackId>,
    /// Reductions that pop below the lowest known entry. They wait until nothing else is left to do.
    waiting: Vec<(StackId, Reduction)>,
    /// The lowest known entry, which all stacks share.
    lowest: StackId,
    max_stacks: usize,
    /// The results of this step's probes.
    probed: Vec<ProbeResult>,
}

/// Follows every reduction of some threads before the next token.
pub(super) fn explore(
    rules: &PreparedGrammar,
    automaton: &mut Automaton,
    threads: &[Thread],
    cursor: Cursor<'_>,
) -> Exploration {
    let mut lookaheads = Lookaheads::new(&rules.items.trie);
    let mut found = Exploration {
        lowest_touched: i32::MAX,
        ..Exploration::default()
    };
    let lowest = found
        .stacks
        .push(StackId::NONE, threads[0].entries[0].state);
    for thread in threads {
        debug_assert_eq!(
            thread.entries[0].state, threads[0].entries[0].state,
            "all threads share the window's lowest entry"
        );
        let above = thread.entries[1..].iter();
        let stack = above.fold(lowest, |below, entry| found.stacks.push(below, entry.state));
        found.sources.push(stack);
    }
    let mut explorer = Explorer {
        rules,
        automaton,
        cursor,
        token: NextToken {
            terminals: cursor.input.terminals_at(cursor.position),
            lookahead: lookaheads.at(cursor.input, cursor.position),
            column: None,
        },
        is_reached: Vec::new(),
        unvisited: Vec::new(),
        waiting: Vec::new(),
        lowest,
        max_stacks: BASE_MAX_STACKS + STACKS_PER_KNOWN_ENTRY * found.stacks.len(),
        probed: Vec::new(),
        found,
    };
    explorer.run();
    explorer.found
}

impl Explorer<'_> {
    fn run(&mut self) {
        for source in self.found.sources.clone() {
            self.reach(source);
        }
        let mut reductions = Vec::new();
        loop {
            while let Some(stack) = self.unvisited.pop() {
                if self.found.stacks.len() > self.max_stacks {
                    self.found.has_too_many_stacks = true;
                    return;
                }
                self.visit(stack, &mut reductions);
            }
            self.drop_dead_ends();
            match self.waiting[..] {
                [] => return,
                [(only, _)] if self.can_pause_at(only) => {
                    self.found.exits.push((only, Exit::Pause));
                    return;
                }
                _ => self.read_segment(),
            }
        }
    }

    /// Queues a stack to be visited, unless it has been reached before.
    fn reach(&mut self, stack: StackId) {
        self.is_reached.resize(self.found.stacks.len(), false);
        if !std::mem::replace(&mut self.is_reached[stack.index()], true) {
            self.unvisited.push(stack);
        }
    }

    /// Records the shifts and the accept of a stack, and makes its reductions. `reductions` is scratch space.
    fn visit(&mut self, stack: StackId, reductions: &mut Vec<Reduction>) {
        let (items, mut lr) = (&self.rules.items, &mut self.automaton.lr);
        let top = self.found.stacks.top(stack);
        self.found.lowest_touched = self.found.lowest_touched.min(top.depth);
        for &terminal in self.token.terminals {
            if let Some(target) = lr.target(items, top.state, terminal.into()) {
                self.found.exits.push((stack, Exit::Shift(target)));
            }
        }
        let is_at_end = self.cursor.position == self.cursor.input.len();
        if is_at_end && lr.kernel(top.state).contains(&items.accept) {
            self.found.exits.push((stack, Exit::Accept));
        }
        self.rules
            .find_reductions(lr, top.state, self.token.lookahead, reductions);
        for &reduction in &*reductions {
            self.reduce(stack, reduction);
        }
    }

    /// Makes a reduction, if the next token allows its target. One that pops below the known entries has to wait.
    fn reduce(&mut self, from: StackId, reduction: Reduction) {
        let (items, mut lr) = (&self.rules.items, &mut self.automaton.lr);
        let Some(base) = self.found.stacks.pop(from, reduction.length) else {
            self.waiting.push((from, reduction));
            return;
        };
        let top = self.found.stacks.top(base);
        self.found.lowest_touched = self.found.lowest_touched.min(top.depth);
        if let Some(target) = lr.target(items, top.state, reduction.lhs.into())
            && lr.has_action(items, target, self.token)
        {
            let to = self.found.stacks.push(base, target);
            self.found.transitions.push(Transition {
                from,
                reduction,
                to,
            });
            self.reach(to);
        }
    }

    /// Drops the waiting reductions that a probe shows to be dead ends.
    ///
    /// Reducing a right-recursive list pulls the whole list into the window, for as long as another thread still has
    /// its items. So if another thread is alive, a probe first checks whether the list can end here.
    fn drop_dead_ends(&mut self) {
        let mut index = 0;
        while let Some(&(_, reduction)) = self.waiting.get(index) {
            let has_competitor = self.waiting.len() > 1 || !self.found.exits.is_empty();
            if has_competitor
                && self.rules.is_right_recursive(reduction.lhs)
                && !self.can_end_here(reduction.lhs)
            {
                self.waiting.swap_remove(index);
            } else {
                index += 1;
            }
        }
    }

    /// Whether the rest of the input can follow `nonterminal`. A step probes each one once, and records the query.
    fn can_end_here(&mut self, nonterminal: Nonterminal) -> bool {
        if let Some(known) = self
            .probed
            .iter()
            .find(|probe| probe.nonterminal == nonterminal)
        {
            return known.can_end;
        }
        let Automaton { probes, lr, .. } = self.automaton;
        let can_end = probes.can_follow(self.rules, lr, nonterminal, self.cursor);
        self.probed.push(ProbeResult {
            nonterminal,
            can_end,
        });
        self.found
            .queries
            .push((Query::Probe(nonterminal), can_end.into()));
        can_end
    }

    /// Whether the step can end in a pause. Each pause consumes a segment, so pauses cannot go on for ever.
    fn can_pause_at(&self, stack: StackId) -> bool {
        self.found.exits.is_empty()
            && !self.found.segment_depths.is_empty()
            && !self.found.sources.contains(&stack)
    }

    /// Reads one more segment of the shared stack, and retries the waiting reductions.
    fn read_segment(&mut self) {
        // An LR parser never pops its first state, so a segment is left whenever a reduction needs one.
        let segments = self.cursor.segments;
        let segment = segments[segments.len() - 1 - self.found.segment_depths.len()];
        self.found
            .queries
            .push((Query::Segment, segment.index() as u32));
        for &state in self.automaton.segments.get(segment.index()).iter().rev() {
            self.lowest = self.found.stacks.put_under(self.lowest, state);
            self.max_stacks += STACKS_PER_KNOWN_ENTRY;
        }
        let depth = self.found.stacks.top(self.lowest).depth;
        self.found.segment_depths.push(depth);
        for (from, reduction) in std::mem::take(&mut self.waiting) {
            self.reduce(from, reduction);
        }
    }
}
