//! Which nodes the root reaches, in what order to visit them, and where the cycles are.

use std::ops::Range;

use super::store::{NodeId, Store};
use crate::Lists;
use crate::base::components::Components;

pub(super) struct Topology {
    /// The nodes that the root reaches, children first. The nodes of a cycle are adjacent.
    pub(super) order: Vec<NodeId>,
    /// The ranges of `order` that are strongly connected components with a cycle, in order.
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

impl Topology {
    /// Orders the nodes by a depth-first search. Components are computed only if the search finds a cycle.
    pub(super) fn new(store: &Store, root: NodeId) -> Self {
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

    /// Orders the nodes of a cyclic forest. A cycle stays within one span, and any other child is shorter. So only the
    /// edges within a span need a search for components, and the components are then sorted by length.
    fn with_cycles(store: &Store, reachable: Vec<NodeId>) -> Self {
        let length = |node: NodeId| store.node(node).end - store.node(node).start;
        let mut rank = vec![0; store.nodes.len()];
        for (index, node) in reachable.iter().enumerate() {
            rank[node.index()] = index as u32;
        }
        let mut graph = Lists::default();
        for &node in &reachable {
            graph.push(
                store
                    .successors(node)
                    .filter(|&child| length(child) == length(node))
                    .map(|c| rank[c.index()]),
            );
        }
        let components = Components::new(&graph);
        let mut by_length: Vec<usize> = (0..components.count()).collect();
        by_length
            .sort_by_key(|&component| length(reachable[components.members(component)[0] as usize]));
        let mut topology = Self {
            order: Vec::with_capacity(reachable.len()),
            cycles: Vec::new(),
        };
        for component in by_length {
            let start = topology.order.len();
            topology.order.extend(
                components
                    .members(component)
                    .iter()
                    .map(|&member| reachable[member as usize]),
            );
            if components.is_cyclic(component) {
                topology.cycles.push(start..topology.order.len());
            }
        }
        topology
    }

    /// Returns the nodes in order, with each cycle as one stage.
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
