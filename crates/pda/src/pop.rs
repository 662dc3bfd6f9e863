//! Popping a rule's symbols from all stacks at once.
//!
//! To reduce an item, the parser goes down the graph by one edge for each of the item's symbols. The levels where that
//! ends are the rule's *origins*. Usually there is one path down. A *fork* is an item and a level from which there are
//! edges to several levels: the item's last symbol can start at several positions.
//!
//! Following every path through the forks would cost a power of the rule's length. Instead the origins below a fork are
//! computed once and cached, each with a prefix node of the forest for all the paths that lead to it. That bounds a
//! reduction's cost whatever its length, as the binary steps of Scott, Johnstone and Economopoulos's BRNGLR do. The
//! cache stays valid, because a fork is always in an earlier level, and those never change.

use std::cmp::Reverse;
use std::ops::Range;

use cfg_chart::PairMap;
use cfg_core::{ForestBuilder, LimitExceeded, Meter, NodeId};
use rustc_hash::FxHashMap;

use crate::gss::{Gss, GssEdge, Level};
use crate::lr::items::{Item, Items};
use crate::tables::LrAutomaton;

/// The steps of work that the meter is charged.
const WORK_PER_FORK: u64 = 60;
const WORK_PER_EDGE_OF_FORK: u64 = 20;
const WORK_PER_ORIGIN: usize = 10;
const WORK_PER_SYMBOL: u64 = 2;
const WORK_PER_NODE_OF_LARGE_LEVEL: u64 = 2;
const BYTES_PER_FORK: usize = 32;

/// The index in `origins` that a pop uses if it meets no fork. The next pop overwrites it.
const SOLE_ORIGIN: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Fork {
    item: Item,
    level: Level,
}

/// The result of following the edges down from a node.
enum Descent {
    /// At these indices in `origins`.
    Origins(Range<usize>),
    /// At a fork whose origins are not known yet.
    Unsolved(Fork),
}

/// The parts of the parser that a pop reads.
pub(crate) struct PopContext<'a, M> {
    pub(crate) items: &'a Items,
    pub(crate) moves: &'a M,
    pub(crate) gss: &'a Gss,
}

impl<'a, M: LrAutomaton> PopContext<'a, M> {
    /// Returns the edges, perhaps with duplicates, of the nodes in a level whose kernels have `item`.
    #[inline]
    fn edges_of(&self, item: Item, level: Level) -> impl Iterator<Item = GssEdge> + use<'a, M> {
        let &Self { moves, gss, .. } = self;
        let holders = gss
            .level(level)
            .filter(move |(_, node)| moves.kernel(node.state).binary_search(&item).is_ok());
        holders.flat_map(|(_, node)| gss.edges(node))
    }
}

/// The cache of solved forks, and the result of the latest pop.
#[derive(Debug)]
pub(crate) struct Pops {
    /// Each origin as an edge: the level where the rule began, and the prefix node from there up to a fork.
    pub(crate) origins: Vec<GssEdge>,
    /// The forest's nodes that the latest descent passed before it ended, last symbol first.
    pub(crate) popped: Vec<NodeId>,
    /// The forks that are solved, each with its range in `origins`.
    forks: FxHashMap<Fork, Range<usize>>,
    /// While a fork is being solved: the index in `origins` of each level that it has reached.
    origin_of_level: PairMap<Level, (), u32>,
}

impl Default for Pops {
    fn default() -> Self {
        Self {
            origins: vec![GssEdge::NONE; SOLE_ORIGIN + 1],
            popped: Vec::new(),
            forks: FxHashMap::default(),
            origin_of_level: PairMap::default(),
        }
    }
}

impl Pops {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.origins[..]) + BYTES_PER_FORK * self.forks.len()
    }

    /// Pops the symbols of `item`, the last of which is `edge`, and returns its range in `origins`. From each of
    /// them, the item's children are the origin's label, if it has one, and then `popped` in reverse.
    #[inline]
    pub(crate) fn pop<const RECORD: bool>(
        &mut self,
        context: &PopContext<'_, impl LrAutomaton>,
        item: Item,
        edge: GssEdge,
        forest: &mut ForestBuilder,
        meter: &mut Meter,
    ) -> Result<Range<usize>, LimitExceeded> {
        loop {
            match self.descend(context, item, edge, meter)? {
                Descent::Origins(origins) => return Ok(origins),
                Descent::Unsolved(fork) => self.solve::<RECORD>(context, fork, forest, meter)?,
            }
        }
    }

    /// Follows edges down while there is only one path, and fills `popped`.
    #[inline]
    fn descend(
        &mut self,
        context: &PopContext<'_, impl LrAutomaton>,
        mut item: Item,
        mut edge: GssEdge,
        meter: &mut Meter,
    ) -> Result<Descent, LimitExceeded> {
        self.popped.clear();
        loop {
            edge.push_label(&mut self.popped);
            item = context.items.parent(item);
            let level = edge.level;
            if context.items.is_root(item) {
                self.origins[SOLE_ORIGIN].level = level;
                return Ok(Descent::Origins(SOLE_ORIGIN..SOLE_ORIGIN + 1));
            }
            let searched = context.gss.size_if_large(level).unwrap_or(0);
            meter.work(WORK_PER_SYMBOL + WORK_PER_NODE_OF_LARGE_LEVEL * searched as u64)?;
            let mut edges = context.edges_of(item, level);
            match edges.next() {
                Some(first) if edges.all(|other| other.level == first.level) => edge = first,
                _ => {
                    let fork = Fork { item, level };
                    return Ok(match self.forks.get(&fork) {
                        Some(origins) => Descent::Origins(origins.clone()),
                        None => Descent::Unsolved(fork),
                    });
                }
            }
        }
    }

    /// Finds the origins of a fork, and first those of the forks below it. A rule can be long, so this does not
    /// recurse.
    fn solve<const RECORD: bool>(
        &mut self,
        context: &PopContext<'_, impl LrAutomaton>,
        fork: Fork,
        forest: &mut ForestBuilder,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let mut unsolved = vec![fork];
        while let Some(&fork) = unsolved.last() {
            if self.forks.contains_key(&fork) {
                unsolved.pop();
                continue;
            }
            let mut edges: Vec<GssEdge> = context.edges_of(fork.item, fork.level).collect();
            meter.work(WORK_PER_FORK + WORK_PER_EDGE_OF_FORK * edges.len() as u64)?;
            // The latest start first, which is the forest's order.
            edges.sort_unstable_by_key(|edge| Reverse(edge.level));
            edges.dedup_by_key(|edge| edge.level);
            let waiting = unsolved.len();
            for &edge in &edges {
                if let Descent::Unsolved(lower) = self.descend(context, fork.item, edge, meter)? {
                    unsolved.push(lower);
                }
            }
            if unsolved.len() == waiting {
                self.join::<RECORD>(context, fork, &edges, forest, meter)?;
            }
        }
        Ok(())
    }

    /// Solves a fork whose `edges` lead to no unsolved one: its origins are all those below them, each level once.
    fn join<const RECORD: bool>(
        &mut self,
        context: &PopContext<'_, impl LrAutomaton>,
        fork: Fork,
        edges: &[GssEdge],
        forest: &mut ForestBuilder,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let first_index = self.origins.len();
        // The alternatives of the new prefix nodes: each with the index of its origin, and its range among the
        // children.
        let mut alternatives = Vec::new();
        let mut children = Vec::new();
        self.origin_of_level.clear();
        for &edge in edges {
            let Descent::Origins(indices_below) = self.descend(context, fork.item, edge, meter)?
            else {
                unreachable!("the forks below are solved");
            };
            meter.work((indices_below.len() * (WORK_PER_ORIGIN + self.popped.len())) as u64)?;
            for index_below in indices_below {
                let below = self.origins[index_below];
                debug_assert!(
                    below.level <= fork.level,
                    "a rule starts no later than its fork"
                );
                let next_index = self.origins.len() as u32;
                let (&mut index, is_new) = self.origin_of_level.entry(below.level, (), next_index);
                if is_new {
                    let span =
                        || context.gss.position(below.level)..context.gss.position(fork.level);
                    let label = if RECORD {
                        forest.node(span())
                    } else {
                        NodeId::NONE
                    };
                    self.origins.push(GssEdge { label, ..below });
                }
                if RECORD {
                    let from = children.len();
                    below.push_label(&mut children);
                    children.extend(self.popped.iter().rev());
                    alternatives.push((index, from..children.len()));
                }
            }
        }
        // Sorted by node, so that the forest stores each node's alternatives contiguously.
        alternatives.sort_by_key(|&(index, _)| index);
        for (index, range) in alternatives {
            forest.add(self.origins[index as usize].label, None, &children[range]);
        }
        forest.check(2 * self.bytes() as u64, meter)?;
        let earlier = self.forks.insert(fork, first_index..self.origins.len());
        debug_assert!(earlier.is_none(), "each fork is solved once");
        Ok(())
    }
}
