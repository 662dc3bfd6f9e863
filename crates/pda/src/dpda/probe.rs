//! A *probe* is unbounded lookahead: it tests whether the rest of the input can follow a nonterminal in any sentence.
//!
//! It starts from a state with every item that has just read the nonterminal, and runs all LR stacks from there.
//! If they all fail, the answer is no. It says yes as soon as it cannot tell: when a token has been read and a stack
//! reduces past where it began, or when the stacks grow many or deep. So a no is always right. The sets of stacks are
//! the states of a finite automaton, whose moves are cached.

use cfg_chart::Lookaheads;
use cfg_core::internal::CompactSort;
use cfg_core::{Input, Nonterminal, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::Interner;
use super::explore::Cursor;
use super::stacks::{PreparedGrammar, StackArena, StackId};
use crate::lr::items::Item;
use crate::tables::{LazyLr0, LrAutomaton};

const MAX_STACKS: usize = 256;
const MAX_DEPTH: i32 = 12;
const WORK_PER_TOKEN: u64 = 4;
const WORK_PER_STACK: u64 = 60;
const BYTES_PER_STACK_OR_MOVE: usize = 48;

/// A state of the probes' finite automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum ProbeState {
    /// It has read no token.
    After(Nonterminal),
    /// The id of its set of stacks.
    Running(u32),
    /// It has its answer.
    Done { can_follow: bool },
}

#[derive(Debug, Default)]
pub(super) struct Probes {
    stacks: StackArena,
    sets: Interner<StackId>,
    /// The stack that a probe after each nonterminal starts from.
    starts: FxHashMap<Nonterminal, StackId>,
    /// The cached moves, by state and token kind. Kinds that a lexer adds are not cached.
    moves: FxHashMap<(ProbeState, u32), ProbeState>,
    /// The work that has not been charged to a meter yet.
    pub(super) work: u64,
}

impl Probes {
    pub(super) fn bytes(&self) -> usize {
        self.sets.bytes() + BYTES_PER_STACK_OR_MOVE * (self.stacks.len() + self.moves.len())
    }

    /// Returns `false` only if no sentence has the nonterminal followed by the input from the present position on.
    pub(super) fn can_follow(
        &mut self,
        rules: &PreparedGrammar,
        lr: &mut LazyLr0,
        nonterminal: Nonterminal,
        cursor: Cursor<'_>,
    ) -> bool {
        let mut probe = ProbeState::After(nonterminal);
        for (position, kind) in cursor
            .input
            .kinds()
            .iter()
            .enumerate()
            .skip(cursor.position)
        {
            self.work += WORK_PER_TOKEN;
            let key = (probe, kind.index() as u32);
            probe = self.moves.get(&key).copied().unwrap_or_else(|| {
                let next = self.make_move(rules, lr, probe, (cursor.input, position));
                if kind.index() < rules.grammar.kind_count() {
                    self.moves.insert(key, next);
                }
                next
            });
            if let ProbeState::Done { can_follow } = probe {
                return can_follow;
            }
        }
        true
    }

    /// Returns the stack whose one state has every item that has just read `nonterminal`.
    fn start(
        &mut self,
        rules: &PreparedGrammar,
        lr: &mut LazyLr0,
        nonterminal: Nonterminal,
    ) -> StackId {
        *self.starts.entry(nonterminal).or_insert_with(|| {
            let trie = &rules.items.trie;
            self.work += trie.state_count() as u64;
            let calls = trie.state_ids().flat_map(|item| trie.calls(item));
            let calls = calls.filter(|call| call.symbol == nonterminal);
            let mut kernel: Vec<Item> = calls.map(|call| call.target).collect();
            if nonterminal == rules.items.start {
                kernel.push(rules.items.accept);
            }
            kernel.compact_sort();
            let state = lr.state_of(&rules.items, &kernel);
            self.stacks.push(StackId::NONE, state)
        })
    }

    /// Computes the move from `probe` on the token at `position`.
    #[cold]
    fn make_move(
        &mut self,
        rules: &PreparedGrammar,
        mut lr: &mut LazyLr0,
        probe: ProbeState,
        (input, position): (&Input, usize),
    ) -> ProbeState {
        let mut unvisited = match probe {
            ProbeState::After(nonterminal) => vec![self.start(rules, lr, nonterminal)],
            ProbeState::Running(set) => self.sets.get(set as usize).to_vec(),
            ProbeState::Done { .. } => return probe,
        };
        let mut lookaheads = Lookaheads::new(&rules.items.trie);
        let lookahead = lookaheads.at(input, position);
        let mut reached: FxHashSet<StackId> = unvisited.iter().copied().collect();
        let (mut shifted, mut reductions) = (Vec::new(), Vec::new());
        while let Some(stack) = unvisited.pop() {
            self.work += WORK_PER_STACK;
            let top = self.stacks.top(stack);
            if reached.len() > MAX_STACKS || top.depth > MAX_DEPTH {
                return ProbeState::Done { can_follow: true };
            }
            let shift = |&terminal: &Terminal| lr.target(&rules.items, top.state, terminal.into());
            let targets = input.terminals_at(position).iter().filter_map(shift);
            shifted.extend(targets.map(|target| self.stacks.push(stack, target)));
            rules.find_reductions(lr, top.state, lookahead, &mut reductions);
            for reduction in &reductions {
                let next = match self.stacks.pop(stack, reduction.length) {
                    Some(base) => lr
                        .target(
                            &rules.items,
                            self.stacks.top(base).state,
                            reduction.lhs.into(),
                        )
                        .map(|target| self.stacks.push(base, target)),
                    None if matches!(probe, ProbeState::Running(_)) => {
                        return ProbeState::Done { can_follow: true };
                    }
                    None => Some(self.start(rules, lr, reduction.lhs)),
                };
                unvisited.extend(next.filter(|&next| reached.insert(next)));
            }
        }
        if shifted.is_empty() {
            return ProbeState::Done { can_follow: false };
        }
        shifted.compact_sort();
        ProbeState::Running(self.sets.intern(&shifted) as u32)
    }
}
