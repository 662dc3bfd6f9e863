//! Enumerating the trees of a forest, in a fixed order.
//!
//! A tree is its choices of edges in preorder, and trees are ordered lexicographically by those. So the next tree comes
//! by backtracking: advance the last choice that has a later edge, and take first edges after it. An infinite forest is
//! enumerated by iterative deepening on the height.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Forest;
use super::store::{Edge, Edges, NodeId, Store};
use super::topology::Stage;
use crate::{LimitExceeded, Tree};

/// Marks the end of a list of [`Pending`] nodes.
const END: u32 = u32::MAX;

/// Returns the minimum height of a tree through an edge. Prefix nodes add no height.
#[inline]
pub(super) fn height_through(edge: Edge<'_>, heights: &[u32]) -> u32 {
    let below = edge
        .children
        .iter()
        .map(|child| heights[child.index()])
        .max()
        .unwrap_or(0);
    below.saturating_add(edge.rule().is_some().into())
}

impl Forest {
    /// Returns the trees, lazily and in an order that depends on the derivations alone.
    ///
    /// At a node, the order is by rule number; then by where the last child starts, latest first; then by the children
    /// before it, in the same way; then by the last child's own trees. An infinite forest is ordered by height first,
    /// so that every tree is reached eventually. A tree that is too large for the limits ends the iteration, and
    /// [`Trees::limit_exceeded`] reports that.
    pub fn trees(&self) -> Trees<'_> {
        let heights = if self.is_infinite() {
            self.min_heights(|_, _| true)
        } else {
            Vec::new()
        };
        let bound = heights.get(self.0.root.index()).copied().unwrap_or(0);
        let enumerator = ChoiceEnumerator::new(self.store(), self.0.root, heights, bound);
        Trees {
            forest: self,
            enumerator,
            stopped: None,
        }
    }

    /// Returns the first of the [`trees`](Self::trees).
    ///
    /// # Errors
    /// Returns an error if the tree exceeds the input's limits. Empty derivations can make it far larger than the
    /// forest.
    pub fn first_tree(&self) -> Result<Tree, LimitExceeded> {
        if self.is_infinite()
            && let Some(tree) = self.trees().skip_to(0)?
        {
            return Ok(tree);
        }
        let meter = self.input().meter()?;
        let mut rules = Vec::new();
        let mut pending = vec![self.0.root];
        while let Some(node) = pending.pop() {
            Tree::check_size(rules.len() + pending.len(), &meter)?;
            if let Some(edge) = self.store().edges(node).next() {
                rules.extend(edge.rule());
                pending.extend(edge.children.iter().rev());
            }
        }
        Tree::from_plain_rules(self.input(), rules)
    }

    /// Returns the height of each node's lowest tree of `allowed` edges, or `u32::MAX` if it has none.
    pub(super) fn min_heights(&self, allowed: impl Fn(NodeId, Edge<'_>) -> bool) -> Vec<u32> {
        let store = self.store();
        let edges = |node: NodeId| {
            store
                .edges(node)
                .filter(|&edge| allowed(node, edge))
                .collect::<Vec<_>>()
        };
        let mut heights = vec![u32::MAX; store.nodes.len()];
        for stage in self.topology().stages() {
            match stage {
                Stage::Node(node) => {
                    let usable = store.edges(node).filter(|&edge| allowed(node, edge));
                    heights[node.index()] = usable
                        .map(|e| height_through(e, &heights))
                        .min()
                        .unwrap_or(u32::MAX);
                }
                Stage::Cycle(nodes) => min_heights_in_cycle(nodes, edges, &mut heights),
            }
        }
        heights
    }
}

/// Computes the minimum heights of the nodes of a cycle, by Knuth's generalization of Dijkstra's algorithm: an edge is
/// ready once the heights of its children within the cycle are final.
fn min_heights_in_cycle<'f>(
    nodes: &[NodeId],
    edges_of: impl Fn(NodeId) -> Vec<Edge<'f>>,
    heights: &mut [u32],
) {
    let mut users: FxHashMap<NodeId, Vec<usize>> =
        nodes.iter().map(|&node| (node, Vec::new())).collect();
    let mut edges = Vec::new();
    let mut ready = BinaryHeap::new();
    for &node in nodes {
        for edge in edges_of(node) {
            let inner = edge
                .children
                .iter()
                .filter_map(|child| users.get_mut(child).map(|u| u.push(edges.len())));
            match inner.count() {
                0 => ready.push(Reverse((height_through(edge, heights), node))),
                missing => edges.push((node, edge, missing)),
            }
        }
    }
    while let Some(Reverse((height, node))) = ready.pop() {
        let Some(users) = users.remove(&node) else {
            continue;
        };
        heights[node.index()] = height;
        for user in users {
            let (parent, edge, missing) = &mut edges[user];
            *missing -= 1;
            if *missing == 0 {
                ready.push(Reverse((height_through(*edge, heights), *parent)));
            }
        }
    }
}

/// A node that still needs a choice. These form a persistent linked list, which later choices leave intact.
#[derive(Clone, Copy, Debug)]
struct Pending {
    node: NodeId,
    depth: u32,
    next: u32,
}

/// The edge that is chosen at one node of the current tree, with what is needed to backtrack to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct EdgeChoice<'f> {
    pub(super) edge: Edge<'f>,
    later_edges: Edges<'f>,
    at: Pending,
    pending_before: u32,
    /// The height of the tree up to and including this choice.
    height: u32,
}

/// Enumerates the combinations of edges at the root, and at every node below it that the caller wants expanded.
#[derive(Debug)]
pub(super) struct ChoiceEnumerator<'f> {
    store: &'f Store,
    root: NodeId,
    pub(super) choices: Vec<EdgeChoice<'f>>,
    pending: Vec<Pending>,
    is_started: bool,
    /// The minimum height of each node. It is empty if heights do not matter.
    heights: Vec<u32>,
    /// The maximum height of a tree in the current pass.
    bound: u32,
    /// The minimum height that the bound has excluded.
    next_bound: u32,
}

impl<'f> ChoiceEnumerator<'f> {
    pub(super) fn new(store: &'f Store, root: NodeId, heights: Vec<u32>, bound: u32) -> Self {
        let choices = Vec::new();
        let pending = Vec::new();
        Self {
            store,
            root,
            choices,
            pending,
            is_started: false,
            heights,
            bound,
            next_bound: u32::MAX,
        }
    }

    /// Moves to the next combination, and returns whether there was one. A choice is made at each node that satisfies
    /// `is_open`. `on_choice` is called before each with the size so far, and can stop the search.
    pub(super) fn advance<E>(
        &mut self,
        is_open: impl Fn(NodeId) -> bool,
        mut on_choice: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<bool, E> {
        let mut head = None;
        if !std::mem::replace(&mut self.is_started, true) {
            head = self.choose(
                Pending {
                    node: self.root,
                    depth: 0,
                    next: END,
                },
                self.store.edges(self.root),
                &is_open,
            );
        }
        // Backtrack to the last choice that has a later edge.
        while head.is_none() {
            let Some(last) = self.choices.pop() else {
                return Ok(false);
            };
            self.pending.truncate(last.pending_before as usize);
            head = self.choose(last.at, last.later_edges, &is_open);
        }
        // Take the first edge at each node that is still pending.
        while let Some(at) = head.and_then(|head| self.pending.get(head as usize).copied()) {
            on_choice(self.pending.len())?;
            head = self.choose(at, self.store.edges(at.node), &is_open);
        }
        Ok(true)
    }

    /// Chooses the first of `edges` within the bound, and returns the new head of the pending list. Returns `None` if
    /// no edge is within the bound.
    fn choose(
        &mut self,
        at: Pending,
        mut edges: Edges<'f>,
        is_open: impl Fn(NodeId) -> bool,
    ) -> Option<u32> {
        let edge = edges.find(|&edge| {
            let height = if self.heights.is_empty() {
                0
            } else {
                at.depth + height_through(edge, &self.heights)
            };
            if height > self.bound {
                self.next_bound = self.next_bound.min(height);
            }
            height <= self.bound
        })?;
        let depth = at.depth + u32::from(edge.rule().is_some());
        let height = self
            .choices
            .last()
            .map_or(0, |choice| choice.height)
            .max(depth);
        self.choices.push(EdgeChoice {
            edge,
            later_edges: edges,
            at,
            pending_before: self.pending.len() as u32,
            height,
        });
        let mut head = at.next;
        for &node in edge.children.iter().rev().filter(|&&child| is_open(child)) {
            self.pending.push(Pending {
                node,
                depth,
                next: head,
            });
            head = self.pending.len() as u32 - 1;
        }
        Some(head)
    }
}

/// The trees of a forest; see [`Forest::trees`].
#[derive(Debug)]
pub struct Trees<'f> {
    forest: &'f Forest,
    enumerator: ChoiceEnumerator<'f>,
    stopped: Option<LimitExceeded>,
}

impl Trees<'_> {
    /// Returns the limit that ended the iteration before the last tree, if one did.
    pub fn limit_exceeded(&self) -> Option<LimitExceeded> {
        self.stopped
    }

    /// Skips some trees without building them, and builds the next.
    pub(super) fn skip_to(&mut self, mut skipped: u64) -> Result<Option<Tree>, LimitExceeded> {
        let mut meter = self.forest.input().meter()?;
        let enumerator = &mut self.enumerator;
        loop {
            meter.work(10)?;
            let on_choice = |size| {
                meter
                    .work(10)
                    .and_then(|()| meter.fits((size * 2 * size_of::<EdgeChoice<'_>>()) as u64))
            };
            let has_next = enumerator.advance(|_| true, on_choice)?;
            if !has_next && enumerator.heights.is_empty() {
                return Ok(None);
            }
            if !has_next {
                // Each pass enumerates all trees within its bound, and keeps those whose height equals the bound.
                enumerator.bound = std::mem::replace(&mut enumerator.next_bound, u32::MAX);
                enumerator.is_started = false;
            } else if enumerator.heights.is_empty()
                || enumerator
                    .choices
                    .last()
                    .is_some_and(|c| c.height == enumerator.bound)
            {
                let Some(fewer) = skipped.checked_sub(1) else {
                    break;
                };
                skipped = fewer;
            }
        }
        let rules = enumerator
            .choices
            .iter()
            .filter_map(|choice| choice.edge.rule())
            .collect();
        Tree::from_plain_rules(self.forest.input(), rules).map(Some)
    }
}

impl Iterator for Trees<'_> {
    type Item = Tree;

    fn next(&mut self) -> Option<Tree> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Tree> {
        if self.stopped.is_some() {
            return None;
        }
        self.skip_to(skipped as u64).unwrap_or_else(|limit| {
            self.stopped = Some(limit);
            None
        })
    }
}
