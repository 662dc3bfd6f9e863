//! The flat arrays behind a forest: reading a node's edges, and adding to them. [`layout`](super::layout) defines the
//! terms, and describes the memory layout.
//!
//! Both arrays only grow. A run can take more edges only while it is at the end of the words; after that its node gets
//! a new run. So an engine that gives a node all its edges at once gets the smallest forest. Words that a node no
//! longer uses are not reclaimed.

use std::cmp::Ordering;
use std::ops::Range;

pub(super) use super::layout::NodeId;
use super::layout::{
    HEADER_WORDS, Label, NodeData, Offset, Representation, Run, RunMut, Tag, Word,
};
use crate::{Grammar, RuleId};

#[derive(Debug)]
pub(super) struct Store {
    /// The grammar whose rules the edges have.
    pub(super) plain: Grammar,
    /// Indexed by [`NodeId`]. The root need not reach them all.
    pub(super) nodes: Vec<NodeData>,
    pub(super) words: Vec<Word>,
}

/// One alternative of a node: a rule and its children.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge<'f> {
    pub(super) label: Label,
    pub(super) children: &'f [NodeId],
}

impl Edge<'_> {
    /// Returns its rule, or `None` for the edge of a prefix node.
    #[inline]
    pub(super) fn rule(self) -> Option<RuleId> {
        self.label.rule()
    }
}

/// An iterator over a node's edges.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edges<'f> {
    store: &'f Store,
    /// The rest of the current run.
    rest: Run<'f>,
}

impl<'f> Iterator for Edges<'f> {
    type Item = Edge<'f>;

    #[inline]
    fn next(&mut self) -> Option<Edge<'f>> {
        if self.rest.count == 0 {
            self.rest = self.store.next_run(self.rest)?;
            debug_assert!(self.rest.count > 0, "a stored run has an edge");
        }
        let (children, later_children) = self.rest.children.split_at(self.rest.arity);
        self.rest.children = later_children;
        self.rest.count -= 1;
        Some(Edge {
            label: self.rest.label,
            children,
        })
    }
}

/// Reading.
impl Store {
    #[inline]
    pub(super) fn node(&self, node: NodeId) -> NodeData {
        self.nodes[node.index()]
    }

    /// Returns the number of nonterminals in a rule.
    #[inline]
    pub(super) fn arity_of(&self, rule: RuleId) -> usize {
        self.plain.0.arities[rule.index()] as usize
    }

    #[inline]
    fn run_at(&self, offset: Offset) -> Run<'_> {
        Run::read(&self.words[offset.index()..])
    }

    #[inline]
    fn next_run(&self, run: Run<'_>) -> Option<Run<'_>> {
        (run.next != Offset::NONE).then(|| self.run_at(run.next))
    }

    #[inline]
    fn first_run(&self, node: NodeId) -> Run<'_> {
        let data = &self.nodes[node.index()];
        let offset = Offset::from_word(data.first);
        let (label, arity) = match data.tag.representation() {
            Representation::Rule(rule) => (Label::new(Some(rule)), self.arity_of(rule)),
            Representation::Prefix { arity } => (Label::PREFIX, arity),
            Representation::NoEdges => return Run::EMPTY,
            Representation::Packed { .. } => return self.run_at(offset),
        };
        let children = if arity == 1 {
            std::slice::from_ref(&data.first)
        } else {
            &self.words[offset.index()..][..arity]
        };
        Run {
            label,
            arity,
            count: 1,
            children,
            next: Offset::NONE,
        }
    }

    #[inline]
    pub(super) fn runs(&self, node: NodeId) -> impl Iterator<Item = Run<'_>> {
        std::iter::successors(Some(self.first_run(node)), |&run| self.next_run(run))
    }

    #[inline]
    pub(super) fn edges(&self, node: NodeId) -> Edges<'_> {
        Edges {
            store: self,
            rest: self.first_run(node),
        }
    }

    /// Returns the edge that was last added to a node, which must have one.
    #[inline]
    pub(super) fn last_edge(&self, node: NodeId) -> Edge<'_> {
        let tag = self.node(node).tag;
        debug_assert_ne!(tag, Tag::NO_EDGES);
        let run = if tag.is_one_edge() {
            self.first_run(node)
        } else {
            self.run_at(tag.last_run())
        };
        Edge {
            label: run.label,
            children: &run.children[run.children.len() - run.arity..],
        }
    }

    /// Returns the children of all edges of a node, with repeats.
    #[inline]
    pub(super) fn successors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.runs(node).flat_map(|run| run.children.iter().copied())
    }

    /// Returns the rule of a node's first edge, or `None` for a prefix node.
    #[inline]
    pub(super) fn first_rule(&self, node: NodeId) -> Option<RuleId> {
        self.edges(node).next()?.rule()
    }

    /// Compares two edges of one node: by rule, and then by where the children start, from the last child backwards,
    /// with a later start first. Edges that compare equal are the same edge.
    #[inline]
    pub(super) fn compare(&self, a: Edge<'_>, b: Edge<'_>) -> Ordering {
        let start = |child: &NodeId| self.node(*child).start;
        a.label.cmp(&b.label).then_with(|| {
            let starts_of_a = a.children.iter().rev().map(start);
            let starts_of_b = b.children.iter().rev().map(start);
            starts_of_b.cmp(starts_of_a)
        })
    }
}

/// Writing. The builder is responsible for the order of edges.
impl Store {
    /// Returns the id that the next new node will get.
    #[inline]
    pub(super) fn next_node(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    #[inline]
    pub(super) fn push_node_without_edges(&mut self, span: Range<usize>) -> NodeId {
        self.push_node(span, Representation::NoEdges, NodeId::NONE)
    }

    /// Adds a node with one edge, whose children are all the rule's nonterminals.
    #[inline]
    pub(super) fn push_rule_node(
        &mut self,
        rule: RuleId,
        span: Range<usize>,
        children: &[NodeId],
    ) -> NodeId {
        debug_assert_eq!(children.len(), self.arity_of(rule));
        let first = self.store_children(children);
        self.push_node(span, Representation::Rule(rule), first)
    }

    #[inline]
    fn push_node(
        &mut self,
        span: Range<usize>,
        representation: Representation,
        first: Word,
    ) -> NodeId {
        debug_assert!(span.start <= span.end);
        let node = self.next_node();
        self.nodes.push(NodeData {
            start: span.start as u32,
            end: span.end as u32,
            tag: Tag::new(representation),
            first,
        });
        node
    }

    /// Gives a node that has no edges its only edge, in one of the two representations without a run.
    #[inline(always)]
    pub(super) fn set_only_edge(&mut self, node: NodeId, tag: Tag, children: &[NodeId]) {
        debug_assert!(self.node(node).tag == Tag::NO_EDGES && tag.is_one_edge());
        let first = self.store_children(children);
        let data = &mut self.nodes[node.index()];
        data.tag = tag;
        data.first = first;
    }

    /// Stores the children of a node's only edge, and returns the word for the node's `first` field.
    #[inline(always)]
    fn store_children(&mut self, children: &[NodeId]) -> Word {
        if let [only] = *children {
            return only;
        }
        let offset = Offset::new(self.words.len());
        self.push_children(children);
        offset.to_word()
    }

    #[inline]
    fn push_children(&mut self, children: &[NodeId]) {
        // Most edges are this short, and a call to copy them costs more than the rest of the work.
        match *children {
            [] => {}
            [only] => self.words.push(only),
            [left, right] => self.words.extend_from_slice(&[left, right]),
            _ => self.words.extend_from_slice(children),
        }
    }

    /// Removes all edges of a node.
    #[inline]
    pub(super) fn drop_edges(&mut self, node: NodeId) {
        self.nodes[node.index()].tag = Tag::NO_EDGES;
    }

    /// Copies a node's only edge, which has this label and arity, into a run, so that the node can take more edges.
    #[inline]
    pub(super) fn pack(&mut self, node: NodeId, label: Label, arity: usize) {
        debug_assert!(self.node(node).tag.is_one_edge());
        let first = self.node(node).first;
        self.drop_edges(node);
        self.open_run(node, label, arity).count_edges(1);
        if arity == 1 {
            self.words.push(first);
        } else {
            let from = Offset::from_word(first).index();
            self.words.extend_from_within(from..from + arity);
        }
    }

    /// Appends an edge to a node that is packed or has no edges.
    #[inline]
    pub(super) fn append(&mut self, node: NodeId, edge: Edge<'_>) {
        self.open_run(node, edge.label, edge.children.len())
            .count_edges(1);
        self.push_children(edge.children);
    }

    /// Does the same as [`append`](Self::append), for many edges with two children each.
    #[inline]
    pub(super) fn append_pairs(&mut self, node: NodeId, label: Label, pairs: &[[NodeId; 2]]) {
        self.open_run(node, label, 2).count_edges(pairs.len());
        self.words.extend_from_slice(pairs.as_flattened());
    }

    /// Returns a run that can take edges of this label and arity, for a node that is packed or has no edges. That is
    /// the node's last run if it matches and is at the end of the words, and otherwise a new one.
    #[inline]
    fn open_run(&mut self, node: NodeId, label: Label, arity: usize) -> RunMut<'_> {
        let tag = self.node(node).tag;
        let end = Offset::new(self.words.len());
        if tag == Tag::NO_EDGES {
            self.nodes[node.index()].first = end.to_word();
        } else {
            let last = tag.last_run();
            let run = self.run_at(last);
            let can_grow = last.index() + HEADER_WORDS + run.children.len() == self.words.len();
            if run.label == label && run.arity == arity && can_grow {
                return self.run_mut(last);
            }
            self.run_mut(last).set_next(end);
        }
        self.nodes[node.index()].tag = Tag::new(Representation::Packed { last_run: end });
        self.words.extend_from_slice(&Run::new_header(label, arity));
        self.run_mut(end)
    }

    #[inline]
    fn run_mut(&mut self, offset: Offset) -> RunMut<'_> {
        RunMut {
            words: &mut self.words,
            offset,
        }
    }
}
