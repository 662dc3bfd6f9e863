//! The set T of tasks.

use std::fmt;
use std::sync::Arc as Shared;

use cfg_core::{Input, LimitExceeded, Meter};

use super::driver::{Driver, DriverKind, DriverTable};
use crate::network::{Label, State};

/// The order of the tasks. It changes their numbers, and never the valid paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Top down, the oldest task first.
    BreadthFirst,
    /// Top down, following one task to its end before returning to the next.
    Backtracking,
    /// Every network or nonterminal starts at every position, and finished constituents are built into higher ones.
    BottomUp,
}

/// What a task works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Focus {
    /// Consults the arcs of a state.
    State(State),
    /// Tries an arc against the input.
    Arc(usize),
}

/// The data of one task. Tasks refer to each other by index, which is one less than their number.
#[derive(Clone, Copy, Debug)]
pub(super) struct TaskRecord {
    pub position: usize,
    pub focus: Focus,
    pub anchor: Option<usize>,
    /// The arc that was consulted last.
    pub arc: Option<usize>,
    /// Whether this is the first task on its path for that arc.
    pub takes_arc: bool,
    /// How many networks were left between its anchor and it.
    pub returns: usize,
    /// The task that entered the present network.
    pub entry: usize,
    /// In a task that enters a network: the task that entered the calling network.
    pub outer: Option<usize>,
    /// In a task that enters a network: a lower bound on the tokens that its callers need after it returns.
    pub min_tokens_left: usize,
    /// In bottom-up order: the task that finished the network which its arc calls.
    pub constituent: Option<usize>,
    /// In bottom-up order: the length of its path.
    pub arcs_taken: usize,
}

impl TaskRecord {
    pub fn entering(state: State, position: usize, entry: usize) -> Self {
        let focus = Focus::State(state);
        Self {
            position,
            focus,
            anchor: None,
            arc: None,
            takes_arc: false,
            returns: 0,
            entry,
            outer: None,
            min_tokens_left: 0,
            constituent: None,
            arcs_taken: 0,
        }
    }
}

/// All tasks for one input.
#[derive(Clone, Debug)]
pub struct Tasks {
    pub(super) table: Shared<DriverTable>,
    pub(super) input: Input,
    pub(super) order: Order,
    pub(super) records: Vec<TaskRecord>,
    /// The valid end tasks.
    pub(super) ends: Vec<usize>,
}

impl Tasks {
    pub(super) fn new(driver: &Driver, input: Input, order: Order) -> Self {
        let records = vec![TaskRecord::entering(driver.0.start, 0, 0)];
        Self {
            table: driver.0.clone(),
            input,
            order,
            records,
            ends: Vec::new(),
        }
    }

    pub(super) fn add(
        &mut self,
        record: TaskRecord,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        meter.work(40)?;
        meter.hold(3 * size_of::<TaskRecord>() as u64)?;
        self.records.push(record);
        Ok(())
    }

    /// Returns the tasks, in the order of their numbers.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Task<'_>> {
        (0..self.records.len()).map(|index| Task { tasks: self, index })
    }

    /// Returns the names of the members of a task's printed tuple.
    pub fn legend(&self) -> &'static str {
        match self.table.kind {
            _ if self.order == Order::BottomUp => {
                "⟨from, to, name, state, anchor, rule, constituent⟩"
            }
            DriverKind::Automaton | DriverKind::RegularGrammar => "⟨position, state, anchor, rule⟩",
            DriverKind::Recursive => "⟨position, state or label, mode, anchor, rule, call⟩",
            DriverKind::Grammar => "⟨position, symbol, next place, mode, anchor, rule, call⟩",
        }
    }

    /// Returns the tasks and the valid paths as two texts, with one on each line.
    pub(super) fn listing(&self, meter: &mut Meter) -> Result<(String, String), LimitExceeded> {
        let spaced = |numbers: Vec<usize>| {
            numbers
                .iter()
                .map(usize::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        };
        let mut tasks = String::new();
        let mut paths = String::new();
        let mut write = |text: &mut String, line: String| {
            *text += &line;
            meter
                .work(10 * line.len() as u64)
                .and_then(|()| meter.hold(3 * line.len() as u64))
        };
        self.iter()
            .try_for_each(|task| write(&mut tasks, format!("{task}\n")))?;
        for path in self.paths() {
            write(
                &mut paths,
                format!(
                    "tasks {}: rules {}\n",
                    spaced(path.tasks()),
                    spaced(path.derivation())
                ),
            )?;
        }
        Ok((
            tasks,
            if paths.is_empty() {
                "none\n".into()
            } else {
                paths
            },
        ))
    }
}

/// One task. It prints as Steels' tuple.
#[derive(Clone, Copy)]
pub struct Task<'t> {
    tasks: &'t Tasks,
    index: usize,
}

impl Task<'_> {
    fn record(&self) -> &TaskRecord {
        &self.tasks.records[self.index]
    }

    /// Returns its number, from 1.
    pub fn number(&self) -> usize {
        self.index + 1
    }

    /// Returns the position to be read next, from 1.
    pub fn position(&self) -> usize {
        self.record().position + 1
    }

    /// Returns the state or symbol that it works on.
    pub fn subject(&self) -> String {
        let table = &self.tasks.table;
        table.label(match self.record().focus {
            Focus::State(state) => Label::Call(state),
            Focus::Arc(arc) => table.arcs[arc].label,
        })
    }

    /// Returns the number of the task that made it, or 0 if there is none.
    pub fn anchor(&self) -> usize {
        self.record().anchor.map_or(0, |anchor| anchor + 1)
    }

    /// Returns the number of the arc or rule that was consulted to make it, or 0 if there is none.
    pub fn rule(&self) -> usize {
        self.record()
            .arc
            .map_or(0, |arc| self.tasks.table.numbers[arc])
    }

    /// Whether it is a valid end task.
    pub fn is_valid_end(&self) -> bool {
        self.tasks.ends.binary_search(&self.index).is_ok()
    }
}

impl fmt::Display for Task<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = &self.tasks.table;
        let record = self.record();
        let position = self.position();
        let subject = self.subject();
        let anchor = self.anchor();
        let rule = self.rule();
        let call = record.entry + 1;
        let mode = match record.focus {
            Focus::Arc(_) => 0,
            Focus::State(state) => 1 + usize::from(table.state_info(state).is_final),
        };
        write!(f, "t{} = ⟨", self.number())?;
        match table.kind {
            _ if self.tasks.order == Order::BottomUp => {
                let entry = Task {
                    index: record.entry,
                    ..*self
                };
                let constituent = record.constituent.map_or(0, |index| index + 1);
                write!(
                    f,
                    "{}, {position}, {}, {subject}, {anchor}, {rule}, {constituent}⟩",
                    entry.position(),
                    entry.subject()
                )
            }
            DriverKind::Automaton | DriverKind::RegularGrammar => {
                write!(f, "{position}, {subject}, {anchor}, {rule}⟩")
            }
            DriverKind::Recursive => write!(
                f,
                "{position}, {subject}, {mode}, {anchor}, {rule}, {call}⟩"
            ),
            DriverKind::Grammar => {
                let next_place = 1 + record
                    .arc
                    .map_or(0, |arc| table.state_info(table.arcs[arc].to).dot);
                write!(
                    f,
                    "{position}, {subject}, {next_place}, {mode}, {anchor}, {rule}, {call}⟩"
                )
            }
        }
    }
}

impl fmt::Debug for Task<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
