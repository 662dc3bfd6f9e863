//! Finds *error intervals*: substrings of the input that occur in no sentence, so that each needs at least one edit.

use cfg_core::{Input, LimitExceeded, Meter};

use crate::chart::{Chart, ColumnContext};

/// Finds error intervals by parsing substrings backwards, with a chart of the reversed grammar.
#[derive(Debug)]
pub(crate) struct IntervalFinder<'a> {
    pub(crate) chart: Chart<'a>,
    pub(crate) input: &'a Input,
}

impl<'a> IntervalFinder<'a> {
    /// Returns the first token of the shortest error interval that ends with token `last`, or `None` if none starts at
    /// `earliest` or later. If `last` is the number of tokens, the interval is one with which no sentence ends.
    pub(crate) fn interval_ending_at(
        &mut self,
        last: usize,
        earliest: usize,
        meter: &mut Meter,
    ) -> Result<Option<usize>, LimitExceeded> {
        debug_assert!(last <= self.input.len());
        let (input, context) = (self.input, self.context_before(last));
        if last == input.len() {
            self.chart.begin(context, meter)?;
        } else if !self
            .chart
            .begin_inside(input.terminals_at(last), context, meter)?
        {
            return Ok(Some(last));
        }
        for token in (earliest..last).rev() {
            if !self
                .chart
                .read(input.terminals_at(token), self.context_before(token), meter)?
            {
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    /// Returns the first tokens of a largest set of disjoint error intervals, from right to left. Taking the shortest
    /// interval each time leaves the most input for the others.
    pub(crate) fn disjoint_intervals(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Vec<usize>, LimitExceeded> {
        let mut starts = Vec::new();
        let mut last = Some(self.input.len());
        while let Some(token) = last {
            let start = self.interval_ending_at(token, 0, meter)?;
            starts.extend(start);
            last = start.and_then(|start| start.checked_sub(1));
        }
        debug_assert!(starts.is_sorted_by(|later, earlier| later > earlier));
        Ok(starts)
    }

    /// Returns the context of the column that follows `token` in the backward parse, which allows no edits.
    fn context_before(&self, token: usize) -> ColumnContext<'a> {
        let token = token
            .checked_sub(1)
            .map(|before| self.input.terminals_at(before));
        ColumnContext {
            token,
            ..ColumnContext::default()
        }
    }
}
