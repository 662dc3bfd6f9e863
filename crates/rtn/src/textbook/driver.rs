//! Represents every kind of driver as one table of states and arcs.

use std::sync::Arc as Shared;

use cfg_automata::spell_terminal;
use cfg_core::internal::Lists;
use cfg_core::{Grammar, Symbol};

use crate::network::{Arc, Label, Network, State};

/// Which of Steels' parsers runs, and so which tasks there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DriverKind {
    /// Examples 1.7 to 1.12: a task for each state reached.
    Automaton,
    /// Example 1.13: the same, with nonterminals as states.
    RegularGrammar,
    /// Example 2.5: a task for each state reached, and for each arc tried.
    Recursive,
    /// Example 2.6: a task for each symbol of a rule.
    Grammar,
}

/// What the parser needs to know of a state.
#[derive(Debug)]
pub(super) struct StateInfo {
    pub name: String,
    pub is_final: bool,
    /// A lower bound on the number of tokens between it and a final state.
    pub min_tokens_left: usize,
    /// In a grammar, the symbols of its rule that come before it.
    pub dot: usize,
}

#[derive(Debug)]
pub(super) struct DriverTable {
    pub kind: DriverKind,
    pub start: State,
    pub states: Vec<StateInfo>,
    pub arcs: Vec<Arc>,
    /// For each arc, its own number or that of its rule.
    pub numbers: Vec<usize>,
    pub outgoing: Lists<usize>,
    pub alphabet: Grammar,
}

impl DriverTable {
    pub fn state_info(&self, state: State) -> &StateInfo {
        &self.states[state.index()]
    }

    pub fn label(&self, label: Label) -> String {
        match label {
            Label::Empty => "λ".into(),
            Label::Read(terminal) => {
                spell_terminal(self.alphabet.plain().definition(terminal), false)
            }
            Label::Call(state) => self.state_info(state).name.clone(),
        }
    }
}

/// What the parser consults: a finite automaton, a regular grammar, a recursive network or a grammar.
#[derive(Clone, Debug)]
pub struct Driver(pub(super) Shared<DriverTable>);

impl Driver {
    fn new(
        kind: DriverKind,
        start: State,
        states: Vec<StateInfo>,
        arcs: Vec<(Arc, usize)>,
        alphabet: &Grammar,
    ) -> Self {
        let outgoing = Lists::grouped(
            states.len(),
            arcs.iter()
                .enumerate()
                .map(|(at, arc)| (arc.0.from.index(), at)),
        );
        let (arcs, numbers) = arcs.into_iter().unzip();
        Self(Shared::new(DriverTable {
            kind,
            start,
            states,
            arcs,
            numbers,
            outgoing,
            alphabet: alphabet.clone(),
        }))
    }

    /// Makes a driver of a finite automaton or a recursive network. Its inputs are made with the network's alphabet.
    pub fn network(network: &Network) -> Self {
        let can_end = can_end_without_reading(network);
        let states = network.states().map(|state| StateInfo {
            name: network.name(state).into(),
            is_final: network.is_final(state),
            min_tokens_left: (!can_end[state.index()]).into(),
            dot: 0,
        });
        let kind = if network.is_finite() {
            DriverKind::Automaton
        } else {
            DriverKind::Recursive
        };
        Self::new(
            kind,
            network.start(),
            states.collect(),
            network.arcs().zip(1..).collect(),
            network.alphabet(),
        )
    }

    /// Makes a driver of a grammar, with the rule numbers of its plain form. If all its rules are `A -> a B` or `A ->
    /// a`, it gets the parser for regular grammars.
    pub fn grammar(grammar: &Grammar) -> Self {
        let plain = grammar.plain();
        let is_regular = plain.rules().all(|rule| {
            matches!(
                rule.rhs(),
                [Symbol::Terminal(_)] | [Symbol::Terminal(_), Symbol::Nonterminal(_)]
            )
        });
        let named = plain.nonterminals().map(|n| StateInfo {
            name: plain.name(n).into(),
            is_final: false,
            min_tokens_left: 0,
            dot: 0,
        });
        let mut states: Vec<_> = named.collect();
        let mut arcs = Vec::new();
        let end = State::from_index(states.len());
        states.push(StateInfo {
            name: "λ".into(),
            is_final: true,
            min_tokens_left: 0,
            dot: 0,
        });
        let label = |symbol: Symbol| match symbol {
            Symbol::Terminal(terminal) => Label::Read(terminal),
            Symbol::Nonterminal(nonterminal) => Label::Call(State::from_index(nonterminal.index())),
        };
        for rule in plain.rules() {
            let mut from = State::from_index(rule.lhs().index());
            let rhs = rule.rhs();
            if is_regular || rhs.is_empty() {
                let to = rhs
                    .get(1)
                    .and_then(|next| next.nonterminal())
                    .map_or(end, |next| State::from_index(next.index()));
                arcs.push((
                    Arc {
                        label: rhs.first().map_or(Label::Empty, |&s| label(s)),
                        from,
                        to,
                    },
                    rule.number(),
                ));
                continue;
            }
            let mut min_tokens_left = rhs
                .iter()
                .filter(|&&symbol| !plain.is_nullable(symbol))
                .count();
            for (dot, &symbol) in (1..).zip(rhs) {
                min_tokens_left -= usize::from(!plain.is_nullable(symbol));
                let to = State::from_index(states.len());
                states.push(StateInfo {
                    name: format!("{}.{dot}", rule.number()),
                    is_final: dot == rhs.len(),
                    min_tokens_left,
                    dot,
                });
                arcs.push((
                    Arc {
                        label: label(symbol),
                        from,
                        to,
                    },
                    rule.number(),
                ));
                from = to;
            }
        }
        let kind = if is_regular {
            DriverKind::RegularGrammar
        } else {
            DriverKind::Grammar
        };
        Self::new(
            kind,
            State::from_index(plain.start().index()),
            states,
            arcs,
            grammar,
        )
    }
}

/// Returns, for each state, whether a final state can be reached from it without reading a token.
fn can_end_without_reading(network: &Network) -> Vec<bool> {
    let needs = |arc: Arc| match arc.label {
        Label::Read(_) => None,
        Label::Empty => Some([arc.to, arc.to]),
        Label::Call(called) => Some([arc.to, called]),
    };
    let uses = network
        .arcs()
        .filter_map(|arc| Some(needs(arc)?.map(|state| (state.index(), arc))))
        .flatten();
    let uses = Lists::grouped(network.states().len(), uses.collect::<Vec<_>>());
    let mut can_end = vec![false; network.states().len()];
    let mut pending: Vec<_> = network
        .states()
        .filter(|&state| network.is_final(state))
        .collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut can_end[state.index()], true) {
            let is_met = |arc: &&Arc| {
                needs(**arc).is_some_and(|both| both.iter().all(|state| can_end[state.index()]))
            };
            pending.extend(
                uses[state.index()]
                    .iter()
                    .filter(is_met)
                    .map(|arc| arc.from),
            );
        }
    }
    can_end
}
