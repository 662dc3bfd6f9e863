//! The function N of the top-down parsers.

use cfg_core::{LimitExceeded, Meter};

use super::Tasks;
use super::driver::DriverKind;
use super::tasks::{Focus, TaskRecord};
use crate::network::{Label, State};

impl Tasks {
    /// Applies N to one task. Below, `next` is the record of the task that is being made from it.
    pub(super) fn execute(&mut self, task: usize, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let table = self.table.clone();
        let next = TaskRecord {
            anchor: Some(task),
            takes_arc: false,
            returns: 0,
            ..self.records[task]
        };
        match next.focus {
            Focus::Arc(arc) => self.scan(task, arc, next, meter),
            Focus::State(state) => {
                table.outgoing[state.index()]
                    .iter()
                    .try_for_each(|&arc| self.consult(task, arc, next, meter))?;
                match table
                    .state_info(state)
                    .is_final
                    .then(|| self.leave(task, next))
                    .flatten()
                {
                    Some((state, next)) => self.arrive(task, state, next, meter),
                    None => Ok(()),
                }
            }
        }
    }

    /// Makes the task for taking `arc`: one that enters the called network, or one that tries or reads its label.
    fn consult(
        &mut self,
        task: usize,
        arc: usize,
        next: TaskRecord,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let next = TaskRecord {
            arc: Some(arc),
            takes_arc: true,
            ..next
        };
        match (self.table.arcs[arc].label, self.table.kind) {
            (Label::Call(called), _) => {
                let min_tokens_left = self.records[next.entry].min_tokens_left
                    + self
                        .table
                        .state_info(self.table.arcs[arc].to)
                        .min_tokens_left;
                // Left recursion would go on for ever, so it stops once the callers need more tokens than are left.
                if next.position + min_tokens_left > self.input.len()
                    && self.is_open_here(called, &next, meter)?
                {
                    return Ok(());
                }
                let entry = self.records.len();
                let outer = Some(next.entry);
                self.add(
                    TaskRecord {
                        focus: Focus::State(called),
                        entry,
                        outer,
                        min_tokens_left,
                        ..next
                    },
                    meter,
                )
            }
            (_, DriverKind::Automaton | DriverKind::RegularGrammar) => {
                self.scan(task, arc, next, meter)
            }
            _ => self.add(
                TaskRecord {
                    focus: Focus::Arc(arc),
                    ..next
                },
                meter,
            ),
        }
    }

    /// Whether `called` was entered at this position, and has not been left.
    fn is_open_here(
        &self,
        called: State,
        next: &TaskRecord,
        meter: &mut Meter,
    ) -> Result<bool, LimitExceeded> {
        let mut entry = Some(next.entry);
        while let Some(index) = entry.filter(|&index| self.records[index].position == next.position)
        {
            meter.work(5)?;
            if self.records[index].focus == Focus::State(called) {
                return Ok(true);
            }
            entry = self.records[index].outer;
        }
        Ok(false)
    }

    /// Moves over an arc that is empty or matches the next token. Any other arc makes no task.
    fn scan(
        &mut self,
        task: usize,
        arc: usize,
        mut next: TaskRecord,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        meter.work(3)?;
        if let Label::Read(terminal) = self.table.arcs[arc].label {
            if !self.input.matches(next.position, terminal) {
                return Ok(());
            }
            next.position += 1;
        }
        self.arrive(task, self.table.arcs[arc].to, next, meter)
    }

    /// Makes the task for reaching `state`. The grammar parser has none for a state inside a rule, and goes straight on
    /// to the next symbol.
    fn arrive(
        &mut self,
        task: usize,
        mut state: State,
        mut next: TaskRecord,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        if self.table.kind != DriverKind::Grammar {
            return self.add(
                TaskRecord {
                    focus: Focus::State(state),
                    ..next
                },
                meter,
            );
        }
        while self.table.state_info(state).is_final {
            meter.work(5)?;
            let Some(outside) = self.leave(task, next) else {
                return Ok(());
            };
            (state, next) = outside;
        }
        self.consult(task, self.table.outgoing[state.index()][0], next, meter)
    }

    /// Returns from a final state to the caller's next state. In the outermost network it returns `None`, and records
    /// `task` as a valid end task if the input is exhausted.
    fn leave(&mut self, task: usize, next: TaskRecord) -> Option<(State, TaskRecord)> {
        let Some((entry, arc)) = self.records[next.entry]
            .outer
            .zip(self.records[next.entry].arc)
        else {
            if next.position == self.input.len() {
                self.ends.push(task);
            }
            return None;
        };
        Some((
            self.table.arcs[arc].to,
            TaskRecord {
                entry,
                arc: Some(arc),
                returns: next.returns + 1,
                ..next
            },
        ))
    }
}
