//! Derivations that differ only inside a leaf count once.
//!
//! An engine knows nothing of leaves, and returns every derivation. The forest is then copied, and below each node of a
//! leaf the copy keeps a single edge at every node. A node may occur both inside a leaf and outside, so it can have two
//! copies. The kept derivation is complete, so weights, stored forms and `Tree::rules` need no special case.
//!
//! Of a leaf's derivations the copy keeps one that needs no approximate rule if there is one, and otherwise a heaviest
//! one. Of those it keeps the first, or in an infinite forest a lowest one.

use super::store::{Edge, NodeId};
use super::trees::height_through;
use super::{Forest, ForestBuilder};
use crate::semiring::Viterbi;

/// The height of a node that has no tree of the wanted kind.
const NO_TREE: u32 = u32::MAX;

/// The trees of a forest that use only some of its edges.
struct Preference<'f> {
    allows: Box<dyn Fn(NodeId, Edge<'_>) -> bool + 'f>,
    /// The height of each node's lowest such tree.
    heights: Vec<u32>,
}

impl<'f> Preference<'f> {
    fn new(forest: &Forest, allows: impl Fn(NodeId, Edge<'_>) -> bool + 'f) -> Self {
        Self {
            heights: forest.min_heights(&allows),
            allows: Box::new(allows),
        }
    }

    /// Returns the first edge of such a tree. In an infinite forest the tree must be a lowest one, or the choices could
    /// form a cycle.
    fn edge_of(&self, forest: &'f Forest, node: NodeId) -> Option<Edge<'f>> {
        let highest = match self.heights[node.index()] {
            NO_TREE => return None,
            lowest if forest.is_infinite() => lowest,
            _ => NO_TREE - 1,
        };
        let mut edges = forest.store().edges(node).filter(|&edge| {
            (self.allows)(node, edge) && height_through(edge, &self.heights) <= highest
        });
        if !forest.is_infinite() {
            return edges.next();
        }
        edges.reduce(|best, edge| match self.has_lower_prefix(edge, best) {
            true => edge,
            false => best,
        })
    }

    /// Returns whether two edges have the same rule and last children, and the children before those are lower in `edge`.
    ///
    /// A prefix node would get its lowest tree. Edges that have no prefix node must choose in the same way, or the tree
    /// would depend on the engine.
    fn has_lower_prefix(&self, edge: Edge<'_>, other: Edge<'_>) -> bool {
        let height = |nodes: &[NodeId]| nodes.iter().map(|node| self.heights[node.index()]).max();
        let (mut ours, mut theirs) = (edge.children, other.children);
        while let ([our_prefix @ .., our_last], [their_prefix @ .., their_last]) = (ours, theirs)
            && our_last == their_last
        {
            if height(our_prefix) != height(their_prefix) {
                return edge.rule() == other.rule() && height(our_prefix) < height(their_prefix);
            }
            (ours, theirs) = (our_prefix, their_prefix);
        }
        false
    }
}

impl Forest {
    /// Returns whether a node is that of a nonterminal which shows as a leaf.
    pub(super) fn is_leaf(&self, node: NodeId) -> bool {
        self.grammar().has_leaves()
            && (self.store().first_rule(node))
                .is_some_and(|rule| self.grammar().is_leaf(self.original(rule).lhs()))
    }

    /// Returns the criteria for what to keep inside a leaf, the most preferred first. The last allows every tree.
    fn preferences(&self) -> Vec<Preference<'_>> {
        let grammar = self.grammar();
        let mut preferences = Vec::new();
        if grammar.is_approximate() {
            let is_exact = |rule| grammar.approximation(self.original(rule).lhs()).is_none();
            let allows = move |_, edge: Edge<'_>| edge.rule().is_none_or(is_exact);
            preferences.push(Preference::new(self, allows));
        }
        if grammar.is_weighted()
            && let Ok(best) = self.closed_values(|rule| Viterbi(rule.weight().ln()))
        {
            let allows = move |node: NodeId, edge: Edge<'_>| {
                best.through(edge).ties_with(best.of_nodes[node.index()])
            };
            preferences.push(Preference::new(self, allows));
        }
        preferences.push(Preference::new(self, |_, _| true));
        preferences
    }

    /// Returns whether some leaf has more than one derivation.
    fn has_choice_in_leaf(&self) -> bool {
        let store = self.store();
        let mut is_found = vec![false; store.nodes.len()];
        let mut pending = self.topology().order.clone();
        pending.retain(|&node| self.is_leaf(node));
        while let Some(node) = pending.pop() {
            if store.edges(node).nth(1).is_some() {
                return true;
            }
            let is_new = |child: &NodeId| !std::mem::replace(&mut is_found[child.index()], true);
            pending.extend(store.successors(node).filter(is_new));
        }
        false
    }

    /// Returns the same forest, with one derivation inside each leaf.
    pub(super) fn with_one_derivation_in_leaves(self) -> Self {
        if !self.0.has_choice || !self.grammar().has_leaves() || !self.has_choice_in_leaf() {
            return self;
        }
        let (store, preferences) = (self.store(), self.preferences());
        let mut builder = ForestBuilder::new(self.input());
        // For each node, its copy outside any leaf and its copy inside one.
        let mut copies = vec![[NodeId::NONE; 2]; store.nodes.len()];
        let mut pending = Vec::new();
        let mut copy_of =
            |node: NodeId, is_inside: bool, builder: &mut ForestBuilder, pending: &mut Vec<_>| {
                let is_inside = is_inside || self.is_leaf(node);
                let copy = &mut copies[node.index()][usize::from(is_inside)];
                if *copy == NodeId::NONE {
                    *copy = builder
                        .node(store.node(node).start as usize..store.node(node).end as usize);
                    pending.push((node, is_inside, *copy));
                }
                *copy
            };
        let root = copy_of(self.0.root, false, &mut builder, &mut pending);
        let mut children = Vec::new();
        while let Some((node, is_inside, copy)) = pending.pop() {
            let kept = is_inside.then(|| {
                preferences
                    .iter()
                    .find_map(|preference| preference.edge_of(&self, node))
            });
            let all = (!is_inside).then(|| store.edges(node));
            for edge in kept.flatten().into_iter().chain(all.into_iter().flatten()) {
                children.clear();
                for &child in edge.children {
                    children.push(copy_of(child, is_inside, &mut builder, &mut pending));
                }
                builder.add(copy, edge.rule(), &children);
            }
        }
        let mut pruned = builder.build(root);
        let data = std::sync::Arc::get_mut(&mut pruned.0).expect("a new forest is not shared");
        data.with_full_leaves = Some(self.clone());
        pruned
    }

    /// Returns the reachable nodes that do not lie only inside leaves. A leaf's own node is among them only as the
    /// root.
    pub(super) fn nodes_outside_leaves(&self) -> Vec<NodeId> {
        if !self.grammar().has_leaves() {
            return self.topology().order.clone();
        }
        let mut is_found = vec![false; self.store().nodes.len()];
        let mut found = vec![self.0.root];
        is_found[self.0.root.index()] = true;
        let mut next = usize::from(self.is_leaf(self.0.root));
        while let Some(&node) = found.get(next) {
            next += 1;
            for child in self.store().successors(node) {
                if !std::mem::replace(&mut is_found[child.index()], true) && !self.is_leaf(child) {
                    found.push(child);
                }
            }
        }
        found
    }
}
