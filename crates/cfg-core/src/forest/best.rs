//! The k best trees: enumerating trees from the heaviest down.
//!
//! This is Lawler's method. The trees not yet returned are partitioned into subsets, which wait in a priority queue.
//! Once the best tree of a subset is returned, the rest of that subset splits into one subset for each edge that could
//! replace one of the tree's choices, with the choices before it kept. The best weight of every node is known, so the
//! weight of a subset's best tree is known without building that tree.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::evaluate::Values;
use super::store::{Edge, NodeId};
use super::trees::height_through;
use super::{Forest, Trees};
use crate::semiring::{Semiring, Viterbi};
use crate::{LimitExceeded, ParseError, Tree};

/// A tree and its weight.
#[derive(Clone, Debug, PartialEq)]
pub struct WeightedTree {
    tree: Tree,
    ln_weight: f64,
}

impl WeightedTree {
    /// Returns the tree.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Returns the tree, and drops the weight.
    pub fn into_tree(self) -> Tree {
        self.tree
    }

    /// Returns the natural logarithm of the product of its rules' weights.
    pub fn ln_weight(&self) -> f64 {
        self.ln_weight
    }
}

impl From<Tree> for WeightedTree {
    fn from(tree: Tree) -> Self {
        Self {
            ln_weight: tree.ln_weight(),
            tree,
        }
    }
}

impl Forest {
    /// Returns the heaviest tree. A tie goes to the first.
    ///
    /// # Errors
    /// Fails as [`best_trees`](Self::best_trees) does.
    pub fn best(&self) -> Result<WeightedTree, ParseError> {
        let best = if self.0.has_choice {
            self.best_trees()?.advance()?
        } else {
            None
        };
        Ok(best.map_or_else(|| self.first_tree(), Ok)?.into())
    }

    /// Returns the trees from the heaviest down, lazily: take k of them for the k best. Ties keep the order of
    /// [`trees`](Self::trees).
    ///
    /// # Errors
    /// Returns [`ParseError::Diverges`] if a cycle makes ever heavier trees, and [`ParseError::Limit`] past the input's
    /// limits.
    pub fn best_trees(&self) -> Result<BestTrees<'_>, ParseError> {
        let best = self.closed_values(|rule| Viterbi(rule.weight().ln()))?;
        let weight = best.of_nodes[self.0.root.index()];
        if weight.0 == f64::INFINITY {
            return Err(ParseError::Diverges);
        }
        let is_best = |node: NodeId, edge: Edge<'_>| {
            best.through(edge).ties_with(best.of_nodes[node.index()])
        };
        let heights = if self.is_infinite() {
            self.min_heights(is_best)
        } else {
            Vec::new()
        };
        let height = heights.get(self.0.root.index()).copied().unwrap_or(0);
        let whole = TreeSubset {
            weight,
            height,
            model: Arc::default(),
            kept: 0,
            changed: None,
        };
        let mut subsets = BinaryHeap::new();
        if weight != Viterbi::zero() {
            subsets.push(whole);
        }
        Ok(BestTrees {
            forest: self,
            best,
            heights,
            subsets,
            last_returned: None,
            held: 0,
            weightless: None,
            stopped: None,
        })
    }
}

/// The trees that share the first `kept` choices of `model`, and then take the edge `changed`.
#[derive(Debug)]
struct TreeSubset {
    /// The weight of its best tree, and that tree's height.
    weight: Viterbi,
    height: u32,
    /// The indexes of a tree's edges, in preorder.
    model: Arc<[u32]>,
    kept: usize,
    changed: Option<u32>,
}

impl TreeSubset {
    /// Returns the choices that all its trees share, from the one at index `start` on.
    fn choices_from(&self, start: usize) -> impl Iterator<Item = u32> {
        self.model[start..self.kept]
            .iter()
            .copied()
            .chain(self.changed)
    }
}

/// The greater subset is the one whose best tree comes sooner.
impl Ord for TreeSubset {
    fn cmp(&self, other: &Self) -> Ordering {
        if !self.weight.ties_with(other.weight) {
            return self.weight.0.total_cmp(&other.weight.0);
        }
        let shared = if Arc::ptr_eq(&self.model, &other.model) {
            self.kept.min(other.kept)
        } else {
            0
        };
        other
            .height
            .cmp(&self.height)
            .then_with(|| other.choices_from(shared).cmp(self.choices_from(shared)))
    }
}

impl PartialOrd for TreeSubset {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for TreeSubset {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for TreeSubset {}

/// One choice of the tree that was returned last.
#[derive(Clone, Copy, Debug)]
struct BestTreeChoice {
    node: NodeId,
    edge: u32,
    depth: u32,
    /// The minimum height that the choices before it, and the nodes that they left open, allow.
    height_around: u32,
}

/// The trees of a forest by weight; see [`Forest::best_trees`].
pub struct BestTrees<'f> {
    forest: &'f Forest,
    best: Values<Viterbi>,
    /// The minimum height of each node's best trees. It is empty in a finite forest, where height does not matter.
    heights: Vec<u32>,
    subsets: BinaryHeap<TreeSubset>,
    /// The subset whose best tree was returned last, with that tree's choices. It is split before the next tree.
    last_returned: Option<(TreeSubset, Vec<BestTreeChoice>)>,
    /// The bytes of the models that the subsets refer to.
    held: u64,
    /// Set once all trees of positive weight are returned: the enumeration that finds the trees of weight 0.
    weightless: Option<Trees<'f>>,
    stopped: Option<LimitExceeded>,
}

impl BestTrees<'_> {
    /// Returns the limit that ended the iteration before the last tree, if one did.
    pub fn limit_exceeded(&self) -> Option<LimitExceeded> {
        self.stopped
            .or_else(|| self.weightless.as_ref()?.limit_exceeded())
    }

    fn height_through(&self, edge: Edge<'_>, depth: u32) -> u32 {
        if self.heights.is_empty() {
            0
        } else {
            depth.saturating_add(height_through(edge, &self.heights))
        }
    }

    /// Returns the next tree that weighs more than 0.
    fn advance(&mut self) -> Result<Option<Tree>, LimitExceeded> {
        if let Some((subset, choices)) = self.last_returned.take() {
            self.split(subset, &choices)?;
        }
        let Some(subset) = self.subsets.pop() else {
            return Ok(None);
        };
        let store = self.forest.store();
        let meter = self.forest.input().meter()?;
        let mut choices = Vec::new();
        let mut rules = Vec::new();
        let mut height = 0;
        // Each open node has its depth, and the minimum height that it and the open nodes after it allow.
        let mut open = vec![(self.forest.0.root, 0, 0)];
        let mut fixed = subset.choices_from(0);
        while let Some((node, depth, _)) = open.pop() {
            Tree::check_size(choices.len() + open.len(), &meter)?;
            let is_first_best = |&(_, edge): &(usize, Edge<'_>)| {
                self.best
                    .through(edge)
                    .ties_with(self.best.of_nodes[node.index()])
                    && self.height_through(edge, depth) <= subset.height
            };
            let mut edges = store.edges(node).enumerate();
            let chosen = match fixed.next() {
                Some(index) => edges.nth(index as usize),
                None => edges.find(is_first_best),
            };
            let Some((index, edge)) = chosen else {
                return Ok(None);
            };
            let mut after = open.last().map_or(0, |&(_, _, height)| height);
            choices.push(BestTreeChoice {
                node,
                edge: index as u32,
                depth,
                height_around: after.max(height),
            });
            rules.extend(edge.rule());
            let depth = depth + u32::from(edge.rule().is_some() && !self.heights.is_empty());
            height = height.max(depth);
            for &child in edge.children.iter().rev() {
                after = after.max(
                    self.heights
                        .get(child.index())
                        .map_or(0, |below| depth.saturating_add(*below)),
                );
                open.push((child, depth, after));
            }
        }
        drop(fixed);
        self.last_returned = Some((subset, choices));
        Tree::from_plain_rules(self.forest.input(), rules).map(Some)
    }

    /// Replaces a subset by the subsets that hold all its trees but the best.
    fn split(
        &mut self,
        subset: TreeSubset,
        choices: &[BestTreeChoice],
    ) -> Result<(), LimitExceeded> {
        let meter = self.forest.input().meter()?;
        let model: Arc<[u32]> = choices.iter().map(|choice| choice.edge).collect();
        self.held += size_of_val(&*model) as u64;
        for (kept, choice) in choices
            .iter()
            .enumerate()
            .skip(subset.choices_from(0).count())
        {
            let best_here = self.best.of_nodes[choice.node.index()];
            for (edge, index) in self
                .forest
                .store()
                .edges(choice.node)
                .zip(0..)
                .filter(|&(_, i)| i != choice.edge)
            {
                let through = self.best.through(edge);
                if through != Viterbi::zero() {
                    let loss = if through.ties_with(best_here) {
                        0.0
                    } else {
                        best_here.0 - through.0
                    };
                    let height = choice
                        .height_around
                        .max(self.height_through(edge, choice.depth));
                    let weight = Viterbi(subset.weight.0 - loss);
                    self.subsets.push(TreeSubset {
                        weight,
                        height,
                        model: model.clone(),
                        kept,
                        changed: Some(index),
                    });
                }
            }
            meter.fits(self.held + (2 * self.subsets.len() * size_of::<TreeSubset>()) as u64)?;
        }
        Ok(())
    }
}

impl Iterator for BestTrees<'_> {
    type Item = WeightedTree;

    fn next(&mut self) -> Option<WeightedTree> {
        if self.weightless.is_none() && self.stopped.is_none() {
            match self.advance() {
                Ok(Some(tree)) => return Some(tree.into()),
                Ok(None) => self.weightless = Some(self.forest.trees()),
                Err(limit) => self.stopped = Some(limit),
            }
        }
        self.weightless
            .as_mut()?
            .map(WeightedTree::from)
            .find(|tree| tree.ln_weight == f64::NEG_INFINITY)
    }
}

impl std::fmt::Debug for BestTrees<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BestTrees")
            .field("forest", self.forest)
            .finish_non_exhaustive()
    }
}
