//! The tree that [ANTLR](crate::antlr) builds: of all derivations, the one whose choices come first, read from the top
//! down and from left to right.
//!
//! Two derivations of one node first differ at a choice inside it, so the order between them is the same wherever the
//! node stands. Each node therefore has one first derivation, made of those of its children, and they are found from
//! the bottom up.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::Forest;
use super::shape::Stage;
use super::store::{Edge, NodeId};
use super::trees::height_through;
use crate::grammar::antlr::{is_lazy, is_left_recursive, iteration_order};
use crate::{LimitExceeded, Meter, Rule, Tree};

/// The steps that comparing two rules with their children is charged.
const STEPS_PER_COMPARISON: u64 = 20;

/// A rule of the user's, and the nodes of its nonterminals; or of its first ones, for a prefix node.
#[derive(Clone)]
struct Application<'f> {
    rule: Rule<'f>,
    children: SmallVec<[NodeId; 4]>,
}

/// What is still to be compared of two derivations that have agreed so far.
enum Comparison {
    /// The first derivations of two nodes that have the same symbol and start.
    Nodes(NodeId, NodeId),
    Decided(Ordering),
}

struct Picker<'f> {
    forest: &'f Forest,
    /// The edge of each node's first derivation, once that is known.
    chosen: Vec<Option<Edge<'f>>>,
    /// The number of rounds in each node's first derivation.
    rounds: Vec<u32>,
    /// For a prefix node, the rule that it is the start of.
    owners: Vec<Option<Rule<'f>>>,
    /// With the next one last.
    pending: Vec<Comparison>,
    meter: Meter,
}

impl Forest {
    pub(super) fn tree_by_antlr(&self) -> Result<Tree, LimitExceeded> {
        let node_count = self.store().nodes.len();
        let mut picker = Picker {
            forest: self,
            chosen: vec![None; node_count],
            rounds: vec![0; node_count],
            owners: vec![None; node_count],
            pending: Vec::new(),
            meter: self.input().meter()?,
        };
        picker.find_owners();
        // ANTLR refuses a grammar with a cycle. The lowest trees do not go round it.
        let heights = match self.is_infinite() {
            true => self.least_heights(|_, _| true),
            false => Vec::new(),
        };
        for stage in self.shape().stages() {
            match stage {
                Stage::Node(node) => picker.choose(node)?,
                Stage::Cycle(nodes) => picker.choose_lowest(nodes, &heights),
            }
        }
        picker.into_tree()
    }
}

impl<'f> Picker<'f> {
    fn find_owners(&mut self) {
        let store = self.forest.store();
        let mut prefixes = Vec::new();
        for &node in &self.forest.shape().order {
            for edge in store.edges(node) {
                let Some(rule) = edge.rule() else { break };
                prefixes.extend(edge.children.first());
                while let Some(prefix) = prefixes.pop() {
                    if store.first_rule(prefix).is_none() && self.owners[prefix.index()].is_none() {
                        self.owners[prefix.index()] = Some(self.forest.original(rule));
                        let edges = store.edges(prefix);
                        prefixes.extend(edges.filter_map(|edge| edge.children.first()));
                    }
                }
            }
        }
    }

    fn choose(&mut self, node: NodeId) -> Result<(), LimitExceeded> {
        let mut edges = self.forest.store().edges(node);
        let mut first = edges.next().expect("a live node has an edge");
        for edge in edges {
            self.pending.clear();
            self.compare_phrases(self.apply(node, edge), self.apply(node, first))?;
            if self.finish_comparing()?.is_lt() {
                first = edge;
            }
        }
        self.chosen[node.index()] = Some(first);
        self.count_rounds(node);
        Ok(())
    }

    fn choose_lowest(&mut self, cycle: &[NodeId], heights: &[u32]) {
        for &node in cycle {
            let height = heights[node.index()];
            let mut edges = self.forest.store().edges(node);
            self.chosen[node.index()] = edges.find(|&edge| height_through(edge, heights) == height);
        }
        let mut upward = cycle.to_vec();
        upward.sort_by_key(|node| heights[node.index()]);
        for node in upward {
            self.count_rounds(node);
        }
    }

    fn count_rounds(&mut self, node: NodeId) {
        let edge = self.edge_of(node);
        if edge
            .rule()
            .is_some_and(|rule| is_left_recursive(self.forest.original(rule)))
        {
            self.rounds[node.index()] = self.rounds_in(&self.apply(node, edge));
        }
    }

    fn rounds_in(&self, phrase: &Application<'f>) -> u32 {
        match phrase.children.first() {
            Some(earlier) if is_left_recursive(phrase.rule) => self.rounds[earlier.index()] + 1,
            _ => 0,
        }
    }

    fn edge_of(&self, node: NodeId) -> Edge<'f> {
        self.chosen[node.index()].expect("children are chosen for first")
    }

    /// An edge of a node, with its prefix nodes spliced out.
    fn apply(&self, node: NodeId, mut edge: Edge<'f>) -> Application<'f> {
        let rule = edge.rule().map(|rule| self.forest.original(rule));
        let rule = rule.or(self.owners[node.index()]);
        let mut children = SmallVec::new();
        while let [prefix, later @ ..] = edge.children
            && self.owners[prefix.index()].is_some()
        {
            children.extend(later.iter().rev().copied());
            edge = self.edge_of(*prefix);
        }
        children.extend(edge.children.iter().rev().copied());
        children.reverse();
        Application {
            rule: rule.expect("a prefix node has an owner"),
            children,
        }
    }

    fn first_application(&self, node: NodeId) -> Application<'f> {
        self.apply(node, self.edge_of(node))
    }

    fn finish_comparing(&mut self) -> Result<Ordering, LimitExceeded> {
        while let Some(next) = self.pending.pop() {
            match next {
                Comparison::Decided(order) => return Ok(order),
                Comparison::Nodes(a, b) if a == b => {}
                Comparison::Nodes(a, b) => {
                    self.compare_phrases(self.first_application(a), self.first_application(b))?;
                }
            }
        }
        Ok(Ordering::Equal)
    }

    /// Adds the comparisons of two phrases' rounds, from the last back to the primary or to a node that they share.
    fn compare_phrases(
        &mut self,
        mut a: Application<'f>,
        mut b: Application<'f>,
    ) -> Result<(), LimitExceeded> {
        let (mut rounds_of_a, mut rounds_of_b) = (self.rounds_in(&a), self.rounds_in(&b));
        if rounds_of_a != rounds_of_b {
            let shorter_first = rounds_of_a.cmp(&rounds_of_b);
            let is_lazy = is_lazy(self.forest.grammar(), a.rule.lhs());
            self.pending.push(Comparison::Decided(match is_lazy {
                true => shorter_first,
                false => shorter_first.reverse(),
            }));
        }
        while rounds_of_a != rounds_of_b {
            self.meter.work(STEPS_PER_COMPARISON)?;
            let (longer, rounds, other) = match rounds_of_a > rounds_of_b {
                true => (&mut a, &mut rounds_of_a, &b),
                false => (&mut b, &mut rounds_of_b, &a),
            };
            let earlier = self.first_application(longer.children[0]);
            if earlier.rule.id() == other.rule.id() && earlier.children == other.children {
                return Ok(());
            }
            (*longer, *rounds) = (earlier, *rounds - 1);
        }
        loop {
            self.meter.work(STEPS_PER_COMPARISON)?;
            let is_primary = rounds_of_a == 0;
            let order = match is_primary {
                true => a.rule.id().cmp(&b.rule.id()),
                false => iteration_order(a.rule).cmp(&iteration_order(b.rule)),
            };
            if order.is_ne() {
                self.pending.push(Comparison::Decided(order));
            } else {
                let pairs = a.children.iter().zip(&b.children);
                let own = pairs.skip(usize::from(!is_primary)).rev();
                (self.pending).extend(own.map(|(&a, &b)| Comparison::Nodes(a, b)));
            }
            if is_primary || a.children[0] == b.children[0] {
                return Ok(());
            }
            a = self.first_application(a.children[0]);
            b = self.first_application(b.children[0]);
            rounds_of_a -= 1;
        }
    }

    fn into_tree(self) -> Result<Tree, LimitExceeded> {
        let mut rules = Vec::new();
        let mut pending = vec![self.forest.0.root];
        while let Some(node) = pending.pop() {
            Tree::check_size(rules.len() + pending.len(), &self.meter)?;
            let edge = self.edge_of(node);
            rules.extend(edge.rule());
            pending.extend(edge.children.iter().rev());
        }
        Tree::from_plain_rules(self.forest.input(), rules)
    }
}
