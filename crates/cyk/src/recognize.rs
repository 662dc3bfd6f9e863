//! The chart of bits: the Cocke-Younger-Kasami algorithm, a whole row of spans at a time.
//!
//! The textbook asks, for each span, each split and each rule `A -> B C`, whether `B` covers the span up to the split
//! and `C` the rest. Here each [symbol](crate::tables) and start has a *row*, with a bit for each end. If `B` covers
//! `start..split`, then every end of `C` from `split` is an end of `A` from `start`. So one OR of two rows does the
//! work for all ends at once:
//!
//! ```text
//! row(A, start) |= row(C, split)      for each split in row(B, start)
//! ```
//!
//! Only spans of one or more tokens are in the chart. Empty derivations are in the grammar's unit relation instead.
//!
//! The triangle of starts and ends is divided into square [tiles](crate::tile), one SIMD register wide. A tile needs
//! only those to its left and below, so the tiles of one diagonal are filled at once, each by the
//! [kernel](crate::kernel).

use std::ops::Range;

use cfg_core::internal::TrialMeter;
use cfg_core::{Input, LimitExceeded, Meter};
use pulp::Arch;
use rayon::prelude::*;

use crate::kernel::TileJob;
use crate::row::{Row, WORD_BITS};
use crate::tables::{BinaryGrammar, SymbolId};
use crate::tile::{Slot, Triangle};

/// A symbol's summary in a tile takes as much memory as this many rows.
const ROWS_PER_SUMMARY: usize = 2;

/// Which symbols cover which spans of one or more tokens.
#[derive(Debug)]
pub(crate) struct Chart<R: Row> {
    triangle: Triangle<R>,
}

impl<R: Row> Chart<R> {
    /// The positions along one side of a tile.
    pub(crate) const SIDE: usize = R::BITS;

    /// Fills the chart of an input. One that might not fit the memory limit is refused before it is begun.
    pub(crate) fn fill(
        tables: &BinaryGrammar,
        input: &Input,
        arch: Arch,
        meter: &mut Meter,
    ) -> Result<Self, LimitExceeded> {
        let _span = tracing::debug_span!("fill chart").entered();
        let blocks = Self::blocks(input);
        meter.hold(Self::max_bytes(tables, input))?;
        let mut triangle = Triangle {
            diagonals: Vec::with_capacity(blocks),
        };
        for distance in 0..blocks {
            let fill_tile = |start_block: usize| {
                arch.dispatch(TileJob {
                    tables,
                    input,
                    finished: &triangle,
                    start_block,
                    end_block: start_block + distance,
                    meter: meter.clone(),
                })
            };
            let filled: Result<Vec<_>, _> = match blocks - distance {
                // A short input never wakes another thread.
                1 => fill_tile(0).map(|tile| vec![tile]),
                count => (0..count)
                    .into_par_iter()
                    .with_max_len(1)
                    .map(fill_tile)
                    .collect(),
            };
            let (tiles, work): (Vec<_>, Vec<u64>) = filled?.into_iter().unzip();
            meter.work(work.iter().sum())?;
            // Later diagonals have fewer tiles. Counting each twice keeps a forecast of the work from being too high.
            meter.report_progress(2 * (distance + 1) * Self::SIDE)?;
            triangle.diagonals.push(tiles);
        }
        Ok(Self { triangle })
    }

    /// Returns the number of blocks for an input's positions. There is one more position than there are tokens.
    fn blocks(input: &Input) -> usize {
        input.len() / Self::SIDE + 1
    }

    /// Returns an upper bound on the chart's memory: its size if every nonterminal and prefix occurs in every tile.
    fn max_bytes(tables: &BinaryGrammar, input: &Input) -> u64 {
        let blocks = Self::blocks(input) as u64;
        let symbols = tables.symbol_count() as u64;
        let terminals = u64::from(tables.terminals);
        let rows_per_slot = input.len().min(Self::SIDE) + ROWS_PER_SUMMARY;
        // Each row may also have an entry in the tile's list of left symbols.
        let per_slot = rows_per_slot as u64 * (size_of::<R>() + size_of::<SymbolId>()) as u64;
        let per_tile = (symbols - terminals) * per_slot + symbols * size_of::<Slot>() as u64;
        let tiles = blocks * (blocks + 1) / 2;

        // A terminal covers one token, so only two tiles for each block can hold one.
        let matches = (0..input.len()).map(|token| input.terminals_at(token).len());
        let max_matches = matches.max().unwrap_or(0) as u64;
        let terminals_per_tile = terminals.min(max_matches * Self::SIDE as u64);
        let of_terminals = terminals_per_tile * per_slot * 2 * blocks;
        per_tile.saturating_mul(tiles).saturating_add(of_terminals)
    }

    /// Returns 64 bits of a symbol's row at `start`: those for the ends from `word * 64` on.
    #[inline(always)]
    fn word_of_ends(&self, symbol: SymbolId, start: usize, word: usize) -> u64 {
        let tile = self.triangle.tile(start / Self::SIDE, word / R::WORDS);
        tile.row(symbol, start % Self::SIDE).words()[word % R::WORDS]
    }

    /// Whether a symbol covers `start..end`, which must not be empty.
    #[inline]
    pub(crate) fn holds(&self, symbol: SymbolId, start: usize, end: usize) -> bool {
        debug_assert!(start < end);
        self.word_of_ends(symbol, start, end / WORD_BITS) >> (end % WORD_BITS) & 1 != 0
    }

    /// Appends the ends within `wanted` of a symbol that begins at `start`, latest first.
    #[inline(always)]
    pub(crate) fn ends(
        &self,
        symbol: SymbolId,
        start: usize,
        wanted: Range<usize>,
        ends: &mut Vec<u32>,
    ) {
        debug_assert!(start <= wanted.start);
        let (first_word, last_word) = (wanted.start / WORD_BITS, wanted.end / WORD_BITS);
        for word in (first_word..last_word + 1).rev() {
            let mut bits = self.word_of_ends(symbol, start, word);
            // In a large grammar most symbols cover no span.
            if bits == 0 {
                continue;
            }
            if word == last_word {
                bits &= (1 << (wanted.end % WORD_BITS)) - 1;
            }
            if word == first_word {
                bits &= u64::MAX << (wanted.start % WORD_BITS);
            }
            let first_end = (word * WORD_BITS) as u32;
            if bits == u64::MAX {
                // In a dense chart most words are full, and the compiler vectorises this case.
                ends.extend((0..u64::BITS).map(|bit| first_end + (u64::BITS - 1 - bit)));
                continue;
            }
            while bits != 0 {
                let highest = bits.ilog2();
                ends.push(first_end + highest);
                bits ^= 1 << highest;
            }
        }
    }
}
