//! The LR(0) automaton of a grammar's useful rules.
//!
//! An *item* is a rule with a dot in it. A state is a set of items, and is known by its *kernel*: those of them whose
//! dot is not at the start.

use std::ops::Range;

use hashbrown::HashMap;

use crate::{Grammar, LimitExceeded, Lists, Meter, Nonterminal, RuleId, Symbol};

/// What the automaton costs for each item of each state, and for each transition.
const STEPS_PER_ITEM: u64 = 10;
const BYTES_PER_TRANSITION: u64 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State(u32);

impl State {
    pub(crate) const START: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Item {
    rule: RuleId,
    dot: u32,
}

#[derive(Debug, Default)]
pub(super) struct Automaton {
    /// For each state, sorted by symbol. Nonterminals come before terminals.
    transitions: Lists<(Symbol, State)>,
    /// For each state, the rules whose dot is at their end, in the order of the file.
    completed: Lists<RuleId>,
}

impl Automaton {
    pub(super) fn of(grammar: &Grammar, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let mut automaton = Self::default();
        let mut kernels: Vec<Vec<Item>> = vec![Vec::new()];
        let mut states: HashMap<Vec<Item>, State> = HashMap::new();
        // For each nonterminal, the last state that was given its rules.
        let mut opened_in = vec![usize::MAX; grammar.nonterminal_count()];
        let (mut moves, mut kernel) = (Vec::new(), Vec::new());
        let mut state = 0;
        while state < kernels.len() {
            let mut items = std::mem::take(&mut kernels[state]);
            let mut open = |nonterminal: Nonterminal, items: &mut Vec<Item>| {
                if std::mem::replace(&mut opened_in[nonterminal.index()], state) != state {
                    let useful = grammar
                        .rules_of(nonterminal)
                        .filter(|rule| grammar.is_useful(rule.id()));
                    items.extend(useful.map(|rule| Item {
                        rule: rule.id(),
                        dot: 0,
                    }));
                }
            };
            if state == State::START.index() {
                open(grammar.start(), &mut items);
                // The state after the start symbol accepts, so it is like no other. This item is in no rule.
                moves.push((grammar.start().into(), None));
            }
            let mut completed = Vec::new();
            let mut next = 0;
            while let Some(&Item { rule, dot }) = items.get(next) {
                next += 1;
                let Some(&symbol) = grammar.rule(rule).rhs().get(dot as usize) else {
                    completed.push(rule);
                    continue;
                };
                moves.push((symbol, Some(Item { rule, dot: dot + 1 })));
                if let Symbol::Nonterminal(nonterminal) = symbol {
                    open(nonterminal, &mut items);
                }
            }
            meter.work(STEPS_PER_ITEM * items.len() as u64)?;
            meter.hold(BYTES_PER_TRANSITION * moves.len() as u64)?;

            // Helpers are numbered last, so numbers do not give the order of the file.
            completed.sort_by_key(|&rule| (grammar.rule(rule).position(), rule));
            automaton.completed.push(completed);
            moves.sort_unstable();
            let transitions = moves.chunk_by(|one, next| one.0 == next.0).map(|group| {
                kernel.clear();
                kernel.extend(group.iter().filter_map(|&(_, item)| item));
                let accepts = kernel.len() < group.len();
                let known = states.get(&kernel).copied().filter(|_| !accepts);
                let target = known.unwrap_or_else(|| {
                    let new = State(kernels.len() as u32);
                    kernels.push(kernel.clone());
                    if !accepts {
                        states.insert(kernel.clone(), new);
                    }
                    new
                });
                (group[0].0, target)
            });
            automaton.transitions.push(transitions);
            moves.clear();
            state += 1;
        }
        Ok(automaton)
    }

    pub(super) fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.transitions.len() as u32).map(State)
    }

    pub(super) fn transitions(&self, state: State) -> &[(Symbol, State)] {
        &self.transitions[state.index()]
    }

    /// The place of a symbol among the [`transitions`](Self::transitions) of a state.
    pub(super) fn place_of(&self, state: State, symbol: Symbol) -> Option<usize> {
        self.transitions(state)
            .binary_search_by_key(&symbol, |one| one.0)
            .ok()
    }

    pub(super) fn after(&self, state: State, symbol: Symbol) -> Option<State> {
        Some(self.transitions(state)[self.place_of(state, symbol)?].1)
    }

    /// The number of reductions in all states.
    pub(super) fn reduction_count(&self) -> usize {
        self.completed.items().len()
    }

    /// The rules that a state completes, each with the index of that reduction among those of all states.
    pub(super) fn reductions(&self, state: State) -> impl Iterator<Item = (usize, RuleId)> {
        let indexes: Range<usize> = self.completed.offset(state.index())..usize::MAX;
        indexes.zip(self.completed[state.index()].iter().copied())
    }
}
