//! Carrying out the tasks, in each of the three orders.

use cfg_core::internal::CompactSort;
use cfg_core::{Input, LimitExceeded, Meter, ParseError};

use super::bottom_up::Constituents;
use super::driver::Driver;
use super::tasks::{Order, Tasks};

impl Driver {
    /// Carries out every task. A cycle that reads nothing makes tasks without end, up to the input's limits.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was not made with the driver's alphabet, and [`ParseError::Limit`]
    /// past the input's limits.
    pub fn run(&self, input: &Input, order: Order) -> Result<Tasks, ParseError> {
        let mut tasks = Tasks::new(self, input.clone(), order);
        tasks.carry_out(usize::MAX, &mut input.meter_for(&self.0.alphabet)?)?;
        Ok(tasks)
    }
}

impl Tasks {
    /// Applies N until no task is left, or `enough` valid end tasks are found.
    pub(super) fn carry_out(
        &mut self,
        enough: usize,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let mut constituents = match self.order {
            Order::BottomUp => Some(Constituents::seed(self, meter)?),
            _ => None,
        };
        let mut next = Some(0);
        let mut postponed = Vec::new();
        while let Some(task) = next.filter(|_| self.ends.len() < enough) {
            let made = self.records.len();
            match &mut constituents {
                Some(constituents) => constituents.execute(self, task, meter)?,
                None => self.execute(task, meter)?,
            }
            next = if self.order == Order::Backtracking {
                postponed.extend((made..self.records.len()).rev());
                postponed.pop()
            } else {
                Some(task + 1).filter(|&next| next < self.records.len())
            };
        }
        self.ends.compact_sort();
        Ok(())
    }
}
