//! FIRST and FOLLOW.

use bitvec::prelude::{BitSlice, BitVec, Lsb0};

use super::Components;
use crate::{Grammar, LimitExceeded, Lists, Nonterminal, Resource, Symbol, Terminal};

/// A set of terminals for each nonterminal.
#[derive(Clone, Debug)]
pub struct TerminalSets {
    /// Nonterminals of one component have the same set, and share its row.
    components: Components,
    bits: BitVec<usize, Lsb0>,
    words_per_row: usize,
    /// The column after the terminals stands for the end of the input.
    end: usize,
}

/// The most memory that one family of sets may take.
const LARGEST: u64 = 512 << 20;

impl TerminalSets {
    /// The least sets that hold their `seeds` (vertex, column), and the sets of their successors in `graph`.
    fn closure(
        graph: &Lists<u32>,
        seeds: &[(usize, usize)],
        terminals: usize,
    ) -> Result<Self, LimitExceeded> {
        let components = Components::of(graph);
        let words_per_row = (terminals + 1).div_ceil(usize::BITS as usize);
        if components.count() as u64 * (words_per_row * size_of::<usize>()) as u64 > LARGEST {
            return Err(LimitExceeded::new(Resource::Memory, LARGEST));
        }
        let row_bits = words_per_row * usize::BITS as usize;
        let mut bits = BitVec::repeat(false, components.count() * row_bits);
        for &(vertex, column) in seeds {
            bits.set(components.component_of(vertex) * row_bits + column, true);
        }
        components.close_rows(graph, bits.as_raw_mut_slice());
        Ok(Self {
            components,
            bits,
            words_per_row,
            end: terminals,
        })
    }

    fn row(&self, nonterminal: Nonterminal) -> &BitSlice {
        let row_bits = self.words_per_row * usize::BITS as usize;
        &self.bits[self.components.component_of(nonterminal.index()) * row_bits..][..=self.end]
    }

    /// Whether a nonterminal's set holds a terminal.
    pub fn contains(&self, nonterminal: Nonterminal, terminal: Terminal) -> bool {
        self.row(nonterminal)[terminal.index()]
    }

    /// Whether a nonterminal's set holds the end of the input. Only a FOLLOW set can.
    pub fn contains_end(&self, nonterminal: Nonterminal) -> bool {
        self.row(nonterminal)[self.end]
    }

    /// A nonterminal's terminals, and then `None` if its set holds the end of the input.
    pub fn lookaheads(
        &self,
        nonterminal: Nonterminal,
    ) -> impl Iterator<Item = Option<Terminal>> + '_ {
        self.terminals(nonterminal)
            .map(Some)
            .chain(self.contains_end(nonterminal).then_some(None))
    }

    /// A nonterminal's terminals, in order.
    pub fn terminals(&self, nonterminal: Nonterminal) -> impl Iterator<Item = Terminal> + '_ {
        self.row(nonterminal)[..self.end]
            .iter_ones()
            .map(Terminal::from_index)
    }
}

impl Grammar {
    /// FIRST: the terminals that can start what each nonterminal derives.
    ///
    /// # Errors
    /// If the sets would take more than 512 MiB.
    pub fn first_sets(&self) -> Result<TerminalSets, LimitExceeded> {
        let graph = self.symbol_graph(|rule| self.left_corners(rule));
        TerminalSets::closure(
            &graph,
            &self.first_seeds(0).collect::<Vec<_>>(),
            self.terminal_count(),
        )
    }

    fn first_seeds(&self, base: usize) -> impl Iterator<Item = (usize, usize)> {
        self.rules().filter_map(move |rule| {
            Some((
                base + rule.lhs().index(),
                self.left_corners(rule.id()).last()?.terminal()?.index(),
            ))
        })
    }

    /// FOLLOW: the terminals that can come after each nonterminal, by the rules that the start symbol reaches.
    ///
    /// # Errors
    /// If the sets would take more than 512 MiB.
    pub fn follow_sets(&self) -> Result<TerminalSets, LimitExceeded> {
        // The vertices are FOLLOW of each nonterminal, FIRST of each, and what follows each nullable symbol's left
        // neighbour. The last keep a long run of nullable symbols linear.
        let first = self.nonterminal_count();
        let mut vertices = 2 * first;
        let mut edges = Vec::new();
        let mut seeds: Vec<_> = self
            .first_seeds(first)
            .chain([(self.start().index(), self.terminal_count())])
            .collect();
        for rule in self.rules() {
            let corners = self
                .left_corners(rule.id())
                .iter()
                .filter_map(|symbol| symbol.nonterminal());
            edges.extend(
                corners.map(|corner| (first + rule.lhs().index(), (first + corner.index()) as u32)),
            );
        }
        for rule in self.rules().filter(|rule| self.is_reachable(rule.lhs())) {
            let mut next: Result<usize, Terminal> = Ok(rule.lhs().index());
            for &symbol in rule.rhs().iter().rev() {
                let mut inherit = |vertex: usize, next: Result<usize, Terminal>| match next {
                    Ok(source) => edges.push((vertex, source as u32)),
                    Err(terminal) => seeds.push((vertex, terminal.index())),
                };
                next = match symbol {
                    Symbol::Terminal(terminal) => Err(terminal),
                    Symbol::Nonterminal(nonterminal) => {
                        inherit(nonterminal.index(), next);
                        if self.is_nullable(nonterminal) {
                            inherit(vertices, next);
                            inherit(vertices, Ok(first + nonterminal.index()));
                            vertices += 1;
                            Ok(vertices - 1)
                        } else {
                            Ok(first + nonterminal.index())
                        }
                    }
                };
            }
        }
        TerminalSets::closure(
            &Lists::grouped(vertices, edges),
            &seeds,
            self.terminal_count(),
        )
    }
}
