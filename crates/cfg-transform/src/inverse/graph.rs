//! A set of derivations in the rules of one stage, shared as in a forest.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use cfg_core::{LimitExceeded, Meter};
use smallvec::SmallVec;

use crate::draft::{NonterminalIndex, RuleIndex};

pub(super) type NodeIndex = usize;
pub(super) type Children = SmallVec<[Child; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Child {
    Token(usize),
    Node(NodeIndex),
}

impl Child {
    pub(super) fn node(self) -> Option<NodeIndex> {
        match self {
            Self::Node(node) => Some(node),
            Self::Token(_) => None,
        }
    }
}

pub(super) struct Alternative {
    pub(super) rule: RuleIndex,
    pub(super) children: Children,
}

pub(super) struct Node {
    pub(super) nonterminal: NonterminalIndex,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) alternatives: Vec<Alternative>,
}

/// What becomes of two nodes with the same nonterminal and span.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sharing {
    /// They are merged. This keeps the graph polynomial, and is correct if it holds all derivations of the input.
    Merged,
    /// They stay separate. A subset of the derivations needs this: if merged, S ⇒ S ⇒ a would become a cycle.
    Apart,
}

pub(super) struct Graph<'m> {
    pub(super) nodes: Vec<Node>,
    pub(super) root: NodeIndex,
    sharing: Sharing,
    by_span: HashMap<(NonterminalIndex, usize, usize), NodeIndex>,
    added: HashSet<(NodeIndex, RuleIndex, Children)>,
    meter: &'m RefCell<Meter>,
    bytes: u64,
}

impl<'m> Graph<'m> {
    pub(super) fn new(sharing: Sharing, meter: &'m RefCell<Meter>) -> Self {
        Self {
            nodes: Vec::new(),
            root: 0,
            sharing,
            by_span: HashMap::new(),
            added: HashSet::new(),
            meter,
            bytes: 0,
        }
    }

    /// Returns an empty graph with the same settings, for the result of undoing a stage.
    pub(super) fn empty_like(&self) -> Self {
        Self::new(self.sharing, self.meter)
    }

    /// Charges the meter for processing and storing a list of `children` children.
    pub(super) fn charge(&mut self, children: usize) -> Result<(), LimitExceeded> {
        self.bytes += 200 + 32 * children as u64;
        let mut meter = self.meter.borrow_mut();
        // Two graphs are in memory at once: the one being read, and this one.
        meter.fits(2 * self.bytes)?;
        meter.work(100 + 10 * children as u64)
    }

    /// Returns a node for a nonterminal and a span. It is new unless nodes are merged and one exists.
    pub(super) fn node(
        &mut self,
        nonterminal: NonterminalIndex,
        start: usize,
        end: usize,
    ) -> Result<NodeIndex, LimitExceeded> {
        let mut node = self.nodes.len();
        if self.sharing == Sharing::Merged {
            node = *self
                .by_span
                .entry((nonterminal, start, end))
                .or_insert(node);
        }
        if node == self.nodes.len() {
            self.charge(0)?;
            self.nodes.push(Node {
                nonterminal,
                start,
                end,
                alternatives: Vec::new(),
            });
        }
        Ok(node)
    }

    /// Adds an alternative to a node. If nodes are merged, a duplicate is ignored.
    pub(super) fn add(
        &mut self,
        node: NodeIndex,
        rule: RuleIndex,
        children: Children,
    ) -> Result<(), LimitExceeded> {
        debug_assert!(self.covers_span(node, &children));
        if self.sharing == Sharing::Merged && !self.added.insert((node, rule, children.clone())) {
            return self.meter.borrow_mut().work(50 + 5 * children.len() as u64);
        }
        self.charge(children.len())?;
        self.nodes[node]
            .alternatives
            .push(Alternative { rule, children });
        Ok(())
    }

    /// Whether `children` follow each other from the node's start to its end. Every alternative does, and the passes
    /// rely on that to find the span of a node that they restore.
    fn covers_span(&self, node: NodeIndex, children: &[Child]) -> bool {
        let Node { start, end, .. } = self.nodes[node];
        let reached = children.iter().try_fold(start, |position, &child| {
            (self.start_of(child) == position).then(|| self.end_of(child))
        });
        reached == Some(end)
    }

    fn start_of(&self, child: Child) -> usize {
        match child {
            Child::Token(position) => position,
            Child::Node(node) => self.nodes[node].start,
        }
    }

    pub(super) fn end_of(&self, child: Child) -> usize {
        match child {
            Child::Token(position) => position + 1,
            Child::Node(node) => self.nodes[node].end,
        }
    }
}
