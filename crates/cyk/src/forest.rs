//! Builds the forest from a filled chart. It works top-down, so it creates only nodes that belong to some derivation.

use std::ops::Range;

use cfg_core::internal::BuilderTuning;
use cfg_core::{Forest, ForestBuilder, Input, LimitExceeded, Meter, NodeId};
use rustc_hash::FxHashMap;

use crate::recognize::Chart;
use crate::row::Row;
use crate::tables::{BinaryGrammar, Production, Rhs, SymbolId};

/// A symbol of the binarised grammar, and the span `start..end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub(crate) symbol: SymbolId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Cell {
    /// Returns the cell with the same span and another symbol.
    pub(crate) fn with_symbol(self, symbol: SymbolId) -> Self {
        Self { symbol, ..self }
    }

    /// Returns the two cells for `left` before the position `split`, and `right` after it.
    pub(crate) fn split(self, left: SymbolId, split: u32, right: SymbolId) -> (Self, Self) {
        (
            Self {
                symbol: left,
                end: split,
                ..self
            },
            Self {
                symbol: right,
                start: split,
                ..self
            },
        )
    }
}

/// The queries that building a forest makes of a filled chart.
pub(crate) trait FilledChart {
    /// Whether the cell's symbol derives its span, which must not be empty.
    fn holds(&self, cell: Cell) -> bool;

    /// Appends to `splits` those `candidates` at which `left` can end, in descending order. The candidates lie strictly
    /// inside the cell. The caller checks the right symbol.
    fn inner_splits(
        &self,
        cell: Cell,
        production: Production,
        left: SymbolId,
        candidates: Range<u32>,
        splits: &mut Vec<u32>,
    );

    /// Whether the forest keeps a production in which `child` spans the whole cell, and `sibling`, if any, is empty.
    fn keeps_unit(
        &self,
        _cell: Cell,
        _production: Production,
        _child: SymbolId,
        _sibling: Option<SymbolId>,
    ) -> bool {
        true
    }
}

impl<R: Row> FilledChart for Chart<R> {
    #[inline]
    fn holds(&self, cell: Cell) -> bool {
        self.holds(cell.symbol, cell.start as usize, cell.end as usize)
    }

    #[inline(always)]
    fn inner_splits(
        &self,
        cell: Cell,
        _: Production,
        left: SymbolId,
        candidates: Range<u32>,
        splits: &mut Vec<u32>,
    ) {
        self.ends(
            left,
            cell.start as usize,
            candidates.start as usize..candidates.end as usize,
            splits,
        );
    }
}

/// With this many splits, nodes are found through arrays by position instead of a hash table.
const MANY_SPLITS: usize = 12;

// The work and memory that the meter is charged.
const WORK_PER_PRODUCTION: u64 = 4;
const WORK_PER_SPLIT: u64 = 2;
const BYTES_PER_BLOCK: usize = 128;

/// With its key, a block fills one cache line.
const ENDS_PER_BLOCK: usize = 13;

/// For a symbol with one end of its span fixed: its node for each position of the other end, or `NodeId::NONE`.
type NodesByPosition = Vec<NodeId>;

/// The state of building one forest.
struct Extractor<'a, C> {
    tables: &'a BinaryGrammar,
    chart: &'a C,
    /// The words of the chart that the meter has not been charged for.
    words_read: u64,
    builder: ForestBuilder,
    /// The nodes created so far, in blocks of [`ENDS_PER_BLOCK`] consecutive ends for one symbol and start. A
    /// repetition visits neighbouring ends, so in a large forest most lookups find their block in the cache.
    nodes: FxHashMap<Cell, [NodeId; ENDS_PER_BLOCK]>,
    /// The nodes that have no alternatives yet.
    pending: Vec<(Cell, NodeId)>,
    /// Caches of `nodes` for cells with many splits: by left symbol and start, and by right symbol and end.
    by_start: FxHashMap<(SymbolId, u32), NodesByPosition>,
    by_end: FxHashMap<(SymbolId, u32), NodesByPosition>,
    cache_bytes: usize,
    length: usize,
    edges: Vec<[NodeId; 2]>,
}

/// Builds the forest of an input that the chart accepts.
pub(crate) fn build(
    tables: &BinaryGrammar,
    chart: &impl FilledChart,
    input: &Input,
    meter: &mut Meter,
) -> Result<Forest, LimitExceeded> {
    let _span = tracing::debug_span!("build forest").entered();
    let mut extractor = Extractor {
        tables,
        chart,
        words_read: 0,
        builder: ForestBuilder::new(input),
        nodes: FxHashMap::default(),
        pending: Vec::new(),
        by_start: FxHashMap::default(),
        by_end: FxHashMap::default(),
        cache_bytes: 0,
        length: input.len(),
        edges: Vec::new(),
    };
    let root = extractor.node(Cell {
        symbol: tables.start,
        start: 0,
        end: input.len() as u32,
    });
    let mut splits = Vec::new();
    while let Some((cell, node)) = extractor.pending.pop() {
        for &production in &tables.productions[cell.symbol.index()] {
            splits.clear();
            extractor.expand(cell, node, production, &mut splits);
            meter.work(WORK_PER_PRODUCTION + WORK_PER_SPLIT * splits.len() as u64)?;
        }
        meter.work(std::mem::take(&mut extractor.words_read))?;
        extractor.builder.check(
            (extractor.cache_bytes + BYTES_PER_BLOCK * extractor.nodes.len()) as u64,
            meter,
        )?;
    }
    Ok(extractor.builder.build(root))
}

impl<C: FilledChart> Extractor<'_, C> {
    #[inline]
    fn holds(&self, cell: Cell) -> bool {
        if cell.start == cell.end {
            self.tables.is_nullable[cell.symbol.index()]
        } else {
            self.chart.holds(cell)
        }
    }

    /// Returns the node of a cell. A new one is queued for expansion.
    fn node(&mut self, cell: Cell) -> NodeId {
        let block = Cell {
            end: cell.end / ENDS_PER_BLOCK as u32,
            ..cell
        };
        let block = self.nodes.entry(block).or_insert([NodeId::NONE; _]);
        let node = &mut block[cell.end as usize % ENDS_PER_BLOCK];
        if *node == NodeId::NONE {
            *node = match self.tables.nonterminal(cell.symbol) {
                Some(nonterminal) if cell.start == cell.end => {
                    self.builder.empty(nonterminal, cell.start as usize)
                }
                _ => {
                    let node = self.builder.node(cell.start as usize..cell.end as usize);
                    self.pending.push((cell, node));
                    node
                }
            };
        }
        *node
    }

    /// Adds an alternative with these cells as its children. Terminals have no node, and are skipped.
    fn add_alternative<const COUNT: usize>(
        &mut self,
        node: NodeId,
        production: Production,
        cells: [Cell; COUNT],
    ) {
        let mut children = [NodeId::NONE; COUNT];
        let mut count = 0;
        for cell in cells
            .into_iter()
            .filter(|cell| self.tables.has_node[cell.symbol.index()])
        {
            children[count] = self.node(cell);
            count += 1;
        }
        self.builder.add(node, production.rule, &children[..count]);
    }

    /// Adds to `node` every alternative by which `production` derives `cell`. `splits` is scratch space.
    #[inline]
    fn expand(&mut self, cell: Cell, node: NodeId, production: Production, splits: &mut Vec<u32>) {
        let (left, right) = match production.rhs {
            Rhs::One(only)
                if self.holds(cell.with_symbol(only))
                    && self.chart.keeps_unit(cell, production, only, None) =>
            {
                return self.add_alternative(node, production, [cell.with_symbol(only)]);
            }
            Rhs::Empty | Rhs::One(_) => return,
            Rhs::Two(left, right) => (left, right),
        };
        if cell.start == cell.end {
            return self.add_alternative(
                node,
                production,
                cell.split(left, cell.end, right).into(),
            );
        }
        let is_unit = |this: &Self, child: SymbolId, sibling: SymbolId| {
            this.tables.is_nullable[sibling.index()]
                && this.chart.holds(cell.with_symbol(child))
                && this
                    .chart
                    .keeps_unit(cell, production, child, Some(sibling))
        };
        // The alternatives go by descending split: an empty right symbol, the inner splits, an empty left symbol.
        if is_unit(self, left, right) {
            self.add_alternative(node, production, cell.split(left, cell.end, right).into());
        }
        if cell.end - cell.start <= u64::BITS {
            let candidates = cell.start + 1..cell.end;
            self.chart
                .inner_splits(cell, production, left, candidates, splits);
        } else {
            self.splits_of_long_cell(cell, production, (left, right), splits);
        }
        debug_assert!(splits.is_sorted_by(|later, earlier| later > earlier));
        debug_assert!(
            splits
                .iter()
                .all(|&split| cell.start < split && split < cell.end)
        );
        if splits.len() >= MANY_SPLITS && self.tables.has_node[right.index()] {
            self.add_many_splits(cell, node, production, (left, right), splits);
        } else {
            for &split in splits.iter() {
                let (before, after) = cell.split(left, split, right);
                if self.chart.holds(after) {
                    self.add_alternative(node, production, [before, after]);
                }
            }
        }
        if is_unit(self, right, left) {
            self.add_alternative(node, production, cell.split(left, cell.start, right).into());
        }
    }

    /// Finds the splits of a long cell. A symbol of bounded length, as the item of a repetition often is, leaves few to
    /// try.
    #[inline(never)]
    fn splits_of_long_cell(
        &mut self,
        cell: Cell,
        production: Production,
        (left, right): (SymbolId, SymbolId),
        splits: &mut Vec<u32>,
    ) {
        let max_lengths = self.tables.max_lengths();
        let first = cell.end.saturating_sub(max_lengths[right.index()]);
        let last = cell.start.saturating_add(max_lengths[left.index()]);
        let candidates = first.max(cell.start + 1)..last.min(cell.end - 1) + 1;
        if !candidates.is_empty() {
            self.words_read += u64::from((candidates.end - candidates.start) / u64::BITS);
            self.chart
                .inner_splits(cell, production, left, candidates, splits);
        }
    }

    /// Adds the alternatives for many splits at once, looking up their children by position.
    fn add_many_splits(
        &mut self,
        cell: Cell,
        node: NodeId,
        production: Production,
        (left, right): (SymbolId, SymbolId),
        splits: &[u32],
    ) {
        let mut new_cache = || {
            self.cache_bytes += size_of::<NodeId>() * self.length;
            vec![NodeId::NONE; self.length]
        };
        let mut lefts = self
            .by_start
            .remove(&(left, cell.start))
            .unwrap_or_else(&mut new_cache);
        let mut rights = self
            .by_end
            .remove(&(right, cell.end))
            .unwrap_or_else(new_cache);
        let mut edges = std::mem::take(&mut self.edges);
        let latest = splits[0] as usize;
        let earliest = splits[splits.len() - 1] as usize;
        let are_known = |cache: &NodesByPosition| {
            cache[earliest..=latest]
                .iter()
                .fold(true, |all, &node| all & (node != NodeId::NONE))
        };
        // If the splits are consecutive and all children have nodes, the `else` branch copies them without a lookup.
        if latest - earliest + 1 != splits.len() || !are_known(&lefts) || !are_known(&rights) {
            for &split in splits {
                let known_left = &mut lefts[split as usize];
                let known_right = &mut rights[split as usize];
                if *known_left == NodeId::NONE || *known_right == NodeId::NONE {
                    let (before, after) = cell.split(left, split, right);
                    if !self.chart.holds(after) {
                        continue;
                    }
                    *known_left = self.node(before);
                    *known_right = self.node(after);
                }
                edges.push([*known_left, *known_right]);
            }
        } else {
            let sides = lefts[earliest..=latest]
                .iter()
                .zip(&rights[earliest..=latest]);
            edges.extend(sides.rev().map(|(&left, &right)| [left, right]));
        }
        self.builder.add_splits(node, production.rule, &edges);
        edges.clear();
        self.edges = edges;
        self.by_start.insert((left, cell.start), lefts);
        self.by_end.insert((right, cell.end), rights);
    }
}
