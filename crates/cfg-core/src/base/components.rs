//! Strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Lists;

/// The strongly connected components of a graph, numbered so that no edge leads to a later one.
#[derive(Clone, Debug)]
pub struct Components {
    members: Lists<u32>,
    component_of: Vec<u32>,
    cyclic: Vec<bool>,
}

impl Components {
    /// Computes the components of the graph in which list `v` holds the successors of vertex `v`.
    ///
    /// # Panics
    /// Panics if a successor has no list.
    pub fn new(successors: &Lists<u32>) -> Self {
        let count = successors.len();
        let mut components = Self {
            members: Lists::default(),
            component_of: vec![0; count],
            cyclic: Vec::new(),
        };
        let mut graph = DiGraph::<(), ()>::with_capacity(count, successors.items().len());
        for _ in 0..count {
            graph.add_node(());
        }
        for vertex in 0..count {
            for &successor in &successors[vertex] {
                graph.add_edge(NodeIndex::new(vertex), successor.into(), ());
            }
        }
        // Use Kosaraju's algorithm, since petgraph's version of Tarjan's recurses as deeply as the graph is long.
        for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            let first = members[0].index();
            components
                .cyclic
                .push(members.len() > 1 || successors[first].contains(&(first as u32)));
            for member in &members {
                components.component_of[member.index()] = index as u32;
            }
            components
                .members
                .push(members.iter().map(|member| member.index() as u32));
        }
        components
    }

    /// Returns the number of components.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Returns the vertices of a component.
    #[inline]
    pub fn members(&self, component: usize) -> &[u32] {
        &self.members[component]
    }

    /// Returns the component of a vertex.
    #[inline]
    pub fn component_of(&self, vertex: usize) -> usize {
        self.component_of[vertex] as usize
    }

    /// Returns whether a component holds a cycle.
    #[inline]
    pub fn is_cyclic(&self, component: usize) -> bool {
        self.cyclic[component]
    }
}
