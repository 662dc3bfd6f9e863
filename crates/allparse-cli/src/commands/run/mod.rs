//! `allparse run`

mod computation;

use std::path::PathBuf;

use allparse::Source;
use allparse::automata::Automaton;
use allparse::cfg_core::{Diagnostic, Input, Limits, ParseError};
use allparse::rtn::textbook::Driver;
use clap::{Args, ValueEnum};

use crate::automaton_file::{self, AcceptBy, Description};
use crate::batch::{self, Answer, Answerer, StatusArgs};
use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarOptions;
use crate::inputs::InputArgs;
use crate::output::OutputArgs;
use crate::settings::Settings;
use crate::task_options::TaskOptions;
use crate::terminal::printable;

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Kind {
    /// yes or no
    Accept,
    /// An object with the configurations of an accepting computation
    Json,
    /// Every task of Steels' parser, on a line of its own
    Tasks,
}

#[derive(Args)]
#[command(after_help = "\
With no --output, it prints the configurations of one accepting computation.

Examples:
  allparse run fixtures/automata/anbn.pda aabb
  allparse run homework.jff --lines words.txt --accept-by empty-stack --output accept
  allparse run fixtures/automata/palindromes.pda --clashes")]
pub struct Run {
    /// The automaton: an .fa, .rtn, .pda or .jff file, or - for standard input
    automaton: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// How a pushdown automaton accepts [default: as its file says; for JFLAP by final state, if it has one]
    #[arg(long, value_name = "HOW")]
    accept_by: Option<AcceptBy>,
    /// What to print for each input
    #[arg(long, value_name = "KIND")]
    output: Option<Kind>,
    #[command(flatten)]
    tasks: TaskOptions,
    /// Instead of running, list the pairs of moves that make it nondeterministic
    #[arg(long, conflicts_with_all = ["input", "output"])]
    clashes: bool,
    #[command(flatten)]
    status: StatusArgs,
    #[command(flatten)]
    out: OutputArgs,
}

impl Run {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let (description, file) = automaton_file::load(
            &self.automaton,
            &GrammarOptions::default(),
            self.accept_by,
            settings,
        )?;
        let Description::Automaton(automaton) = description else {
            let error =
                Diagnostic::error(format!("{} holds a grammar, not an automaton", file.name()));
            return Err(error
                .with_help("use `allparse parse`, or make an automaton with `allparse convert`")
                .into());
        };
        if self.clashes {
            return self.list_clashes(&automaton);
        }
        if let Some(flag) = self.tasks.given_flag() {
            if self.output != Some(Kind::Tasks) {
                return Err(Failure::invalid(format!("{flag} needs --output tasks")));
            }
            if matches!(*automaton, Automaton::Pushdown(_)) {
                return Err(Failure::invalid(format!(
                    "{flag} is for a network or a finite automaton"
                )));
            }
        }
        let inputs = self.input.open(&self.automaton, settings)?;
        batch::run(
            inputs,
            Runner {
                automaton,
                kind: self.output,
                options: self.tasks,
            },
            self.out.open()?,
            settings,
        )
        .map(|status| self.status.apply(status))
    }

    /// Implements `--clashes`: prints each pair of moves that can apply in the same configuration.
    fn list_clashes(&self, automaton: &Automaton) -> Result<Status, Failure> {
        let pairs: Box<dyn Iterator<Item = [String; 2]>> = match automaton {
            Automaton::Pushdown(machine) => Box::new(
                machine
                    .clashes()
                    .map(|(a, b)| [machine.spell(a), machine.spell(b)]),
            ),
            Automaton::Network(machine) if machine.is_finite() => Box::new(
                machine
                    .clashes()
                    .map(|(a, b)| [machine.spell(a), machine.spell(b)]),
            ),
            _ => {
                return Err(Failure::invalid(
                    "--clashes is for a finite or a pushdown automaton",
                ));
            }
        };
        let (output, mut status) = (self.out.open()?, Status::Success);
        for [first, second] in pairs {
            output.write(&format!("{first}  clashes with  {second}\n"))?;
            status = Status::Rejected;
        }
        output.write(if status == Status::Success {
            "deterministic\n"
        } else {
            "nondeterministic\n"
        })?;
        output.finish().map(|()| status)
    }
}

struct Runner {
    automaton: Box<Automaton>,
    kind: Option<Kind>,
    options: TaskOptions,
}

/// The result of running the automaton on one input.
struct RunResult {
    is_accepted: bool,
    /// The lines to print.
    text: String,
}

impl Runner {
    fn run(&self, input: &Input) -> Result<RunResult, ParseError> {
        let RunResult {
            is_accepted,
            mut text,
        } = match self.kind {
            Some(Kind::Accept) => {
                let is_accepted = self.automaton.accepts_input(input)?;
                let text = if is_accepted { "yes\n" } else { "no\n" }.into();
                return Ok(RunResult { is_accepted, text });
            }
            Some(Kind::Json) => {
                let steps = computation::as_json(&self.automaton, input)?;
                let text = match &steps {
                    Some(steps) => format!("{{\"accepted\":true,\"computation\":[{steps}]}}\n"),
                    None => "{\"accepted\":false}\n".into(),
                };
                return Ok(RunResult {
                    is_accepted: steps.is_some(),
                    text,
                });
            }
            Some(Kind::Tasks) => self.tasks(input)?,
            None => {
                let text = computation::as_text(&self.automaton, input)?;
                RunResult {
                    is_accepted: text.is_some(),
                    text: text.unwrap_or_default(),
                }
            }
        };
        text += &match input.first_unknown_token() {
            _ if is_accepted => "accepted".into(),
            Some(token) => format!("rejected: no move reads {:?}", input.token_text(token)),
            None => "rejected".into(),
        };
        let text = text
            .lines()
            .map(|line| printable(line.chars()) + "\n")
            .collect();
        Ok(RunResult { is_accepted, text })
    }

    /// Implements `--output tasks`: lists every task of Steels' parser.
    fn tasks(&self, input: &Input) -> Result<RunResult, ParseError> {
        match &*self.automaton {
            Automaton::Network(network) => {
                let tasks = Driver::network(network).run(input, self.options.order())?;
                let filters: Vec<_> = self.options.filters().collect();
                Ok(RunResult {
                    is_accepted: tasks.accepts(),
                    text: tasks.report(&filters, &mut input.meter()?)?,
                })
            }
            Automaton::Pushdown(pushdown) => {
                let (tasks, meter) = (
                    allparse::pda::textbook::tasks(pushdown, input)?,
                    input.meter()?,
                );
                let mut text = "Tasks ⟨position, state, stack, anchor⟩\n".to_owned();
                for (number, task) in (1..).zip(&tasks) {
                    let configuration = &task.configuration;
                    let stack = computation::spaced(
                        configuration
                            .stack
                            .iter()
                            .map(|&symbol| pushdown.symbol_name(symbol)),
                    );
                    let end = if task.is_valid_end { "  valid end" } else { "" };
                    let (position, state) = (
                        configuration.position + 1,
                        pushdown.name(configuration.state),
                    );
                    text += &format!(
                        "t{number} = ⟨{position}, {state}, {stack}, {}⟩{end}\n",
                        task.anchor
                    );
                    meter.fits(4 * text.len() as u64)?;
                }
                let is_accepted = tasks.iter().any(|task| task.is_valid_end);
                Ok(RunResult { is_accepted, text })
            }
            _ => unreachable!("this version of `allparse` has no other kind of automaton"),
        }
    }
}

impl Answerer for Runner {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        match Input::from_text(self.automaton.alphabet(), source.text(), limits)
            .and_then(|input| self.run(&input))
        {
            Ok(RunResult { is_accepted, text }) => Answer {
                text,
                status: if is_accepted {
                    Status::Success
                } else {
                    Status::Rejected
                },
                ..Answer::default()
            },
            Err(error) => self.failed(source, error),
        }
    }

    fn is_json(&self) -> bool {
        self.kind == Some(Kind::Json)
    }
}
