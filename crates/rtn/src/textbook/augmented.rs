//! Augmented transition networks. As in Steels' §2.5, the conditions and actions are a filter on the valid paths.

use std::collections::HashMap;
use std::fmt;

use super::{Path, Tasks};
use crate::network::Label;

/// What an arc has consumed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Taken<'a, R> {
    /// The token that it read, or the empty string.
    pub word: &'a str,
    /// For a call, the registers with which the called network ended.
    pub inner: Option<&'a R>,
}

type Hook<R> = Box<dyn Fn(&mut R, &Taken<'_, R>) -> bool + Send + Sync>;

/// Conditions and actions on numbered arcs, over registers of the type `R`. Each call starts with default registers.
///
/// ```
/// use rtn::network::Network;
/// use rtn::textbook::{Augmented, Driver, Order};
/// use rtn::{Input, Limits};
///
/// let network: Network = "
///     1. NP/1  S/1  S/2
///     2. barks S/2  S/3↑
///     3. bark  S/2  S/3↑
///     4. the   NP/1 NP/2
///     5. dog   NP/2 NP/3↑
///     6. dogs  NP/2 NP/3↑"
///     .parse()?;
/// // The one register says whether the subject is plural.
/// let agreement = Augmented::<bool>::new()
///     .action(6, |plural, _| *plural = true)
///     .action(1, |plural, taken| *plural = taken.inner == Some(&true))
///     .condition(2, |plural, _| !plural)
///     .condition(3, |plural, _| *plural);
///
/// for (text, agrees) in [("the dog barks", true), ("the dogs bark", true), ("the dogs barks", false)] {
///     let input = Input::from_text(network.alphabet(), text, &Limits::default())?;
///     let tasks = Driver::network(&network).run(&input, Order::BreadthFirst)?;
///     assert!(tasks.accepts());
///     assert_eq!(agreement.filter(&tasks).next().is_some(), agrees);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Augmented<R> {
    hooks: HashMap<usize, Vec<Hook<R>>>,
}

impl<R: Default> Augmented<R> {
    /// Creates a filter with no conditions and no actions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the arc with this number be taken only if `holds`. An arc's conditions and actions run in the order given.
    #[must_use]
    pub fn condition(
        mut self,
        arc: usize,
        holds: impl Fn(&R, &Taken<'_, R>) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.hooks
            .entry(arc)
            .or_default()
            .push(Box::new(move |registers, taken| holds(registers, taken)));
        self
    }

    /// Changes the registers when the arc with this number is taken.
    #[must_use]
    pub fn action(
        mut self,
        arc: usize,
        act: impl Fn(&mut R, &Taken<'_, R>) + Send + Sync + 'static,
    ) -> Self {
        self.hooks
            .entry(arc)
            .or_default()
            .push(Box::new(move |registers, taken| {
                act(registers, taken);
                true
            }));
        self
    }

    /// Returns the valid paths on which every condition holds, each with its final registers.
    pub fn filter<'t>(&'t self, tasks: &'t Tasks) -> impl Iterator<Item = (Path<'t>, R)> {
        tasks
            .paths()
            .filter_map(|path| Some((path, self.follow(path)?)))
    }

    /// Runs the conditions and actions along a path. Returns the final registers, or `None` if a condition fails.
    fn follow(&self, path: Path<'_>) -> Option<R> {
        let table = &path.tasks.table;
        let input = &path.tasks.input;
        let mut registers = R::default();
        let mut callers = Vec::new();
        let mut position = 0;
        for step in path.steps() {
            let (arc, word, inner) = match step.map(|arc| (arc, table.arcs[arc].label)) {
                Some((arc, Label::Call(_))) => {
                    callers.push((arc, std::mem::take(&mut registers)));
                    continue;
                }
                Some((arc, Label::Read(_))) => {
                    position += 1;
                    (arc, input.token_text(position - 1), None)
                }
                Some((arc, Label::Empty)) => (arc, "".into(), None),
                None => {
                    let (arc, outer) = callers.pop()?;
                    (
                        arc,
                        "".into(),
                        Some(std::mem::replace(&mut registers, outer)),
                    )
                }
            };
            let taken = Taken {
                word: &word,
                inner: inner.as_ref(),
            };
            if !self
                .hooks
                .get(&table.numbers[arc])
                .into_iter()
                .flatten()
                .all(|hook| hook(&mut registers, &taken))
            {
                return None;
            }
        }
        Some(registers)
    }
}

impl<R> fmt::Debug for Augmented<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Augmented")
            .field("arcs", &self.hooks.keys())
            .finish()
    }
}
