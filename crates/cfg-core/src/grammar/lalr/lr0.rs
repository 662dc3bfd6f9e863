//! The LR(0) automaton.
//!
//! An *item* is a rule with a dot in it. A state is a set of items, and is identified by its *kernel*: the items whose
//! dot is not at the start. The grammar is not augmented with a rule `S' -> S`, so a start state has an empty kernel,
//! and the accepting state after a start symbol is kept apart from any other state with the same kernel.

use hashbrown::HashMap;

use super::{LalrOptions, LalrReduction};
use crate::{Grammar, LimitExceeded, Lists, Meter, Nonterminal, RuleId, Symbol};

/// The work charged for each item of each state.
const STEPS_PER_ITEM: u64 = 10;
/// The memory charged for each item of a new kernel, and for each transition to an existing state.
const BYTES_PER_ENTRY: u64 = 24;

/// A state of a [`Lalr`](super::Lalr) automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LalrState(u32);

impl LalrState {
    /// The start state of the first start symbol.
    pub const START: Self = Self(0);

    /// Returns the state's number, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Lr0Item {
    pub(super) rule: RuleId,
    pub(super) dot: u32,
}

#[derive(Debug, Default)]
pub(super) struct Lr0 {
    /// The transitions of each state, sorted by symbol. Nonterminals come before terminals.
    transitions: Lists<(Symbol, LalrState)>,
    /// The complete rules of each state, in their [written order](written_order).
    completed: Lists<RuleId>,
}

/// Returns each rule's rank in the order in which the rules are written, which decides reduce/reduce conflicts.
///
/// The rules of helpers are numbered last, but they are written inside the rule that first uses them, as a group or a
/// mid-rule action is. Ranking them so, and not by their positions in a file, keeps the order when a grammar is
/// printed and read back.
fn written_order(grammar: &Grammar) -> Vec<u32> {
    let mut ranks = vec![u32::MAX; grammar.rule_count()];
    let mut is_expanded = vec![false; grammar.nonterminal_count()];
    // A preorder walk. Every rule is a root, in the order of their numbers, and the next rule is on top.
    let mut pending: Vec<RuleId> = grammar.rules().rev().map(|rule| rule.id()).collect();
    let mut next_rank = 0;
    while let Some(rule) = pending.pop() {
        if ranks[rule.index()] != u32::MAX {
            continue;
        }
        ranks[rule.index()] = next_rank;
        next_rank += 1;
        let first_child = pending.len();
        for used in grammar
            .rule(rule)
            .rhs()
            .iter()
            .filter_map(|symbol| symbol.nonterminal())
        {
            if grammar.is_helper(used) && !std::mem::replace(&mut is_expanded[used.index()], true) {
                pending.extend(grammar.rules_of(used).map(|rule| rule.id()));
            }
        }
        pending[first_child..].reverse();
    }
    ranks
}

impl Lr0 {
    /// Builds the automaton, and returns it with the kernel of each state.
    pub(super) fn build(
        grammar: &Grammar,
        options: &LalrOptions<'_>,
        meter: &mut Meter,
    ) -> Result<(Self, Lists<Lr0Item>), LimitExceeded> {
        let mut automaton = Self::default();
        let written_order = written_order(grammar);
        let mut kernels = Kernels::default();
        for _ in options.starts {
            kernels.push(&[]);
        }
        // For each nonterminal, the last state whose closure predicted it.
        let mut predicted_in = vec![usize::MAX; grammar.nonterminal_count()];
        let mut items = Vec::new();
        // Each symbol after a dot, with the item after that symbol. `None` stands for the accepting item `S' -> S .`.
        let mut moves: Vec<(Symbol, Option<Lr0Item>)> = Vec::new();
        let mut kernel = Vec::new();
        while automaton.transitions.len() < kernels.by_state.len() {
            let state = automaton.transitions.len();
            let mut predict = |lhs: Nonterminal, items: &mut Vec<Lr0Item>| {
                if std::mem::replace(&mut predicted_in[lhs.index()], state) != state {
                    let rules = options.rules_of(grammar, lhs);
                    items.extend(rules.map(|rule| Lr0Item {
                        rule: rule.id(),
                        dot: 0,
                    }));
                }
            };
            items.clear();
            moves.clear();
            items.extend_from_slice(&kernels.by_state[state]);
            if let Some(&start) = options.starts.get(state) {
                predict(start, &mut items);
                moves.push((start.into(), None));
            }

            // Compute the closure. `items` grows while it is read.
            let mut completed = Vec::new();
            let mut next = 0;
            while let Some(&Lr0Item { rule, dot }) = items.get(next) {
                next += 1;
                let Some(&symbol) = grammar.rule(rule).rhs().get(dot as usize) else {
                    completed.push(rule);
                    continue;
                };
                moves.push((symbol, Some(Lr0Item { rule, dot: dot + 1 })));
                if let Symbol::Nonterminal(nonterminal) = symbol {
                    predict(nonterminal, &mut items);
                }
            }
            meter.work(options.steps_per_state + STEPS_PER_ITEM * items.len() as u64)?;

            completed.sort_by_key(|rule: &RuleId| written_order[rule.index()]);
            automaton.completed.push(completed);

            // The moves on one symbol form the kernel of the state after it.
            moves.sort_unstable();
            let mut entries = 0;
            let transitions = moves
                .chunk_by(|left, right| left.0 == right.0)
                .map(|group| {
                    kernel.clear();
                    kernel.extend(group.iter().filter_map(|&(_, item)| item));
                    let (state_count, accepts) =
                        (kernels.by_state.len(), kernel.len() < group.len());
                    let target = if accepts {
                        kernels.push(&kernel)
                    } else {
                        kernels.intern(&kernel)
                    };
                    entries += if target.index() == state_count {
                        group.len()
                    } else {
                        1
                    };
                    (group[0].0, target)
                });
            automaton.transitions.push(transitions);
            meter.hold(options.bytes_per_state + BYTES_PER_ENTRY * entries as u64)?;
        }
        Ok((automaton, kernels.by_state))
    }

    pub(super) fn states(&self) -> impl ExactSizeIterator<Item = LalrState> + use<> {
        (0..self.transitions.len() as u32).map(LalrState)
    }

    pub(super) fn transitions(&self, state: LalrState) -> &[(Symbol, LalrState)] {
        &self.transitions[state.index()]
    }

    /// Returns the index of `symbol` among the [`transitions`](Self::transitions) of a state.
    pub(super) fn find_transition(&self, state: LalrState, symbol: Symbol) -> Option<usize> {
        // This key has the order of `Symbol`, and is compared without a branch.
        let key = |symbol: Symbol| match symbol {
            Symbol::Nonterminal(nonterminal) => nonterminal.index() as u64,
            Symbol::Terminal(terminal) => 1 << 32 | terminal.index() as u64,
        };
        self.transitions(state)
            .binary_search_by_key(&key(symbol), |&(label, _)| key(label))
            .ok()
    }

    pub(super) fn target(&self, state: LalrState, symbol: Symbol) -> Option<LalrState> {
        Some(self.transitions(state)[self.find_transition(state, symbol)?].1)
    }

    /// Returns the number of reductions in all states.
    pub(super) fn reduction_count(&self) -> usize {
        self.completed.items().len()
    }

    pub(super) fn reductions(&self, state: LalrState) -> impl Iterator<Item = LalrReduction> {
        let rules = self.completed[state.index()].iter();
        let indexes = self.completed.offset(state.index())..;
        rules
            .zip(indexes)
            .map(|(&rule, index)| LalrReduction { rule, index })
    }
}

/// The kernels of the states found so far.
#[derive(Default)]
struct Kernels {
    by_state: Lists<Lr0Item>,
    /// The state of each kernel. Start states and accepting states are left out, so that they are never shared.
    states: HashMap<Box<[Lr0Item]>, LalrState>,
}

impl Kernels {
    /// Adds a state that no other transition will lead to.
    fn push(&mut self, kernel: &[Lr0Item]) -> LalrState {
        self.by_state.push(kernel.iter().copied());
        LalrState(self.by_state.len() as u32 - 1)
    }

    /// Returns the state with this kernel, and adds it if it is new.
    fn intern(&mut self, kernel: &[Lr0Item]) -> LalrState {
        debug_assert!(kernel.is_sorted());
        if let Some(&state) = self.states.get(kernel) {
            return state;
        }
        let state = self.push(kernel);
        self.states.insert(kernel.into(), state);
        state
    }
}
