//! The trees of a forest that Yacc's parser could build.
//!
//! A tree is one sequence of shifts and reductions. Whether those below a node are allowed depends on three things
//! besides the subtree itself: the parser's state before the node, the terminal that comes after it, and, where a token
//! matches several terminals, which of them it starts with. A node with those three is a [`NodeInContext`].
//!
//! These are explored from the root down, each with the edges whose own actions are allowed. Those that have a finite
//! tree of such edges are *productive*, and they become the nodes of the new forest.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::store::{Edge, NodeId};
use super::{Forest, ForestBuilder};
use crate::grammar::analysis::TerminalSets;
use crate::grammar::lalr::LalrState;
use crate::grammar::lower::token_width;
use crate::grammar::yacc::{Actions, Resolution};
use crate::tree::terminal_matches;
use crate::{Grammar, LimitExceeded, Lists, Meter, Nonterminal, Rule, RuleId, Symbol, Terminal};

/// The memory charged for a context and for an edge, including their entries in the maps and in the new forest.
const BYTES_PER_CONTEXT: usize = 160;
const BYTES_PER_EDGE: usize = 96;
const STEPS_PER_SYMBOL: u64 = 20;

/// The terminal that a tree has at some position of the input.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Lookahead {
    Terminal(Terminal),
    End,
    /// No reduction looks at that position.
    Any,
}

/// A node of the forest, with all that decides which actions are allowed below it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeInContext {
    node: NodeId,
    /// The parser's state before the node.
    state: LalrState,
    /// The terminal that the node must start with.
    first: Lookahead,
    /// The terminal after the node.
    next: Lookahead,
    /// For a prefix node: the user's rule, and how many of its symbols the node stands for.
    prefix_of: Option<(RuleId, usize)>,
}

/// The index of a [`NodeInContext`] among those that are explored.
type ContextIndex = u32;

/// One edge of a node in context, whose own actions are allowed. Each child has a context too.
#[derive(Clone, Copy)]
struct AllowedEdge<'f> {
    parent: ContextIndex,
    /// Its index among the edges of the node.
    number: usize,
    edge: Edge<'f>,
}

/// The terminal at the start of some last children of an edge, and the contexts of those children, from the right.
type Suffix = (Lookahead, SmallVec<[NodeInContext; 3]>);

struct YaccSearch<'f> {
    forest: &'f Forest,
    grammar: &'f Grammar,
    actions: &'f Actions,
    resolution: Resolution,
    first_sets: TerminalSets,
    /// The literals that cover several tokens.
    wide: Vec<Terminal>,
    contexts: Vec<NodeInContext>,
    indexes: FxHashMap<NodeInContext, ContextIndex>,
    /// In the order of their parents. Each has its list in `children`.
    edges: Vec<AllowedEdge<'f>>,
    children: Lists<ContextIndex>,
}

impl Forest {
    /// Returns the forest of the trees whose actions are all allowed, or `None` if there is no such tree.
    pub(super) fn by_yacc(&self, resolution: Resolution) -> Result<Option<Self>, LimitExceeded> {
        let grammar = self.grammar();
        let actions = grammar.yacc_actions(&mut self.input().meter()?)?;
        let _span = tracing::debug_span!("keep Yacc's trees").entered();
        let mut search = YaccSearch {
            forest: self,
            grammar,
            actions,
            resolution,
            first_sets: grammar.first_sets()?,
            wide: grammar
                .terminals()
                .filter(|&terminal| token_width(grammar, terminal) > 1)
                .collect(),
            contexts: Vec::new(),
            indexes: FxHashMap::default(),
            edges: Vec::new(),
            children: Lists::default(),
        };
        search.explore(&mut self.input().meter()?)?;
        let is_productive = search.find_productive();
        Ok(is_productive[0].then(|| search.build(&is_productive)))
    }
}

impl<'f> YaccSearch<'f> {
    fn index_of(&mut self, context: NodeInContext) -> ContextIndex {
        *self.indexes.entry(context).or_insert_with(|| {
            self.contexts.push(context);
            self.contexts.len() as ContextIndex - 1
        })
    }

    /// Finds all contexts that the root reaches, and their allowed edges.
    fn explore(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let forest = self.forest;
        let root = NodeInContext {
            node: forest.0.root,
            state: LalrState::START,
            first: Lookahead::Any,
            next: Lookahead::End,
            prefix_of: None,
        };
        self.index_of(root);
        let mut parent = 0;
        while let Some(&context) = self.contexts.get(parent as usize) {
            for (number, edge) in forest.store().edges(context.node).enumerate() {
                for (_, children) in self.expand(context, edge, meter)? {
                    let indexes: SmallVec<[_; 3]> = children
                        .iter()
                        .rev()
                        .map(|&child| self.index_of(child))
                        .collect();
                    self.children.push(indexes);
                    self.edges.push(AllowedEdge {
                        parent,
                        number,
                        edge,
                    });
                }
                meter.fits(
                    (self.contexts.len() * BYTES_PER_CONTEXT + self.edges.len() * BYTES_PER_EDGE)
                        as u64,
                )?;
            }
            parent += 1;
        }
        Ok(())
    }

    /// Returns the state before each of `symbols`, and after the last. Returns `None` if a shift is not allowed.
    fn states_along(
        &self,
        start: LalrState,
        symbols: &[Symbol],
    ) -> Option<SmallVec<[LalrState; 8]>> {
        let mut states: SmallVec<[LalrState; 8]> = smallvec![start];
        let mut state = start;
        for &symbol in symbols {
            if symbol
                .terminal()
                .is_some_and(|token| !self.actions.may_shift(self.grammar, state, token))
            {
                return None;
            }
            state = self.actions.after(state, symbol)?;
            states.push(state);
        }
        Some(states)
    }

    /// Returns each assignment of contexts to the children of an edge. There are several only where a token matches
    /// several terminals, and none if one of the edge's own actions is not allowed.
    fn expand(
        &self,
        context: NodeInContext,
        edge: Edge<'f>,
        meter: &mut Meter,
    ) -> Result<SmallVec<[Suffix; 1]>, LimitExceeded> {
        let (rule, length): (Rule<'_>, _) = match (edge.rule(), context.prefix_of) {
            (Some(plain), _) => (
                self.forest.original(plain),
                self.forest.original(plain).rhs().len(),
            ),
            (None, Some((rule, length))) => (self.grammar.rule(rule), length),
            (None, None) => unreachable!("a prefix node is reached only from a rule"),
        };
        let symbols = &rule.rhs()[..length];
        meter.work(STEPS_PER_SYMBOL * (1 + length as u64))?;
        let Some(states) = self.states_along(context.state, symbols) else {
            return Ok(SmallVec::new());
        };
        let token = match context.next {
            Lookahead::Terminal(terminal) => Some(terminal),
            Lookahead::End | Lookahead::Any => None,
        };
        if edge.rule().is_some()
            && !self.actions.may_reduce(
                self.grammar,
                (states[length], token),
                rule.id(),
                self.resolution,
            )
        {
            return Ok(SmallVec::new());
        }

        // Go from right to left, since a child's context includes the first terminal of what follows it.
        let store = self.forest.store();
        let prefix = edge
            .children
            .first()
            .copied()
            .filter(|&first| store.first_rule(first).is_none());
        let mut nodes = edge.children[usize::from(prefix.is_some())..].iter().rev();
        let mut suffixes: SmallVec<[Suffix; 1]> = smallvec![(context.next, SmallVec::new())];
        let mut rest = length;
        while let Some(position) = rest.checked_sub(1) {
            match symbols[position] {
                Symbol::Terminal(terminal) => {
                    for (lookahead, _) in &mut suffixes {
                        *lookahead = Lookahead::Terminal(terminal);
                    }
                }
                Symbol::Nonterminal(nonterminal) => {
                    let Some(&node) = nodes.next() else { break };
                    // A child's first terminal matters only if a reduction comes just before it. An empty child has
                    // none.
                    let firsts = match symbols[..position].last() {
                        _ if store.node(node).start == store.node(node).end => None,
                        None => Some(smallvec![context.first]),
                        Some(Symbol::Terminal(_)) => Some(smallvec![Lookahead::Any]),
                        Some(Symbol::Nonterminal(_)) => Some(self.firsts(nonterminal, node)),
                    };
                    suffixes = with_child(suffixes, node, states[position], firsts);
                    meter.work(STEPS_PER_SYMBOL * suffixes.len() as u64)?;
                    meter.fits((suffixes.len() * length * size_of::<NodeInContext>()) as u64)?;
                }
            }
            rest = position;
        }
        match prefix {
            Some(node) => {
                for (next, children) in &mut suffixes {
                    children.push(NodeInContext {
                        node,
                        next: *next,
                        prefix_of: Some((rule.id(), rest)),
                        ..context
                    });
                }
            }
            None => suffixes.retain(|(lookahead, _)| {
                context.first == Lookahead::Any || *lookahead == context.first
            }),
        }
        Ok(suffixes)
    }

    /// Returns the terminals that a non-empty node may start with.
    fn firsts(&self, nonterminal: Nonterminal, node: NodeId) -> SmallVec<[Lookahead; 2]> {
        let (grammar, input) = (self.grammar, self.forest.input());
        let at = self.forest.store().node(node).start as usize;
        let narrow = input
            .terminals_at(at)
            .iter()
            .filter(|terminal| terminal.index() < grammar.terminal_count());
        let wide = self
            .wide
            .iter()
            .filter(|&&terminal| terminal_matches(grammar, input, terminal, at));
        let possible = narrow
            .chain(wide)
            .filter(|&&terminal| self.first_sets.contains(nonterminal, terminal));
        possible
            .map(|&terminal| Lookahead::Terminal(terminal))
            .collect()
    }

    /// Returns for each context whether it has a finite tree.
    fn find_productive(&self) -> Vec<bool> {
        let edges = 0..self.edges.len();
        let uses = edges.clone().flat_map(|edge_index| {
            self.children[edge_index]
                .iter()
                .map(move |&child| (child as usize, edge_index))
        });
        let users = Lists::grouped(self.contexts.len(), uses);
        let mut missing: Vec<usize> = edges
            .clone()
            .map(|edge_index| self.children[edge_index].len())
            .collect();
        let mut ready: Vec<usize> = edges
            .filter(|&edge_index| missing[edge_index] == 0)
            .collect();
        let mut is_productive = vec![false; self.contexts.len()];
        while let Some(edge_index) = ready.pop() {
            let parent = self.edges[edge_index].parent as usize;
            if std::mem::replace(&mut is_productive[parent], true) {
                continue;
            }
            for &user in &users[parent] {
                missing[user] -= 1;
                if missing[user] == 0 {
                    ready.push(user);
                }
            }
        }
        is_productive
    }

    /// Returns how many first children of an edge keep all their trees, given the ways in which the edge is allowed.
    ///
    /// There are several ways only if a child can start with several terminals for one token. Yacc has no such tokens, so
    /// the last such child and those before it are not filtered. Those after it still are, as they would be if the others
    /// stood under a prefix node: the result must not depend on where an engine puts its prefix nodes.
    fn count_unfiltered_children(&self, ways: &[usize]) -> usize {
        let contexts = &self.children[ways[0]];
        let differs =
            |&child: &usize| (ways.iter()).any(|&way| self.children[way][child] != contexts[child]);
        (0..contexts.len())
            .rfind(differs)
            .map_or(0, |last| last + 1)
    }

    /// Builds the forest of the productive contexts.
    fn build(&self, is_productive: &[bool]) -> Forest {
        let has_productive_children = |&edge_index: &usize| {
            self.children[edge_index]
                .iter()
                .all(|&child| is_productive[child as usize])
        };
        let usable = (0..self.edges.len()).filter(has_productive_children);
        let edges_of = Lists::grouped(
            self.contexts.len(),
            usable.map(|edge_index| (self.edges[edge_index].parent as usize, edge_index)),
        );
        let mut copies = Copies {
            search: self,
            builder: ForestBuilder::new(self.forest.input()),
            made: FxHashMap::default(),
            pending: Vec::new(),
        };
        let root = copies.copy_of(Original::NodeInContext(0));
        while let Some((original, copy)) = copies.pending.pop() {
            match original {
                Original::Node(node) => {
                    for edge in self.forest.store().edges(node) {
                        copies.add(
                            copy,
                            edge,
                            edge.children.iter().copied().map(Original::Node),
                        );
                    }
                }
                Original::NodeInContext(index) => {
                    let is_same_edge = |&left: &usize, &right: &usize| {
                        self.edges[left].number == self.edges[right].number
                    };
                    for edges in edges_of[index as usize].chunk_by(is_same_edge) {
                        let edge = self.edges[edges[0]].edge;
                        let unfiltered = self.count_unfiltered_children(edges);
                        let nodes = edge.children[..unfiltered].iter().copied();
                        let contexts = self.children[edges[0]][unfiltered..].iter().copied();
                        let children = (nodes.map(Original::Node))
                            .chain(contexts.map(Original::NodeInContext));
                        copies.add(copy, edge, children);
                    }
                }
            }
        }
        copies.builder.build(root)
    }
}

/// Puts one more child before each suffix. `firsts` are the terminals that it may start with, or `None` if it is empty.
fn with_child(
    suffixes: SmallVec<[Suffix; 1]>,
    node: NodeId,
    state: LalrState,
    firsts: Option<SmallVec<[Lookahead; 2]>>,
) -> SmallVec<[Suffix; 1]> {
    let mut longer = SmallVec::new();
    for (next, children) in suffixes {
        for &first in firsts.as_deref().unwrap_or(&[Lookahead::Any]) {
            let mut children = children.clone();
            children.push(NodeInContext {
                node,
                state,
                first,
                next,
                prefix_of: None,
            });
            longer.push((if firsts.is_some() { first } else { next }, children));
        }
    }
    longer
}

/// What a node of the new forest is a copy of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Original {
    NodeInContext(ContextIndex),
    /// A node with all its trees.
    Node(NodeId),
}

/// The new forest while it is being built.
struct Copies<'s, 'f> {
    search: &'s YaccSearch<'f>,
    builder: ForestBuilder,
    made: FxHashMap<Original, NodeId>,
    /// The copies that have no edges yet.
    pending: Vec<(Original, NodeId)>,
}

impl Copies<'_, '_> {
    /// Returns the copy of a node, and queues it to get its edges if it is new.
    fn copy_of(&mut self, original: Original) -> NodeId {
        *self.made.entry(original).or_insert_with(|| {
            let node = match original {
                Original::NodeInContext(index) => self.search.contexts[index as usize].node,
                Original::Node(node) => node,
            };
            let data = self.search.forest.store().node(node);
            let copy = self.builder.node(data.start as usize..data.end as usize);
            self.pending.push((original, copy));
            copy
        })
    }

    fn add(&mut self, parent: NodeId, edge: Edge<'_>, children: impl Iterator<Item = Original>) {
        let children: SmallVec<[NodeId; 4]> = children.map(|child| self.copy_of(child)).collect();
        self.builder.add(parent, edge.rule(), &children);
    }
}
