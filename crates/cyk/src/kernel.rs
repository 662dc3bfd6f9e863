//! Fills one [tile](crate::tile) of the bit chart.
//!
//! The starts are taken from last to first, so the rows at every later start are final. The spans from one start come
//! from three sources:
//!
//! 1. The token at the start, if its end is in this tile.
//! 2. Pairs whose *split*, the end of the left symbol, is in an earlier block than this tile's ends. The left symbol is
//!    in a finished tile to the left. The right symbol is in a finished tile below, or at a later start of this one.
//! 3. Pairs whose split is in this tile's block of ends, and the unit relation. Here the left symbol is in the rows
//!    that are being computed. So a symbol that gains ends goes on a worklist, and propagates only its new ends, until
//!    nothing changes. The right symbol is in the tile of distance 0 for that block.
//!
//! Rows only gain bits, so the worklist empties whatever cycles the grammar has.
//!
//! Every function is inlined into [`TileJob::with_simd`], which is compiled once for each instruction set. That is how
//! plain loops over a row's words become single SIMD instructions.

use std::collections::VecDeque;

use cfg_core::{Input, LimitExceeded, Meter};
use pulp::{Simd, WithSimd};

use crate::row::Row;
use crate::tables::{BinaryGrammar, Pair, SymbolId};
use crate::tile::{Tile, Triangle};

// The work that the meter is charged, besides one step for each row that is gathered.
const WORK_PER_PRODUCTION: u64 = 2;
const WORK_PER_DEQUEUE: u64 = 4;
/// With more blocks than this the chart is far larger than the cache, and a row of another tile costs this many steps.
const CACHED_BLOCKS: usize = 32;
const WORK_PER_FETCH: u64 = 50;

/// The job of filling one tile. All tiles of a smaller distance must be in `finished`.
pub(crate) struct TileJob<'a, R: Row> {
    pub(crate) tables: &'a BinaryGrammar,
    pub(crate) input: &'a Input,
    pub(crate) finished: &'a Triangle<R>,
    pub(crate) start_block: usize,
    pub(crate) end_block: usize,
    /// A copy of the caller's meter, since jobs run in parallel. It lets the job stop at a limit.
    pub(crate) meter: Meter,
}

impl<R: Row> WithSimd for TileJob<'_, R> {
    /// The tile, and the work done.
    type Output = Result<(Tile<R>, u64), LimitExceeded>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) -> Self::Output {
        debug_assert_eq!(
            self.finished.diagonals.len(),
            self.end_block - self.start_block
        );
        let first_start = self.start_block * R::BITS;
        let height = R::BITS.min(self.input.len() - first_start);
        let has_tile_to_right = self.end_block < self.last_block();
        let mut builder = TileBuilder::new(Tile::new(height, self.tables.symbol_count()));
        if has_tile_to_right {
            builder.tile.left_symbols = vec![Vec::new(); height];
        }
        let spent_before = self.meter.spent();
        for start in (0..height).rev() {
            let mut work = 0;
            builder.start = start;
            self.add_token(&mut builder, first_start + start);
            self.add_earlier_splits(&mut builder, &mut work);
            self.add_splits_within(&mut builder, &mut work);
            builder.finish_start(self.tables, has_tile_to_right);
            self.meter.work(work)?;
        }
        if has_tile_to_right {
            builder.tile.shrink();
        }
        Ok((builder.tile, self.meter.spent() - spent_before))
    }
}

impl<R: Row> TileJob<'_, R> {
    #[inline(always)]
    fn last_block(&self) -> usize {
        self.input.len() / R::BITS
    }

    /// The first source: the terminals that a token matches.
    #[inline(always)]
    fn add_token(&self, builder: &mut TileBuilder<R>, token: usize) {
        let end = token + 1;
        if end / R::BITS != self.end_block {
            return;
        }
        let ends = R::EMPTY.with_bit(end % R::BITS);
        for &terminal in self.input.terminals_at(token) {
            builder.add(self.tables.id_of(terminal), &ends);
        }
    }

    /// The second source: pairs that split before this tile's block of ends.
    #[inline(always)]
    fn add_earlier_splits(&self, builder: &mut TileBuilder<R>, work: &mut u64) {
        let start = builder.start;
        for split_block in self.start_block..self.end_block {
            let left_tile = self.finished.tile(self.start_block, split_block);
            let right_tile = self.tile_from(split_block);
            let left_symbols = &left_tile.left_symbols[start];
            if self.last_block() > CACHED_BLOCKS {
                *work += 1 + WORK_PER_FETCH * left_symbols.len() as u64;
            }
            for &left in left_symbols {
                let pairs = self.tables.pairs(left);
                *work += WORK_PER_PRODUCTION * pairs.len() as u64;
                for &pair in pairs {
                    builder.add_pair(pair, &left_tile.row(left, start), right_tile, work);
                }
            }
        }
    }

    /// The third source: everything that follows from the ends that this start has gained, up to a fixed point.
    #[inline(always)]
    fn add_splits_within(&self, builder: &mut TileBuilder<R>, work: &mut u64) {
        let right_tile = self.tile_from(self.end_block);
        while let Some(symbol) = builder.queue.pop_front() {
            let new_ends = builder.take_new_ends(symbol);
            let units = self.tables.units(symbol);
            let pairs = self.tables.pairs(symbol);
            *work += WORK_PER_DEQUEUE + WORK_PER_PRODUCTION * (units.len() + pairs.len()) as u64;
            for &lhs in units {
                builder.add(lhs, &new_ends);
            }
            for &pair in pairs {
                builder.add_pair(pair, &new_ends, right_tile, work);
            }
        }
    }

    /// Returns the tile from a block of starts to this tile's block of ends, or `None` if that is this tile itself.
    #[inline(always)]
    fn tile_from(&self, block: usize) -> Option<&Tile<R>> {
        (block > self.start_block).then(|| self.finished.tile(block, self.end_block))
    }
}

/// How much of one symbol's row has been propagated.
#[derive(Clone, Copy)]
struct Progress<R: Row> {
    /// The ends that have been propagated.
    propagated: R,
    is_queued: bool,
}

/// A tile that is being filled, with the worklist for its present start.
struct TileBuilder<R: Row> {
    tile: Tile<R>,
    start: usize,
    /// Indexed by slot. All entries are reset between two starts.
    progress: Vec<Progress<R>>,
    /// The symbols that have ends still to be propagated, each once.
    queue: VecDeque<SymbolId>,
    /// The symbols whose row at this start is not empty, each once.
    present: Vec<SymbolId>,
}

impl<R: Row> TileBuilder<R> {
    #[inline(always)]
    fn new(tile: Tile<R>) -> Self {
        Self {
            tile,
            start: 0,
            progress: Vec::new(),
            queue: VecDeque::new(),
            present: Vec::new(),
        }
    }

    /// Adds ends, of which there is at least one, to a symbol's row.
    #[inline(always)]
    fn add(&mut self, symbol: SymbolId, ends: &R) {
        debug_assert!(!ends.is_empty(), "a new slot must get its progress");
        let slot = self.tile.make_slot(symbol);
        let row = self.tile.row_mut(slot, self.start);
        if ends.without(row).is_empty() {
            return;
        }
        if row.is_empty() {
            self.present.push(symbol);
        }
        *row = row.or(ends);
        if slot.index() == self.progress.len() {
            self.progress.push(Progress {
                propagated: R::EMPTY,
                is_queued: false,
            });
        }
        let was_queued = std::mem::replace(&mut self.progress[slot.index()].is_queued, true);
        if !was_queued {
            self.queue.push_back(symbol);
        }
    }

    /// Adds the spans of a pair whose left symbol ends at `splits`. The right symbol's rows are in `right_tile`, or in
    /// this tile if that is `None`.
    #[inline(always)]
    fn add_pair(&mut self, pair: Pair, splits: &R, right_tile: Option<&Tile<R>>, work: &mut u64) {
        let right_tile = right_tile.unwrap_or(&self.tile);
        if let Some((slot, splits)) = right_tile.starts_among(pair.right, splits) {
            let known_ends = self.tile.row(pair.lhs, self.start);
            let ends = right_tile.gather(slot, &splits, known_ends, work);
            self.add(pair.lhs, &ends);
        }
    }

    /// Returns the ends not yet propagated for a symbol that has just left the queue, and marks them as propagated.
    #[inline(always)]
    fn take_new_ends(&mut self, symbol: SymbolId) -> R {
        let slot = self.tile.slot(symbol);
        let row = *self.tile.row_mut(slot, self.start);
        let progress = &mut self.progress[slot.index()];
        let new_ends = row.without(&progress.propagated);
        progress.propagated = row;
        progress.is_queued = false;
        new_ends
    }

    /// Makes the rows of this start final.
    #[inline(always)]
    fn finish_start(&mut self, tables: &BinaryGrammar, has_tile_to_right: bool) {
        debug_assert!(self.queue.is_empty());
        for symbol in self.present.drain(..) {
            let slot = self.tile.slot(symbol);
            self.tile.finish_row(slot, self.start);
            self.progress[slot.index()].propagated = R::EMPTY;
            if has_tile_to_right && !tables.pairs(symbol).is_empty() {
                self.tile.left_symbols[self.start].push(symbol);
            }
        }
    }
}
