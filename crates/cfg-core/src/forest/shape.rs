//! Which nodes are alive, in what order to visit them, and where the cycles are.

use std::ops::Range;

use super::store::{NodeId, Store};
use crate::Lists;
use crate::base::components::Components;

pub(super) struct Shape {
    /// The nodes that the root reaches, children first. The nodes of a cycle are side by side.
    pub(super) order: Vec<NodeId>,
    /// The stretches of `order` that are strongly connected, in order.
    pub(super) cycles: Vec<Range<usize>>,
}

/// What a bottom-up pass visits next.
pub(super) enum Stage<'f> {
    Node(NodeId),
    Cycle(&'f [NodeId]),
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

impl Shape {
    pub(super) fn of(store: &Store, root: NodeId) -> Self {
        let mut visits = vec![Visit::New; store.nodes.len()];
        let mut order = Vec::new();
        let mut pending = vec![root];
        let mut is_cyclic = false;
        while let Some(&node) = pending.last() {
            let visit = visits[node.index()];
            if visit != Visit::New {
                if visit == Visit::Open {
                    order.push(node);
                }
                visits[node.index()] = Visit::Done;
                pending.pop();
                continue;
            }
            visits[node.index()] = Visit::Open;
            for child in store.successors(node) {
                match visits[child.index()] {
                    Visit::New => pending.push(child),
                    Visit::Open => is_cyclic = true,
                    Visit::Done => {}
                };
            }
        }
        if is_cyclic {
            Self::with_cycles(store, order)
        } else {
            Self {
                order,
                cycles: Vec::new(),
            }
        }
    }

    /// A cycle stays within one span, and any other child is shorter. So only the edges within a span need a search.
    fn with_cycles(store: &Store, alive: Vec<NodeId>) -> Self {
        let length = |node: NodeId| store.node(node).end - store.node(node).start;
        let mut rank = vec![0; store.nodes.len()];
        for (index, node) in alive.iter().enumerate() {
            rank[node.index()] = index as u32;
        }
        let mut graph = Lists::default();
        for &node in &alive {
            graph.push(
                store
                    .successors(node)
                    .filter(|&child| length(child) == length(node))
                    .map(|c| rank[c.index()]),
            );
        }
        let components = Components::of(&graph);
        let mut by_length: Vec<usize> = (0..components.count()).collect();
        by_length
            .sort_by_key(|&component| length(alive[components.members(component)[0] as usize]));
        let mut shape = Self {
            order: Vec::with_capacity(alive.len()),
            cycles: Vec::new(),
        };
        for component in by_length {
            let start = shape.order.len();
            shape.order.extend(
                components
                    .members(component)
                    .iter()
                    .map(|&member| alive[member as usize]),
            );
            if components.is_cyclic(component) {
                shape.cycles.push(start..shape.order.len());
            }
        }
        shape
    }

    /// The order, with each cycle as one stage.
    pub(super) fn stages(&self) -> impl DoubleEndedIterator<Item = Stage<'_>> {
        (0..=self.cycles.len()).flat_map(|index| {
            let from = index
                .checked_sub(1)
                .map_or(0, |previous| self.cycles[previous].end);
            let cycle = self.cycles.get(index);
            let nodes = &self.order[from..cycle.map_or(self.order.len(), |cycle| cycle.start)];
            nodes
                .iter()
                .copied()
                .map(Stage::Node)
                .chain(cycle.map(|cycle| Stage::Cycle(&self.order[cycle.clone()])))
        })
    }
}
