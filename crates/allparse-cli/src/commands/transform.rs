//! `allparse transform`

use allparse::cfg_core::{Diagnostic, Resource};
use allparse::cfg_transform::{Options, Step, TransformError};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::output::OutputArgs;
use crate::settings::Settings;

#[derive(Args)]
#[command(after_help = "\
Examples:
  allparse transform fixtures/english.cfg --to cnf
  allparse transform fixtures/textbook/loop.cfg --to left-recursion,left-factor
  allparse transform fixtures/textbook/empty-rules.cfg --to cnf --textbook --steps")]
pub struct Transform {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The transforms, in order and with commas between them
    #[arg(long, required = true, value_name = "STEP", value_delimiter = ',', ignore_case = true, value_parser = transforms())]
    to: Vec<allparse::cfg_transform::Transform>,
    /// Follow the published constructions, whose results can be exponential in size
    #[arg(long)]
    textbook: bool,
    /// Show the intermediate results first, as comments: the sets, and the grammar after each stage
    #[arg(long)]
    steps: bool,
    /// How many hidden handles back-up may make explicit for each nonterminal
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_BUDGET)]
    max_rounds: usize,
    #[command(flatten)]
    out: OutputArgs,
}

fn transforms() -> impl TypedValueParser<Value = allparse::cfg_transform::Transform> {
    PossibleValuesParser::new(
        allparse::cfg_transform::Transform::ALL
            .iter()
            .map(|transform| transform.name()),
    )
    .try_map(|name| {
        name.to_lowercase()
            .parse::<allparse::cfg_transform::Transform>()
    })
}

impl Transform {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let loaded = self.grammar.load(settings)?;
        let options = Options::default()
            .with_textbook(self.textbook)
            .with_steps(self.steps)
            .with_budget(self.max_rounds)
            .with_limits(settings.limits());
        let new = allparse::cfg_transform::transform(&loaded.grammar, &self.to, &options).or_else(
            |error| {
                if let TransformError::GaveUp { steps, .. } = &error {
                    // There is no new grammar, so the steps go to standard output and the file of `-o` is kept.
                    let comments: String = steps.iter().map(as_comments).collect();
                    OutputArgs { path: None }.write(&comments)?;
                }
                Err(self.failure(error))
            },
        )?;
        let grammar = new.grammar();
        if grammar.is_productive(grammar.start()) {
            let is_new = |warning: &&Diagnostic| {
                loaded
                    .grammar
                    .warnings()
                    .iter()
                    .all(|old| old.message() != warning.message())
            };
            settings.warn(
                &grammar
                    .warnings()
                    .iter()
                    .filter(is_new)
                    .cloned()
                    .collect::<Vec<_>>(),
                loaded.file(),
            );
        } else {
            settings.warn(
                &[Diagnostic::warning("the language is empty")],
                loaded.file(),
            );
        }
        let output = self.out.open()?;
        for step in new.steps() {
            output.write(&as_comments(step))?;
        }
        output.write(&grammar.to_string())?;
        output.finish()?;
        Ok(Status::Success)
    }

    /// Converts the error to a message that suggests which option to change.
    fn failure(&self, error: TransformError) -> Failure {
        let plain = Diagnostic::error(error.to_string());
        match error {
            TransformError::Limit(limit)
                if limit.resource() == Resource::GrammarSize && self.textbook =>
            {
                Failure::over_limit(
                    "with --textbook, which can be exponential, the new grammar would be ",
                    limit,
                )
            }
            TransformError::Limit(limit) if limit.resource() == Resource::GrammarSize => {
                Failure::over_limit("the new grammar would be ", limit)
            }
            TransformError::Limit(limit) => Failure::over_limit("the transform is ", limit),
            TransformError::GaveUp { rounds, .. } => {
                let flag = if rounds < self.max_rounds {
                    "--max-grammar-size gives it more room"
                } else {
                    "--max-rounds allows more"
                };
                let shown = if self.steps {
                    ""
                } else {
                    "; `--steps --max-rounds 2` shows how it goes on"
                };
                let help = format!(
                    "{flag}; `--to left-factor` merges only explicit handles, and always ends{shown}"
                );
                Failure {
                    status: Status::OverLimit,
                    ..plain.with_help(help).into()
                }
            }
            _ => plain
                .with_help("lower the weights on its cycle of unit or empty rules")
                .into(),
        }
    }
}

/// Formats a step as comments, so that the whole output can still be read as the new grammar.
fn as_comments(step: &Step) -> String {
    let sets = step.sets().map(|(label, names)| match names {
        [] => format!("{label} = ∅\n"),
        _ => format!("{label} = {{{}}}\n", names.join(", ")),
    });
    let body: String = sets
        .chain(step.grammar().map(ToString::to_string))
        .collect();
    let on_one_line = |text: &str| text.replace(char::is_control, " ");
    let lines: String = body
        .lines()
        .map(|line| format!("#   {}\n", on_one_line(line)))
        .collect();
    format!("# {}:\n{lines}\n", on_one_line(step.title()))
}
