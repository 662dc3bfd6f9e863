//! `allparse next`

use allparse::{Error, ErrorKind, Expected, Language, Limits, Source};
use clap::Args;

use crate::batch::{self, Answer, Answerer, StatusArgs};
use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::inputs::{InputArgs, Inputs};
use crate::output::OutputArgs;
use crate::report::{ReportKind, names};
use crate::settings::Settings;

#[derive(Args)]
#[command(after_help = "\
Prints one terminal a line. With --lines, it prints one line for each prefix, with tabs between its terminals.

Examples:
  allparse next fixtures/english.cfg 'she saw the'
  allparse next fixtures/json.cfg '{\"a\": [1'")]
pub struct Next {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Print one object for each prefix: its terminals, and whether the input may end there
    #[arg(long, value_name = "KIND")]
    output: Option<ReportKind>,
    #[command(flatten)]
    status: StatusArgs,
    #[command(flatten)]
    out: OutputArgs,
}

impl Next {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let loaded = self.grammar.load_for_input(settings)?;
        let inputs = self.input.open(&self.grammar.grammar, settings)?;
        let predictor = Predictor {
            language: loaded.language()?,
            is_batch: matches!(inputs, Inputs::Lines(_)),
            is_json: self.output.is_some(),
            quiet: settings.quiet,
        };
        batch::run(inputs, predictor, self.out.open()?, settings)
            .map(|status| self.status.apply(status))
    }
}

struct Predictor {
    language: Language,
    is_batch: bool,
    is_json: bool,
    quiet: bool,
}

/// Escapes the control characters in a terminal's name, so that it fits on one line.
fn escape_controls(name: &str) -> String {
    name.chars()
        .map(|c| {
            if c.is_control() {
                c.escape_default().to_string()
            } else {
                c.into()
            }
        })
        .collect()
}

impl Predictor {
    fn predict(&self, source: &Source<'_>, limits: &Limits) -> Result<Answer, Error> {
        let language = self.language.with_limits(limits.clone());
        let (outcome, mut answer) = (language.expected(source), Answer::default());
        // The reason for a rejection is shown only for a single prefix in text output.
        let expected = if self.is_batch || self.is_json {
            outcome.into_accepted()?
        } else {
            match outcome.into_result() {
                Err(error) if matches!(error.kind(), ErrorKind::Rejected(_)) => {
                    answer.stderr = Failure::from(error).text;
                    None
                }
                result => Some(result?),
            }
        };
        if expected.is_none() {
            answer.status = Status::Rejected;
        }
        let can_end = expected.as_ref().is_some_and(Expected::can_end);
        let names = names(
            language.grammar(),
            expected.as_ref().map_or(&[], Expected::terminals),
        );
        if self.is_json {
            let is_prefix = answer.status == Status::Success;
            let names = serde_json::json!(names);
            answer.text =
                format!("{{\"viable\":{is_prefix},\"expected\":{names},\"can_end\":{can_end}}}\n");
            return Ok(answer);
        }
        let names = names.iter().map(|name| escape_controls(name));
        if self.is_batch {
            answer.text = names.collect::<Vec<_>>().join("\t") + "\n";
        } else {
            answer.text = names.map(|name| name + "\n").collect();
            if can_end && !self.quiet {
                answer.stderr = "note: the input may also end here\n".into();
            }
        }
        Ok(answer)
    }
}

impl Answerer for Predictor {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        self.predict(source, limits)
            .unwrap_or_else(|error| self.unanswered(error))
    }

    fn is_json(&self) -> bool {
        self.is_json
    }
}
