//! How an engine hands over its derivations.
//!
//! The builder stands between an engine and the [store](super::store), and sees to three things.
//!
//! - **Order.** Trees come in one order from every engine, because each node's edges are sorted. A new edge is compared
//!   only with the one before it. If it is out of order, the node is noted and sorted once, at the end. So an engine
//!   that hands over edges in order never pays for a sort.
//! - **Empty phrases.** How a nonterminal derives nothing depends on the grammar alone, so the builder makes those nodes.
//! - **Memory.** It tells the meter how large the forest is, and refuses one that 32-bit ids could not name.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Forest;
use super::layout::{Form, Label, NodeData, NodeId, Tag, Word};
use super::store::{Edge, Store};
use crate::base::huge_pages::HugePages;
use crate::{Input, LimitExceeded, Meter, Nonterminal, Resource, RuleId};

/// An entry of the map of empty nodes, with its share of the free slots.
const BYTES_PER_EMPTY_NODE: usize = 16;
/// A forest's final size, when it is guessed from its beginning, is taken to be this much larger.
const GUESS_MARGIN: f64 = 1.25;
/// And never more than this many nodes or words.
const LARGEST_GUESS: f64 = 1e9;

/// Collects the nodes and edges of a [`Forest`], bottom-up or top-down.
///
/// An *edge* is one way to make a node: a rule of the [plain](crate::Grammar::plain) grammar, and the nodes of that
/// rule's nonterminals, in order. Terminals are implied. To stay cubic, an edge's first child may be a *prefix node*,
/// which stands for the rule's first symbols; its own edges have no rule, and rules that start alike may share it.
///
/// The engine promises that, among the nodes that the root reaches:
/// - each node has all its edges and at least one finite derivation (other nodes may be incomplete);
/// - a nonterminal over a non-empty span has one node;
/// - edges that agree in their rule and their last children agree in whether a prefix node comes before those.
///
/// Edges may come in any order, and a repeated one counts once. `cfg-crosscheck` shows a broken promise.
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
    /// Whether some node has got a second edge.
    has_choice: bool,
    /// The node of a nonterminal that derives nothing at a position.
    empties: FxHashMap<(Nonterminal, u32), NodeId>,
    node_pages: HugePages,
    word_pages: HugePages,
}

impl ForestBuilder {
    /// A builder with no node.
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
    /// An engine calls it every so often.
    ///
    /// # Errors
    /// If it does not fit, or if it has about 1.6 billion nodes or children, whatever the limit.
    #[inline]
    pub fn check(&mut self, other_bytes: u64, meter: &Meter) -> Result<(), LimitExceeded> {
        if self.store.words.len().max(self.store.nodes.len()) > Tag::MOST_WORDS {
            let most_bytes = Tag::MOST_WORDS as u64 * size_of::<Word>() as u64;
            return Err(LimitExceeded::new(Resource::Memory, most_bytes));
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

    /// A node over some tokens, with no edge yet.
    #[inline]
    pub fn node(&mut self, span: Range<usize>) -> NodeId {
        self.store.push_bare_node(span)
    }

    /// A node with one edge, whose children are all of the rule's nonterminals. It can still get more edges.
    #[inline]
    pub fn complete(&mut self, rule: RuleId, span: Range<usize>, children: &[NodeId]) -> NodeId {
        self.store.push_rule_node(rule, span, children)
    }

    /// The tokens that a node covers.
    ///
    /// # Panics
    /// If this builder has no such node.
    #[inline]
    pub fn span(&self, node: NodeId) -> Range<usize> {
        let data = self.store.node(node);
        data.start as usize..data.end as usize
    }

    /// Adds an edge to a node; `rule` is `None` for a prefix node.
    ///
    /// # Panics
    /// If this builder has no such node. It may if the plain grammar has no such rule.
    #[inline(always)]
    pub fn add(&mut self, node: NodeId, rule: Option<RuleId>, children: &[NodeId]) {
        if self.store.node(node).tag == Tag::BARE
            && let Some(tag) = self.tag_for_only_edge(rule, children.len())
        {
            return self.store.set_only_edge(node, tag, children);
        }
        let label = Label::new(rule);
        self.add_to_runs(node, Edge { label, children });
    }

    /// Nothing if the edge needs a run: a prefix node stands for several of the rule's nonterminals, so the grammar does
    /// not know the arity.
    #[inline(always)]
    fn tag_for_only_edge(&self, rule: Option<RuleId>, arity: usize) -> Option<Tag> {
        match rule {
            None => Some(Tag::new(Form::Prefix { arity })),
            Some(rule) if self.store.arity_of(rule) == arity => Some(Tag::new(Form::Rule(rule))),
            Some(_) => None,
        }
    }

    /// Adds an edge, unless it repeats the node's last one. The node ends up packed if it does not.
    fn add_to_runs(&mut self, node: NodeId, edge: Edge<'_>) {
        let tag = self.store.node(node).tag;
        if tag != Tag::BARE {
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

    /// The node for all the ways in which a nullable nonterminal derives nothing, before token `at`.
    ///
    /// # Panics
    /// If the plain grammar has no such nonterminal.
    pub fn empty(&mut self, nonterminal: Nonterminal, at: usize) -> NodeId {
        debug_assert!(self.store.plain.is_nullable(nonterminal));
        let mut pending = Vec::new();
        let root = self.empty_node(nonterminal, at, &mut pending);
        let mut children = Vec::new();
        // The loops count, since a borrow of the grammar would be one of the builder.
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

    /// The empty node of `lhs`. One that is new and still needs its edges goes into `pending`.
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

    /// The forest of all that `root` reaches.
    pub fn build(mut self, root: NodeId) -> Forest {
        self.sort_edges();
        Forest::new(self.input, self.store, root, self.has_choice)
    }

    /// Writes the edges of each unsorted node anew, in order and without repeats.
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

/// Quicker ways to fill a [`ForestBuilder`], for allparse's own engines.
pub trait BuilderTuning {
    /// Makes room for more nodes and children, as far as the memory limit allows.
    fn reserve(&mut self, nodes: usize, children: usize, meter: &Meter);

    /// For an engine that builds from left to right: makes room for the whole input at the rate of its first
    /// `tokens`, which spares the copies and the fresh pages of growing by steps.
    fn reserve_at_this_rate(&mut self, tokens: usize, meter: &Meter);

    /// Adds many edges of one rule with two children each. They must be in order: the second child of each starts
    /// before that of the one before it. This is the quick way for a node with many splits.
    ///
    /// Their order is not checked here. Trees would come out of order, which the cross-check shows.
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
        let growth = tokens_left as f64 * GUESS_MARGIN / tokens.max(1) as f64;
        let to_come = |so_far: usize| (so_far as f64 * growth).min(LARGEST_GUESS) as usize;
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
