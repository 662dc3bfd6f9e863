//! Filling the chart of numbers.

use std::marker::PhantomData;

use cfg_core::internal::TrialMeter;
use cfg_core::semiring::{Inside, Semiring};
use cfg_core::{Input, LimitExceeded, Meter};
use pulp::{Arch, Simd, WithSimd};

use super::weights::{Cycle, Rank, Weights};
use crate::forest::Cell;
use crate::tables::{Part, Tables};

/// A semiring on finite numbers and its zero, with no branch that would keep a loop from being vectorised.
pub(super) trait Arithmetic {
    const ZERO: f64;
    const ONE: f64;
    /// The steps of work for one block of a row.
    const COST: u64 = 1;
    fn plus(a: f64, b: f64) -> f64;
    fn times(a: f64, b: f64) -> f64;
    /// Whether products of three such numbers are still exact enough.
    fn is_in_range(_: f64) -> bool {
        true
    }
}

pub(super) struct MaxPlus;
pub(super) struct PlainSum;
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

/// The numbers for eight ends in a row.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Block([f64; LANES]);

/// Where a row lies among the blocks, and its last end that may not be zero; that is 0 if there is no row.
#[derive(Clone, Copy, Debug, Default)]
struct RowPlace {
    offset: u32,
    last_end: u32,
}

pub(super) struct Chart<'a> {
    tables: &'a Tables,
    weights: &'a Weights,
    length: usize,
    zero: f64,
    /// By start, then by rank.
    places: Vec<RowPlace>,
    /// A row holds the blocks from that of its start to that of the last token.
    blocks: Vec<Block>,
}

impl<'a> Chart<'a> {
    /// Nothing if a number leaves the arithmetic's range.
    pub(super) fn fill<A: Arithmetic>(
        tables: &'a Tables,
        weights: &'a Weights,
        input: &Input,
        arch: Arch,
        meter: &mut Meter,
    ) -> Result<Option<Self>, LimitExceeded> {
        let _span = tracing::debug_span!("fill weighted chart").entered();
        let places = input.len() * tables.part_count();
        meter.fits((places * size_of::<RowPlace>()) as u64)?;
        let places = vec![RowPlace::default(); places];
        let chart = Self {
            tables,
            weights,
            length: input.len(),
            zero: A::ZERO,
            places,
            blocks: Vec::new(),
        };
        let live = vec![0; tables.part_count().div_ceil(64)];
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
    fn place(&self, rank: Rank, start: usize) -> RowPlace {
        self.places[start * self.weights.ranks.len() + rank as usize]
    }

    #[inline(always)]
    fn at(&self, rank: Rank, start: usize, end: usize) -> f64 {
        let place = self.place(rank, start);
        if (place.last_end as usize) < end {
            return self.zero;
        }
        self.blocks[place.offset as usize + end / LANES - start / LANES].0[end % LANES]
    }

    /// No span of the part from `start` ends later than this.
    #[inline]
    pub(super) fn last_end(&self, part: Part, start: u32) -> u32 {
        self.place(self.weights.ranks[part.index()], start as usize)
            .last_end
    }

    #[inline]
    pub(super) fn value(&self, cell: Cell) -> f64 {
        self.at(
            self.weights.ranks[cell.part.index()],
            cell.start as usize,
            cell.end as usize,
        )
    }

    /// The start symbol's number over the whole input, unless it is zero.
    pub(super) fn root(&self) -> Option<f64> {
        Some(self.value(Cell {
            part: self.tables.start,
            start: 0,
            end: self.length as u32,
        }))
        .filter(|&v| v != self.zero)
    }
}

struct Filler<'a, 'b, A> {
    chart: Chart<'a>,
    input: &'b Input,
    meter: &'b mut Meter,
    start: usize,
    /// A bit for each rank whose row at this start has ends still to be settled.
    live: Vec<u64>,
    arithmetic: PhantomData<A>,
}

impl<A: Arithmetic> Filler<'_, '_, A> {
    /// The index of the block with end `from`, in a row of this start that reaches at least `last_end`.
    #[inline(always)]
    fn open(&mut self, rank: Rank, from: usize, last_end: u32) -> usize {
        let chart = &mut self.chart;
        let place = &mut chart.places[self.start * chart.weights.ranks.len() + rank as usize];
        if place.last_end == 0 {
            place.offset = chart.blocks.len() as u32;
            let blocks = chart.length / LANES - self.start / LANES + 1;
            chart
                .blocks
                .resize(chart.blocks.len() + blocks, Block([A::ZERO; LANES]));
        }
        place.last_end = place.last_end.max(last_end);
        self.live[rank as usize / 64] |= 1 << (rank % 64);
        place.offset as usize + from / LANES - self.start / LANES
    }

    #[inline(always)]
    fn number(&mut self, rank: Rank, end: usize) -> &mut f64 {
        let block = self.open(rank, end, end as u32);
        &mut self.chart.blocks[block].0[end % LANES]
    }

    /// Sums over all paths within a cycle of the unit relation; false if a number is out of range.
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
            *self.number(rank, end) = sum;
        }
        true
    }

    /// Passes on the final number of a part over `start..end`, and returns the work.
    #[inline(always)]
    fn spread(&mut self, rank: Rank, end: usize, value: f64) -> u64 {
        let weights = self.chart.weights;
        for &(whole, weight) in &weights.units[rank as usize] {
            let number = self.number(whole, end);
            *number = A::plus(*number, A::times(value, weight));
        }
        let pairs = if end < self.chart.length {
            &weights.pairs[rank as usize]
        } else {
            &[]
        };
        let mut work = 2 + (pairs.len() + weights.units[rank as usize].len()) as u64;
        for pair in pairs {
            let right = self.chart.place(pair.right, end);
            if right.last_end == 0 {
                continue;
            }
            let factor = A::times(value, pair.weight);
            let count = right.last_end as usize / LANES - end / LANES + 1;
            let target = self.open(pair.whole, end, right.last_end);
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
                *self.number(weights.ranks[tables.part_of(terminal).index()], start + 1) = A::ONE;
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
                            // Its first live part comes first, and the parts before that one may come alive.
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
                                    work += self.spread(earlier, end, value);
                                }
                            }
                        }
                        unseen = u64::MAX << bit << 1;
                        let value = self.chart.at(rank, start, end);
                        if value != A::ZERO {
                            if !A::is_in_range(value) {
                                return Ok(None);
                            }
                            work += self.spread(rank, end, value);
                        } else if (self.chart.place(rank, start).last_end as usize) < end {
                            self.live[word] &= !(1 << bit);
                        }
                    }
                }
                self.meter.work(work)?;
                let bytes =
                    size_of_val(&self.chart.places[..]) + 2 * size_of_val(&self.chart.blocks[..]);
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
