//! The interface through which an engine builds a forest.
//!
//! The builder sits between an engine and the [store](super::store), and takes care of three things.
//!
//! - **Order.** Trees come in one order from every engine, because each node's edges are sorted. A new edge is compared
//!   only with the one before it. If it is out of order, the node is recorded and sorted once, at the end. So an engine
//!   that adds edges in order never pays for a sort.
//! - **Empty derivations.** How a nonterminal derives the empty string depends on the grammar alone, so the builder
//!   makes those nodes.
//! - **Memory.** It reports the size of the forest to the meter, and refuses one that is too large for 32-bit ids.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Forest;
use super::layout::{Label, NodeData, NodeId, Representation, Tag, Word};
use super::store::{Edge, Store};
use crate::base::huge_pages::HugePages;
use crate::{Input, LimitExceeded, Meter, Nonterminal, Resource, RuleId};

/// An entry of the map of empty nodes, with its share of the free slots.
const BYTES_PER_EMPTY_NODE: usize = 16;
/// When a forest's final size is extrapolated from its beginning, the estimate is multiplied by this.
const ESTIMATE_MARGIN: f64 = 1.25;
/// An estimate is never more than this many nodes or words.
const MAX_ESTIMATE: f64 = 1e9;

/// Collects the nodes and edges of a [`Forest`], bottom-up or top-down.
///
/// An *edge* is one alternative of a node: a rule of the [plain](crate::Grammar::plain) grammar, and the nodes of that
/// rule's nonterminals, in order. Terminals are implied. To keep the forest cubic, an edge's first child may be a
/// *prefix node*, which stands for the rule's first symbols. Its own edges have no rule, and rules that start alike may
/// share it.
///
/// The engine must guarantee that, among the nodes that the root reaches:
/// - each node has all its edges and at least one finite derivation (other nodes may be incomplete);
/// - a nonterminal over a non-empty span has one node;
/// - edges that agree in their rule and their last children agree in whether a prefix node comes before those.
///
/// Edges may come in any order, and a repeated one counts once. `cfg-crosscheck` detects a violation of these rules.
///
/// ```
/// use cfg_core::{ForestBuilder, Grammar, Input, Limits, RuleId};
///
/// let grammar: Grammar = "S -> 'a' S | 'b'".parse()?;
/// let input = Input::from_text(&grammar, "a b", &Limits::default())?;
/// let mut builder = ForestBuilder::new(&input);
/// let inner = builder.complete(RuleId::from_index(1), 1..2, &[]);
/// let root = builder.complete(RuleId::from_index(0), 0..2, &[inner]);
/// assert_eq!(builder.build(root).first_tree()?.to_string(), "(S a (S b))");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ForestBuilder {
    input: Input,
    store: Store,
    /// The nodes that got an edge out of order, perhaps repeated. All others have their edges sorted and distinct.
    unsorted: Vec<NodeId>,
    /// Whether some node has been given a second edge.
    has_choice: bool,
    /// The node for the empty derivations of a nonterminal at a position.
    empties: FxHashMap<(Nonterminal, u32), NodeId>,
    node_pages: HugePages,
    word_pages: HugePages,
}

impl ForestBuilder {
    /// Creates a builder with no nodes.
    pub fn new(input: &Input) -> Self {
        let store = Store {
            plain: input.grammar().plain().clone(),
            nodes: Vec::new(),
            words: Vec::new(),
        };
        Self {
            input: input.clone(),
            store,
            unsorted: Vec::new(),
            has_choice: false,
            empties: FxHashMap::default(),
            node_pages: HugePages::default(),
            word_pages: HugePages::default(),
        }
    }

    /// Checks that the forest, with room to double, fits the memory limit beside the engine's `other_bytes`.
    /// An engine calls it periodically.
    ///
    /// # Errors
    /// Returns an error if it does not fit, or if it has about 1.6 billion nodes or children, whatever the limit.
    #[inline]
    pub fn check(&mut self, other_bytes: u64, meter: &Meter) -> Result<(), LimitExceeded> {
        if self.store.words.len().max(self.store.nodes.len()) > Tag::MAX_WORDS {
            let max_bytes = Tag::MAX_WORDS as u64 * size_of::<Word>() as u64;
            return Err(LimitExceeded::new(Resource::Memory, max_bytes));
        }
        self.ask_for_huge_pages();
        let used = size_of_val(&self.store.nodes[..])
            + size_of_val(&self.store.words[..])
            + BYTES_PER_EMPTY_NODE * self.empties.len();
        meter.fits(2 * used as u64 + other_bytes)
    }

    #[inline]
    fn ask_for_huge_pages(&mut self) {
        self.node_pages.advise(&self.store.nodes);
        self.word_pages.advise(&self.store.words);
    }

    /// Adds a node over some tokens, with no edge yet.
    #[inline]
    pub fn node(&mut self, span: Range<usize>) -> NodeId {
        self.store.push_node_without_edges(span)
    }

    /// Adds a node with one edge, whose children are all of the rule's nonterminals. It can still get more edges.
    #[inline]
    pub fn complete(&mut self, rule: RuleId, span: Range<usize>, children: &[NodeId]) -> NodeId {
        self.store.push_rule_node(rule, span, children)
    }

    /// Returns the tokens that a node covers.
    ///
    /// # Panics
    /// Panics if this builder has no such node.
    #[inline]
    pub fn span(&self, node: NodeId) -> Range<usize> {
        let data = self.store.node(node);
        data.start as usize..data.end as usize
    }

    /// Adds an edge to a node; `rule` is `None` for a prefix node.
    ///
    /// # Panics
    /// Panics if this builder has no such node. It may if the plain grammar has no such rule.
    #[inline(always)]
    pub fn add(&mut self, node: NodeId, rule: Option<RuleId>, children: &[NodeId]) {
        if self.store.node(node).tag == Tag::NO_EDGES
            && let Some(tag) = self.tag_for_only_edge(rule, children.len())
        {
            return self.store.set_only_edge(node, tag, children);
        }
        let label = Label::new(rule);
        self.add_to_runs(node, Edge { label, children });
    }

    /// Returns the tag for a node with just this edge, or `None` if the edge needs a run. It does when a prefix node
    /// stands for several of the rule's nonterminals, since the arity then does not follow from the rule.
    #[inline(always)]
    fn tag_for_only_edge(&self, rule: Option<RuleId>, arity: usize) -> Option<Tag> {
        match rule {
            None => Some(Tag::new(Representation::Prefix { arity })),
            Some(rule) if self.store.arity_of(rule) == arity => {
                Some(Tag::new(Representation::Rule(rule)))
            }
            Some(_) => None,
        }
    }

    /// Adds an edge to a node's runs, unless it repeats the node's last edge.
    fn add_to_runs(&mut self, node: NodeId, edge: Edge<'_>) {
        let tag = self.store.node(node).tag;
        if tag != Tag::NO_EDGES {
            let last = self.store.last_edge(node);
            match self.store.compare(last, edge) {
                Ordering::Equal => return,
                Ordering::Greater if self.unsorted.last() != Some(&node) => {
                    self.unsorted.push(node)
                }
                Ordering::Greater | Ordering::Less => {}
            }
            self.has_choice = true;
            if tag.is_one_edge() {
                self.store.pack(node, last.label, last.children.len());
            }
        }
        self.store.append(node, edge);
    }

    /// Returns the node for all empty derivations of a nullable nonterminal, before token `at`.
    ///
    /// # Panics
    /// Panics if the plain grammar has no such nonterminal.
    pub fn empty(&mut self, nonterminal: Nonterminal, at: usize) -> NodeId {
        debug_assert!(self.store.plain.is_nullable(nonterminal));
        let mut pending = Vec::new();
        let root = self.empty_node(nonterminal, at, &mut pending);
        let mut children = Vec::new();
        // The loops use indexes, since an iterator over the grammar would borrow the whole builder.
        while let Some((lhs, node)) = pending.pop() {
            for index in 0..self.store.plain.nullable_rules(lhs).len() {
                let rule = self.store.plain.nullable_rules(lhs)[index];
                children.clear();
                for position in 0..self.store.plain.rule(rule).rhs().len() {
                    if let Some(child) = self.store.plain.rule(rule).rhs()[position].nonterminal() {
                        children.push(self.empty_node(child, at, &mut pending));
                    }
                }
                self.add(node, Some(rule), &children);
            }
        }
        root
    }

    /// Returns the empty node of `lhs`. A new one, which still needs its edges, is added to `pending`.
    fn empty_node(
        &mut self,
        lhs: Nonterminal,
        at: usize,
        pending: &mut Vec<(Nonterminal, NodeId)>,
    ) -> NodeId {
        // A lone empty rule is cheaper to make again than to look up.
        if let [rule] = *self.store.plain.nullable_rules(lhs)
            && self.store.plain.rule(rule).rhs().is_empty()
        {
            return self.complete(rule, at..at, &[]);
        }
        let fresh = self.store.next_node();
        let node = *self.empties.entry((lhs, at as u32)).or_insert(fresh);
        if node == fresh {
            pending.push((lhs, self.node(at..at)));
        }
        node
    }

    /// Finishes the forest of all that `root` reaches.
    pub fn build(mut self, root: NodeId) -> Forest {
        self.sort_edges();
        Forest::new(self.input, self.store, root, self.has_choice)
    }

    /// Rewrites the edges of each unsorted node, in order and without repeats.
    fn sort_edges(&mut self) {
        self.unsorted.sort_unstable();
        self.unsorted.dedup();
        let store = &mut self.store;
        // A copy of one node's edges: their children end to end, and each one's label and range among those.
        let mut children = Vec::new();
        let mut copies = Vec::new();
        for &node in &self.unsorted {
            let mut edges: Vec<_> = store.edges(node).collect();
            edges.sort_by(|&a, &b| store.compare(a, b));
            edges.dedup_by(|a, b| store.compare(*a, *b).is_eq());
            for edge in edges {
                let from = children.len();
                children.extend_from_slice(edge.children);
                copies.push((edge.label, from..children.len()));
            }
            store.drop_edges(node);
            for (label, range) in copies.drain(..) {
                let children = &children[range];
                store.append(node, Edge { label, children });
            }
            children.clear();
        }
    }
}

/// Faster methods to fill a [`ForestBuilder`], for allparse's own engines.
pub trait BuilderTuning {
    /// Makes room for more nodes and children, as far as the memory limit allows.
    fn reserve(&mut self, nodes: usize, children: usize, meter: &Meter);

    /// Reserves room for the whole input, by extrapolating from its first `tokens`. For an engine that builds from left
    /// to right, that saves the copies and the page faults of repeated growth.
    fn reserve_at_this_rate(&mut self, tokens: usize, meter: &Meter);

    /// Adds many edges of one rule with two children each, which is faster for a node with many splits. They must be in
    /// order: the second child of each starts before that of the previous one.
    ///
    /// Their order is not checked here. A wrong order would make trees come out of order, which the cross-check
    /// detects.
    fn add_splits(&mut self, node: NodeId, rule: Option<RuleId>, splits: &[[NodeId; 2]]);
}

impl BuilderTuning for ForestBuilder {
    fn reserve(&mut self, nodes: usize, children: usize, meter: &Meter) {
        let node_bytes = nodes as u64 * size_of::<NodeData>() as u64;
        let word_bytes = children as u64 * size_of::<Word>() as u64;
        if self.check(node_bytes + word_bytes, meter).is_ok() {
            self.store.nodes.reserve(nodes);
            self.store.words.reserve(children);
            self.ask_for_huge_pages();
        }
    }

    fn reserve_at_this_rate(&mut self, tokens: usize, meter: &Meter) {
        let tokens_left = self.input.len() - tokens;
        let growth = tokens_left as f64 * ESTIMATE_MARGIN / tokens.max(1) as f64;
        let to_come = |so_far: usize| (so_far as f64 * growth).min(MAX_ESTIMATE) as usize;
        let nodes = to_come(self.store.nodes.len());
        let words = to_come(self.store.words.len());
        self.reserve(nodes, words, meter);
    }

    #[inline]
    fn add_splits(&mut self, node: NodeId, rule: Option<RuleId>, splits: &[[NodeId; 2]]) {
        match splits {
            [] => {}
            [only] => self.add(node, rule, only),
            [first, rest @ ..] => {
                let label = Label::new(rule);
                // Only the first needs comparing with the edges that the node has.
                self.add_to_runs(
                    node,
                    Edge {
                        label,
                        children: first,
                    },
                );
                self.store.append_pairs(node, label, rest);
                self.has_choice = true;
            }
        }
    }
}
