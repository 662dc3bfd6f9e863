//! A binarized grammar, in which every rule has two symbols, with the bounds on the lengths that its nodes derive.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use cfg_chart::column;
use cfg_core::internal::{Components, Lists};
use cfg_core::{Grammar, LimitExceeded, Resource, Symbol};
use rustc_hash::FxHashMap;

use super::Letter;

/// A nonterminal, a terminal, the empty string, or a prefix of some rules' right sides. They are numbered in that
/// order.
pub(crate) type Node = usize;

/// An infinite length: the shortest string of a node that has none, or the longest of a node that has no bound.
pub(crate) const UNBOUNDED: usize = usize::MAX;
/// Lengths can be exponential in the grammar's size. They saturate here, so that their sums cannot overflow.
const MAX_LENGTH: usize = 1 << 29;
/// No longer string is ever spelled out, so a saturated length is never mistaken for a real one.
pub(super) const MAX_EXAMPLE_TOKENS: usize = 1_000_000;

/// The right side of a binary rule. A shorter rule is padded with the empty node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub(crate) left: Node,
    pub(crate) right: Node,
    pub(crate) ln_weight: f64,
}

/// How a node occurs in its shortest context: its parent there, and its siblings, of which one is the empty node.
#[derive(Clone, Copy, Debug)]
struct ContextStep {
    parent: Node,
    before: Node,
    after: Node,
}

#[derive(Debug)]
pub(crate) struct BinarizedGrammar {
    pub(crate) start: Node,
    first_letter: Node,
    empty: Node,
    /// The rules of each node.
    pub(crate) pairs: Lists<Pair>,
    /// The length of each node's shortest string.
    pub(crate) shortest: Vec<usize>,
    /// The length of each node's longest string.
    pub(crate) longest: Vec<usize>,
    /// For each node, the fewest tokens that surround it in a sentence.
    pub(crate) context: Vec<usize>,
    /// For each node, the rule that gives its shortest string.
    shortest_pair: Vec<(Node, Node)>,
    context_steps: Vec<Option<ContextStep>>,
    /// The *unit components*: the strongly connected components of the relation "derives this node and nothing else".
    /// The nodes of one component derive the same strings. A component comes after those that it derives.
    pub(crate) unit_components: Components,
}

/// Adds two lengths, saturating.
fn add(a: usize, b: usize) -> usize {
    if a.max(b) == UNBOUNDED {
        UNBOUNDED
    } else {
        (a + b).min(MAX_LENGTH)
    }
}

impl BinarizedGrammar {
    /// Binarizes the useful rules. Rules with a common prefix share its node.
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let first_letter = grammar.nonterminal_count();
        let empty = first_letter + grammar.terminal_count();
        let (mut pairs, mut prefixes) = (Vec::new(), FxHashMap::default());
        for rule in grammar.useful_rules() {
            let mut nodes = rule
                .rhs()
                .iter()
                .map(|&symbol| column(first_letter, symbol));
            let (mut left, mut right) =
                (nodes.next().unwrap_or(empty), nodes.next().unwrap_or(empty));
            for next in nodes {
                let fresh = empty + 1 + prefixes.len();
                left = *prefixes.entry((left, right)).or_insert_with(|| {
                    pairs.push((
                        fresh,
                        Pair {
                            left,
                            right,
                            ln_weight: 0.0,
                        },
                    ));
                    fresh
                });
                right = next;
            }
            pairs.push((
                rule.lhs().index(),
                Pair {
                    left,
                    right,
                    ln_weight: rule.weight().ln(),
                },
            ));
        }
        let count = empty + 1 + prefixes.len();
        let mut binary = Self {
            start: grammar.start().index(),
            first_letter,
            empty,
            pairs: Lists::grouped(count, pairs),
            shortest: vec![UNBOUNDED; count],
            longest: vec![0; count],
            context: vec![UNBOUNDED; count],
            shortest_pair: vec![(empty, empty); count],
            context_steps: vec![None; count],
            unit_components: Components::new(&Lists::default()),
        };
        binary.find_shortest();
        binary.find_longest();
        binary.find_contexts();
        binary.unit_components = binary.components(|sibling| binary.shortest[sibling] == 0);
        binary
    }

    /// Sets the weight of each rule of the first `nonterminals` nodes to 1.
    pub(crate) fn forget_weights(&mut self, nonterminals: usize) {
        let mut pairs = Lists::default();
        for node in 0..self.pairs.len() {
            let weight = |pair: &Pair| {
                if node < nonterminals {
                    0.0
                } else {
                    pair.ln_weight
                }
            };
            pairs.push(self.pairs[node].iter().map(|pair| Pair {
                ln_weight: weight(pair),
                ..*pair
            }));
        }
        self.pairs = pairs;
    }

    pub(crate) fn node(&self, symbol: Symbol) -> Node {
        column(self.first_letter, symbol)
    }

    pub(crate) fn letter(&self, node: Node) -> Option<Letter> {
        (self.first_letter..self.empty)
            .contains(&node)
            .then(|| (node - self.first_letter) as Letter)
    }

    /// Returns the strongly connected components of the graph with an edge to each child whose sibling is `allowed`.
    fn components(&self, allowed: impl Fn(Node) -> bool) -> Components {
        let mut graph = Lists::default();
        for node in 0..self.pairs.len() {
            let children = self.pairs[node]
                .iter()
                .flat_map(|pair| [(pair.left, pair.right), (pair.right, pair.left)]);
            graph.push(
                children
                    .filter(|&(_, sibling)| allowed(sibling))
                    .map(|(child, _)| child as u32),
            );
        }
        Components::new(&graph)
    }

    /// Computes the shortest lengths, by Knuth's generalisation of Dijkstra's algorithm.
    fn find_shortest(&mut self) {
        let count = self.pairs.len();
        let uses = (0..count).flat_map(|node| {
            self.pairs[node]
                .iter()
                .flat_map(move |p| [p.left, p.right].map(|child| (child, (node, p.left, p.right))))
        });
        let uses = Lists::grouped(count, uses);
        let leaves = (self.first_letter..=self.empty)
            .map(|node| (usize::from(node < self.empty), node, node, node));
        let mut queue: BinaryHeap<_> = leaves.map(Reverse).collect();
        while let Some(Reverse((length, node, left, right))) = queue.pop() {
            if self.shortest[node] != UNBOUNDED {
                continue;
            }
            (self.shortest[node], self.shortest_pair[node]) = (length, (left, right));
            for &(parent, left, right) in &uses[node] {
                let length = add(self.shortest[left], self.shortest[right]);
                if length != UNBOUNDED {
                    queue.push(Reverse((length, parent, left, right)));
                }
            }
        }
    }

    /// Computes the longest lengths, children first. A recursive component is unbounded if its recursion adds a token.
    fn find_longest(&mut self) {
        let components = self.components(|_| true);
        for component in 0..components.count() {
            let members = components.members(component);
            let is_inside = |node: Node| components.component_of(node) == component;
            let mut longest = usize::from(self.letter(members[0] as Node).is_some());
            let mut doubles = false;
            for pair in members
                .iter()
                .flat_map(|&member| &self.pairs[member as Node])
            {
                // A member of this component still has length 0, so this counts only what lies outside it.
                let outside = add(self.longest[pair.left], self.longest[pair.right]);
                doubles |= is_inside(pair.left) && is_inside(pair.right);
                let grows = outside > 0 && (is_inside(pair.left) || is_inside(pair.right));
                longest = longest.max(if grows { UNBOUNDED } else { outside });
            }
            let longest = if doubles && longest > 0 {
                UNBOUNDED
            } else {
                longest
            };
            members
                .iter()
                .for_each(|&member| self.longest[member as Node] = longest);
        }
    }

    /// Computes the shortest contexts, by Dijkstra's algorithm from the start symbol.
    fn find_contexts(&mut self) {
        self.context[self.start] = 0;
        let mut queue = BinaryHeap::from([Reverse((0, self.start))]);
        while let Some(Reverse((length, parent))) = queue.pop() {
            if length > self.context[parent] {
                continue;
            }
            for pair in &self.pairs[parent] {
                for (child, before, after) in [
                    (pair.left, self.empty, pair.right),
                    (pair.right, pair.left, self.empty),
                ] {
                    let around = add(length, self.shortest[before] + self.shortest[after]);
                    if around < self.context[child] {
                        (self.context[child], self.context_steps[child]) = (
                            around,
                            Some(ContextStep {
                                parent,
                                before,
                                after,
                            }),
                        );
                        queue.push(Reverse((around, child)));
                    }
                }
            }
        }
    }

    /// Returns the possible lengths of a pair's left child, if the pair derives `length` tokens.
    pub(crate) fn splits(&self, pair: &Pair, length: usize) -> RangeInclusive<usize> {
        let Some(max) = length.checked_sub(self.shortest[pair.right]) else {
            return RangeInclusive::new(1, 0);
        };
        let min = self.shortest[pair.left].max(length.saturating_sub(self.longest[pair.right]));
        min..=max.min(self.longest[pair.left])
    }

    /// Returns whether a split gives all its tokens to a child in the given unit component.
    pub(crate) fn stays_in(
        &self,
        component: usize,
        pair: &Pair,
        split: usize,
        length: usize,
    ) -> bool {
        (split == length && self.unit_components.component_of(pair.left) == component)
            || (split == 0 && self.unit_components.component_of(pair.right) == component)
    }

    /// Returns the shortest string that a sequence of nodes derives.
    pub(crate) fn spell(
        &self,
        nodes: impl IntoIterator<Item = Node>,
    ) -> Result<Vec<Letter>, LimitExceeded> {
        let (mut letters, mut pending) = (Vec::new(), Vec::new());
        for node in nodes {
            if add(letters.len(), self.shortest[node]) > MAX_EXAMPLE_TOKENS {
                return Err(LimitExceeded::new(
                    Resource::InputLength,
                    MAX_EXAMPLE_TOKENS as u64,
                ));
            }
            pending.push(node);
            while let Some(node) = pending.pop() {
                match self.letter(node) {
                    Some(letter) => letters.push(letter),
                    None if self.shortest[node] == 0 => {}
                    None => {
                        pending.extend([self.shortest_pair[node].1, self.shortest_pair[node].0])
                    }
                }
            }
        }
        Ok(letters)
    }

    /// Returns the letters before and after a node in its shortest context.
    pub(crate) fn surroundings(&self, node: Node) -> Result<[Vec<Letter>; 2], LimitExceeded> {
        let context_steps: Vec<_> = std::iter::successors(self.context_steps[node], |step| {
            self.context_steps[step.parent]
        })
        .collect();
        Ok([
            self.spell(context_steps.iter().rev().map(|step| step.before))?,
            self.spell(context_steps.iter().map(|step| step.after))?,
        ])
    }
}
