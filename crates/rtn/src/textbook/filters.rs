//! The filters F, which draw answers from the set of tasks.

use cfg_core::{LimitExceeded, Meter};

use super::Tasks;
use super::driver::DriverKind;
use crate::network::{Label, State};

/// A filter whose answer can be shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// [`Tasks::accepts`].
    Acceptance,
    /// [`Tasks::is_ambiguous`].
    Ambiguity,
    /// [`Path::states`] of each valid path.
    States,
    /// [`Path::derivation`] of each valid path.
    Rules,
    /// [`Path::bracketing`] of each valid path.
    Bracketing,
}

impl Tasks {
    /// Returns as text the tasks, the valid paths, and the answer of each filter, each under a heading.
    ///
    /// # Errors
    /// If the text is over the meter's limits.
    pub fn report(&self, filters: &[Filter], meter: &mut Meter) -> Result<String, LimitExceeded> {
        let (tasks, paths) = self.listing(meter)?;
        let mut text = format!("Tasks {}\n{tasks}Valid paths\n{paths}", self.legend());
        for filter in filters {
            let (title, answer) = filter.show(self, meter)?;
            text.extend([title, "\n", &answer]);
        }
        Ok(text)
    }
}

impl Filter {
    /// Returns a title, and the lines of the filter's answer.
    pub(super) fn show(
        self,
        tasks: &Tasks,
        meter: &mut Meter,
    ) -> Result<(&'static str, String), LimitExceeded> {
        let (title, of_path): (_, fn(Path<'_>) -> String) = match self {
            Self::Acceptance => {
                let answer = if tasks.accepts() {
                    "Θ = 0: a task is a valid end"
                } else {
                    "no task is a valid end"
                };
                return Ok(("Filter: acceptance", format!("{answer}\n")));
            }
            Self::Ambiguity => {
                let answer = match tasks.paths().len() {
                    0 => "not ambiguous: no valid path\n".into(),
                    1 => "not ambiguous: 1 valid path\n".into(),
                    paths => format!("ambiguous: {paths} valid paths\n"),
                };
                return Ok(("Filter: ambiguity", answer));
            }
            Self::States => ("Filter: states", |path| path.states().join(" ")),
            Self::Rules => ("Filter: rules", |path| {
                Vec::from_iter(path.derivation().iter().map(usize::to_string)).join(" ")
            }),
            Self::Bracketing => ("Filter: labelled bracketing", |path| path.bracketing()),
        };
        let mut text = String::from(if tasks.accepts() { "" } else { "none\n" });
        for line in tasks.paths().map(of_path) {
            meter.work(10 * line.len() as u64)?;
            meter.hold(3 * line.len() as u64)?;
            text.extend([&line, "\n"]);
        }
        Ok((title, text))
    }
}

impl Tasks {
    /// Whether there is a valid end task: Steels' Θ = 0.
    pub fn accepts(&self) -> bool {
        !self.ends.is_empty()
    }

    /// Whether there is more than one valid end task.
    pub fn is_ambiguous(&self) -> bool {
        self.ends.len() > 1
    }

    /// Returns the valid path of each valid end task. A filter of your own starts here, or at [`iter`](Self::iter).
    pub fn paths(&self) -> impl ExactSizeIterator<Item = Path<'_>> {
        self.ends.iter().map(|&end| Path { tasks: self, end })
    }
}

/// A valid path: a sequence of tasks that accepts the input.
#[derive(Clone, Copy, Debug)]
pub struct Path<'t> {
    pub(super) tasks: &'t Tasks,
    end: usize,
}

impl<'t> Path<'t> {
    /// Returns the numbers of its tasks, from the valid end task back along the anchors.
    pub fn tasks(&self) -> Vec<usize> {
        std::iter::successors(Some(self.end), |&task| self.tasks.records[task].anchor)
            .map(|task| task + 1)
            .collect()
    }

    /// Returns the arcs in the order taken, with a `None` for each return from a call.
    pub(super) fn steps(&self) -> Vec<Option<usize>> {
        let mut steps = Vec::new();
        let mut open = Vec::new();
        let mut next = Some(self.end);
        while let Some(task) = next.or_else(|| open.last().copied()) {
            let record = &self.tasks.records[task];
            let is_resumed = next.is_none();
            if is_resumed {
                open.pop();
            } else if record.constituent.is_some() {
                steps.push(None);
                open.push(task);
                next = record.constituent;
                continue;
            }
            if record.takes_arc {
                steps.push(record.arc);
            }
            steps.extend(std::iter::repeat_n(None, record.returns));
            next = record.anchor;
        }
        steps.reverse();
        // The grammar parser's last task leaves its rules without making another.
        let is_call = |arc: &&usize| matches!(self.tasks.table.arcs[**arc].label, Label::Call(_));
        let unclosed = steps.iter().flatten().filter(is_call).count()
            - steps.iter().filter(|s| s.is_none()).count();
        steps.extend(std::iter::repeat_n(None, unclosed));
        steps
    }

    /// Returns the states that it goes through. For a regular grammar they are the nonterminals, and then `λ`.
    pub fn states(&self) -> Vec<&'t str> {
        let table = &*self.tasks.table;
        let mut states = vec![table.start];
        let mut returns = Vec::new();
        for step in self.steps() {
            states.extend(match step.map(|arc| table.arcs[arc]) {
                Some(arc) => match arc.label {
                    Label::Call(called) => {
                        returns.push(arc.to);
                        Some(called)
                    }
                    _ => Some(arc.to),
                },
                None => returns.pop(),
            });
        }
        states
            .into_iter()
            .map(|state| &*table.state_info(state).name)
            .collect()
    }

    /// Returns the numbers of its arcs, or for a grammar the rules of the leftmost derivation.
    pub fn derivation(&self) -> Vec<usize> {
        let table = &self.tasks.table;
        let arcs = self.steps().into_iter().flatten();
        arcs.filter(|&arc| table.state_info(table.arcs[arc].from).dot == 0)
            .map(|arc| table.numbers[arc])
            .collect()
    }

    /// Returns the input with a labelled pair of brackets for each network or nonterminal, such as `[S a [S a b] b]`.
    pub fn bracketing(&self) -> String {
        let table = &self.tasks.table;
        let name = |state: State| {
            let name = &table.state_info(state).name;
            name.strip_suffix("/1").unwrap_or(name)
        };
        let mut text = format!("[{}", name(table.start));
        let mut position = 0;
        let mut open = 1;
        for step in self.steps() {
            let Some(arc) = step.map(|arc| table.arcs[arc]) else {
                text.push(']');
                continue;
            };
            match arc.label {
                Label::Empty => {}
                Label::Call(called) => text += &format!(" [{}", name(called)),
                Label::Read(_) => {
                    let token = self.tasks.input.token_text(position);
                    text += &format!(
                        " {}",
                        token
                            .replace('\\', r"\\")
                            .replace('[', r"\[")
                            .replace(']', r"\]")
                    );
                    position += 1;
                }
            }
            if table.kind == DriverKind::RegularGrammar && !table.state_info(arc.to).is_final {
                text += &format!(" [{}", name(arc.to));
                open += 1;
            }
        }
        text + &"]".repeat(open)
    }
}
