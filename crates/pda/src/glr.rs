//! Generalised LR parsing: all stacks at once, one token at a time. [`gss`](crate::gss) defines the graph's
//! nodes, edges and levels.
//!
//! Each position has a worklist of *pending pushes*: states to push, each with its edge. Processing one pushes its
//! state, and makes each reduction of that state through that edge. A reduction finds a *phrase*, a nonterminal from an
//! earlier level to here, and each new phrase adds more pending pushes. When none is left, every node of the level
//! shifts the token, which gives the pending pushes of the next position.
//!
//! Reductions are right-nulled, as in Scott and Johnstone's RNGLR: a rule is reduced as soon as its rest is nullable,
//! and never through an edge that covers no token. So a reduction goes down at once to an earlier level, which
//! is final, and never has to be made again because a node has gained an edge. Nullable nonterminals are pushed like
//! tokens, with the forest's node for all their empty derivations.

use cfg_chart::PairMap;
use cfg_core::internal::{CompactSort, TrialMeter};
use cfg_core::{ForestBuilder, LimitExceeded, Meter, NodeId, Nonterminal};
use rustc_hash::FxHashMap;

use crate::gss::{Gss, GssEdge, GssNodeId, Level, PendingPush};
use crate::lr::items::{Item, Items, LrState};
use crate::pop::{PopContext, Pops};
use crate::tables::{LrAutomaton, NextToken};

/// The steps of work that the meter is charged.
const WORK_PER_PUSH: u64 = 16;
const WORK_PER_NULLABLE_MOVE: u64 = 4;
const WORK_PER_ENDING: u64 = 4;
const WORK_PER_ORIGIN: usize = 12;
const WORK_PER_POPPED_NODE: usize = 4;
const WORK_PER_NODE_OF_LARGE_LEVEL: u64 = 8;
const WORK_BETWEEN_REPORTS: u64 = 1 << 12;
const BYTES_PER_LIST_OF_GOTOS: usize = 32;
/// The size that is reported when the indices run out: over any limit, but safe to add the forest's size to.
const BYTES_WHEN_FULL: u64 = u64::MAX / 2;

/// A state that a nonterminal leads to from some level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Goto {
    state: LrState,
    /// The node that leads there, or `GssNodeId::NONE` if several do.
    below: GssNodeId,
}

/// An item that follows the one being reduced by nullable nonterminals alone, and after which a rule can end.
#[derive(Clone, Copy, Debug)]
struct Ending {
    item: Item,
    /// The last of those nonterminals, if there is any.
    last: Option<Nonterminal>,
    /// How many come before that one.
    earlier: usize,
}

/// The GLR parser. With `RECORD`, it builds the forest.
pub(crate) struct GlrParser<'a, M, const RECORD: bool> {
    pub(crate) items: &'a Items,
    pub(crate) moves: M,
    pub(crate) gss: Gss,
    pub(crate) forest: ForestBuilder,
    /// What is yet to be pushed at the present position; after [`step`](Self::step), at the next.
    pub(crate) pending_pushes: Vec<PendingPush>,
    /// The start symbol's node, if the tokens before the present position are a sentence.
    pub(crate) sentence: Option<NodeId>,
    pops: Pops,
    /// The node of each state at the present position, under `Level::NONE`; and again under each level that it has an
    /// edge to, other than its first.
    nodes_here: PairMap<LrState, Level, GssNodeId>,
    /// The items that are reduced at the present position, each with the level where its last symbol starts.
    reduced: PairMap<Item, Level, ()>,
    /// The phrases that end at the present position.
    phrases: PairMap<Nonterminal, Level, Option<NodeId>>,
    /// For a large level and a nonterminal: each distinct target.
    gotos: FxHashMap<(Level, Nonterminal), Box<[Goto]>>,
    /// The length of all those lists together.
    goto_count: usize,
    /// Scratch space of a reduction: the endings yet to be visited, the empty nodes that lead to the present one, and
    /// the children of the alternative that is being built.
    endings: Vec<Ending>,
    empties: Vec<NodeId>,
    children: Vec<NodeId>,
    /// The steps that have not been charged to the meter yet.
    work: u64,
}

impl<'a, M: LrAutomaton, const RECORD: bool> GlrParser<'a, M, RECORD> {
    pub(crate) fn new(items: &'a Items, moves: M, forest: ForestBuilder) -> Self {
        let start = PendingPush {
            state: LrState::START,
            below: GssNodeId::NONE,
            edge: GssEdge::NONE,
        };
        Self {
            items,
            moves,
            gss: Gss::default(),
            forest,
            pending_pushes: vec![start],
            sentence: None,
            pops: Pops::default(),
            nodes_here: PairMap::default(),
            reduced: PairMap::default(),
            phrases: PairMap::default(),
            gotos: FxHashMap::default(),
            goto_count: 0,
            endings: Vec::new(),
            empties: Vec::new(),
            children: Vec::new(),
            work: 0,
        }
    }

    /// Charges the meter for the work done, and checks the memory in use.
    pub(crate) fn report(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        meter.work(std::mem::take(&mut self.work))?;
        if self.gss.is_full() {
            return self.forest.check(BYTES_WHEN_FULL, meter);
        }
        let gotos =
            BYTES_PER_LIST_OF_GOTOS * self.gotos.len() + size_of::<Goto>() * self.goto_count;
        let bytes = self.gss.bytes() + self.pops.bytes() + self.reduced.bytes() + gotos;
        self.forest.check(2 * bytes as u64, meter)
    }

    /// Makes every reduction at a position, then shifts its token. The pending pushes are then those of the next
    /// position.
    pub(crate) fn step(
        &mut self,
        position: usize,
        token: NextToken<'_>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let items = self.items;
        let level = self.gss.next_level();
        self.nodes_here.clear();
        self.reduced.clear();
        self.phrases.clear();
        self.sentence = None;
        while let Some(pending) = self.pending_pushes.pop() {
            let PendingPush { state, edge, .. } = pending;
            debug_assert!(
                state == LrState::START || edge.level <= level,
                "an edge never leads to a later level"
            );
            self.work += WORK_PER_PUSH;
            if state != LrState::START && !self.moves.has_action(items, state, token) {
                continue;
            }
            self.push(pending, position, level, token);
            let covers_a_token = edge.level < level;
            if covers_a_token {
                // By index, since a reduction may make new states.
                for index in 0..self.moves.kernel(state).len() {
                    let item = self.moves.kernel(state)[index];
                    if item == items.accept {
                        self.sentence = Some(edge.label);
                    } else if self.is_new_reduction(item, edge, token) {
                        self.reduce(item, edge, position, meter)?;
                    }
                }
            }
            if self.work > WORK_BETWEEN_REPORTS {
                self.report(meter)?;
                meter.report_progress(position)?;
            }
        }
        self.shift(level, token);
        Ok(())
    }

    /// Whether a rule can end after `item` and before `token`, and is not yet reduced through `edge`. Many states share
    /// an item, and one reduction serves them all.
    #[inline(always)]
    fn is_new_reduction(&mut self, item: Item, edge: GssEdge, token: NextToken<'_>) -> bool {
        let trie = &self.items.trie;
        self.items.can_end(item)
            && token.lookahead.allows(trie.follows(trie.state(item).lhs))
            && self.reduced.get_or_insert(item, edge.level, ()).is_none()
    }

    /// Adds a pending push for each move on the token from the nodes of the latest level.
    #[inline(always)]
    fn shift(&mut self, level: Level, token: NextToken<'_>) {
        let edge = GssEdge {
            level,
            label: NodeId::NONE,
        };
        for (below, node) in self.gss.level(level) {
            for &terminal in token.terminals {
                if let Some(state) = self.moves.target(self.items, node.state, terminal.into()) {
                    self.pending_pushes.push(PendingPush { state, below, edge });
                }
            }
        }
    }

    /// Gives a state its node and edge. A state that can only reduce is never popped to, and needs none.
    #[inline]
    fn push(&mut self, pending: PendingPush, position: usize, level: Level, token: NextToken<'_>) {
        let items = self.items;
        let PendingPush { state, edge, .. } = pending;
        let can_push_more = !self.moves.nullable_moves(state).is_empty()
            || token
                .terminals
                .iter()
                .any(|&terminal| self.moves.target(items, state, terminal.into()).is_some());
        if !can_push_more {
            return;
        }
        if let Some(known) = self
            .nodes_here
            .get_or_insert(state, Level::NONE, self.gss.next_node())
        {
            let first_edge = self.gss.mark_shared(known);
            let is_new_edge = first_edge.level != edge.level
                && self
                    .nodes_here
                    .get_or_insert(state, edge.level, known)
                    .is_none();
            if is_new_edge {
                self.gss.add_edge(known, edge);
            }
            return;
        }
        // A new node also moves over each nullable nonterminal, by an edge within its own level.
        let node = self.gss.push(pending, position as u32, level);
        for index in 0..self.moves.nullable_moves(state).len() {
            let nonterminal = self.moves.nullable_moves(state)[index];
            self.work += WORK_PER_NULLABLE_MOVE;
            if let Some(target) = self.moves.target(items, state, nonterminal.into())
                && self.moves.has_action(items, target, token)
            {
                let label = if RECORD {
                    self.forest.empty(nonterminal, position)
                } else {
                    NodeId::NONE
                };
                self.pending_pushes.push(PendingPush {
                    state: target,
                    below: node,
                    edge: GssEdge { level, label },
                });
            }
        }
    }

    /// Reduces every rule that can end after `item`, whose last symbol is `edge`.
    #[inline]
    fn reduce(
        &mut self,
        item: Item,
        edge: GssEdge,
        position: usize,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        debug_assert!(
            self.gss.position(edge.level) < position,
            "a reduction starts in an earlier level, which is final"
        );
        let items = self.items;
        let lhs = items.trie.state(item).lhs;
        let context = PopContext {
            items,
            moves: &self.moves,
            gss: &self.gss,
        };
        let origins = self
            .pops
            .pop::<RECORD>(&context, item, edge, &mut self.forest, meter)?;
        // Without a forest it does not matter which rule ends, so the item itself stands for all its endings.
        self.endings.push(Ending {
            item,
            last: None,
            earlier: 0,
        });
        while let Some(ending) = self.endings.pop() {
            if RECORD {
                self.visit_ending(ending, position);
            }
            let rule = items.trie.state(ending.item).rule;
            self.work += WORK_PER_ENDING;
            if RECORD && rule.is_none() {
                continue;
            }
            let work_per_origin = WORK_PER_ORIGIN
                + WORK_PER_POPPED_NODE * self.pops.popped.len()
                + self.empties.len();
            self.work += (origins.len() * work_per_origin) as u64;
            for index in origins.clone() {
                let origin = self.pops.origins[index];
                let node = self.phrase(lhs, origin.level, position);
                if RECORD {
                    self.children.clear();
                    origin.push_label(&mut self.children);
                    self.children
                        .extend(self.pops.popped.iter().rev().chain(&self.empties));
                    self.forest.add(node, rule, &self.children);
                }
            }
        }
        Ok(())
    }

    /// Sets `empties` to the empty nodes that lead to an ending, and queues the endings one symbol further on.
    #[inline(always)]
    fn visit_ending(&mut self, ending: Ending, position: usize) {
        self.empties.truncate(ending.earlier);
        if let Some(nonterminal) = ending.last {
            self.empties.push(self.forest.empty(nonterminal, position));
        }
        for call in self.items.trie.calls(ending.item) {
            if call.is_nullable && self.items.can_end(call.target) {
                self.endings.push(Ending {
                    item: call.target,
                    last: Some(call.symbol),
                    earlier: self.empties.len(),
                });
            }
        }
    }

    /// Returns the forest's node for a nonterminal from a level to here. A new one is pushed on every node of that
    /// level that has a move on it.
    #[inline]
    fn phrase(&mut self, lhs: Nonterminal, level: Level, position: usize) -> NodeId {
        let (known, _) = self.phrases.entry(lhs, level, None);
        if let Some(node) = *known {
            return node;
        }
        let start = self.gss.position(level);
        debug_assert!(start < position, "no reduction goes through an empty edge");
        let label = if RECORD {
            self.forest.node(start..position)
        } else {
            NodeId::NONE
        };
        *known = Some(label);

        let edge = GssEdge { level, label };
        let pending = |Goto { state, below }| PendingPush { state, below, edge };
        let gotos = self.gss.level(level).filter_map(|(below, node)| {
            let state = self.moves.target(self.items, node.state, lhs.into())?;
            Some(Goto { state, below })
        });
        let Some(size) = self.gss.size_if_large(level) else {
            self.pending_pushes.extend(gotos.map(pending));
            return label;
        };
        let gotos = self.gotos.entry((level, lhs)).or_insert_with(|| {
            let distinct = distinct_gotos(gotos.collect());
            self.work += WORK_PER_NODE_OF_LARGE_LEVEL * size as u64;
            self.goto_count += distinct.len();
            distinct
        });
        self.pending_pushes
            .extend(gotos.iter().copied().map(pending));
        label
    }
}

/// Merges the gotos that lead to the same state.
fn distinct_gotos(mut gotos: Vec<Goto>) -> Box<[Goto]> {
    gotos.compact_sort();
    let merge = |same_state: &[Goto]| match *same_state {
        [only] => only,
        _ => Goto {
            state: same_state[0].state,
            below: GssNodeId::NONE,
        },
    };
    gotos
        .chunk_by(|a, b| a.state == b.state)
        .map(merge)
        .collect()
}
