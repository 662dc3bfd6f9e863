//! The function N of the bottom-up parser, which Steels sketches in §2.6.

use std::collections::{BTreeSet, HashMap};

use cfg_core::internal::CollectByInsertion;
use cfg_core::{LimitExceeded, Meter};

use super::Tasks;
use super::tasks::{Focus, TaskRecord};
use crate::network::{Label, State};

/// The callers and the completions of one network at one position. Each pair of them makes a new task.
#[derive(Default)]
struct ChartEntry {
    /// Tasks that end here, each with an arc that calls the network.
    waiting: Vec<(usize, usize)>,
    /// Tasks that have gone through the network from here.
    finished: Vec<usize>,
}

/// The chart of the bottom-up parser, by the start state of a network and the position where it begins.
pub(super) struct Constituents(HashMap<(State, usize), ChartEntry>);

impl Constituents {
    /// Starts every called network at every position. The first task is there already.
    pub fn seed(tasks: &mut Tasks, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let called = tasks.table.arcs.iter().filter_map(|arc| {
            if let Label::Call(s) = arc.label {
                Some(s)
            } else {
                None
            }
        });
        let called: BTreeSet<_> = called.collect_by_insertion();
        for position in 0..=tasks.input.len() {
            for &state in &called {
                if (state, position) != (tasks.table.start, 0) {
                    tasks.add(
                        TaskRecord::entering(state, position, tasks.records.len()),
                        meter,
                    )?;
                }
            }
        }
        Ok(Self(HashMap::new()))
    }

    /// Applies N to one task: completes its network if its state is final, and follows the arcs of that state.
    pub fn execute(
        &mut self,
        tasks: &mut Tasks,
        task: usize,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let table = tasks.table.clone();
        let TaskRecord {
            position,
            focus,
            entry,
            ..
        } = tasks.records[task];
        let (Focus::State(state), Focus::State(name)) = (focus, tasks.records[entry].focus) else {
            return Ok(());
        };
        if table.state_info(state).is_final {
            if entry == 0 && position == tasks.input.len() {
                // Its path is charged here, as it may be far longer than the list of tasks.
                let length = tasks.records[task].arcs_taken as u64;
                meter
                    .work(length)
                    .and_then(|()| meter.fits(length.saturating_mul(100)))?;
                tasks.ends.push(task);
            }
            let chart_entry = self
                .0
                .entry((name, tasks.records[entry].position))
                .or_default();
            chart_entry.finished.push(task);
            for &(before, arc) in &chart_entry.waiting {
                advance(tasks, before, arc, position, Some(task), meter)?;
            }
        }
        for &arc in &table.outgoing[state.index()] {
            meter.work(3)?;
            match table.arcs[arc].label {
                Label::Empty => advance(tasks, task, arc, position, None, meter)?,
                Label::Read(terminal) if tasks.input.matches(position, terminal) => {
                    advance(tasks, task, arc, position + 1, None, meter)?;
                }
                Label::Read(_) => {}
                Label::Call(called) => {
                    meter.hold(2 * size_of::<ChartEntry>() as u64)?;
                    let chart_entry = self.0.entry((called, position)).or_default();
                    chart_entry.waiting.push((task, arc));
                    for &last in &chart_entry.finished {
                        advance(
                            tasks,
                            task,
                            arc,
                            tasks.records[last].position,
                            Some(last),
                            meter,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Adds the task that follows `before` over `arc`, and ends at `position`. For a call, `constituent` is the task that
/// finished the called network.
fn advance(
    tasks: &mut Tasks,
    before: usize,
    arc: usize,
    position: usize,
    constituent: Option<usize>,
    meter: &mut Meter,
) -> Result<(), LimitExceeded> {
    let start = TaskRecord::entering(
        tasks.table.arcs[arc].to,
        position,
        tasks.records[before].entry,
    );
    let below = constituent.map_or(0, |last| tasks.records[last].arcs_taken);
    let arcs_taken = tasks.records[before]
        .arcs_taken
        .saturating_add(below)
        .saturating_add(1);
    tasks.add(
        TaskRecord {
            anchor: Some(before),
            arc: Some(arc),
            takes_arc: true,
            constituent,
            arcs_taken,
            ..start
        },
        meter,
    )
}
