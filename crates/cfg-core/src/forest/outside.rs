//! Outside weights and expected rule counts.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;

use super::evaluate::Values;
use super::store::NodeId;
use super::topology::Stage;
use super::view::NodeKey;
use super::{Forest, Node};
use crate::semiring::{ClosedSemiring, Equations, Inside, Semiring};
use crate::{ParseError, RuleId};

/// The inside and outside weights of a forest's nodes, as natural logarithms, and how often each rule is expected.
/// A node of another forest occurs in none of its derivations, so both its weights are minus infinity.
pub struct Marginals<'f> {
    forest: &'f Forest,
    inside: Values<Inside>,
    outside: Vec<Inside>,
    /// An engine may make an empty node twice, and users see one. This has the sum over the copies.
    outside_of_empty: FxHashMap<NodeKey, Inside>,
}

impl Forest {
    /// Runs the inside-outside algorithm, with cycles summed to their limit.
    ///
    /// # Errors
    /// Returns [`ParseError::Weightless`] if every derivation weighs 0, and else as [`inside`](Self::inside).
    pub fn marginals(&self) -> Result<Marginals<'_>, ParseError> {
        let inside = self.inside_values()?;
        let meter = &mut self.input().meter()?;
        if inside.of_nodes[self.0.root.index()] == Inside::zero() {
            return Err(ParseError::Weightless);
        }
        let mut outside = vec![Inside::zero(); inside.of_nodes.len()];
        outside[self.0.root.index()] = Inside::one();
        // Go top-down. Within a cycle the outside weights depend on each other linearly, so solve for them first, and
        // then pass them on to the children outside the cycle.
        for stage in self.topology().stages().rev() {
            let (nodes, variables): (&[NodeId], FxHashMap<NodeId, usize>) = match &stage {
                Stage::Node(node) => (std::slice::from_ref(node), FxHashMap::default()),
                Stage::Cycle(nodes) => (nodes, nodes.iter().copied().zip(0..).collect()),
            };
            if !variables.is_empty() {
                let mut equations = Equations::new(nodes.len());
                for (variable, &node) in nodes.iter().enumerate() {
                    equations.add_term(variable, outside[node.index()], []);
                    self.for_each_context(node, &inside, |child, context| {
                        if let Some(&of_child) = variables.get(&child) {
                            equations.add_term(of_child, context, [variable]);
                        }
                    });
                }
                for (node, sum) in nodes.iter().zip(Inside::solve(&equations, meter)?) {
                    outside[node.index()] = sum;
                }
            }
            for &node in nodes {
                let above = outside[node.index()];
                self.for_each_context(node, &inside, |child, context| {
                    if !variables.contains_key(&child) {
                        outside[child.index()] =
                            outside[child.index()].plus(&above.times(&context));
                    }
                });
            }
        }
        let mut outside_of_empty = FxHashMap::default();
        for node in self
            .topology()
            .order
            .iter()
            .filter_map(|&id| self.visible_node(id))
            .filter(|node| node.span().is_empty())
        {
            let sum = outside_of_empty.entry(node.key()).or_insert(Inside::zero());
            *sum = sum.plus(&outside[node.id.index()]);
        }
        Ok(Marginals {
            forest: self,
            inside,
            outside,
            outside_of_empty,
        })
    }

    /// Visits each child of each edge of a node, with the weight of the edge's rule and its other children.
    fn for_each_context(
        &self,
        node: NodeId,
        inside: &Values<Inside>,
        mut visit: impl FnMut(NodeId, Inside),
    ) {
        let mut before = smallvec::SmallVec::<[Inside; 8]>::new();
        for edge in self.store().edges(node) {
            edge.children
                .iter()
                .fold(inside.of_rule(edge), |product, child| {
                    before.push(product);
                    product.times(&inside.of_nodes[child.index()])
                });
            edge.children.iter().zip(before.drain(..)).rev().fold(
                Inside::one(),
                |after, (&child, before)| {
                    visit(child, before.times(&after));
                    after.times(&inside.of_nodes[child.index()])
                },
            );
        }
    }
}

impl Marginals<'_> {
    /// Returns the summed weight of the derivations of a node. The root's is the input's.
    pub fn inside(&self, node: Node<'_>) -> f64 {
        self.own(node)
            .map_or(Inside::zero(), |index| self.inside.of_nodes[index])
            .0
    }

    /// Returns the summed weight of all that can surround a node.
    pub fn outside(&self, node: Node<'_>) -> f64 {
        let weight = |index| {
            *self
                .outside_of_empty
                .get(&node.key())
                .unwrap_or(&self.outside[index])
        };
        self.own(node).map_or(Inside::zero(), weight).0
    }

    /// Returns the index of a node, or `None` if it belongs to another forest.
    fn own(&self, node: Node<'_>) -> Option<usize> {
        std::sync::Arc::ptr_eq(&self.forest.0, &node.forest.0).then(|| node.id.index())
    }

    /// Returns each rule that some derivation uses, in order, with its mean number of uses in a tree drawn by weight.
    /// The mean is infinite where a cycle is on the edge of diverging.
    pub fn expected_counts(&self) -> Vec<(RuleId, f64)> {
        let forest = self.forest;
        let mut counts = BTreeMap::new();
        let total = self.inside.of_nodes[forest.0.root.index()].0;
        for &node in &forest.topology().order {
            for edge in forest.store().edges(node) {
                if let Some(rule) = edge.rule() {
                    let weight = self.outside[node.index()].times(&self.inside.through(edge));
                    *counts.entry(forest.original(rule).id()).or_insert(0.0) +=
                        (weight.0 - total).exp();
                }
            }
        }
        counts.into_iter().collect()
    }
}

impl fmt::Debug for Marginals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Marginals")
            .field("forest", self.forest)
            .finish_non_exhaustive()
    }
}
