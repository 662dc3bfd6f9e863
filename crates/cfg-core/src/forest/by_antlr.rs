//! Picks the tree that [ANTLR](crate::grammar::antlr) builds: the derivation whose choices come first, read top-down
//! and from left to right. This module calls that the *first* derivation.
//!
//! Two derivations of one node first differ at a choice inside that node, so their order does not depend on where the
//! node is used. Each node therefore has one first derivation, which is made of its children's, and one bottom-up pass
//! finds them all.
//!
//! ANTLR refuses a cyclic grammar, and a cyclic forest may have no first derivation. There the pick is among the
//! derivations in which a child on the same cycle as its parent has a lower minimum height. Those are finitely many,
//! and do not depend on where an engine has put prefix nodes.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Forest;
use super::store::{Edge, NodeId};
use super::topology::Stage;
use crate::base::sort::CompactSort;
use crate::grammar::antlr::{is_lazy, is_left_recursive, iteration_order};
use crate::{LimitExceeded, Meter, Rule, RuleId, Tree};

/// The work that is charged for comparing two rules and their children.
const STEPS_PER_COMPARISON: u64 = 20;

type Children = SmallVec<[NodeId; 4]>;

/// One application of a rule, with prefix nodes spliced out.
#[derive(Clone)]
struct Application<'f> {
    /// The user's rule.
    rule: Rule<'f>,
    /// The nodes of its nonterminals; or, for a prefix node, of its first nonterminals.
    children: Children,
}

/// What remains to be compared of two derivations that have agreed so far.
enum Comparison {
    /// The first derivations of two nodes that have the same symbol and start.
    Nodes(NodeId, NodeId),
    /// The result, if everything before it is equal.
    Decided(Ordering),
}

struct Picker<'f> {
    forest: &'f Forest,
    /// The top edge of each node's first derivation, once that is known.
    chosen: Vec<Option<Edge<'f>>>,
    /// For a symbol node on a cycle, its chosen children. They replace those of its chosen edge, since a prefix node
    /// below it may have chosen a child that this node must not use.
    children_on_cycles: FxHashMap<NodeId, Children>,
    /// The number of loop iterations in each node's first derivation.
    iterations: Vec<u32>,
    /// For a prefix node, the rule that it is a prefix of.
    prefix_rules: Vec<Option<Rule<'f>>>,
    /// A stack, with the comparison that comes earliest in ANTLR's order on top.
    pending: Vec<Comparison>,
    meter: Meter,
}

impl Forest {
    pub(super) fn tree_by_antlr(&self) -> Result<Tree, LimitExceeded> {
        let node_count = self.store().nodes.len();
        let mut picker = Picker {
            forest: self,
            chosen: vec![None; node_count],
            children_on_cycles: FxHashMap::default(),
            iterations: vec![0; node_count],
            prefix_rules: vec![None; node_count],
            pending: Vec::new(),
            meter: self.input().meter()?,
        };
        picker.find_prefix_rules();
        let heights = match self.is_infinite() {
            true => self.min_heights(|_, _| true),
            false => Vec::new(),
        };
        for stage in self.topology().stages() {
            match stage {
                Stage::Node(node) => picker.choose(node)?,
                Stage::Cycle(nodes) => picker.choose_on_cycle(nodes, &heights)?,
            }
        }
        picker.into_tree()
    }
}

impl<'f> Picker<'f> {
    /// Fills `prefix_rules`. A prefix node's edges have no rule, so it is passed down from the symbol nodes.
    fn find_prefix_rules(&mut self) {
        let store = self.forest.store();
        let mut first_children = Vec::new();
        for &node in &self.forest.topology().order {
            for edge in store.edges(node) {
                let Some(rule) = edge.rule() else { break };
                first_children.extend(edge.children.first());
                while let Some(child) = first_children.pop() {
                    if store.first_rule(child).is_none() && !self.is_prefix(child) {
                        self.prefix_rules[child.index()] = Some(self.forest.original(rule));
                        let edges = store.edges(child);
                        first_children.extend(edges.filter_map(|edge| edge.children.first()));
                    }
                }
            }
        }
    }

    fn is_prefix(&self, node: NodeId) -> bool {
        self.prefix_rules[node.index()].is_some()
    }

    /// Finds the first derivation of a node whose children all have theirs.
    fn choose(&mut self, node: NodeId) -> Result<(), LimitExceeded> {
        let mut edges = self.forest.store().edges(node);
        let mut first = edges.next().expect("a live node has an edge");
        for edge in edges {
            if self.comes_before(self.apply(node, edge), self.apply(node, first))? {
                first = edge;
            }
        }
        self.record(node, first);
        Ok(())
    }

    fn record(&mut self, node: NodeId, edge: Edge<'f>) {
        self.chosen[node.index()] = Some(edge);
        let is_iteration = |rule| is_left_recursive(self.forest.original(rule));
        if edge.rule().is_some_and(is_iteration) {
            self.iterations[node.index()] = self.iterations_in(&self.first_application(node));
        }
    }

    /// Chooses for the nodes of one strongly connected component.
    fn choose_on_cycle(&mut self, nodes: &[NodeId], heights: &[u32]) -> Result<(), LimitExceeded> {
        let cycle: FxHashSet<NodeId> = nodes.iter().copied().collect();
        let (mut prefixes, mut symbols): (Vec<_>, Vec<_>) =
            nodes.iter().partition(|&&node| self.is_prefix(node));
        // A symbol node may use only lower nodes of the cycle, so in this order its children are ready.
        symbols.compact_sort_by_key(|node: &NodeId| heights[node.index()]);
        for node in symbols {
            self.choose_above_lower_nodes(node, &cycle, heights)?;
        }
        // The prefix nodes now serve only parents outside the cycle, which may use any child. Each waits for the
        // shorter prefixes of its rule.
        while let Some(&prefix) = prefixes.last() {
            let edges = self.forest.store().edges(prefix);
            let mut first_children = edges.filter_map(|edge| edge.children.first());
            match first_children.find(|child| self.chosen[child.index()].is_none()) {
                Some(&shorter) => prefixes.push(shorter),
                None => {
                    self.choose(prefix)?;
                    prefixes.pop();
                }
            }
        }
        Ok(())
    }

    /// Chooses for a symbol node on a cycle, among the applications whose children on that cycle are lower than it is.
    fn choose_above_lower_nodes(
        &mut self,
        node: NodeId,
        cycle: &FxHashSet<NodeId>,
        heights: &[u32],
    ) -> Result<(), LimitExceeded> {
        let store = self.forest.store();
        let is_allowed = |child: &NodeId| {
            !cycle.contains(child) || heights[child.index()] < heights[node.index()]
        };
        let mut first: Option<(Edge<'f>, Application<'f>)> = None;
        for edge in store.edges(node) {
            // A prefix node on the cycle has no choice yet, so each of its edges is tried in its place.
            let mut candidates = vec![Children::from_slice(edge.children)];
            while let Some(children) = candidates.pop() {
                self.meter.work(STEPS_PER_COMPARISON)?;
                if let [prefix, later @ ..] = &children[..]
                    && self.is_prefix(*prefix)
                    && cycle.contains(prefix)
                {
                    for inner in store.edges(*prefix) {
                        candidates.push(inner.children.iter().chain(later).copied().collect());
                    }
                    continue;
                }
                let candidate = Application {
                    rule: self.rule_of(node, edge),
                    children: self.splice_prefixes(&children),
                };
                let is_first = candidate.children.iter().all(is_allowed)
                    && match &first {
                        Some((_, other)) => self.comes_before(candidate.clone(), other.clone())?,
                        None => true,
                    };
                if is_first {
                    first = Some((edge, candidate));
                }
            }
        }
        let (edge, application) =
            first.expect("the lowest derivation of a node has lower children");
        self.children_on_cycles.insert(node, application.children);
        self.record(node, edge);
        Ok(())
    }

    /// The number of loop iterations in a phrase whose children have their first derivations.
    fn iterations_in(&self, phrase: &Application<'f>) -> u32 {
        match phrase.children.first() {
            Some(earlier) if is_left_recursive(phrase.rule) => self.iterations[earlier.index()] + 1,
            _ => 0,
        }
    }

    fn chosen_edge(&self, node: NodeId) -> Edge<'f> {
        self.chosen[node.index()].expect("children are chosen for before their parents")
    }

    fn rule_of(&self, node: NodeId, edge: Edge<'f>) -> Rule<'f> {
        let rule = edge.rule().map(|rule| self.forest.original(rule));
        rule.or(self.prefix_rules[node.index()])
            .expect("an edge with no rule belongs to a prefix node")
    }

    /// Replaces a leading prefix node by the children of its first derivation, until only symbol nodes are left.
    fn splice_prefixes<'a>(&'a self, mut children: &'a [NodeId]) -> Children {
        let mut reversed = Children::new();
        while let [prefix, later @ ..] = children
            && self.is_prefix(*prefix)
        {
            reversed.extend(later.iter().rev().copied());
            children = self.chosen_edge(*prefix).children;
        }
        reversed.extend(children.iter().rev().copied());
        reversed.reverse();
        reversed
    }

    fn apply(&self, node: NodeId, edge: Edge<'f>) -> Application<'f> {
        Application {
            rule: self.rule_of(node, edge),
            children: self.splice_prefixes(edge.children),
        }
    }

    /// The children of a node in its first derivation. The first may be a prefix node.
    fn chosen_children(&self, node: NodeId) -> &[NodeId] {
        match self.children_on_cycles.get(&node) {
            Some(children) => children,
            None => self.chosen_edge(node).children,
        }
    }

    /// The top of a node's first derivation.
    fn first_application(&self, node: NodeId) -> Application<'f> {
        Application {
            rule: self.rule_of(node, self.chosen_edge(node)),
            children: self.splice_prefixes(self.chosen_children(node)),
        }
    }

    /// Whether ANTLR would find `a` before `b`. They have the same symbol and start.
    fn comes_before(
        &mut self,
        a: Application<'f>,
        b: Application<'f>,
    ) -> Result<bool, LimitExceeded> {
        self.pending.clear();
        self.push_comparisons(a, b)?;
        while let Some(next) = self.pending.pop() {
            match next {
                Comparison::Decided(order) => return Ok(order.is_lt()),
                Comparison::Nodes(a, b) if a == b => {}
                Comparison::Nodes(a, b) => {
                    self.push_comparisons(self.first_application(a), self.first_application(b))?;
                }
            }
        }
        Ok(false)
    }

    /// Pushes the comparisons of two phrases. ANTLR chooses the primary rule first and the loop's exit last, so they
    /// are pushed from the exit back to the primary rule, or to a node that the phrases share.
    fn push_comparisons(
        &mut self,
        mut a: Application<'f>,
        mut b: Application<'f>,
    ) -> Result<(), LimitExceeded> {
        let (mut iterations_of_a, mut iterations_of_b) =
            (self.iterations_in(&a), self.iterations_in(&b));
        if iterations_of_a != iterations_of_b {
            // If all else is equal, one phrase exits its loop where the other goes on.
            let shorter_first = iterations_of_a.cmp(&iterations_of_b);
            let is_lazy = is_lazy(self.forest.grammar(), a.rule.lhs());
            self.pending.push(Comparison::Decided(match is_lazy {
                true => shorter_first,
                false => shorter_first.reverse(),
            }));
        }
        // Drop the extra iterations of the longer loop.
        while iterations_of_a != iterations_of_b {
            self.meter.work(STEPS_PER_COMPARISON)?;
            let (longer, iterations, other) = match iterations_of_a > iterations_of_b {
                true => (&mut a, &mut iterations_of_a, &b),
                false => (&mut b, &mut iterations_of_b, &a),
            };
            let earlier = self.first_application(longer.children[0]);
            if earlier.rule.id() == other.rule.id() && earlier.children == other.children {
                return Ok(());
            }
            (*longer, *iterations) = (earlier, *iterations - 1);
        }
        loop {
            self.meter.work(STEPS_PER_COMPARISON)?;
            let is_primary = iterations_of_a == 0;
            let order = match is_primary {
                true => a.rule.id().cmp(&b.rule.id()),
                false => iteration_order(a.rule).cmp(&iteration_order(b.rule)),
            };
            if order.is_ne() {
                self.pending.push(Comparison::Decided(order));
            } else {
                // An iteration's first child is the phrase so far, which the next pass of this loop compares.
                let pairs = a.children.iter().zip(&b.children);
                let own = pairs.skip(usize::from(!is_primary)).rev();
                (self.pending).extend(own.map(|(&a, &b)| Comparison::Nodes(a, b)));
            }
            if is_primary || a.children[0] == b.children[0] {
                return Ok(());
            }
            a = self.first_application(a.children[0]);
            b = self.first_application(b.children[0]);
            iterations_of_a -= 1;
        }
    }

    fn into_tree(self) -> Result<Tree, LimitExceeded> {
        let mut rules: Vec<RuleId> = Vec::new();
        let mut pending = vec![self.forest.0.root];
        while let Some(node) = pending.pop() {
            Tree::check_size(rules.len() + pending.len(), &self.meter)?;
            rules.extend(self.chosen_edge(node).rule());
            pending.extend(self.chosen_children(node).iter().rev());
        }
        Tree::from_plain_rules(self.forest.input(), rules)
    }
}
