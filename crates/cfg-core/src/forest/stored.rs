//! The serde form of a forest: its grammar, its input, and its reachable nodes.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Forest, ForestBuilder, NodeId};
use crate::base::version::Version;
use crate::input::stored::StoredInput;
use crate::{Grammar, Input, Nonterminal, RuleId, Symbol};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Forest")]
struct StoredForest {
    version: Version,
    grammar: Grammar,
    input: StoredInput,
    root: u32,
    nodes: Vec<StoredNode>,
}

#[derive(Serialize, Deserialize)]
struct StoredNode {
    start: u32,
    end: u32,
    edges: Vec<StoredEdge>,
}

/// The index of one of the user's rules, and the indexes of its nonterminals' nodes. The first may be a node whose
/// edges have no rule, and that stands for the rule's first symbols.
#[derive(Serialize, Deserialize)]
struct StoredEdge(Option<u32>, Vec<u32>);

impl Serialize for Forest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let store = self.store();
        let order = &self.topology().order;
        let mut indexes = vec![0; store.nodes.len()];
        for (node, index) in order.iter().zip(0..) {
            indexes[node.index()] = index;
        }
        let nodes = order.iter().map(|&node| {
            let edges = store.edges(node).map(|edge| {
                let children = edge
                    .children
                    .iter()
                    .map(|child| indexes[child.index()])
                    .collect();
                StoredEdge(edge.rule().map(|rule| self.original(rule).id().0), children)
            });
            StoredNode {
                start: store.node(node).start,
                end: store.node(node).end,
                edges: edges.collect(),
            }
        });
        let grammar = self.grammar().clone();
        let input = StoredInput::from_input(self.input())?;
        let root = indexes[self.0.root.index()];
        StoredForest {
            version: Version::CURRENT,
            grammar,
            input,
            root,
            nodes: nodes.collect(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Forest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredForest::deserialize(deserializer)?;
        let input = stored
            .input
            .restore(&stored.grammar)
            .map_err(D::Error::custom)?;
        let grammar = input.grammar();
        // Copies of a rule differ only in which copies of nonterminals they use. A built forest never looks at that, so
        // any copy will do.
        let copies = grammar
            .plain()
            .rules()
            .map(|rule| (grammar.original_rule(rule.id()).0, rule.id()))
            .collect();
        let reader = ForestReader {
            input: &input,
            nodes: &stored.nodes,
            copies,
        };
        reader
            .restore(stored.root)
            .map_err(|index| D::Error::custom(format!("node {index} of the forest is not valid")))
    }
}

/// Checks the stored nodes, which may come from anywhere, and builds their forest.
struct ForestReader<'a> {
    input: &'a Input,
    nodes: &'a [StoredNode],
    copies: FxHashMap<u32, RuleId>,
}

/// A check that is still to be made: a prefix node must cover the first so many symbols of a plain rule.
type PrefixCheck = (u32, RuleId, usize);

impl ForestReader<'_> {
    /// Builds the forest. The error is the index of an invalid node.
    fn restore(&self, root: u32) -> Result<Forest, u32> {
        let whole = self
            .nodes
            .get(root as usize)
            .filter(|node| (node.start, node.end as usize) == (0, self.input.len()));
        whole
            .filter(|_| self.lhs(root) == Some(self.input.grammar().start()))
            .ok_or(root)?;
        let mut prefix_checks = Vec::new();
        let mut checked = FxHashSet::default();
        let mut builder = ForestBuilder::new(self.input);
        for (index, node) in (0..).zip(self.nodes) {
            let is_valid = node.start <= node.end
                && node.end as usize <= self.input.len()
                && !node.edges.is_empty();
            if !is_valid {
                return Err(index);
            }
            builder.node(node.start as usize..node.end as usize);
            for edge in &node.edges {
                // All edges of a node have the same left side, or none at all in a prefix node.
                if self.lhs_of(edge) != self.lhs(index)
                    || edge.0.is_some() != self.lhs(index).is_some()
                {
                    return Err(index);
                }
                if let Some(rule) = edge.0 {
                    let rule = *self.copies.get(&rule).ok_or(index)?;
                    let length = self.input.grammar().plain().rule(rule).rhs().len();
                    self.check_edge(node, edge, rule, length, &mut prefix_checks)
                        .ok_or(index)?;
                }
            }
        }
        while let Some((index, rule, length)) = prefix_checks.pop() {
            let node = &self.nodes[index as usize];
            if checked.insert((index, rule, length)) {
                node.edges
                    .iter()
                    .try_for_each(|edge| {
                        self.check_edge(node, edge, rule, length, &mut prefix_checks)
                    })
                    .ok_or(index)?;
            }
        }
        let prefixes: FxHashSet<u32> = checked.into_iter().map(|check| check.0).collect();
        for (index, node) in (0..)
            .zip(self.nodes)
            .filter(|(i, _)| self.lhs(*i).is_some() || prefixes.contains(i))
        {
            for edge in &node.edges {
                let children: Vec<_> = edge.1.iter().copied().map(NodeId).collect();
                builder.add(
                    NodeId(index),
                    edge.0.map(|rule| self.copies[&rule]),
                    &children,
                );
            }
        }
        let forest = builder.build(NodeId(root));
        // Every node needs a finite derivation.
        let heights = forest.min_heights(|_, _| true);
        if let Some(endless) = forest
            .topology()
            .order
            .iter()
            .find(|node| heights[node.index()] == u32::MAX)
        {
            return Err(endless.0);
        }
        Ok(forest)
    }

    fn lhs_of(&self, edge: &StoredEdge) -> Option<Nonterminal> {
        let grammar = self.input.grammar();
        edge.0
            .filter(|&rule| (rule as usize) < grammar.rule_count())
            .map(|rule| grammar.rule(RuleId(rule)).lhs())
    }

    fn lhs(&self, node: u32) -> Option<Nonterminal> {
        self.lhs_of(self.nodes.get(node as usize)?.edges.first()?)
    }

    /// Checks, from the right, that an edge derives the first `length` symbols of a rule over its node's span. Returns
    /// `None` if it does not.
    fn check_edge(
        &self,
        node: &StoredNode,
        edge: &StoredEdge,
        rule: RuleId,
        length: usize,
        prefix_checks: &mut Vec<PrefixCheck>,
    ) -> Option<()> {
        let grammar = self.input.grammar();
        let rhs = &grammar.plain().rule(rule).rhs()[..length];
        let called = grammar
            .rule(grammar.original_rule(rule))
            .rhs()
            .iter()
            .filter_map(|symbol| symbol.nonterminal());
        let mut called: Vec<_> = called
            .take(
                rhs.iter()
                    .filter(|symbol| symbol.nonterminal().is_some())
                    .count(),
            )
            .collect();
        let mut children = &edge.1[..];
        let mut at = node.end;
        for (index, &symbol) in rhs.iter().enumerate().rev() {
            if let [prefix] = *children
                && self.lhs(prefix).is_none()
                && self
                    .nodes
                    .get(prefix as usize)
                    .map(|prefix| (prefix.start, prefix.end))
                    == Some((node.start, at))
            {
                // A prefix node's own prefix must be shorter, or the checks could form a cycle.
                prefix_checks.push((prefix, rule, index + 1));
                return (edge.0.is_some() || index + 1 < length).then_some(());
            }
            match symbol {
                Symbol::Terminal(terminal) => {
                    at = at
                        .checked_sub(1)
                        .filter(|&token| self.input.matches(token as usize, terminal))?;
                }
                Symbol::Nonterminal(_) => {
                    let (&last, before) = children.split_last()?;
                    let child = self
                        .nodes
                        .get(last as usize)
                        .filter(|child| child.end == at)?;
                    (self.lhs(last)? == called.pop()?).then_some(())?;
                    children = before;
                    at = child.start;
                }
            }
        }
        (children.is_empty() && at == node.start).then_some(())
    }
}
