//! Searches for an ambiguity from an LR conflict. Two LR parsers take different actions there, and then read the same
//! symbols until their stacks are equal. Any completion of that stack is then a sentence with two derivations.
//!
//! The stack below the conflict is chosen only when a reduction needs it, and a nonterminal is read as one symbol, so
//! the search stays near the conflict however long the sentence is. The idea is from Isradisaikul and Myers, "Finding
//! counterexamples from parsing conflicts". Here it runs on whole states, not on items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use cfg_core::internal::{CompactSort, Lists};
use cfg_core::{LimitExceeded, Limits, Meter, Nonterminal, Symbol};
use pda::lr::{Automaton, State};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::classes::{FirstSets, Lookaheads, ShortestPaths};
use crate::language::{Letter, LetterGrammar};

type Stack = SmallVec<[u32; 8]>;

/// What the search needs to know about one LR state.
struct StateInfo {
    /// The symbol that leads to it, and the length of that symbol's shortest string.
    symbol: Option<Symbol>,
    tokens: usize,
    reductions: Vec<Reduction>,
    shifts: Lookaheads,
    /// The fewest tokens that complete one of its kernel items.
    rest: usize,
    /// Whether every kernel item has its dot after the first symbol.
    only_starts_rules: bool,
}

struct Reduction {
    lhs: Nonterminal,
    /// The number of symbols in the rule.
    length: usize,
    lookaheads: Lookaheads,
}

/// An LALR(1) automaton, prepared for searches from its conflicts.
pub(super) struct ConflictSearch<'a> {
    language: &'a LetterGrammar,
    automaton: &'a Automaton,
    shortest_paths: ShortestPaths,
    firsts: FirstSets<'a>,
    states: Vec<StateInfo>,
    /// The predecessors of each state.
    predecessors: Lists<u32>,
    all_lookaheads: Lookaheads,
    /// The states with a conflict, ordered by the length of the shortest input that reaches them.
    pub(super) conflicts: Vec<u32>,
    pub(super) has_shift_conflict: bool,
}

/// Whose turn it is to reduce. Before each symbol the first parser reduces and then the second, so that no two orders
/// of the same reductions are tried.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    /// The first parser must take the conflict's reduction with this index.
    Diverge(u32),
    First,
    Second,
}

/// A node of the search: the two parsers, and how they got there.
#[derive(Clone)]
struct Configuration {
    /// The tops of the two stacks. Both start with the same state, and what lies below that is not yet chosen.
    stacks: [Stack; 2],
    turn: Turn,
    /// Until the second parser has acted, it may take only the conflict's reductions from this index on.
    min_reduction: u32,
    /// The lookaheads that all reductions since the last symbol allow.
    allowed: Lookaheads,
    /// A measure of the symbols chosen so far.
    cost: usize,
    /// The index of the configuration that this one came from, by `step`.
    parent: usize,
    step: SearchStep,
}

/// How a configuration follows from its parent.
#[derive(Clone, Copy)]
enum SearchStep {
    Reduced,
    Prepended(Symbol),
    Read(Symbol),
}

impl<'a> ConflictSearch<'a> {
    pub(super) fn new(
        language: &'a LetterGrammar,
        automaton: &'a Automaton,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let (grammar, binary, meter) = (&language.rules, &language.binary, &mut limits.meter());
        let tokens = |symbol: &Symbol| binary.shortest[binary.node(*symbol)];
        let (mut states, mut conflicts, mut has_shift_conflict) = (Vec::new(), Vec::new(), false);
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
                reductions.push(Reduction {
                    lhs: grammar.rule(rule).lhs(),
                    length: grammar.rule(rule).rhs().len(),
                    lookaheads,
                });
            }
            if has_conflict {
                conflicts.push(state.index() as u32);
            }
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
            let only_starts_rules = !state.accepts() && kernel.iter().all(|&(_, dot)| dot == 1);
            states.push(StateInfo {
                symbol: None,
                tokens: 0,
                reductions,
                shifts,
                rest,
                only_starts_rules,
            });
        }
        let mut moves = Vec::new();
        for state in automaton.states() {
            for (symbol, target) in state.moves() {
                (states[target].symbol, states[target].tokens) = (Some(symbol), tokens(&symbol));
                moves.push((target, state.index() as u32));
            }
            meter.fits(36 * moves.len() as u64)?;
        }
        let shortest_paths = ShortestPaths::new(language, automaton);
        conflicts.compact_sort_by_key(|&state| shortest_paths.tokens[state as usize]);
        Ok(Self {
            language,
            automaton,
            shortest_paths,
            firsts: FirstSets::new(grammar, meter)?,
            predecessors: Lists::grouped(states.len(), moves),
            states,
            all_lookaheads: Lookaheads::new(grammar, grammar.terminals().map(Some).chain([None])),
            conflicts,
            has_shift_conflict,
        })
    }

    /// Returns a sentence with two derivations that diverge in this state, if one is found within the limits.
    pub(super) fn search(
        &self,
        state: u32,
        max_length: usize,
        limits: &Limits,
    ) -> Option<Vec<Letter>> {
        let mut frontier = Frontier {
            search: self,
            configurations: Vec::new(),
            queue: BinaryHeap::new(),
            seen: FxHashSet::default(),
            meter: limits.meter(),
        };
        for reduction in 0..self.states[state as usize].reductions.len() as u32 {
            let start = Configuration {
                stacks: [smallvec![state], smallvec![state]],
                turn: Turn::Diverge(reduction),
                min_reduction: reduction + 1,
                allowed: self.all_lookaheads.clone(),
                cost: 0,
                parent: usize::MAX,
                step: SearchStep::Reduced,
            };
            frontier.push(start).ok()?;
        }
        while let Some(Reverse((_, index))) = frontier.queue.pop() {
            let current = Configuration {
                parent: index,
                step: SearchStep::Reduced,
                ..frontier.configurations[index].clone()
            };
            if matches!(current.turn, Turn::Diverge(_)) || current.stacks[0] != current.stacks[1] {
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

    fn top(&self, stack: &Stack) -> &StateInfo {
        &self.states[stack[stack.len() - 1] as usize]
    }

    /// Returns the symbols with the fewest tokens that take a whole stack to acceptance, by Dijkstra's algorithm.
    fn completion(&self, stack: &[u32], meter: &mut Meter) -> Option<Vec<Symbol>> {
        let (grammar, binary) = (&self.language.rules, &self.language.binary);
        // A vertex is a height in the stack, with the state that replaces the stack's own there. An edge completes one
        // kernel item and reduces it.
        let first = (stack.len() - 1, *stack.last()?);
        let (mut queue, mut came_from) = (
            BinaryHeap::from([Reverse((0, first, None))]),
            FxHashMap::default(),
        );
        while let Some(Reverse((tokens, vertex, edge))) = queue.pop() {
            if came_from.contains_key(&vertex) {
                continue;
            }
            came_from.insert(vertex, edge);
            let state = self.automaton.state(vertex.1 as usize)?;
            if state.accepts() {
                let rests: Vec<(_, &[Symbol])> =
                    std::iter::successors(edge, |(from, _)| came_from[from]).collect();
                return Some(
                    rests
                        .iter()
                        .rev()
                        .flat_map(|edge| edge.1)
                        .copied()
                        .collect(),
                );
            }
            for (rule, dot) in state.kernel() {
                let (rest, under) = (&grammar.rule(rule).rhs()[dot..], vertex.0.checked_sub(dot)?);
                meter.work(50 + rest.len() as u64).ok()?;
                let next = (
                    under + 1,
                    self.target(stack[under], grammar.rule(rule).lhs().into())?,
                );
                let more: usize = rest
                    .iter()
                    .map(|&symbol| binary.shortest[binary.node(symbol)])
                    .sum();
                queue.push(Reverse((tokens + more, next, Some((vertex, rest)))));
            }
        }
        None
    }
}

/// A best-first search from one conflict.
struct Frontier<'a> {
    search: &'a ConflictSearch<'a>,
    configurations: Vec<Configuration>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The hashes of the configurations seen. A collision can lose a sentence, but never produces a false one.
    seen: FxHashSet<u64>,
    meter: Meter,
}

impl Frontier<'_> {
    /// Returns the cost of the symbol that leads to a state. Even an empty symbol costs something, so that loops do
    /// too.
    fn cost_of(info: &StateInfo) -> usize {
        1 + 2 * info.tokens
    }

    /// Queues a new configuration. Its priority is its cost plus an estimate of the tokens needed before and after it.
    fn push(&mut self, next: Configuration) -> Result<(), LimitExceeded> {
        debug_assert_eq!(next.stacks[0][0], next.stacks[1][0]);
        let height = next.stacks[0].len() + next.stacks[1].len();
        let words = Lookaheads::words(&self.search.language.rules);
        self.meter.work((100 + height + words) as u64)?;
        if self.seen.insert(FxBuildHasher.hash_one((
            &next.stacks,
            next.turn,
            next.min_reduction,
            &next.allowed,
        ))) {
            self.meter
                .hold((2 * size_of::<Configuration>() + 4 * height + 8 * words) as u64)?;
            let rest = self
                .search
                .top(&next.stacks[0])
                .rest
                .max(self.search.top(&next.stacks[1]).rest);
            let before = self.search.shortest_paths.tokens[next.stacks[0][0] as usize];
            self.queue.push(Reverse((
                next.cost + 2 * rest + before + height,
                self.configurations.len(),
            )));
            self.configurations.push(next);
        }
        Ok(())
    }

    /// Queues the successors of a configuration: reductions by the parser whose turn it is, and then the next turn.
    fn expand(&mut self, current: Configuration) -> Result<(), LimitExceeded> {
        let search = self.search;
        let (side, choices) = match current.turn {
            Turn::Diverge(reduction) => (0, reduction as usize..reduction as usize + 1),
            Turn::First => (0, 0..search.top(&current.stacks[0]).reductions.len()),
            Turn::Second => (
                1,
                current.min_reduction as usize..search.top(&current.stacks[1]).reductions.len(),
            ),
        };
        let stack = &current.stacks[side];
        let mut needs_deeper_stack = false;
        for Reduction {
            lhs,
            length,
            lookaheads,
        } in search
            .top(stack)
            .reductions
            .get(choices)
            .unwrap_or_default()
        {
            if !lookaheads.intersects(&current.allowed) {
                continue;
            }
            // A reduction that reaches below the known stack must wait until `prepend` has extended it.
            let Some(under) = stack.len().checked_sub(length + 1) else {
                needs_deeper_stack = true;
                continue;
            };
            let mut next = Configuration {
                allowed: current.allowed.intersection(lookaheads),
                ..current.clone()
            };
            next.stacks[side].truncate(under + 1);
            next.stacks[side].extend(search.target(stack[under], (*lhs).into()));
            (next.turn, next.min_reduction) = if side == 0 {
                (Turn::First, next.min_reduction)
            } else {
                (Turn::Second, 0)
            };
            // The second parser must have some other action on the same lookahead.
            if side == 0 && current.min_reduction > 0 {
                let other = search.top(&current.stacks[1]);
                let mut possible = other.shifts.clone();
                for reduction in &other.reductions[current.min_reduction as usize..] {
                    possible.union_with(&reduction.lookaheads);
                }
                next.allowed = next.allowed.intersection(&possible);
            }
            self.push(next)?;
        }
        if needs_deeper_stack {
            self.prepend(&current)?;
        }
        match current.turn {
            Turn::First if search.top(stack).shifts.intersects(&current.allowed) => {
                let allowed = search.top(stack).shifts.intersection(&current.allowed);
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

    /// Extends both stacks downwards, with each possible predecessor of their bottom state.
    fn prepend(&mut self, current: &Configuration) -> Result<(), LimitExceeded> {
        let (search, bottom) = (self.search, current.stacks[0][0] as usize);
        let Some(symbol) = search.states[bottom].symbol else {
            return Ok(());
        };
        for &source in &search.predecessors[bottom] {
            let cost = current.cost + Self::cost_of(&search.states[bottom]);
            let mut next = Configuration {
                cost,
                step: SearchStep::Prepended(symbol),
                ..current.clone()
            };
            next.stacks
                .iter_mut()
                .for_each(|stack| stack.insert(0, source));
            self.push(next)?;
        }
        Ok(())
    }

    /// Advances both parsers over each symbol that both can read.
    fn read(&mut self, current: &Configuration) -> Result<(), LimitExceeded> {
        let search = self.search;
        let [ours, theirs] = current
            .stacks
            .each_ref()
            .map(|stack| stack[stack.len() - 1]);
        if !search.states[theirs as usize]
            .shifts
            .intersects(&current.allowed)
        {
            return Ok(());
        }
        for (symbol, target) in search
            .automaton
            .state(ours as usize)
            .into_iter()
            .flat_map(State::moves)
        {
            self.meter.work(10)?;
            let Some(other) = search.target(theirs, symbol) else {
                continue;
            };
            // If both would only start the same phrase, reading that phrase as one nonterminal covers this case.
            let is_needless = other as usize == target && search.states[target].only_starts_rules;
            if !is_needless && search.firsts.can_start(symbol, &current.allowed) {
                let mut next = Configuration {
                    turn: Turn::First,
                    min_reduction: 0,
                    allowed: search.all_lookaheads.clone(),
                    cost: current.cost + Self::cost_of(&search.states[target]),
                    step: SearchStep::Read(symbol),
                    ..current.clone()
                };
                next.stacks[0].push(target as u32);
                next.stacks[1].push(other);
                self.push(next)?;
            }
        }
        Ok(())
    }

    /// Builds the whole sentence for a configuration whose stacks are equal.
    fn sentence(&mut self, index: usize) -> Option<Vec<Letter>> {
        let (search, top) = (self.search, &self.configurations[index].stacks[0]);
        let (mut stack, mut symbols): (Vec<_>, Vec<_>) = search
            .shortest_paths
            .path(top[0] as usize)
            .into_iter()
            .map(|(state, symbol)| (state as u32, symbol))
            .unzip();
        stack.extend(top);
        let mut read = Vec::new();
        for configuration in std::iter::successors(self.configurations.get(index), |current| {
            self.configurations.get(current.parent)
        }) {
            match configuration.step {
                SearchStep::Prepended(symbol) => symbols.push(symbol),
                SearchStep::Read(symbol) => read.push(symbol),
                SearchStep::Reduced => {}
            }
        }
        symbols.extend(
            read.into_iter()
                .rev()
                .chain(search.completion(&stack, &mut self.meter)?),
        );
        let binary = &search.language.binary;
        binary
            .spell(symbols.into_iter().map(|symbol| binary.node(symbol)))
            .ok()
    }
}
