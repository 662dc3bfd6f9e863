//! The memory layout of the bit chart.
//!
//! Positions are grouped into *blocks*, as many to a block as a [`Row`] has bits. A *tile* is the square of the chart
//! for one block of starts and one block of ends. Within a tile, starts and ends are counted from the first of their
//! blocks.
//!
//! ```text
//!                     block of ends
//!                   0      1      2
//!              0 [ 0,0 ][ 0,1 ][ 0,2 ]      A tile's distance is its block of ends less its block of starts.
//! block of     1        [ 1,1 ][ 1,2 ]      The tiles of one distance form a diagonal.
//! starts       2               [ 2,2 ]
//! ```
//!
//! A grammar can have tens of thousands of symbols, and few of them occur in one tile. So a symbol gets its rows there,
//! in a *slot*, only when it first covers a span.

use crate::row::{Row, WORD_BITS};
use crate::tables::SymbolId;

/// The index of one symbol's rows within a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(u32);

impl Slot {
    /// The symbol covers no span of the tile. It is past the end of every tile's slots.
    const ABSENT: Self = Self(u32::MAX);

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A summary of one symbol's finished rows in a tile.
#[derive(Clone, Copy, Debug)]
struct Summary<R: Row> {
    /// The starts whose row is not empty.
    starts: R,
    /// The union of the rows. ORing them into a row that already contains this adds nothing.
    ends: R,
}

/// The rows of one block of starts, over one block of ends.
#[derive(Debug)]
pub(crate) struct Tile<R: Row> {
    /// The number of starts. It is a whole block, except in the last block of the input.
    height: usize,
    /// By symbol.
    slots: Vec<Slot>,
    /// By slot.
    summaries: Vec<Summary<R>>,
    /// By slot, then by start: a bit for each end.
    rows: Vec<R>,
    /// By start: the symbols that have a row there and are the left of some pair. The tiles to the right read this, so
    /// it is empty in a tile that has none.
    pub(crate) left_symbols: Vec<Vec<SymbolId>>,
}

impl<R: Row> Tile<R> {
    #[inline(always)]
    pub(crate) fn new(height: usize, symbols: usize) -> Self {
        debug_assert!(height <= R::BITS);
        Self {
            height,
            slots: vec![Slot::ABSENT; symbols],
            summaries: Vec::new(),
            rows: Vec::new(),
            left_symbols: Vec::new(),
        }
    }

    /// Returns the ends of a symbol's spans from `start`.
    #[inline(always)]
    pub(crate) fn row(&self, symbol: SymbolId, start: usize) -> R {
        debug_assert!(start < self.height);
        match self.slots[symbol.index()] {
            Slot::ABSENT => R::EMPTY,
            slot => self.rows[slot.index() * self.height + start],
        }
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, slot: Slot, start: usize) -> &mut R {
        debug_assert!(start < self.height);
        &mut self.rows[slot.index() * self.height + start]
    }

    /// Returns the slot of a symbol, which must have one.
    #[inline(always)]
    pub(crate) fn slot(&self, symbol: SymbolId) -> Slot {
        debug_assert_ne!(self.slots[symbol.index()], Slot::ABSENT);
        self.slots[symbol.index()]
    }

    /// Returns the slot of a symbol. If it has none, one with empty rows is allocated.
    #[inline(always)]
    pub(crate) fn make_slot(&mut self, symbol: SymbolId) -> Slot {
        if self.slots[symbol.index()] == Slot::ABSENT {
            self.slots[symbol.index()] = Slot(self.summaries.len() as u32);
            self.summaries.push(Summary {
                starts: R::EMPTY,
                ends: R::EMPTY,
            });
            self.rows.resize(self.rows.len() + self.height, R::EMPTY);
        }
        self.slots[symbol.index()]
    }

    /// Marks a slot's row at `start`, which is not empty, as final. Only then do the next two methods see it.
    #[inline(always)]
    pub(crate) fn finish_row(&mut self, slot: Slot, start: usize) {
        let row = *self.row_mut(slot, start);
        debug_assert!(!row.is_empty());
        let summary = &mut self.summaries[slot.index()];
        summary.starts = summary.starts.with_bit(start);
        summary.ends = summary.ends.or(&row);
    }

    /// Returns a symbol's slot and those `splits` at which it starts a span, or `None` if there are none.
    #[inline(always)]
    pub(crate) fn starts_among(&self, symbol: SymbolId, splits: &R) -> Option<(Slot, R)> {
        let slot = self.slots[symbol.index()];
        let starts = self.summaries.get(slot.index())?.starts.and(splits);
        (!starts.is_empty()).then_some((slot, starts))
    }

    /// Returns `sum` ORed with a slot's rows at all `starts`. This is the cubic loop of the algorithm. Each row that it
    /// reads is one step of `work`.
    #[inline(always)]
    pub(crate) fn gather(&self, slot: Slot, starts: &R, mut sum: R, work: &mut u64) -> R {
        let rows = &self.rows[slot.index() * self.height..][..self.height];
        let all_ends = &self.summaries[slot.index()].ends;
        for (word, &bits) in starts.words().iter().enumerate() {
            if bits == 0 {
                continue;
            }
            // In a dense chart the first few rows already supply every end.
            if R::WORDS > 1 && all_ends.without(&sum).is_empty() {
                break;
            }
            *work += u64::from(bits.count_ones());
            let rows = &rows[word * WORD_BITS..];
            // The compiler keeps this local in a register, whereas it would store `sum` after each row.
            let mut more = R::EMPTY;
            let mut unread = bits;
            while unread != 0 {
                more = more.or(&rows[unread.trailing_zeros() as usize]);
                unread &= unread - 1;
            }
            sum = sum.or(&more);
        }
        sum
    }

    /// Frees the spare capacity of the rows.
    #[inline(always)]
    pub(crate) fn shrink(&mut self) {
        self.rows.shrink_to_fit();
    }
}

/// The tiles that are filled so far: some whole diagonals, from distance 0 up.
#[derive(Debug)]
pub(crate) struct Triangle<R: Row> {
    /// By distance, then by the block of starts.
    pub(crate) diagonals: Vec<Vec<Tile<R>>>,
}

impl<R: Row> Triangle<R> {
    #[inline(always)]
    pub(crate) fn tile(&self, start_block: usize, end_block: usize) -> &Tile<R> {
        &self.diagonals[end_block - start_block][start_block]
    }
}
