//! The two searches, which differ in how they set each column's cost bound: exactly, or region by region.

use cfg_core::{Input, LimitExceeded, Meter};

use crate::chart::{Chart, ColumnContext};
use crate::error_intervals::IntervalFinder;
use crate::tables::MAX_LENGTH;

/// A region may begin at most this many tokens before the token at which the parser stops.
const MAX_REGION_TOKENS: usize = 200;
/// The limit on overlapping regions. The work for a column grows steeply with the number of edits that it may still
/// make.
const MAX_OVERLAPS: usize = 3;
/// A budget grows by one edit this many times. After that it grows by half, so that a long completion needs few passes.
const SMALL_STEPS: u32 = 8;

/// The result of parsing under given cost bounds.
enum ParseOutcome {
    /// The index of the accepting item.
    Accepted(u32),
    /// No item gets past this token. It is the number of tokens if the input ends too soon.
    StoppedAt(usize),
}

/// The state of the search for one input.
#[derive(Debug)]
pub(crate) struct RepairSearch<'a> {
    pub(crate) input: &'a Input,
    pub(crate) chart: Chart<'a>,
    pub(crate) error_intervals: IntervalFinder<'a>,
    /// Repairs with more edits are not wanted. It is at most [`MAX_LENGTH`].
    pub(crate) max_edits: u32,
    /// No repair has fewer edits than this. Each search raises it as far as it can prove.
    pub(crate) lower_bound: u32,
}

impl RepairSearch<'_> {
    /// The exact search. Returns the accepting item, from which all minimal repairs can be read, or `None` if they need
    /// too many edits.
    ///
    /// The budget rises until a repair fits. Each disjoint error interval to the right of a column needs an edit of its
    /// own, so bounding the column's cost by the budget minus their number loses no repair.
    pub(crate) fn exact(&mut self, meter: &mut Meter) -> Result<Option<u32>, LimitExceeded> {
        let error_intervals = self.error_intervals.disjoint_intervals(meter)?;
        let intervals_from =
            |column: usize| error_intervals.partition_point(|&start| start >= column) as u32;
        self.lower_bound = intervals_from(0);
        // Every substring may be valid, and the input may still be only the suffix of a sentence.
        if error_intervals.is_empty() && self.error_intervals.chart.sentence().is_none() {
            self.lower_bound = 1;
        }
        let first_budget = self.lower_bound;
        while self.lower_bound <= self.max_edits {
            let budget = (self.lower_bound + extra_edits(self.lower_bound - first_budget))
                .min(self.max_edits);
            self.chart.truncate(0);
            debug_assert!(budget >= intervals_from(0));
            if let ParseOutcome::Accepted(sentence) =
                self.parse(|column| budget - intervals_from(column), meter)?
            {
                debug_assert!(
                    (self.lower_bound..=budget).contains(&self.chart.item(sentence).own_cost)
                );
                self.lower_bound = self.chart.item(sentence).own_cost;
                return Ok(Some(sentence));
            }
            self.lower_bound = budget + 1;
        }
        Ok(None)
    }

    /// The regional search. Returns the accepting item for the cheapest repairs that edit only near the errors, or
    /// `None` if they need too many edits.
    ///
    /// When the parser stops, it goes back to the start of the error interval and is allowed one more edit from there
    /// on. It does not commit to an edit: all that get past the error continue in parallel, and the rest of the input
    /// eliminates the wrong ones. So an edit that only looks right locally causes no cascade of errors.
    pub(crate) fn regional(&mut self, meter: &mut Meter) -> Result<Option<u32>, LimitExceeded> {
        let length = self.input.len();
        // The cost bound of each column. The columns past the end of this list have its last value.
        let mut cost_bounds = vec![0];
        let mut stops: Vec<usize> = Vec::new();
        let mut disjoint = DisjointIntervals::default();
        self.chart.truncate(0);
        loop {
            let allowed = cost_bounds[cost_bounds.len() - 1];
            let stop = match self.parse(
                |column| cost_bounds.get(column).copied().unwrap_or(allowed),
                meter,
            )? {
                ParseOutcome::Accepted(sentence) => return Ok(Some(sentence)),
                ParseOutcome::StoppedAt(stop) => stop,
            };
            // The new region must not reach back over too many earlier errors.
            let overlap_limit = stops
                .iter()
                .rev()
                .nth(MAX_OVERLAPS - 1)
                .copied()
                .unwrap_or(0);
            let earliest = stop.saturating_sub(MAX_REGION_TOKENS).max(overlap_limit);
            let interval_start = self
                .error_intervals
                .interval_ending_at(stop, earliest, meter)?;
            disjoint.record(interval_start, stop);
            self.lower_bound = self.lower_bound.max(disjoint.count);
            if allowed >= self.max_edits {
                return Ok(None);
            }
            // An edit of the interval's first token takes effect in the column after that token.
            let first_column = interval_start.map_or(earliest, |start| start + 1);
            let stops_at_end = stops
                .iter()
                .rev()
                .take_while(|&&earlier| earlier == length)
                .count();
            let more = 1 + if stops_at_end < SMALL_STEPS as usize {
                0
            } else {
                allowed / 2
            };
            cost_bounds.resize(cost_bounds.len().max(stop + 2), allowed);
            for cost_bound in &mut cost_bounds[first_column..] {
                *cost_bound = (*cost_bound + more).min(self.max_edits).min(MAX_LENGTH);
            }
            debug_assert!(cost_bounds.is_sorted());
            // Parse again from just before the first raised bound, which the previous column's pruning depends on.
            self.chart.truncate(first_column.saturating_sub(1));
            stops.push(stop);
        }
    }

    /// Fills the columns that the chart lacks, under the given cost bound for each column.
    fn parse(
        &mut self,
        cost_bound: impl Fn(usize) -> u32,
        meter: &mut Meter,
    ) -> Result<ParseOutcome, LimitExceeded> {
        let input = self.input;
        let context = |column: usize| ColumnContext {
            token: (column < input.len()).then(|| input.terminals_at(column)),
            cost_bound: cost_bound(column),
            next_cost_bound: cost_bound(input.len().min(column + 1)),
        };
        if self.chart.column_count() == 0 {
            self.chart.begin(context(0), meter)?;
        }
        for token in self.chart.column_count() - 1..input.len() {
            if !self
                .chart
                .read(input.terminals_at(token), context(token + 1), meter)?
            {
                return Ok(ParseOutcome::StoppedAt(token));
            }
        }
        Ok(self
            .chart
            .sentence()
            .map_or(ParseOutcome::StoppedAt(input.len()), ParseOutcome::Accepted))
    }
}

/// Returns how many edits to allow beyond the lower bound, after the budget has been raised by `added` without success.
fn extra_edits(added: u32) -> u32 {
    if added < SMALL_STEPS { 0 } else { added / 2 }
}

/// Counts error intervals that share no token. Each needs an edit of its own, so the count is a lower bound.
#[derive(Debug, Default)]
struct DisjointIntervals {
    count: u32,
    last_token: Option<usize>,
}

impl DisjointIntervals {
    /// Counts an interval if it starts after the last counted one. The first stop counts even if its start is unknown,
    /// because no sentence has that prefix.
    fn record(&mut self, start: Option<usize>, stop: usize) {
        if self.last_token.is_none() || start > self.last_token {
            self.count += 1;
            self.last_token = Some(stop);
        }
    }
}
