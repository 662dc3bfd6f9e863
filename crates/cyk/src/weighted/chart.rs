//! Fills the weighted chart, which has a number for each symbol and span.

use std::marker::PhantomData;

use cfg_core::internal::TrialMeter;
use cfg_core::semiring::{Inside, Semiring};
use cfg_core::{Input, LimitExceeded, Meter};
use pulp::{Arch, Simd, WithSimd};

use super::weights::{Cycle, Rank, Weights};
use crate::forest::Cell;
use crate::tables::{BinaryGrammar, SymbolId};

/// A semiring on finite numbers and its zero, with no branch that would keep a loop from being vectorised.
pub(super) trait Arithmetic {
    const ZERO: f64;
    const ONE: f64;
    /// The steps of work for one block of a row.
    const COST: u64 = 1;
    fn plus(a: f64, b: f64) -> f64;
    fn times(a: f64, b: f64) -> f64;
    /// Whether a product of three such numbers neither overflows nor underflows.
    fn is_in_range(_: f64) -> bool {
        true
    }
}

/// The Viterbi semiring on logarithms, for the best tree.
pub(super) struct MaxPlus;
/// The inside semiring on plain numbers. It is vectorised, but has a limited range.
pub(super) struct PlainSum;
/// The inside semiring on logarithms. It is slow, but works for any weights.
pub(super) struct LogSum;

impl Arithmetic for MaxPlus {
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;
    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        if a > b { a } else { b }
    }
    #[inline(always)]
    fn times(a: f64, b: f64) -> f64 {
        a + b
    }
}

impl Arithmetic for PlainSum {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        a + b
    }
    #[inline(always)]
    fn times(a: f64, b: f64) -> f64 {
        a * b
    }
    #[inline(always)]
    fn is_in_range(value: f64) -> bool {
        (1e-100..1e100).contains(&value)
    }
}

impl Arithmetic for LogSum {
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;
    const COST: u64 = 50;
    fn plus(a: f64, b: f64) -> f64 {
        Inside(a).plus(&Inside(b)).0
    }
    fn times(a: f64, b: f64) -> f64 {
        a + b
    }
}

const LANES: usize = 8;

/// The numbers for eight consecutive ends.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Block([f64; LANES]);

/// The index of a row's first block, and its last end that may be nonzero. `last_end` is 0 if the row is not allocated.
#[derive(Clone, Copy, Debug, Default)]
struct RowLocation {
    offset: u32,
    last_end: u32,
}

pub(super) struct Chart<'a> {
    tables: &'a BinaryGrammar,
    weights: &'a Weights,
    length: usize,
    zero: f64,
    /// By start, then by rank.
    locations: Vec<RowLocation>,
    /// A row holds the blocks from that of its start to that of the last token.
    blocks: Vec<Block>,
}

impl<'a> Chart<'a> {
    /// Fills the chart. Returns `None` if a number leaves the range of the arithmetic.
    pub(super) fn fill<A: Arithmetic>(
        tables: &'a BinaryGrammar,
        weights: &'a Weights,
        input: &Input,
        arch: Arch,
        meter: &mut Meter,
    ) -> Result<Option<Self>, LimitExceeded> {
        let _span = tracing::debug_span!("fill weighted chart").entered();
        let locations = input.len() * tables.symbol_count();
        meter.fits((locations * size_of::<RowLocation>()) as u64)?;
        let locations = vec![RowLocation::default(); locations];
        let chart = Self {
            tables,
            weights,
            length: input.len(),
            zero: A::ZERO,
            locations,
            blocks: Vec::new(),
        };
        let live = vec![0; tables.symbol_count().div_ceil(64)];
        arch.dispatch(Filler::<A> {
            chart,
            input,
            meter,
            start: 0,
            live,
            arithmetic: PhantomData,
        })
    }

    #[inline(always)]
    fn location(&self, rank: Rank, start: usize) -> RowLocation {
        self.locations[start * self.weights.ranks.len() + rank as usize]
    }

    #[inline(always)]
    fn at(&self, rank: Rank, start: usize, end: usize) -> f64 {
        let location = self.location(rank, start);
        if (location.last_end as usize) < end {
            return self.zero;
        }
        self.blocks[location.offset as usize + end / LANES - start / LANES].0[end % LANES]
    }

    /// Returns an upper bound on the ends of the symbol's spans from `start`.
    #[inline]
    pub(super) fn last_end(&self, symbol: SymbolId, start: u32) -> u32 {
        self.location(self.weights.ranks[symbol.index()], start as usize)
            .last_end
    }

    #[inline]
    pub(super) fn value(&self, cell: Cell) -> f64 {
        self.at(
            self.weights.ranks[cell.symbol.index()],
            cell.start as usize,
            cell.end as usize,
        )
    }

    /// Returns the start symbol's number over the whole input, or `None` if it is zero.
    pub(super) fn root(&self) -> Option<f64> {
        Some(self.value(Cell {
            symbol: self.tables.start,
            start: 0,
            end: self.length as u32,
        }))
        .filter(|&v| v != self.zero)
    }
}

/// The state of filling a chart.
///
/// Starts go from last to first, ends upwards, and the symbols of one span by rank. A number depends only on later
/// starts, earlier ends and lower ranks (or its own cycle), so it is final when it is reached and is propagated once.
struct Filler<'a, 'b, A> {
    chart: Chart<'a>,
    input: &'b Input,
    meter: &'b mut Meter,
    start: usize,
    /// A bit for each rank whose row at this start has ends still to be propagated.
    live: Vec<u64>,
    arithmetic: PhantomData<A>,
}

impl<A: Arithmetic> Filler<'_, '_, A> {
    /// Extends the row of `rank` at this start to `last_end`, allocating it if need be, and marks it as live. Returns
    /// the index of its block for the end `from`.
    #[inline(always)]
    fn extend_row(&mut self, rank: Rank, from: usize, last_end: u32) -> usize {
        let chart = &mut self.chart;
        let location = &mut chart.locations[self.start * chart.weights.ranks.len() + rank as usize];
        if location.last_end == 0 {
            location.offset = chart.blocks.len() as u32;
            let blocks = chart.length / LANES - self.start / LANES + 1;
            chart
                .blocks
                .resize(chart.blocks.len() + blocks, Block([A::ZERO; LANES]));
        }
        location.last_end = location.last_end.max(last_end);
        self.live[rank as usize / 64] |= 1 << (rank % 64);
        location.offset as usize + from / LANES - self.start / LANES
    }

    #[inline(always)]
    fn number_mut(&mut self, rank: Rank, end: usize) -> &mut f64 {
        let block = self.extend_row(rank, end, end as u32);
        &mut self.chart.blocks[block].0[end % LANES]
    }

    /// Sums over all paths within a cycle of the unit relation. Returns `false` if a number is out of range.
    fn close_cycle(&mut self, cycle: &Cycle, end: usize) -> bool {
        let ranks = cycle.first..cycle.first + cycle.size as Rank;
        let mut sums = vec![A::ZERO; cycle.size];
        for (from, paths) in ranks.clone().zip(cycle.paths.chunks(cycle.size)) {
            let value = self.chart.at(from, self.start, end);
            if value == A::ZERO {
                continue;
            }
            if !A::is_in_range(value) {
                return false;
            }
            for (sum, &path) in sums.iter_mut().zip(paths) {
                *sum = A::plus(*sum, A::times(value, path));
            }
        }
        for (rank, sum) in ranks.zip(sums).filter(|&(_, sum)| sum != A::ZERO) {
            *self.number_mut(rank, end) = sum;
        }
        true
    }

    /// Propagates the final number of a symbol over `start..end` to the productions that begin with it. Returns the
    /// work.
    #[inline(always)]
    fn propagate(&mut self, rank: Rank, end: usize, value: f64) -> u64 {
        let weights = self.chart.weights;
        for &(lhs, weight) in &weights.units[rank as usize] {
            let number_mut = self.number_mut(lhs, end);
            *number_mut = A::plus(*number_mut, A::times(value, weight));
        }
        let pairs = if end < self.chart.length {
            &weights.pairs[rank as usize]
        } else {
            &[]
        };
        let mut work = 2 + (pairs.len() + weights.units[rank as usize].len()) as u64;
        for pair in pairs {
            let right = self.chart.location(pair.right, end);
            if right.last_end == 0 {
                continue;
            }
            let factor = A::times(value, pair.weight);
            let count = right.last_end as usize / LANES - end / LANES + 1;
            let target = self.extend_row(pair.lhs, end, right.last_end);
            // The right symbol's row has a later start, so it was allocated before the target's.
            let (earlier, targets) = self.chart.blocks.split_at_mut(target);
            for (target, source) in targets[..count]
                .iter_mut()
                .zip(&earlier[right.offset as usize..][..count])
            {
                let old = target.0;
                let source = source.0;
                target.0 =
                    std::array::from_fn(|lane| A::plus(old[lane], A::times(factor, source[lane])));
            }
            work += count as u64 * A::COST;
        }
        work
    }
}

impl<'a, A: Arithmetic> WithSimd for Filler<'a, '_, A> {
    type Output = Result<Option<Chart<'a>>, LimitExceeded>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) -> Self::Output {
        let tables = self.chart.tables;
        let weights = self.chart.weights;
        let length = self.chart.length;
        for start in (0..length).rev() {
            self.start = start;
            self.live.fill(0);
            for &terminal in self.input.terminals_at(start) {
                *self.number_mut(weights.ranks[tables.id_of(terminal).index()], start + 1) = A::ONE;
            }
            for end in start + 1..=length {
                let mut work = self.live.len() as u64;
                let mut closed = None;
                for word in 0..self.live.len() {
                    let mut unseen = u64::MAX;
                    while self.live[word] & unseen != 0 {
                        let bit = (self.live[word] & unseen).trailing_zeros();
                        let rank = word as Rank * 64 + bit;
                        if let Some(index) =
                            weights.cycle_of[rank as usize].filter(|&index| closed != Some(index))
                        {
                            // Close the cycle at its first live member. That can make members of lower rank nonzero,
                            // and the scan has passed those, so they are propagated here.
                            let cycle = &weights.cycles[index as usize];
                            if !self.close_cycle(cycle, end) {
                                return Ok(None);
                            }
                            closed = Some(index);
                            work += (cycle.size * cycle.size) as u64 * A::COST / 8;
                            for earlier in cycle.first..rank {
                                let value = self.chart.at(earlier, start, end);
                                if value != A::ZERO {
                                    if !A::is_in_range(value) {
                                        return Ok(None);
                                    }
                                    work += self.propagate(earlier, end, value);
                                }
                            }
                        }
                        unseen = u64::MAX << bit << 1;
                        let value = self.chart.at(rank, start, end);
                        if value != A::ZERO {
                            if !A::is_in_range(value) {
                                return Ok(None);
                            }
                            work += self.propagate(rank, end, value);
                        } else if (self.chart.location(rank, start).last_end as usize) < end {
                            self.live[word] &= !(1 << bit);
                        }
                    }
                }
                self.meter.work(work)?;
                let bytes = size_of_val(&self.chart.locations[..])
                    + 2 * size_of_val(&self.chart.blocks[..]);
                // Offsets have 32 bits, so a chart that outgrows them counts as over any memory limit.
                self.meter.fits(if self.chart.blocks.len() < 1 << 31 {
                    bytes as u64
                } else {
                    u64::MAX
                })?;
            }
            self.meter.report_progress(length - start)?;
        }
        Ok(Some(self.chart))
    }
}
