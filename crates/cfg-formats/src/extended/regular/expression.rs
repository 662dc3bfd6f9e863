//! Converts an automaton to an expression by state elimination, for use in a token's pattern.

use std::collections::{BTreeMap, BTreeSet};

use cfg_core::CharClass;
use cfg_core::internal::CompactSort;

use super::Automaton;
use crate::extended::syntax::{Bounds, Expr};

/// An expression can be exponentially larger than its automaton. These limits include all intermediate expressions.
const MAX_NODES: usize = 2_000_000;
const MAX_DEPTH: usize = 90;

/// The expression on an edge, with its number of nodes and its depth.
#[derive(Clone)]
struct EdgeLabel {
    expr: Expr,
    node_count: usize,
    depth: usize,
}

impl EdgeLabel {
    fn leaf(expr: Expr) -> Self {
        Self {
            expr,
            node_count: 1,
            depth: 1,
        }
    }

    /// Combines several labels under one new node.
    fn combine(labels: Vec<Self>, join: impl FnOnce(Vec<Expr>) -> Expr) -> Self {
        Self {
            node_count: 1 + labels.iter().map(|label| label.node_count).sum::<usize>(),
            depth: 1 + labels.iter().map(|label| label.depth).max().unwrap_or(0),
            expr: join(labels.into_iter().map(|label| label.expr).collect()),
        }
    }

    fn either(mut labels: Vec<Self>) -> Self {
        match labels.len() {
            1 => labels.remove(0),
            _ => Self::combine(labels, Expr::Choice),
        }
    }
}

/// A generalised NFA: each edge has a list of alternative expressions.
struct Graph {
    outgoing: Vec<BTreeMap<usize, Vec<EdgeLabel>>>,
    incoming: Vec<BTreeSet<usize>>,
}

impl Graph {
    fn add(&mut self, from: usize, label: EdgeLabel, to: usize) {
        self.outgoing[from].entry(to).or_default().push(label);
        self.incoming[to].insert(from);
    }

    /// Eliminates a state, by joining each edge into it with its loop and each edge out of it. Returns `None` past a
    /// limit.
    fn eliminate(&mut self, state: usize, nodes_left: &mut usize) -> Option<()> {
        let mut outgoing = std::mem::take(&mut self.outgoing[state]);
        let self_loop = outgoing.remove(&state).map(|alternatives| {
            EdgeLabel::combine(alternatives, |alternatives| {
                Expr::Choice(alternatives).repeated(Bounds::ANY)
            })
        });
        let outgoing = outgoing
            .into_iter()
            .map(|(to, alternatives)| (to, EdgeLabel::either(alternatives)));
        let outgoing: Vec<_> = outgoing.collect();
        for from in std::mem::take(&mut self.incoming[state]) {
            // `incoming` may still list the state itself, and states that were eliminated earlier.
            let Some(before) = self.outgoing[from].remove(&state).map(EdgeLabel::either) else {
                continue;
            };
            for (to, after) in &outgoing {
                let steps = [Some(&before), self_loop.as_ref(), Some(after)];
                let label = EdgeLabel::combine(
                    steps.into_iter().flatten().cloned().collect(),
                    Expr::Sequence,
                );
                *nodes_left = nodes_left
                    .checked_sub(label.node_count)
                    .filter(|_| label.depth <= MAX_DEPTH)?;
                self.add(from, label, *to);
            }
        }
        Some(())
    }
}

impl Automaton {
    /// Returns an expression for the same language, or `None` if it would be too large.
    pub(in crate::extended) fn expression(&self) -> Option<Expr> {
        let count = self.states.len();
        if count == 0 {
            return Some(Expr::Set(CharClass::default()));
        }
        let (start, end) = (count, count + 1);
        let mut graph = Graph {
            outgoing: vec![BTreeMap::new(); count + 2],
            incoming: vec![BTreeSet::new(); count + 2],
        };
        graph.add(start, EdgeLabel::leaf(Expr::EMPTY), 0);
        for (index, state) in self.states.iter().enumerate() {
            if state.accepts {
                graph.add(index, EdgeLabel::leaf(Expr::EMPTY), end);
            }
            for (class, target) in &state.moves {
                graph.add(index, EdgeLabel::leaf(Expr::Set(class.clone())), *target);
            }
        }
        // States far from the start are eliminated first, and states with many predecessors last, because what follows
        // a state is copied for each edge into it.
        let mut order: Vec<usize> = (0..count).rev().collect();
        order.compact_sort_by_key(|&state| graph.incoming[state].len() > 2);
        let mut nodes_left = MAX_NODES;
        for state in order {
            graph.eliminate(state, &mut nodes_left)?;
        }
        Some(EdgeLabel::either(graph.outgoing[start].remove(&end)?).expr)
    }
}
