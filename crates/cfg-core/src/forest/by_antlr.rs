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
use smallvec::{SmallVec, smallvec};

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

/// The top of a symbol node's first derivation.
#[derive(Clone)]
struct Choice {
    plain_rule: RuleId,
    children: Children,
    /// The number of loop iterations in the derivation.
    iterations: u32,
}

struct Picker<'f> {
    forest: &'f Forest,
    /// For each symbol node, its choice, once that is known.
    choices: Vec<Option<Choice>>,
    /// The top edge of a prefix node's first derivation, as a prefix of one of the user's rules. An engine may share a
    /// prefix node among rules, and a left-recursive rule orders its splits differently from any other.
    prefix_edges: FxHashMap<(NodeId, RuleId), Edge<'f>>,
    /// A stack, with the comparison that comes earliest in ANTLR's order on top.
    pending: Vec<Comparison>,
    meter: Meter,
}

impl Forest {
    pub(super) fn tree_by_antlr(&self) -> Result<Tree, LimitExceeded> {
        let mut picker = Picker {
            forest: self,
            choices: vec![None; self.store().nodes.len()],
            prefix_edges: FxHashMap::default(),
            pending: Vec::new(),
            meter: self.input().meter()?,
        };
        let heights = match self.is_infinite() {
            true => self.min_heights(|_, _| true),
            false => Vec::new(),
        };
        for stage in self.topology().stages() {
            match stage {
                Stage::Node(node) => picker.choose(node, &|_| Use::Allowed)?,
                Stage::Cycle(nodes) => picker.choose_on_cycle(nodes, &heights)?,
            }
        }
        picker.into_tree()
    }
}

/// How a parent may use one of its children.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// By the child's first derivation.
    Allowed,
    /// Not at all: it is a symbol node on the parent's cycle, and is no lower than the parent.
    Forbidden,
    /// By any of its edges: it is a prefix node on the parent's cycle, and some of them may have a forbidden child.
    Expanded,
}

impl<'f> Picker<'f> {
    fn is_prefix(&self, node: NodeId) -> bool {
        self.forest.store().first_rule(node).is_none()
    }

    /// Finds the first derivation of a symbol node whose allowed children all have theirs. A prefix node is skipped,
    /// since its choice is made for each rule that uses it.
    fn choose(
        &mut self,
        node: NodeId,
        use_of: &dyn Fn(NodeId) -> Use,
    ) -> Result<(), LimitExceeded> {
        if self.is_prefix(node) {
            return Ok(());
        }
        let store = self.forest.store();
        let mut first: Option<(RuleId, Application<'f>)> = None;
        for edge in store.edges(node) {
            let plain_rule = edge.rule().expect("an edge of a symbol node has a rule");
            let rule = self.forest.original(plain_rule);
            let mut candidates: SmallVec<[Children; 1]> = smallvec![edge.children.into()];
            while let Some(children) = candidates.pop() {
                match children.first() {
                    Some(&prefix) if use_of(prefix) == Use::Expanded => {
                        self.meter.work(STEPS_PER_COMPARISON)?;
                        let expanded = |inner: Edge<'_>| {
                            inner
                                .children
                                .iter()
                                .chain(&children[1..])
                                .copied()
                                .collect()
                        };
                        candidates.extend(store.edges(prefix).map(expanded));
                        continue;
                    }
                    Some(&prefix) if self.is_prefix(prefix) => self.choose_prefix(prefix, rule)?,
                    _ => {}
                }
                let candidate = self.apply(rule, &children);
                let is_first = candidate
                    .children
                    .iter()
                    .all(|&child| use_of(child) == Use::Allowed)
                    && match &first {
                        Some((_, other)) => self.comes_before(candidate.clone(), other.clone())?,
                        None => true,
                    };
                if is_first {
                    first = Some((plain_rule, candidate));
                }
            }
        }
        let (plain_rule, first) = first.expect("the lowest derivation of a node is allowed");
        self.choices[node.index()] = Some(Choice {
            plain_rule,
            iterations: self.iterations_in(&first),
            children: first.children,
        });
        Ok(())
    }

    /// Finds the first derivation of a prefix node as a prefix of `rule`, and likewise for the shorter prefixes below it.
    fn choose_prefix(&mut self, prefix: NodeId, rule: Rule<'f>) -> Result<(), LimitExceeded> {
        let store = self.forest.store();
        let mut pending: SmallVec<[NodeId; 8]> = smallvec![prefix];
        while let Some(&prefix) = pending.last() {
            let is_chosen = |node| self.prefix_edges.contains_key(&(node, rule.id()));
            if is_chosen(prefix) {
                pending.pop();
                continue;
            }
            let depth = pending.len();
            let first_children = store
                .edges(prefix)
                .filter_map(|edge| edge.children.first().copied());
            pending
                .extend(first_children.filter(|&child| self.is_prefix(child) && !is_chosen(child)));
            if pending.len() > depth {
                continue;
            }
            let mut edges = store.edges(prefix);
            let mut first = edges.next().expect("a live node has an edge");
            for edge in edges {
                if self.comes_before(
                    self.apply(rule, edge.children),
                    self.apply(rule, first.children),
                )? {
                    first = edge;
                }
            }
            self.prefix_edges.insert((prefix, rule.id()), first);
        }
        Ok(())
    }

    /// Chooses for the nodes of one strongly connected component.
    fn choose_on_cycle(&mut self, nodes: &[NodeId], heights: &[u32]) -> Result<(), LimitExceeded> {
        let (store, cycle) = (self.forest.store(), FxHashSet::from_iter(nodes));
        // A node may use only lower nodes of the cycle, so in this order its children are ready.
        let mut upward = nodes.to_vec();
        upward.compact_sort_by_key(|node| heights[node.index()]);
        for node in upward {
            self.choose(node, &|child| match cycle.contains(&child) {
                true if store.first_rule(child).is_none() => Use::Expanded,
                true if heights[child.index()] >= heights[node.index()] => Use::Forbidden,
                _ => Use::Allowed,
            })?;
        }
        Ok(())
    }

    fn choice(&self, node: NodeId) -> &Choice {
        let choice = self.choices[node.index()].as_ref();
        choice.expect("children are chosen for before their parents")
    }

    /// The number of loop iterations in a phrase whose children have their first derivations.
    fn iterations_in(&self, phrase: &Application<'f>) -> u32 {
        match phrase.children.first() {
            Some(&earlier) if is_left_recursive(phrase.rule) => self.choice(earlier).iterations + 1,
            _ => 0,
        }
    }

    /// Applies a rule to the children of an edge. A leading prefix node is replaced by the children of its first
    /// derivation, until only symbol nodes are left.
    fn apply<'a>(&'a self, rule: Rule<'f>, mut children: &'a [NodeId]) -> Application<'f> {
        let mut reversed = Children::new();
        while let [prefix, later @ ..] = children
            && self.is_prefix(*prefix)
        {
            reversed.extend(later.iter().rev().copied());
            children = self.prefix_edges[&(*prefix, rule.id())].children;
        }
        reversed.extend(children.iter().rev().copied());
        reversed.reverse();
        Application {
            rule,
            children: reversed,
        }
    }

    /// The top of a symbol node's first derivation.
    fn first_application(&self, node: NodeId) -> Application<'f> {
        let choice = self.choice(node);
        Application {
            rule: self.forest.original(choice.plain_rule),
            children: choice.children.clone(),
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
            let choice = self.choice(node);
            rules.push(choice.plain_rule);
            pending.extend(choice.children.iter().rev());
        }
        Tree::from_plain_rules(self.forest.input(), rules)
    }
}
