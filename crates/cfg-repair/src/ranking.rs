//! Extracts the k best repairs with distinct sentences from the chart's cheapest derivations.
//!
//! The derivations form a hypergraph in which each edge concatenates two vertices. Each vertex keeps its k best scripts
//! with distinct outputs. That loses nothing: in any context, a script that is not on the list is beaten by each of the
//! k that are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use cfg_core::{Input, LimitExceeded, Meter, Nonterminal, Symbol, Terminal};
use hashbrown::{HashMap, HashSet};

use crate::chart::{Chart, Move};
use crate::repairs::Change;
use crate::scripts::{Fingerprint, Score, Script, Scripts};
use crate::tables::{RuleTables, State};

/// Making an edge or a script takes about as long as this many steps of an engine.
const STEPS_PER_SCRIPT: u64 = 20;
/// Clearing a set costs its capacity, so one that has grown past this size is shrunk again.
const SMALL_SET: usize = 64;

/// A vertex of the hypergraph: a part of a derivation, which has scripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Vertex {
    /// An item of the chart.
    Item(u32),
    /// The insertion of a shortest string of this nonterminal.
    Shortest(u32),
    /// The insertion of a shortest string for the rest of a rule.
    Rest(State),
    /// One unchanged token.
    Keep {
        token: usize,
    },
    Edit {
        deletes: bool,
        inserts: Option<Terminal>,
    },
    Empty,
}

/// One derivation of a vertex: the concatenation of two others, given by their indexes, plus a score of its own.
#[derive(Clone, Copy, Debug)]
struct Hyperedge {
    children: [usize; 2],
    bonus: Score,
}

/// A score, with its edge and the rank of one script of each child. Among equal scores the earlier edge is preferred.
type Candidate = (Score, Reverse<(usize, [usize; 2])>);

#[derive(Debug)]
struct VertexEntry {
    vertex: Vertex,
    visit: Visit,
    /// Its ranges in the ranking's `edges` and `listed`. The best script is first.
    edges: Range<usize>,
    listed: Range<usize>,
}

/// The state of a vertex in the depth-first search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Unvisited,
    Open,
    Closed,
}

/// The k-best extraction for one chart.
#[derive(Debug)]
pub(crate) struct Ranking<'a> {
    chart: &'a Chart<'a>,
    tables: &'a RuleTables,
    max_scripts: usize,
    scripts: Scripts,
    entries: Vec<VertexEntry>,
    indexes: HashMap<Vertex, usize>,
    edges: Vec<Hyperedge>,
    listed: Vec<Script>,
    /// Scratch space for [`Self::rank`].
    frontier: BinaryHeap<Candidate>,
    seen: HashSet<Fingerprint>,
}

impl<'a> Ranking<'a> {
    pub(crate) fn new(
        chart: &'a Chart<'a>,
        tables: &'a RuleTables,
        input: &Input,
        max_scripts: usize,
    ) -> Self {
        Self {
            chart,
            tables,
            max_scripts,
            scripts: Scripts::new(input),
            entries: Vec::new(),
            indexes: HashMap::new(),
            edges: Vec::new(),
            listed: Vec::new(),
            frontier: BinaryHeap::new(),
            seen: HashSet::new(),
        }
    }

    /// Returns the changes of the best repairs for an accepting item, the best first.
    pub(crate) fn best(
        mut self,
        sentence: u32,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Change>>, LimitExceeded> {
        let root = self.index_of(Vertex::Item(sentence));
        let (order, back_edges) = self.postorder(root, meter)?;
        // A cyclic grammar needs more than one pass. A cycle adds no terminal, so the derivations that matter take each
        // back edge at most once.
        for _ in 0..=back_edges {
            let mut has_changed = false;
            for &index in &order {
                has_changed |= self.rank(index, meter)?;
            }
            if !has_changed {
                break;
            }
        }
        let best = self.list(root);
        let edits = u64::from(self.chart.item(sentence).own_cost);
        debug_assert!(!best.is_empty(), "an accepting item has a derivation");
        meter.fits((best.len() * size_of::<Change>()) as u64 * edits)?;
        Ok(best
            .iter()
            .map(|&script| self.scripts.changes(script))
            .collect())
    }

    /// Returns the vertices below the root in postorder, and the number of back edges.
    fn postorder(
        &mut self,
        root: usize,
        meter: &mut Meter,
    ) -> Result<(Vec<usize>, usize), LimitExceeded> {
        let (mut order, mut back_edges) = (Vec::new(), 0);
        // Each entry is a vertex and the number of its children visited so far, at two children per edge.
        let mut path = vec![(root, 0)];
        self.expand(root, meter)?;
        while let Some((index, visited)) = path.pop() {
            let Some(edge) = self.edges[self.entries[index].edges.clone()].get(visited / 2) else {
                self.entries[index].visit = Visit::Closed;
                order.push(index);
                continue;
            };
            let child = edge.children[visited % 2];
            path.push((index, visited + 1));
            match self.entries[child].visit {
                Visit::Unvisited => {
                    self.expand(child, meter)?;
                    path.push((child, 0));
                }
                Visit::Open => back_edges += 1,
                Visit::Closed => {}
            }
        }
        Ok((order, back_edges))
    }

    /// Returns the index of a vertex, and creates its entry if it is new.
    fn index_of(&mut self, vertex: Vertex) -> usize {
        *self.indexes.entry(vertex).or_insert_with(|| {
            self.entries.push(VertexEntry {
                vertex,
                visit: Visit::Unvisited,
                edges: 0..0,
                listed: 0..0,
            });
            self.entries.len() - 1
        })
    }

    /// Returns the best scripts of a vertex found so far.
    fn list(&self, index: usize) -> &[Script] {
        &self.listed[self.entries[index].listed.clone()]
    }

    /// Adds the edges of a vertex. A vertex without edges is a leaf, and gets its one script instead.
    fn expand(&mut self, index: usize, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let (vertex, first_edge) = (self.entries[index].vertex, self.edges.len());
        self.add_edges_of(vertex);
        let edges = first_edge..self.edges.len();
        if edges.is_empty() {
            self.entries[index].listed = self.listed.len()..self.listed.len() + 1;
            self.listed.push(match vertex {
                Vertex::Item(item) => self.scripts.keep(self.chart.span(item)),
                Vertex::Keep { token } => self.scripts.keep(token..token + 1),
                Vertex::Edit { deletes, inserts } => self.scripts.edit(deletes, inserts),
                Vertex::Shortest(_) | Vertex::Rest(_) | Vertex::Empty => self.scripts.keep(0..0),
            });
        }
        meter.work(STEPS_PER_SCRIPT * (1 + edges.len() as u64))?;
        self.entries[index].edges = edges;
        self.entries[index].visit = Visit::Open;
        meter.fits(self.bytes())
    }

    /// Estimates the memory in use. As in the chart, vectors count twice, to allow for their growth.
    fn bytes(&self) -> u64 {
        let entries =
            self.entries.len() * (size_of::<VertexEntry>() + size_of::<(Vertex, usize)>());
        let lists = size_of_val(&self.edges[..]) + size_of_val(&self.listed[..]);
        2 * ((entries + lists) as u64 + self.scripts.bytes()) + self.chart.bytes()
    }

    fn add_edges_of(&mut self, vertex: Vertex) {
        let (chart, tables) = (self.chart, self.tables);
        match vertex {
            Vertex::Item(item) => {
                for (from, by) in chart.links_to(item) {
                    let (last, bonus) = self.right_child_of_link(item, from, by);
                    self.add_edge(Vertex::Item(from), last, bonus);
                }
            }
            Vertex::Shortest(nonterminal) => {
                let symbol = Nonterminal::from_index(nonterminal as usize).into();
                let shortest = u64::from(tables.insertion_cost(symbol));
                for &(state, weight) in &tables.rules[nonterminal as usize] {
                    let lengths = tables
                        .rest(state)
                        .map(|symbol| u64::from(tables.insertion_cost(symbol)));
                    if lengths.sum::<u64>() == shortest {
                        self.add_edge(
                            Vertex::Rest(state),
                            Vertex::Empty,
                            Score {
                                weight,
                                ..Score::default()
                            },
                        );
                    }
                }
            }
            Vertex::Rest(state) if state > tables.goal => {
                let dotted_rule = tables.dotted_rule(state);
                self.add_edge(
                    inserted(dotted_rule.next),
                    Vertex::Rest(dotted_rule.extra.after),
                    Score::default(),
                );
            }
            _ => {}
        }
    }

    fn add_edge(&mut self, left: Vertex, right: Vertex, bonus: Score) {
        let children = [self.index_of(left), self.index_of(right)];
        self.edges.push(Hyperedge { children, bonus });
    }

    /// Returns what a link appends to item `from` to give `item`, and the link's own score.
    fn right_child_of_link(&self, item: u32, from: u32, by: Move) -> (Vertex, Score) {
        let state = self.chart.item(from).state;
        let next = self.tables.dotted_rule(state).next;
        let token = self.chart.span(from).end;
        let edits = i64::from(self.chart.item(item).own_cost - self.chart.item(from).own_cost);
        let mut bonus = Score {
            weight: self.tables.closing_weight[state as usize],
            position_score: edits * token as i64,
            ..Score::default()
        };
        let last = match (by, next) {
            (Move::Keep, _) => Vertex::Keep { token },
            (Move::Insert, _) => inserted(next),
            (Move::Replace, Some(Symbol::Terminal(terminal))) => Vertex::Edit {
                deletes: true,
                inserts: Some(terminal),
            },
            (Move::Delete | Move::Replace, _) => {
                bonus.weight = 0;
                Vertex::Edit {
                    deletes: true,
                    inserts: None,
                }
            }
            (Move::Complete(child), _) => {
                bonus.position_score = 0;
                Vertex::Item(child)
            }
        };
        (last, bonus)
    }

    /// Computes a vertex's best scripts by lazily merging its children's sorted lists. Returns whether the list
    /// changed.
    fn rank(&mut self, index: usize, meter: &mut Meter) -> Result<bool, LimitExceeded> {
        let edges = self.entries[index].edges.clone();
        if edges.is_empty() {
            return Ok(false);
        }
        if let Some(list) = self.inherited_list(edges.clone()) {
            return Ok(std::mem::replace(&mut self.entries[index].listed, list.clone()) != list);
        }
        let first = self.listed.len();
        self.frontier.clear();
        self.seen.clear();
        self.seen.shrink_to(SMALL_SET);
        edges.for_each(|edge| self.propose(edge, [0, 0]));
        while self.listed.len() - first < self.max_scripts
            && let Some((score, Reverse((edge, ranks)))) = self.frontier.pop()
        {
            meter.work(STEPS_PER_SCRIPT)?;
            let [left, right] =
                [0, 1].map(|child| self.list(self.edges[edge].children[child])[ranks[child]]);
            let script = self.scripts.join(left, right, score);
            if self.seen.insert(script.terminals) {
                self.listed.push(script);
            }
            meter.fits(self.bytes())?;
            // Queue the neighbours of this pair of ranks. Each pair has one predecessor, so none is queued twice.
            self.propose(edge, [ranks[0], ranks[1] + 1]);
            if ranks[1] == 0 {
                self.propose(edge, [ranks[0] + 1, 0]);
            }
        }
        debug_assert!(self.listed.len() - first <= self.max_scripts);
        let summary = |script: &Script| (script.score, script.terminals);
        let has_changed = !self.listed[first..]
            .iter()
            .map(summary)
            .eq(self.list(index).iter().map(summary));
        self.entries[index].listed = first..self.listed.len();
        Ok(has_changed)
    }

    /// If a vertex only wraps another, as in a chain of unit rules, returns the other's list so that it can be shared.
    fn inherited_list(&self, edges: Range<usize>) -> Option<Range<usize>> {
        let [
            Hyperedge {
                children: [left, right],
                bonus,
            },
        ] = self.edges[edges]
        else {
            return None;
        };
        let is_empty =
            |child: usize| matches!(self.list(child), [only] if self.scripts.is_empty(only));
        let inner = [(left, right), (right, left)]
            .into_iter()
            .find(|&(_, other)| is_empty(other))?
            .0;
        (bonus == Score::default()).then(|| self.entries[inner].listed.clone())
    }

    /// Queues a pair of scripts, if the edge's children have scripts of those ranks.
    #[inline]
    fn propose(&mut self, edge: usize, ranks: [usize; 2]) {
        let Hyperedge { children, bonus } = self.edges[edge];
        if let [Some(left), Some(right)] =
            [0, 1].map(|child| self.list(children[child]).get(ranks[child]))
        {
            self.frontier
                .push((left.score + right.score + bonus, Reverse((edge, ranks))));
        }
    }
}

/// Returns the vertex for inserting a symbol.
fn inserted(next: Option<Symbol>) -> Vertex {
    match next {
        Some(Symbol::Terminal(terminal)) => Vertex::Edit {
            deletes: false,
            inserts: Some(terminal),
        },
        Some(Symbol::Nonterminal(nonterminal)) => Vertex::Shortest(nonterminal.index() as u32),
        None => Vertex::Empty,
    }
}
