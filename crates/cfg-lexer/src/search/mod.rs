//! Finding the preferred one of all the ways to cut a text into a sentence.
//!
//! The ways may be exponentially many, so they are not tried in turn. Their steps form a graph, whose *junctions* are
//! the states of the lexer, and one chart is filled over the whole graph, from left to right. Only a step that some
//! item takes leads to a junction, so where the rules leave no choice the graph is a single row. The time is that of
//! Earley's algorithm: linear for most grammars, and polynomial in the number of junctions for all.
//!
//! The chart only chooses tokens. Their derivations are an engine's work.

mod chart;
mod detours;
mod rules;

use std::collections::BTreeMap;
use std::ops::Range;

use cfg_core::internal::lexicon::Strategy;
use cfg_core::{LimitExceeded, ParseError, Terminal};
pub(crate) use chart::Outlooks;
use chart::{Chart, Item, Prospect};
use detours::{Detour, Route};
pub(crate) use rules::{Rules, is_in_every_sentence};

use crate::greedy::Output;
use crate::layout::Token;
use crate::steps::{State, Step, Stepper};
use cfg_scan::choice::Terminals;

const STEPS_PER_JUNCTION: u64 = 100;

/// A junction that steps lead to, and that is yet to be visited.
#[derive(Debug, Default)]
struct Arrival {
    items: Vec<Item>,
    /// The edges that lead here.
    edges: Vec<usize>,
}

#[derive(Debug)]
struct Junction {
    state: State,
    /// Its edges are those from here to the next junction's first, in the order of preference.
    first_edge: usize,
}

/// A step that was taken.
#[derive(Debug)]
struct Edge {
    tokens: Range<usize>,
    /// The junction that it leads to, once that is visited. The step that ends a sentence leads to none.
    target: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Search<'s, 'a> {
    stepper: &'s mut Stepper<'a>,
    rules: &'s Rules,
    chart: Chart<'s>,
    arrivals: BTreeMap<State, Arrival>,
    /// In the order in which they were visited.
    junctions: Vec<Junction>,
    edges: Vec<Edge>,
    tokens: Vec<Token>,
    /// The junctions at the furthest place so far, with the items that arrived there.
    furthest: Vec<(usize, Vec<Item>)>,
    /// The best cut into a sentence.
    sentence: Option<Route>,
}

impl<'s, 'a> Search<'s, 'a> {
    /// Visits every junction that the start of some sentence leads to.
    pub fn run(
        stepper: &'s mut Stepper<'a>,
        rules: &'s Rules,
        outlooks: &'s mut Outlooks,
    ) -> Result<Self, LimitExceeded> {
        let _span = tracing::debug_span!("search for tokens").entered();
        let first = Arrival {
            items: vec![Item::START],
            edges: Vec::new(),
        };
        let mut search = Self {
            stepper,
            rules,
            chart: Chart::new(rules, outlooks),
            arrivals: BTreeMap::from([(State::default(), first)]),
            junctions: Vec::new(),
            edges: Vec::new(),
            tokens: Vec::new(),
            furthest: Vec::new(),
            sentence: None,
        };
        while let Some((state, arrival)) = search.arrivals.pop_first() {
            search.visit(state, arrival)?;
            search.report()?;
        }
        Ok(search)
    }

    pub fn has_sentence(&self) -> bool {
        self.sentence.is_some()
    }

    /// Writes the tokens of the preferred sentence, and returns nothing. If there is none, or only a prefix is wanted,
    /// it writes those of the preferred cut that gets furthest, and returns the state after them.
    pub fn write(
        &mut self,
        output: &mut Output<'_>,
        is_prefix: bool,
    ) -> Result<Option<State>, ParseError> {
        if let Some(route) = self.sentence.filter(|_| !is_prefix) {
            self.replay(route, None, output)?;
            return Ok(None);
        }
        let lists = self.furthest.iter().map(|(_, items)| &items[..]);
        let best = (self.chart).best_prefix(lists, &mut self.stepper.scanner.meter)?;
        let (index, route) = best.expect("the start leads to every junction");
        let last = self.furthest[index].0;
        self.replay(route, Some(last), output)?;
        Ok(Some(self.junctions[last].state))
    }

    /// The terminals that can follow the text under any cut, in order. Nothing, if no cut gets to its end.
    pub fn expected(&mut self) -> Result<Option<Vec<Terminal>>, LimitExceeded> {
        let all: Vec<_> = (0..self.rules.finish.index())
            .map(Terminal::from_index)
            .collect();
        let mut expected = None::<Vec<Terminal>>;
        for (junction, items) in self.furthest.clone() {
            let state = self.junctions[junction].state;
            if state.at == self.stepper.scanner.text.len() && state.more_from.is_none() {
                let set = self.close(&items, all.iter().copied(), (junction, 0), state.at)?;
                let terminals = self.chart.expected(&set);
                (expected.get_or_insert_default())
                    .extend(terminals.filter(|&one| one != self.rules.finish));
            }
        }
        if let Some(terminals) = &mut expected {
            terminals.sort_unstable();
            terminals.dedup();
        }
        Ok(expected)
    }

    fn visit(
        &mut self,
        state: State,
        Arrival { mut items, edges }: Arrival,
    ) -> Result<(), LimitExceeded> {
        let (junction, first_edge) = (self.junctions.len(), self.edges.len());
        if (self.junctions.last()).is_some_and(|last| last.state.at < state.at) {
            self.furthest.clear();
        }
        self.junctions.push(Junction { state, first_edge });
        if edges.len() > 1 {
            self.chart.merge(&mut items);
        }
        for edge in edges {
            self.edges[edge].target = Some(junction);
        }
        let is_last = state.at == self.stepper.scanner.text.len();
        let steps = if is_last {
            let mut tokens = self.stepper.last_tokens(state);
            tokens.push(Token::of(self.rules.finish, state.at..state.at));
            vec![Step {
                tokens,
                next: state,
            }]
        } else {
            self.stepper.steps(state)?
        };
        let first_tokens = steps.iter().filter_map(|step| step.tokens.first());
        let terminals = first_tokens.flat_map(|token| token.terminals.iter().copied());
        let set = self.close(&items, terminals, (junction, 0), state.at)?;
        let is_guided = self.stepper.scanner.table.lexicon.strategy == Strategy::Guided;
        for step in steps {
            let choice = (self.edges.len() - first_edge) as u32;
            let taken = self.follow(&set, &step.tokens, junction, choice)?;
            if !taken.is_empty() {
                self.add_edge(step, taken, is_last);
                if is_guided {
                    break;
                }
            }
        }
        self.furthest.push((junction, items));
        Ok(())
    }

    /// Closes a set at which these terminals, or an empty token, may be read. Where nothing may, it needs no closing.
    fn close(
        &mut self,
        items: &[Item],
        terminals: impl Iterator<Item = Terminal>,
        (junction, stage): (usize, usize),
        at: usize,
    ) -> Result<Vec<Item>, LimitExceeded> {
        let empty = (self.stepper).empty_token(self.junctions[junction].state, at)?;
        let mut terminals: Terminals = terminals.chain(empty.iter().copied()).collect();
        if terminals.is_empty() {
            return Ok(items.to_vec());
        }
        terminals.sort_unstable();
        terminals.dedup();
        let empty_route = match empty[..] {
            [] => Route::DIRECT,
            _ => (self.chart.routes).single(detour(junction, stage, Detour::EMPTY_TOKEN)),
        };
        let prospect = Prospect {
            terminals: &terminals,
            empty: &empty,
            empty_route,
        };
        (self.chart).close(items, prospect, &mut self.stepper.scanner.meter)
    }

    /// The items that a junction's set comes to after the tokens of a step.
    fn follow(
        &mut self,
        set: &[Item],
        tokens: &[Token],
        junction: usize,
        choice: u32,
    ) -> Result<Vec<Item>, LimitExceeded> {
        self.stepper.scanner.meter.work(set.len() as u64)?;
        let mut items = match tokens.first() {
            Some(token) => self.chart.scan(set, &token.terminals),
            None => self.chart.carry(set),
        };
        if choice > 0 && !items.is_empty() {
            let taken = self.chart.routes.single(detour(junction, 0, choice));
            for item in &mut items {
                item.route = self.chart.routes.join(item.route, taken);
            }
        }
        for (stage, token) in tokens.iter().enumerate().skip(1) {
            let terminals = token.terminals.iter().copied();
            let set = self.close(&items, terminals, (junction, stage), token.bytes.start)?;
            items = self.chart.scan(&set, &token.terminals);
        }
        Ok(items)
    }

    fn add_edge(&mut self, step: Step, mut items: Vec<Item>, is_last: bool) {
        let first_token = self.tokens.len();
        self.tokens.extend(step.tokens);
        if is_last {
            // Only the added rule reads the last token, so there is one item.
            let route = items[0].route;
            if (self.sentence).is_none_or(|best| self.chart.routes.is_better(route, best)) {
                self.sentence = Some(route);
            }
        } else {
            let arrival = self.arrivals.entry(step.next).or_default();
            arrival.edges.push(self.edges.len());
            if arrival.items.is_empty() {
                arrival.items = items;
            } else {
                arrival.items.append(&mut items);
            }
        }
        self.edges.push(Edge {
            tokens: first_token..self.tokens.len(),
            target: None,
        });
    }

    fn report(&mut self) -> Result<(), LimitExceeded> {
        const BYTES_PER_ARRIVAL: usize = 256;
        let graph = size_of_val(&self.junctions[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.tokens[..])
            + BYTES_PER_ARRIVAL * self.arrivals.len();
        let meter = &mut self.stepper.scanner.meter;
        meter.work(STEPS_PER_JUNCTION)?;
        meter.fits(2 * (graph as u64 + self.chart.bytes()))
    }

    /// Writes the tokens along a route, from the start to the junction `last`, or else to the end of a sentence.
    fn replay(
        &mut self,
        route: Route,
        last: Option<usize>,
        output: &mut Output<'_>,
    ) -> Result<(), ParseError> {
        let mut detours = self.chart.routes.detours(route).peekable();
        let mut next = Some(0);
        while let Some(junction) = next.filter(|_| next != last) {
            let Junction { state, first_edge } = self.junctions[junction];
            let mut push_empty_tokens =
                |detours: &mut std::iter::Peekable<_>, stage, at, output: &mut Output<'_>| {
                    while (detours.next_if_eq(&detour(junction, stage, Detour::EMPTY_TOKEN)))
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
            push_empty_tokens(&mut detours, 0, state.at, output)?;
            let chosen = detours.next_if(|one| (one.junction as usize, one.stage) == (junction, 0));
            let edge = &self.edges[first_edge + chosen.map_or(0, |one| one.choice as usize)];
            for (stage, token) in self.tokens[edge.tokens.clone()].iter().enumerate() {
                push_empty_tokens(&mut detours, stage, token.bytes.start, output)?;
                if token.terminals[..] != [self.rules.finish] {
                    output.push(token)?;
                }
            }
            next = edge.target;
        }
        Ok(())
    }
}

fn detour(junction: usize, stage: usize, choice: u32) -> Detour {
    Detour {
        junction: junction as u32,
        stage: stage as u32,
        choice,
    }
}
