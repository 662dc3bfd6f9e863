//! Finds the preferred tokenization among all those that make the text a sentence.
//!
//! There can be exponentially many tokenizations, so they are not tried one by one. They form a graph whose vertices
//! are lexer states and whose edges are lexer steps, and one Earley chart is filled over the whole graph from left to
//! right. A step becomes an edge only if some item can take it, so where the grammar leaves no choice the graph is a
//! single path. The time is that of Earley's algorithm: linear for most grammars, and always polynomial in the number
//! of vertices.
//!
//! The chart only chooses the tokens. An engine finds their derivations afterwards.

mod chart;
mod deviations;
mod rules;

use std::collections::BTreeMap;
use std::ops::Range;

use cfg_core::internal::CompactSort;
use cfg_core::internal::lexicon::Strategy;
use cfg_core::{LimitExceeded, ParseError, Terminal};
pub(crate) use chart::PredictionCache;
use chart::{Chart, Item, Lookahead};
use deviations::{Deviation, Tokenization};
pub(crate) use rules::{SearchGrammar, is_in_every_sentence};

use crate::greedy::TokenWriter;
use crate::layout::Token;
use crate::steps::{LexerState, LexerStep, Stepper};
use cfg_scan::choice::Terminals;

const STEPS_PER_VERTEX: u64 = 100;

/// A vertex that edges lead to, but that has not been visited yet.
#[derive(Debug, Default)]
struct PendingVertex {
    /// The items that have arrived along those edges.
    items: Vec<Item>,
    /// The edges that lead here.
    edges: Vec<usize>,
}

/// A visited vertex of the graph.
#[derive(Debug)]
struct Vertex {
    state: LexerState,
    /// Its outgoing edges run from this index to the next vertex's first edge, in order of preference.
    first_edge: usize,
}

/// A lexer step that some item took.
#[derive(Debug)]
struct Edge {
    /// The step's tokens, as indexes into [`TokenSearch::tokens`].
    tokens: Range<usize>,
    /// The vertex that it leads to, once that has been visited. The edge that ends a sentence has no target.
    target: Option<usize>,
}

/// The graph and the chart of one text.
#[derive(Debug)]
pub(crate) struct TokenSearch<'s, 'a> {
    stepper: &'s mut Stepper<'a>,
    rules: &'s SearchGrammar,
    chart: Chart<'s>,
    pending_vertices: BTreeMap<LexerState, PendingVertex>,
    /// The vertices in the order of their visits, which is the order of their states.
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    tokens: Vec<Token>,
    /// The vertices at the furthest offset so far, each with the items that arrived there.
    furthest: Vec<(usize, Vec<Item>)>,
    /// The best tokenization found so far that is a sentence.
    sentence: Option<Tokenization>,
}

impl<'s, 'a> TokenSearch<'s, 'a> {
    /// Visits every vertex that some viable prefix leads to.
    ///
    /// Vertices are visited in the order of their states. Every step leads to a greater state, so all the edges into a
    /// vertex are known before it is visited.
    pub fn run(
        stepper: &'s mut Stepper<'a>,
        rules: &'s SearchGrammar,
        prediction_cache: &'s mut PredictionCache,
    ) -> Result<Self, LimitExceeded> {
        let _span = tracing::debug_span!("search for tokens").entered();
        let first = PendingVertex {
            items: vec![Item::START],
            edges: Vec::new(),
        };
        let mut search = Self {
            stepper,
            rules,
            chart: Chart::new(rules, prediction_cache),
            pending_vertices: BTreeMap::from([(LexerState::default(), first)]),
            vertices: Vec::new(),
            edges: Vec::new(),
            tokens: Vec::new(),
            furthest: Vec::new(),
            sentence: None,
        };
        while let Some((state, pending)) = search.pending_vertices.pop_first() {
            search.visit(state, pending)?;
            search.charge()?;
        }
        Ok(search)
    }

    pub fn has_sentence(&self) -> bool {
        self.sentence.is_some()
    }

    /// Writes the tokens of the preferred sentence, and returns `None`. If there is no sentence, or `is_prefix` is set,
    /// it writes the preferred tokenization among those that get furthest, and returns the state after it.
    pub fn write(
        &mut self,
        output: &mut TokenWriter<'_>,
        is_prefix: bool,
    ) -> Result<Option<LexerState>, ParseError> {
        if let Some(tokenization) = self.sentence.filter(|_| !is_prefix) {
            self.write_path(tokenization, None, output)?;
            return Ok(None);
        }
        let lists = self.furthest.iter().map(|(_, items)| &items[..]);
        let best = (self.chart).best_prefix(lists, &mut self.stepper.scanner.meter)?;
        let (index, tokenization) = best.expect("every vertex is reachable from the start");
        let last = self.furthest[index].0;
        self.write_path(tokenization, Some(last), output)?;
        Ok(Some(self.vertices[last].state))
    }

    /// Returns the sorted terminals that can follow the text under any tokenization, or `None` if no tokenization
    /// reaches the end of the text.
    pub fn expected(&mut self) -> Result<Option<Vec<Terminal>>, LimitExceeded> {
        let all: Vec<_> = (0..self.rules.end_marker.index())
            .map(Terminal::from_index)
            .collect();
        let mut expected = None::<Vec<Terminal>>;
        for (vertex, items) in self.furthest.clone() {
            let state = self.vertices[vertex].state;
            if state.at == self.stepper.scanner.text.len() && state.more_from.is_none() {
                let set = self.close(&items, all.iter().copied(), (vertex, 0), state.at)?;
                let terminals = self.chart.expected(&set);
                (expected.get_or_insert_default())
                    .extend(terminals.filter(|&terminal| terminal != self.rules.end_marker));
            }
        }
        if let Some(terminals) = &mut expected {
            terminals.compact_sort();
            terminals.dedup();
        }
        Ok(expected)
    }

    /// Closes the Earley set of a vertex, and adds an edge for each step that an item can take from there.
    fn visit(
        &mut self,
        state: LexerState,
        PendingVertex { mut items, edges }: PendingVertex,
    ) -> Result<(), LimitExceeded> {
        let (vertex, first_edge) = (self.vertices.len(), self.edges.len());
        debug_assert!(self.vertices.last().is_none_or(|last| last.state < state));
        if (self.vertices.last()).is_some_and(|last| last.state.at < state.at) {
            self.furthest.clear();
        }
        self.vertices.push(Vertex { state, first_edge });
        if edges.len() > 1 {
            self.chart.merge(&mut items);
        }
        for edge in edges {
            self.edges[edge].target = Some(vertex);
        }
        // At the end of the text there is one step, which emits the closing layout tokens and the end marker.
        let is_last = state.at == self.stepper.scanner.text.len();
        let steps = if is_last {
            let mut tokens = self.stepper.last_tokens(state);
            tokens.push(Token::new(self.rules.end_marker, state.at..state.at));
            vec![LexerStep {
                tokens,
                next: state,
            }]
        } else {
            self.stepper.steps(state)?
        };
        let first_tokens = steps.iter().filter_map(|step| step.tokens.first());
        let terminals = first_tokens.flat_map(|token| token.terminals.iter().copied());
        let set = self.close(&items, terminals, (vertex, 0), state.at)?;
        let is_guided = self.stepper.scanner.table.lexicon.strategy == Strategy::Guided;
        for step in steps {
            let choice = (self.edges.len() - first_edge) as u32;
            let taken = self.advance_over(&set, &step.tokens, vertex, choice)?;
            if !taken.is_empty() {
                self.add_edge(step, taken, is_last);
                // A guided lexer commits to the first viable step.
                if is_guided {
                    break;
                }
            }
        }
        self.furthest.push((vertex, items));
        Ok(())
    }

    /// Closes an Earley set whose lookahead is `terminals`, plus those of an empty token at `at`. If that lookahead is
    /// empty, as before a skip, the items are returned as they are.
    fn close(
        &mut self,
        items: &[Item],
        terminals: impl Iterator<Item = Terminal>,
        (vertex, token_index): (usize, usize),
        at: usize,
    ) -> Result<Vec<Item>, LimitExceeded> {
        let empty = (self.stepper).empty_token(self.vertices[vertex].state, at)?;
        let mut terminals: Terminals = terminals.chain(empty.iter().copied()).collect();
        if terminals.is_empty() {
            return Ok(items.to_vec());
        }
        terminals.compact_sort();
        terminals.dedup();
        let empty_token_choice = match empty[..] {
            [] => Tokenization::PREFERRED,
            _ => (self.chart.tokenizations).single(deviation(
                vertex,
                token_index,
                Deviation::EMPTY_TOKEN,
            )),
        };
        let lookahead = Lookahead {
            terminals: &terminals,
            empty: &empty,
            empty_token_choice,
        };
        (self.chart).close(items, lookahead, &mut self.stepper.scanner.meter)
    }

    /// Advances a vertex's closed set over the tokens of a step, and returns the items that survive. `choice` is the
    /// index that the step will have among the vertex's edges.
    fn advance_over(
        &mut self,
        set: &[Item],
        tokens: &[Token],
        vertex: usize,
        choice: u32,
    ) -> Result<Vec<Item>, LimitExceeded> {
        self.stepper.scanner.meter.work(set.len() as u64)?;
        let mut items = match tokens.first() {
            Some(token) => self.chart.scan(set, &token.terminals),
            None => self.chart.carry(set),
        };
        if choice > 0 && !items.is_empty() {
            let taken = self
                .chart
                .tokenizations
                .single(deviation(vertex, 0, choice));
            for item in &mut items {
                item.tokenization = self.chart.tokenizations.join(item.tokenization, taken);
            }
        }
        // A step can emit several tokens, such as `DEDENT`s. Each further token gets an Earley set of its own.
        for (token_index, token) in tokens.iter().enumerate().skip(1) {
            let terminals = token.terminals.iter().copied();
            let set = self.close(&items, terminals, (vertex, token_index), token.bytes.start)?;
            items = self.chart.scan(&set, &token.terminals);
        }
        Ok(items)
    }

    /// Records a step that `items` have taken, and passes them on to its target.
    fn add_edge(&mut self, step: LexerStep, mut items: Vec<Item>, is_last: bool) {
        let first_token = self.tokens.len();
        self.tokens.extend(step.tokens);
        if is_last {
            // Only the augmented start rule reads the end marker, so there is one item.
            debug_assert_eq!(items.len(), 1);
            let tokenization = items[0].tokenization;
            if (self.sentence)
                .is_none_or(|best| self.chart.tokenizations.is_better(tokenization, best))
            {
                self.sentence = Some(tokenization);
            }
        } else {
            let pending = self.pending_vertices.entry(step.next).or_default();
            pending.edges.push(self.edges.len());
            if pending.items.is_empty() {
                pending.items = items;
            } else {
                pending.items.append(&mut items);
            }
        }
        self.edges.push(Edge {
            tokens: first_token..self.tokens.len(),
            target: None,
        });
    }

    /// Charges the meter for one vertex, and checks the memory limit.
    fn charge(&mut self) -> Result<(), LimitExceeded> {
        const BYTES_PER_PENDING_VERTEX: usize = 256;
        let graph = size_of_val(&self.vertices[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.tokens[..])
            + BYTES_PER_PENDING_VERTEX * self.pending_vertices.len();
        let meter = &mut self.stepper.scanner.meter;
        meter.work(STEPS_PER_VERTEX)?;
        meter.fits(2 * (graph as u64 + self.chart.bytes()))
    }

    /// Writes the tokens of a tokenization, from the start to the vertex `last`, or else to the end of a sentence.
    /// At each vertex it takes the first edge, unless a deviation names another.
    fn write_path(
        &mut self,
        tokenization: Tokenization,
        last: Option<usize>,
        output: &mut TokenWriter<'_>,
    ) -> Result<(), ParseError> {
        let mut deviations = self.chart.tokenizations.deviations(tokenization).peekable();
        let mut next = Some(0);
        while let Some(vertex) = next.filter(|_| next != last) {
            let Vertex { state, first_edge } = self.vertices[vertex];
            let mut push_empty_tokens =
                |deviations: &mut std::iter::Peekable<_>,
                 token_index,
                 at,
                 output: &mut TokenWriter<'_>| {
                    while (deviations.next_if_eq(&deviation(
                        vertex,
                        token_index,
                        Deviation::EMPTY_TOKEN,
                    )))
                    .is_some()
                    {
                        let terminals = self.stepper.empty_token(state, at)?;
                        output.push(&Token {
                            terminals,
                            bytes: at..at,
                        })?;
                    }
                    Ok::<(), ParseError>(())
                };
            push_empty_tokens(&mut deviations, 0, state.at, output)?;
            let chosen = deviations.next_if(|next_deviation| {
                (next_deviation.vertex as usize, next_deviation.token_index) == (vertex, 0)
            });
            let edge = &self.edges
                [first_edge + chosen.map_or(0, |next_deviation| next_deviation.choice as usize)];
            for (token_index, token) in self.tokens[edge.tokens.clone()].iter().enumerate() {
                push_empty_tokens(&mut deviations, token_index, token.bytes.start, output)?;
                if token.terminals[..] != [self.rules.end_marker] {
                    output.push(token)?;
                }
            }
            next = edge.target;
        }
        Ok(())
    }
}

fn deviation(vertex: usize, token_index: usize, choice: u32) -> Deviation {
    Deviation {
        vertex: vertex as u32,
        token_index: token_index as u32,
        choice,
    }
}
