//! The graph-structured stack (GSS): many stacks, with their common parts shared.
//!
//! As in Tomita's parser, a *node* is an LR state at a position, and an *edge* is the symbol that led to it. Each path
//! from a node down to the start is a stack.
//!
//! The nodes at one position form a *level*. A phrase that starts there is a phrase for each of them that has a move on
//! it. So, unlike Tomita's, an edge leads down to a whole level and not to a node, and is stored once however many
//! nodes it could lead to. That keeps a grammar with thousands of states within reach.
//!
//! Nodes are only ever added, level by level, so the nodes of a level are contiguous. Only the latest level changes.

use cfg_chart::index_type;
use cfg_core::NodeId;

use crate::lr::items::LrState;

/// Levels up to this size are searched anew for each phrase.
const MAX_SMALL_LEVEL: usize = 8;
/// With more nodes or edges than this, 32-bit indices are about to run out.
const MAX_ENTRIES: usize = 3 << 30;

index_type! {
    /// A node of the graph-structured stack. A `NodeId` is one of the forest.
    pub(crate) struct GssNodeId;
}

index_type! {
    /// The nodes at one position. Its index is that of the first of them, so a later level is greater.
    pub(crate) struct Level;
}

index_type! {
    /// An index into the edges that are not their node's first.
    struct Link;
}

/// A symbol on the stack. It leads down to the level where the symbol starts: its own, if the symbol is empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GssEdge {
    pub(crate) level: Level,
    /// The symbol's node in the forest. It is `NodeId::NONE` for a terminal, and wherever no forest is built.
    pub(crate) label: NodeId,
}

impl GssEdge {
    /// The dummy edge of the start state.
    pub(crate) const NONE: Self = Self {
        level: Level::NONE,
        label: NodeId::NONE,
    };

    /// Appends its label, if it has one.
    #[inline]
    pub(crate) fn push_label(self, labels: &mut Vec<NodeId>) {
        if self.label != NodeId::NONE {
            labels.push(self.label);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GssNode {
    pub(crate) state: LrState,
    pub(crate) position: u32,
    pub(crate) level: Level,
    /// The node below, if there is exactly one, so that the table walk can pop this one. Otherwise `GssNodeId::NONE`.
    pub(crate) below: GssNodeId,
    /// Its first edge. Most nodes have no other.
    pub(crate) edge: GssEdge,
    more_edges: Link,
}

/// A state that is yet to be pushed, with the edge that leads to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PendingPush {
    pub(crate) state: LrState,
    /// The node that it is pushed on, or `GssNodeId::NONE` if several nodes of the edge's level lead to this state.
    pub(crate) below: GssNodeId,
    pub(crate) edge: GssEdge,
}

#[derive(Debug, Default)]
pub(crate) struct Gss {
    nodes: Vec<GssNode>,
    /// Linked lists of the edges after each node's first. Each has the index of the next.
    more_edges: Vec<(GssEdge, Link)>,
}

impl Gss {
    #[inline]
    pub(crate) fn node(&self, node: GssNodeId) -> &GssNode {
        &self.nodes[node.index()]
    }

    /// Returns `None` for `GssNodeId::NONE`.
    #[inline]
    pub(crate) fn get(&self, node: GssNodeId) -> Option<&GssNode> {
        self.nodes.get(node.index())
    }

    /// Returns the id of the node that will be pushed next.
    #[inline]
    pub(crate) fn next_node(&self) -> GssNodeId {
        GssNodeId::from_index(self.nodes.len())
    }

    /// Returns the level that the next node will start, if it is at a new position.
    #[inline]
    pub(crate) fn next_level(&self) -> Level {
        Level::from_index(self.nodes.len())
    }

    #[inline]
    pub(crate) fn position(&self, level: Level) -> usize {
        self.nodes[level.index()].position as usize
    }

    #[inline]
    pub(crate) fn level(&self, level: Level) -> impl Iterator<Item = (GssNodeId, &GssNode)> {
        let ids = (level.index()..).map(GssNodeId::from_index);
        let from_first = ids.zip(&self.nodes[level.index()..]);
        from_first.take_while(move |(_, node)| node.level == level)
    }

    /// Returns the number of nodes in a level, or `None` if it has at most [`MAX_SMALL_LEVEL`].
    #[inline]
    pub(crate) fn size_if_large(&self, level: Level) -> Option<usize> {
        let from_first = &self.nodes[level.index()..];
        let is_large = from_first.get(MAX_SMALL_LEVEL)?.level == level;
        is_large.then(|| from_first.partition_point(|node| node.level == level))
    }

    #[inline]
    pub(crate) fn edges(&self, node: &GssNode) -> impl Iterator<Item = GssEdge> {
        let after = |&(_, link): &(GssEdge, Link)| self.more_edges.get(link.index()).copied();
        std::iter::successors(Some((node.edge, node.more_edges)), after).map(|(edge, _)| edge)
    }

    /// Adds a node to the latest level, or starts the next level with it.
    #[inline]
    pub(crate) fn push(&mut self, pending: PendingPush, position: u32, level: Level) -> GssNodeId {
        debug_assert!(
            level == self.next_level()
                || self
                    .nodes
                    .last()
                    .is_some_and(|last| (last.level, last.position) == (level, position))
        );
        let node = self.next_node();
        self.nodes.push(GssNode {
            state: pending.state,
            position,
            level,
            below: pending.below,
            edge: pending.edge,
            more_edges: Link::NONE,
        });
        node
    }

    /// Marks a node as shared by several stacks, and returns its first edge.
    #[inline]
    pub(crate) fn mark_shared(&mut self, node: GssNodeId) -> GssEdge {
        let node = &mut self.nodes[node.index()];
        node.below = GssNodeId::NONE;
        node.edge
    }

    /// Gives a shared node an edge to a level that it has none to.
    #[inline]
    pub(crate) fn add_edge(&mut self, node: GssNodeId, edge: GssEdge) {
        let node = &mut self.nodes[node.index()];
        debug_assert_eq!(node.below, GssNodeId::NONE);
        let next = std::mem::replace(
            &mut node.more_edges,
            Link::from_index(self.more_edges.len()),
        );
        self.more_edges.push((edge, next));
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.more_edges[..])
    }

    pub(crate) fn is_full(&self) -> bool {
        self.nodes.len().max(self.more_edges.len()) > MAX_ENTRIES
    }
}
