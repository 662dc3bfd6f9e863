//! Finite automata: determinism, the subset construction, and minimisation.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cfg_automata::{Names, overlap};
use cfg_core::{Diagnostic, GrammarError, LimitExceeded, Limits, Meter, Resource, Terminal};
use petgraph::visit::{Dfs, Reversed};

use super::{Arc, Label, Network, NetworkBuilder, State};

impl Network {
    pub(super) fn require_finite(&self) -> Result<(), GrammarError> {
        let error = || Diagnostic::error("this network has calls, so it is no finite automaton");
        if self.is_finite() {
            Ok(())
        } else {
            Err(error().into())
        }
    }

    /// Returns the pairs of arcs that leave one state and may both be taken: one reads nothing, or a token matches
    /// both.
    pub fn clashes(&self) -> impl Iterator<Item = (Arc, Arc)> {
        let pairs = self.states().flat_map(move |state| {
            let arcs = self.arcs_from(state).enumerate();
            arcs.flat_map(move |(at, first)| {
                self.arcs_from(state)
                    .skip(at + 1)
                    .map(move |second| (first, second))
            })
        });
        pairs.filter(|(first, second)| match (first.label, second.label) {
            _ if first == second => false,
            (Label::Read(a), Label::Read(b)) => overlap(&self.alphabet, a, b),
            _ => true,
        })
    }

    /// Whether every arc reads a token, and no two clash.
    pub fn is_deterministic(&self) -> bool {
        self.arcs().all(|arc| matches!(arc.label, Label::Read(_)))
            && self.clashes().next().is_none()
    }

    /// Returns the ε-closure of some states, sorted.
    pub(super) fn closure(
        &self,
        mut pending: Vec<State>,
        meter: &mut Meter,
    ) -> Result<Vec<State>, LimitExceeded> {
        let mut closed = BTreeSet::new();
        while let Some(state) = pending.pop() {
            if closed.insert(state) {
                meter.work(50 + 30 * self.outgoing[state.index()].len() as u64)?;
                pending.extend(
                    self.arcs_from(state)
                        .filter(|arc| arc.label == Label::Empty)
                        .map(|arc| arc.to),
                );
            }
        }
        Ok(closed.into_iter().collect())
    }

    /// The subset construction: returns the deterministic automaton whose states are sets of this one's states.
    /// Each terminal counts as a symbol of its own, even where two sets of characters overlap.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if the network has calls, and [`GrammarError::Limit`] if the result, or the work of
    /// making it, passes `limits`.
    pub fn determinize(&self, limits: &Limits) -> Result<Self, GrammarError> {
        self.require_finite()?;
        let mut meter = limits.meter();
        let mut names = Names::default();
        let name = |set: &[State]| {
            format!(
                "{{{}}}",
                set.iter()
                    .map(|&s| self.name(s))
                    .collect::<Vec<_>>()
                    .join("+")
            )
        };
        let mut sets = vec![self.closure(vec![self.start()], &mut meter)?];
        let mut builder = NetworkBuilder::new(&names.fresh(&name(&sets[0])), self.alphabet.split());
        let mut indices = HashMap::from([(sets[0].clone(), 0)]);
        let mut from = 0;
        while from < sets.len() {
            builder.state(
                &names.list()[from],
                sets[from].iter().any(|&state| self.is_final(state)),
            );
            let mut targets: BTreeMap<Terminal, Vec<State>> = BTreeMap::new();
            for arc in sets[from].iter().flat_map(|&state| self.arcs_from(state)) {
                if let Label::Read(terminal) = arc.label {
                    targets.entry(terminal).or_default().push(arc.to);
                }
            }
            for (terminal, states) in targets {
                let set = self.closure(states, &mut meter)?;
                let to = *indices.entry(set.clone()).or_insert(sets.len());
                if to == sets.len() {
                    meter
                        .hold((600 + 6 * names.fresh(&name(&set)).len() + 8 * set.len()) as u64)?;
                    sets.push(set);
                }
                builder.arc(
                    Some(self.definition(terminal).clone()),
                    &names.list()[from],
                    &names.list()[to],
                );
                meter.hold(200)?;
                limits.check(
                    Resource::GrammarSize,
                    (sets.len() + builder.arcs.len()) as u64,
                )?;
            }
            from += 1;
        }
        builder.build_within(limits)
    }

    /// Returns the minimal deterministic automaton, with states named `q0`, `q1` and so on. It has no trap state.
    ///
    /// # Errors
    /// As [`determinize`](Self::determinize).
    pub fn minimize(&self, limits: &Limits) -> Result<Self, GrammarError> {
        let automaton = self.determinize(limits)?;
        let live = automaton.live_states();
        let live_arcs = |state| {
            automaton
                .arcs_from(state)
                .filter(|arc| live[arc.to.index()])
        };
        let blocks = automaton.equivalent_states(&live, &mut limits.meter())?;
        let mut builder = NetworkBuilder::new("q0", self.alphabet.split());
        let mut order = vec![automaton.start()];
        let mut numbers = HashMap::from([(blocks[0], 0)]);
        let mut from = 0;
        while let Some(&state) = order.get(from) {
            builder.state(&format!("q{from}"), automaton.is_final(state));
            for arc in live_arcs(state) {
                let to = *numbers.entry(blocks[arc.to.index()]).or_insert(order.len());
                if to == order.len() {
                    order.push(arc.to);
                }
                if let Label::Read(terminal) = arc.label {
                    builder.arc(
                        Some(automaton.definition(terminal).clone()),
                        &format!("q{from}"),
                        &format!("q{to}"),
                    );
                }
            }
            from += 1;
        }
        builder.build_within(limits)
    }

    /// Returns, for each state, whether a final state can be reached from it.
    fn live_states(&self) -> Vec<bool> {
        let backwards = Reversed(&self.graph);
        let mut live = vec![false; self.graph.node_count()];
        let mut search = Dfs::empty(backwards);
        search.stack.extend(
            self.states()
                .filter(|&state| self.is_final(state))
                .map(State::node),
        );
        while let Some(node) = search.next(backwards) {
            live[node.index()] = true;
        }
        live
    }

    /// Hopcroft's refinement, which gives each live state the number of its block. A block that splits keeps its
    /// larger part, so a state changes blocks only log n times.
    fn equivalent_states(
        &self,
        live: &[bool],
        meter: &mut Meter,
    ) -> Result<Vec<usize>, LimitExceeded> {
        let mut block_of: Vec<usize> = self
            .states()
            .map(|state| self.is_final(state).into())
            .collect();
        let mut blocks = vec![BTreeSet::new(); 2];
        for state in self.states().filter(|state| live[state.index()]) {
            blocks[block_of[state.index()]].insert(state);
        }
        let mut splitters = vec![0, 1];
        while let Some(splitter) = splitters.pop() {
            let mut sources: BTreeMap<Label, Vec<State>> = BTreeMap::new();
            for edge in blocks[splitter]
                .iter()
                .flat_map(|to| self.graph.edges_directed(to.node(), petgraph::Incoming))
            {
                meter.work(150)?;
                let from = petgraph::visit::EdgeRef::source(&edge);
                sources
                    .entry(*edge.weight())
                    .or_default()
                    .push(State::from_index(from.index()));
            }
            for states in sources.into_values() {
                let mut parts: BTreeMap<usize, BTreeSet<State>> = BTreeMap::new();
                for state in states {
                    parts
                        .entry(block_of[state.index()])
                        .or_default()
                        .insert(state);
                }
                for (block, mut part) in parts {
                    if part.len() == blocks[block].len() {
                        continue;
                    }
                    for state in &part {
                        blocks[block].remove(state);
                    }
                    if part.len() > blocks[block].len() {
                        std::mem::swap(&mut part, &mut blocks[block]);
                    }
                    for state in part.iter() {
                        block_of[state.index()] = blocks.len();
                    }
                    splitters.push(blocks.len());
                    blocks.push(part);
                }
            }
        }
        Ok(block_of)
    }
}
