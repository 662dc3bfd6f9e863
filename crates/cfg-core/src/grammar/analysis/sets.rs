//! FIRST and FOLLOW sets.
//!
//! Both are computed as a closure over a graph: a vertex stands for a set, and an edge says that one set includes
//! another.

use crate::base::bits::{BitMatrix, ClosedSets};
use crate::base::components::Components;
use crate::{Grammar, LimitExceeded, Lists, Nonterminal, Resource, Symbol, Terminal};

/// A set of terminals for each nonterminal.
#[derive(Clone, Debug)]
pub struct TerminalSets {
    sets: ClosedSets,
    /// The column after the terminals, which stands for the end of the input.
    end: usize,
}

/// The maximum memory for the sets of one [`TerminalSets`].
const MAX_BYTES: u64 = 512 << 20;

impl TerminalSets {
    /// Computes the smallest sets that contain their `seeds` (vertex, column) and their successors' sets in `graph`.
    fn closure(
        graph: &Lists<u32>,
        seeds: impl IntoIterator<Item = (usize, usize)>,
        terminal_count: usize,
    ) -> Result<Self, LimitExceeded> {
        let (components, columns) = (Components::new(graph), terminal_count + 1);
        if BitMatrix::bytes_for(components.count(), columns) > MAX_BYTES {
            return Err(LimitExceeded::new(Resource::Memory, MAX_BYTES));
        }
        Ok(Self {
            sets: ClosedSets::with_components(graph, components, columns, seeds),
            end: terminal_count,
        })
    }

    /// Returns whether a nonterminal's set contains a terminal.
    pub fn contains(&self, nonterminal: Nonterminal, terminal: Terminal) -> bool {
        assert!(
            terminal.index() <= self.end,
            "the grammar has no such terminal"
        );
        self.sets.contains(nonterminal.index(), terminal.index())
    }

    /// Returns whether a nonterminal's set contains the end of the input. Only a FOLLOW set can.
    pub fn contains_end(&self, nonterminal: Nonterminal) -> bool {
        self.sets.contains(nonterminal.index(), self.end)
    }

    /// Returns a nonterminal's terminals, and then `None` if its set contains the end of the input.
    pub fn lookaheads(
        &self,
        nonterminal: Nonterminal,
    ) -> impl Iterator<Item = Option<Terminal>> + '_ {
        let columns = self.sets.members(nonterminal.index());
        columns.map(|column| (column != self.end).then_some(Terminal::from_index(column)))
    }

    /// Returns a nonterminal's terminals, in order.
    pub fn terminals(&self, nonterminal: Nonterminal) -> impl Iterator<Item = Terminal> + '_ {
        self.lookaheads(nonterminal).flatten()
    }
}

/// What can come after a symbol of a rule.
#[derive(Clone, Copy)]
enum Follower {
    /// The members of the set of this vertex.
    Set(usize),
    Terminal(Terminal),
}

impl Grammar {
    /// Computes FIRST: the terminals that can start what each nonterminal derives.
    ///
    /// # Errors
    /// Returns an error if the sets would take more than 512 MiB.
    pub fn first_sets(&self) -> Result<TerminalSets, LimitExceeded> {
        let graph = self.symbol_graph(|rule| self.left_corners(rule));
        TerminalSets::closure(&graph, self.first_seeds(0), self.terminal_count())
    }

    /// Returns a seed (vertex, column) for each rule that has a terminal as a left corner. The vertices of the FIRST
    /// sets are numbered from `base`.
    fn first_seeds(&self, base: usize) -> impl Iterator<Item = (usize, usize)> {
        self.rules().filter_map(move |rule| {
            let terminal = self.left_corners(rule.id()).last()?.terminal()?;
            Some((base + rule.lhs().index(), terminal.index()))
        })
    }

    /// Computes FOLLOW: the terminals that can come after each nonterminal, by the rules that the start symbol reaches.
    ///
    /// # Errors
    /// Returns an error if the sets would take more than 512 MiB.
    pub fn follow_sets(&self) -> Result<TerminalSets, LimitExceeded> {
        // The vertices are FOLLOW of each nonterminal, then FIRST of each, and then one for each occurrence of a
        // nullable symbol, with what can come after the symbol to its left. Without the last kind, a long run of
        // nullable symbols would need quadratically many edges.
        let first = self.nonterminal_count();
        let mut vertex_count = 2 * first;
        let mut edges = Vec::new();
        let mut seeds: Vec<_> = self.first_seeds(first).collect();
        seeds.push((self.start().index(), self.terminal_count()));
        for rule in self.rules() {
            let corners = self.left_corners(rule.id()).iter();
            for corner in corners.filter_map(|symbol| symbol.nonterminal()) {
                edges.push((first + rule.lhs().index(), (first + corner.index()) as u32));
            }
        }
        let mut include = |vertex: usize, follower: Follower| match follower {
            Follower::Set(source) => edges.push((vertex, source as u32)),
            Follower::Terminal(terminal) => seeds.push((vertex, terminal.index())),
        };
        for rule in self.rules().filter(|rule| self.is_reachable(rule.lhs())) {
            let mut follower = Follower::Set(rule.lhs().index());
            for &symbol in rule.rhs().iter().rev() {
                follower = match symbol {
                    Symbol::Terminal(terminal) => Follower::Terminal(terminal),
                    Symbol::Nonterminal(nonterminal) => {
                        include(nonterminal.index(), follower);
                        let first_set = Follower::Set(first + nonterminal.index());
                        if self.is_nullable(nonterminal) {
                            let union = vertex_count;
                            vertex_count += 1;
                            include(union, follower);
                            include(union, first_set);
                            Follower::Set(union)
                        } else {
                            first_set
                        }
                    }
                };
            }
        }
        TerminalSets::closure(
            &Lists::grouped(vertex_count, edges),
            seeds,
            self.terminal_count(),
        )
    }
}
