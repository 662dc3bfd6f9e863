//! Two LR parsers take different actions at a conflict, and then read the same symbols until their stacks are equal.
//!
//! What came before the conflict is chosen only when a reduction needs it, and a nonterminal is read whole, so the
//! search stays near the conflict however long the sentence is. The idea is that of Isradisaikul and Myers, "Finding
//! counterexamples from parsing conflicts"; here it runs on whole states, not on items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use cfg_core::internal::Lists;
use cfg_core::{LimitExceeded, Limits, Meter, Nonterminal, Symbol};
use pda::lr::{Automaton, State};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::classes::{Arrivals, Firsts, Lookaheads};
use crate::language::{Language, Letter};

type Stack = SmallVec<[u32; 8]>;

/// What the search needs to know of one state.
struct Row {
    /// The symbol that leads to it, and the length of that symbol's shortest string.
    symbol: Option<Symbol>,
    tokens: usize,
    /// A left side, the length of its rule, and the lookaheads.
    reductions: Vec<(Nonterminal, usize, Lookaheads)>,
    shifts: Lookaheads,
    /// The fewest tokens that end a rule that is under way.
    rest: usize,
    /// Whether all its rules have only just begun.
    is_opening: bool,
}

pub(super) struct Pairs<'a> {
    language: &'a Language,
    automaton: &'a Automaton,
    arrivals: Arrivals,
    firsts: Firsts<'a>,
    rows: Vec<Row>,
    sources: Lists<u32>,
    anything: Lookaheads,
    /// The states with a conflict, the nearest first.
    pub(super) conflicts: Vec<u32>,
    pub(super) has_shift_conflict: bool,
}

/// Whose turn it is to reduce. Before each symbol the first parser reduces and then the second, so that no two orders
/// of the same reductions are tried.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    /// The first parser must take this reduction of the conflict.
    Part(u32),
    First,
    Second,
}

#[derive(Clone)]
struct Configuration {
    /// The top parts of the stacks. They start with the same state, and what lies under it is still open.
    stacks: [Stack; 2],
    turn: Turn,
    /// Until the second parser acts, it may take only the conflict's reductions from this one on.
    least_reduction: u32,
    /// The lookaheads that all reductions since the last symbol allow.
    allowed: Lookaheads,
    /// A measure of the symbols chosen so far.
    cost: usize,
    parent: usize,
    step: Step,
}

#[derive(Clone, Copy)]
enum Step {
    Reduced,
    Prepended(Symbol),
    Read(Symbol),
}

impl<'a> Pairs<'a> {
    pub(super) fn new(
        language: &'a Language,
        automaton: &'a Automaton,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let (grammar, binary, meter) = (&language.rules, &language.binary, &mut limits.meter());
        let tokens = |symbol: &Symbol| binary.shortest[binary.node(*symbol)];
        let (mut rows, mut conflicts, mut has_shift_conflict) = (Vec::new(), Vec::new(), false);
        let set_bytes = 64 + 8 * Lookaheads::words(grammar) as u64;
        for state in automaton.states() {
            let shifted = state
                .moves()
                .filter_map(|(symbol, _)| symbol.terminal())
                .map(Some);
            let shifts = Lookaheads::new(grammar, shifted.chain(state.accepts().then_some(None)));
            let (mut taken, mut reductions, mut has_conflict) = (shifts.clone(), Vec::new(), false);
            for (rule, lookaheads) in state.reductions() {
                meter.hold(set_bytes)?;
                let lookaheads = Lookaheads::new(grammar, lookaheads);
                has_shift_conflict |= shifts.intersects(&lookaheads);
                has_conflict |= taken.intersects(&lookaheads);
                taken.union_with(&lookaheads);
                reductions.push((
                    grammar.rule(rule).lhs(),
                    grammar.rule(rule).rhs().len(),
                    lookaheads,
                ));
            }
            conflicts.extend(has_conflict.then_some(state.index() as u32));
            let kernel = state.kernel();
            meter.hold(set_bytes + 64)?;
            meter.work(kernel.iter().map(|&(_, dot)| 50 + 2 * dot as u64).sum())?;
            // A long rule's first symbols are enough for an estimate.
            let rests = kernel.iter().map(|&(rule, dot)| {
                grammar.rule(rule).rhs()[dot..]
                    .iter()
                    .take(16)
                    .map(tokens)
                    .sum()
            });
            let rest = rests.min().filter(|_| !state.accepts()).unwrap_or(0);
            let is_opening = !state.accepts() && kernel.iter().all(|item| item.1 == 1);
            rows.push(Row {
                symbol: None,
                tokens: 0,
                reductions,
                shifts,
                rest,
                is_opening,
            });
        }
        let mut moves = Vec::new();
        for state in automaton.states() {
            for (symbol, target) in state.moves() {
                (rows[target].symbol, rows[target].tokens) = (Some(symbol), tokens(&symbol));
                moves.push((target, state.index() as u32));
            }
            meter.fits(36 * moves.len() as u64)?;
        }
        let arrivals = Arrivals::new(language, automaton);
        conflicts.sort_by_key(|&state| arrivals.tokens[state as usize]);
        Ok(Self {
            language,
            automaton,
            arrivals,
            firsts: Firsts::new(grammar, meter)?,
            sources: Lists::grouped(rows.len(), moves),
            rows,
            anything: Lookaheads::new(grammar, grammar.terminals().map(Some).chain([None])),
            conflicts,
            has_shift_conflict,
        })
    }

    /// A sentence with two derivations that part in this state, if one is found within the limits.
    pub(super) fn search(
        &self,
        state: u32,
        max_length: usize,
        limits: &Limits,
    ) -> Option<Vec<Letter>> {
        let mut frontier = Frontier {
            pairs: self,
            all: Vec::new(),
            queue: BinaryHeap::new(),
            seen: FxHashSet::default(),
            meter: limits.meter(),
        };
        for reduction in 0..self.rows[state as usize].reductions.len() as u32 {
            let start = Configuration {
                stacks: [smallvec![state], smallvec![state]],
                turn: Turn::Part(reduction),
                least_reduction: reduction + 1,
                allowed: self.anything.clone(),
                cost: 0,
                parent: usize::MAX,
                step: Step::Reduced,
            };
            frontier.push(start).ok()?;
        }
        while let Some(Reverse((_, index))) = frontier.queue.pop() {
            let current = Configuration {
                parent: index,
                step: Step::Reduced,
                ..frontier.all[index].clone()
            };
            if matches!(current.turn, Turn::Part(_)) || current.stacks[0] != current.stacks[1] {
                frontier.expand(current).ok()?;
            } else if let Some(letters) = frontier
                .sentence(index)
                .filter(|letters| letters.len() <= max_length)
            {
                return Some(letters);
            }
        }
        None
    }

    fn target(&self, state: u32, symbol: Symbol) -> Option<u32> {
        Some(self.automaton.state(state as usize)?.target(symbol)? as u32)
    }

    fn top(&self, stack: &Stack) -> &Row {
        &self.rows[stack[stack.len() - 1] as usize]
    }

    /// The symbols with the fewest tokens that take a whole stack to acceptance.
    fn completion(&self, stack: &[u32], meter: &mut Meter) -> Option<Vec<Symbol>> {
        let (grammar, binary) = (&self.language.rules, &self.language.binary);
        // A place is a height in the stack, and the state that stands there in place of the stack's own.
        let first = (stack.len() - 1, *stack.last()?);
        let (mut queue, mut ways) = (
            BinaryHeap::from([Reverse((0, first, None))]),
            FxHashMap::default(),
        );
        while let Some(Reverse((tokens, place, way))) = queue.pop() {
            if ways.contains_key(&place) {
                continue;
            }
            ways.insert(place, way);
            let state = self.automaton.state(place.1 as usize)?;
            if state.accepts() {
                let rests: Vec<(_, &[Symbol])> =
                    std::iter::successors(way, |(from, _)| ways[from]).collect();
                return Some(rests.iter().rev().flat_map(|way| way.1).copied().collect());
            }
            for (rule, dot) in state.kernel() {
                let (rest, under) = (&grammar.rule(rule).rhs()[dot..], place.0.checked_sub(dot)?);
                meter.work(50 + rest.len() as u64).ok()?;
                let next = (
                    under + 1,
                    self.target(stack[under], grammar.rule(rule).lhs().into())?,
                );
                let more: usize = rest
                    .iter()
                    .map(|&symbol| binary.shortest[binary.node(symbol)])
                    .sum();
                queue.push(Reverse((tokens + more, next, Some((place, rest)))));
            }
        }
        None
    }
}

/// A best-first search from one conflict.
struct Frontier<'a> {
    pairs: &'a Pairs<'a>,
    all: Vec<Configuration>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// Hashes only: a collision can lose a sentence, and never makes a false one.
    seen: FxHashSet<u64>,
    meter: Meter,
}

impl Frontier<'_> {
    /// What a symbol adds to the cost: its tokens, and something even if it is empty.
    fn cost_of(row: &Row) -> usize {
        1 + 2 * row.tokens
    }

    fn push(&mut self, next: Configuration) -> Result<(), LimitExceeded> {
        let height = next.stacks[0].len() + next.stacks[1].len();
        let words = Lookaheads::words(&self.pairs.language.rules);
        self.meter.work((100 + height + words) as u64)?;
        if self.seen.insert(FxBuildHasher.hash_one((
            &next.stacks,
            next.turn,
            next.least_reduction,
            &next.allowed,
        ))) {
            self.meter
                .hold((2 * size_of::<Configuration>() + 4 * height + 8 * words) as u64)?;
            let rest = self
                .pairs
                .top(&next.stacks[0])
                .rest
                .max(self.pairs.top(&next.stacks[1]).rest);
            let before = self.pairs.arrivals.tokens[next.stacks[0][0] as usize];
            self.queue.push(Reverse((
                next.cost + 2 * rest + before + height,
                self.all.len(),
            )));
            self.all.push(next);
        }
        Ok(())
    }

    fn expand(&mut self, current: Configuration) -> Result<(), LimitExceeded> {
        let pairs = self.pairs;
        let (side, choices) = match current.turn {
            Turn::Part(reduction) => (0, reduction as usize..reduction as usize + 1),
            Turn::First => (0, 0..pairs.top(&current.stacks[0]).reductions.len()),
            Turn::Second => (
                1,
                current.least_reduction as usize..pairs.top(&current.stacks[1]).reductions.len(),
            ),
        };
        let stack = &current.stacks[side];
        let mut needs_more = false;
        for (lhs, length, lookaheads) in
            pairs.top(stack).reductions.get(choices).unwrap_or_default()
        {
            if !lookaheads.intersects(&current.allowed) {
                continue;
            }
            let Some(under) = stack.len().checked_sub(length + 1) else {
                needs_more = true;
                continue;
            };
            let mut next = Configuration {
                allowed: current.allowed.intersection(lookaheads),
                ..current.clone()
            };
            next.stacks[side].truncate(under + 1);
            next.stacks[side].extend(pairs.target(stack[under], (*lhs).into()));
            (next.turn, next.least_reduction) = if side == 0 {
                (Turn::First, next.least_reduction)
            } else {
                (Turn::Second, 0)
            };
            // The second parser must have some other action on the same lookahead.
            if side == 0 && current.least_reduction > 0 {
                let other = pairs.top(&current.stacks[1]);
                let mut possible = other.shifts.clone();
                for reduction in &other.reductions[current.least_reduction as usize..] {
                    possible.union_with(&reduction.2);
                }
                next.allowed = next.allowed.intersection(&possible);
            }
            self.push(next)?;
        }
        if needs_more {
            self.prepend(&current)?;
        }
        match current.turn {
            Turn::First if pairs.top(stack).shifts.intersects(&current.allowed) => {
                let allowed = pairs.top(stack).shifts.intersection(&current.allowed);
                self.push(Configuration {
                    turn: Turn::Second,
                    allowed,
                    ..current
                })
            }
            Turn::Second => self.read(&current),
            _ => Ok(()),
        }
    }

    /// Tries each state that can lie under both stacks.
    fn prepend(&mut self, current: &Configuration) -> Result<(), LimitExceeded> {
        let (pairs, bottom) = (self.pairs, current.stacks[0][0] as usize);
        let Some(symbol) = pairs.rows[bottom].symbol else {
            return Ok(());
        };
        for &source in &pairs.sources[bottom] {
            let cost = current.cost + Self::cost_of(&pairs.rows[bottom]);
            let mut next = Configuration {
                cost,
                step: Step::Prepended(symbol),
                ..current.clone()
            };
            next.stacks
                .iter_mut()
                .for_each(|stack| stack.insert(0, source));
            self.push(next)?;
        }
        Ok(())
    }

    /// Tries each symbol that both parsers can read.
    fn read(&mut self, current: &Configuration) -> Result<(), LimitExceeded> {
        let pairs = self.pairs;
        let [ours, theirs] = current
            .stacks
            .each_ref()
            .map(|stack| stack[stack.len() - 1]);
        if !pairs.rows[theirs as usize]
            .shifts
            .intersects(&current.allowed)
        {
            return Ok(());
        }
        for (symbol, target) in pairs
            .automaton
            .state(ours as usize)
            .into_iter()
            .flat_map(State::moves)
        {
            self.meter.work(10)?;
            let Some(other) = pairs.target(theirs, symbol) else {
                continue;
            };
            // If both would only begin the same phrase, they can read it whole.
            let is_needless = other as usize == target && pairs.rows[target].is_opening;
            if !is_needless && pairs.firsts.can_start(symbol, &current.allowed) {
                let mut next = Configuration {
                    turn: Turn::First,
                    least_reduction: 0,
                    allowed: pairs.anything.clone(),
                    cost: current.cost + Self::cost_of(&pairs.rows[target]),
                    step: Step::Read(symbol),
                    ..current.clone()
                };
                next.stacks[0].push(target as u32);
                next.stacks[1].push(other);
                self.push(next)?;
            }
        }
        Ok(())
    }

    /// The whole sentence of a configuration whose stacks are equal.
    fn sentence(&mut self, index: usize) -> Option<Vec<Letter>> {
        let (pairs, top) = (self.pairs, &self.all[index].stacks[0]);
        let (mut stack, mut symbols): (Vec<_>, Vec<_>) = pairs
            .arrivals
            .path(top[0] as usize)
            .into_iter()
            .map(|(state, symbol)| (state as u32, symbol))
            .unzip();
        stack.extend(top);
        let mut read = Vec::new();
        for configuration in
            std::iter::successors(self.all.get(index), |current| self.all.get(current.parent))
        {
            match configuration.step {
                Step::Prepended(symbol) => symbols.push(symbol),
                Step::Read(symbol) => read.push(symbol),
                Step::Reduced => {}
            }
        }
        symbols.extend(
            read.into_iter()
                .rev()
                .chain(pairs.completion(&stack, &mut self.meter)?),
        );
        let binary = &pairs.language.binary;
        binary
            .spell(symbols.into_iter().map(|symbol| binary.node(symbol)))
            .ok()
    }
}
