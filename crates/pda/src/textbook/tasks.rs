//! Steels' task parser, with a pushdown automaton as its driver. A *task* is one step of the search, and its *anchor*
//! is the task that it was made from.

use cfg_core::{Input, ParseError};

use crate::pushdown::{Configuration, Pushdown};

/// A configuration that the automaton can reach. Tasks are numbered in the order of their list, from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Task {
    /// The position, the state and the stack.
    pub configuration: Configuration,
    /// The number of the task that made it, or 0.
    pub anchor: usize,
    /// Whether it accepts the input.
    pub is_valid_end: bool,
}

/// Returns every task, breadth first. An automaton that can move for ever without reading makes tasks up to the input's
/// limits; [`Pushdown::run`] halts on those too.
///
/// # Errors
/// [`ParseError::OtherGrammar`] if the input was not made with the automaton's alphabet, and [`ParseError::Limit`] past
/// the input's limits.
pub fn tasks(automaton: &Pushdown, input: &Input) -> Result<Vec<Task>, ParseError> {
    let task = |configuration: Configuration, anchor| {
        let Configuration {
            state,
            position,
            ref stack,
        } = configuration;
        let is_valid_end =
            position == input.len() && automaton.is_accepting(state, stack.is_empty());
        Task {
            configuration,
            anchor,
            is_valid_end,
        }
    };
    let mut meter = input.meter_for(automaton.alphabet())?;
    let mut tasks = vec![task(Configuration::initial(automaton), 0)];
    let mut done = 0;
    while let Some(current) = tasks.get(done).map(|task| task.configuration.clone()) {
        done += 1;
        for step in automaton.moves_from(current.state) {
            meter.work(3 + step.pop.len() as u64)?;
            if current.stack.starts_with(&step.pop)
                && step
                    .read
                    .is_none_or(|read| input.matches(current.position, read))
            {
                let next = current.after(step);
                meter.work(50 + next.stack.len() as u64)?;
                meter.hold((4 * size_of::<Task>() + 2 * size_of_val(&next.stack[..])) as u64)?;
                tasks.push(task(next, done));
            }
        }
    }
    Ok(tasks)
}
