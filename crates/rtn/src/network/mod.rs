//! Transition networks, as in Steels' *Parsing Systems for Regular and Context-Free Languages*.
//!
//! One type represents them all. A network without calls is a finite automaton; with calls it is a recursive one.
//!
//! ```
//! use rtn::network::Network;
//!
//! let network: Network = "a M/1 M/2\n M/1 M/2 M/3\n b M/3 M/4↑\n b M/2 M/4".parse()?;
//! assert!(network.accepts("aabb")?);
//! assert_eq!(network.to_grammar(&Default::default())?.rule_count(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod finite;
mod grammar;
mod run;
mod stored;
mod text;

use cfg_automata::Names;
use cfg_core::internal::Lists;
use cfg_core::{Grammar, GrammarError, Limits, Resource, Split, Terminal, TerminalDef};
use petgraph::graph::{DiGraph, NodeIndex};
pub use run::Step;

/// A state of a [`Network`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State(pub(crate) u32);

impl State {
    /// Returns its index among the network's states.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    fn node(self) -> NodeIndex {
        NodeIndex::new(self.index())
    }
}

/// The condition on an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Label {
    /// No condition: the arc reads nothing.
    Empty,
    /// A token that matches this terminal of the [alphabet](Network::alphabet).
    Read(Terminal),
    /// A path from this state to any final state.
    Call(State),
}

/// One triple of a network's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Arc {
    /// Its condition.
    pub label: Label,
    /// The state that it leaves.
    pub from: State,
    /// The state that it enters.
    pub to: State,
}

/// A finite automaton or a recursive transition network. It prints as the table that it is read from.
#[derive(Clone, Debug)]
pub struct Network {
    /// A node's weight says whether it is final.
    graph: DiGraph<bool, Label>,
    names: Names,
    /// The indices of each state's arcs, in order.
    outgoing: Lists<usize>,
    alphabet: Grammar,
}

impl Network {
    /// Returns the start state.
    pub fn start(&self) -> State {
        State(0)
    }

    /// Returns the states, beginning with the start state.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + Clone + use<> {
        (0..self.graph.node_count()).map(State::from_index)
    }

    /// Returns a state's name.
    pub fn name(&self, state: State) -> &str {
        &self.names.list()[state.index()]
    }

    /// Whether a state is final.
    pub fn is_final(&self, state: State) -> bool {
        self.graph[state.node()]
    }

    /// Returns the arcs, in the order written. They are numbered in this order, from 1.
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = Arc> + Clone + '_ {
        (0..self.graph.edge_count()).map(|index| self.arc(index))
    }

    fn arc(&self, index: usize) -> Arc {
        let edge = &self.graph.raw_edges()[index];
        Arc {
            label: edge.weight,
            from: State::from_index(edge.source().index()),
            to: State::from_index(edge.target().index()),
        }
    }

    fn arcs_from(&self, state: State) -> impl Iterator<Item = Arc> + '_ {
        self.outgoing[state.index()]
            .iter()
            .map(|&index| self.arc(index))
    }

    /// Returns the grammar to make an [`Input`](cfg_core::Input) with. Only its terminals are meaningful.
    pub fn alphabet(&self) -> &Grammar {
        &self.alphabet
    }

    /// Returns what a terminal on an arc matches.
    pub fn definition(&self, terminal: Terminal) -> &TerminalDef {
        self.alphabet.plain().definition(terminal)
    }

    /// Whether it has no call, which makes it a finite automaton.
    pub fn is_finite(&self) -> bool {
        self.arcs().all(|arc| !matches!(arc.label, Label::Call(_)))
    }
}

#[derive(Clone, Debug)]
enum Condition {
    Empty,
    Read(TerminalDef),
    Call(State),
}

/// Makes a [`Network`]. A state exists once it is named.
#[derive(Clone, Debug)]
pub struct NetworkBuilder {
    names: Names,
    finals: Vec<usize>,
    arcs: Vec<(Condition, usize, usize)>,
    split: Split,
}

impl NetworkBuilder {
    /// Starts a network that has only its start state. `split` says how its input is tokenized.
    pub fn new(start: &str, split: Split) -> Self {
        let mut names = Names::default();
        names.intern(start);
        Self {
            names,
            finals: Vec::new(),
            arcs: Vec::new(),
            split,
        }
    }

    /// Adds a state, and says whether it is final. One that was final stays so.
    pub fn state(&mut self, name: &str, is_final: bool) -> &mut Self {
        let state = self.names.intern(name);
        if is_final {
            self.finals.push(state);
        }
        self
    }

    /// Adds an arc that reads one token, or nothing.
    pub fn arc(&mut self, read: Option<TerminalDef>, from: &str, to: &str) -> &mut Self {
        self.add(read.map_or(Condition::Empty, Condition::Read), from, to)
    }

    /// Adds an arc that calls the network that starts at `called`.
    pub fn call(&mut self, called: &str, from: &str, to: &str) -> &mut Self {
        let called = State::from_index(self.names.intern(called));
        self.add(Condition::Call(called), from, to)
    }

    fn add(&mut self, condition: Condition, from: &str, to: &str) -> &mut Self {
        self.arcs
            .push((condition, self.names.intern(from), self.names.intern(to)));
        self
    }

    /// Checks and freezes the network, under the default limits.
    ///
    /// # Errors
    /// As [`build_within`](Self::build_within).
    pub fn build(self) -> Result<Network, GrammarError> {
        self.build_within(&Limits::default())
    }

    /// Checks and freezes the network.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if an input symbol is not one token, and [`GrammarError::Limit`] if the whole is
    /// larger than `limits` allow a grammar.
    pub fn build_within(self, limits: &Limits) -> Result<Network, GrammarError> {
        let count = self.names.list().len();
        limits.check(Resource::GrammarSize, (count + self.arcs.len()) as u64)?;
        let read = self.arcs.iter().filter_map(|arc| {
            if let Condition::Read(read) = &arc.0 {
                Some(read)
            } else {
                None
            }
        });
        let (alphabet, terminals) =
            cfg_automata::alphabet(&read.collect::<Vec<_>>(), self.split, limits)?;
        let mut graph = DiGraph::with_capacity(count, self.arcs.len());
        let mut terminals = terminals.into_iter();
        for _ in 0..count {
            graph.add_node(false);
        }
        for &state in &self.finals {
            graph[NodeIndex::new(state)] = true;
        }
        for (condition, from, to) in &self.arcs {
            let label = match condition {
                Condition::Empty => Label::Empty,
                Condition::Read(_) => terminals.next().map_or(Label::Empty, Label::Read),
                Condition::Call(called) => Label::Call(*called),
            };
            graph.add_edge(NodeIndex::new(*from), NodeIndex::new(*to), label);
        }
        let outgoing = Lists::grouped(
            count,
            self.arcs
                .iter()
                .enumerate()
                .map(|(index, arc)| (arc.1, index)),
        );
        Ok(Network {
            graph,
            names: self.names,
            outgoing,
            alphabet,
        })
    }
}
