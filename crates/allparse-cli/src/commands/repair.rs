//! `allparse repair`

use std::num::NonZeroUsize;

use allparse::cfg_core::Limits;
use allparse::cfg_repair::{Options, Repair as FoundRepair, Repairs};
use allparse::explain::{describe_repair, errors_of};
use allparse::{ErrorKind, Language, Source};
use clap::Args;
use serde_json::Value;

use crate::batch::{self, Answer, Answerer, StatusArgs};
use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::inputs::InputArgs;
use crate::output::OutputArgs;
use crate::report::{ReportKind, changes_as_json, counted, edit_count};
use crate::settings::Settings;

#[derive(Args)]
#[command(after_help = "\
An edit inserts, deletes or replaces one token. Where the grammar has weights, the likeliest repair comes first.

Examples:
  allparse repair fixtures/json.cfg '{\"a\": [1, 2}'
  allparse repair fixtures/english.cfg 'she saw man' --output json

Exit status: 0 all are sentences, 1 some need edits, 2 bad grammar or usage, 3 over a limit.")]
pub struct Repair {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Give at most N repairs
    #[arg(long, value_name = "N", default_value = "10")]
    max_repairs: NonZeroUsize,
    /// Give up on an input that takes more than N edits
    #[arg(long, value_name = "N")]
    max_edits: Option<usize>,
    /// Print one object for each input: the number of edits, whether that is proven minimal, and the repairs
    #[arg(long, value_name = "KIND")]
    output: Option<ReportKind>,
    #[command(flatten)]
    status: StatusArgs,
    #[command(flatten)]
    out: OutputArgs,
}

impl Repair {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let language = self.grammar.load_for_input(settings)?.language()?;
        let inputs = self.input.open(&self.grammar.grammar, settings)?;
        let output = self.out.open()?;
        let repairer = InputRepairer {
            language,
            options: Options::default()
                .with_max_repairs(self.max_repairs.get())
                .with_max_edits(self.max_edits.unwrap_or(usize::MAX)),
            is_json: self.output.is_some(),
            has_colour: output.has_colour(),
        };
        batch::run(inputs, repairer, output, settings).map(|status| self.status.apply(status))
    }
}

struct InputRepairer {
    language: Language,
    options: Options,
    is_json: bool,
    has_colour: bool,
}

impl InputRepairer {
    /// Formats the errors of the best repair, and lists the other repairs.
    fn describe(&self, repairs: &Repairs) -> String {
        if repairs.edits() == 0 {
            return "accepted: there is nothing to repair".into();
        }
        let errors = errors_of(repairs.best());
        let errors = if self.has_colour {
            errors.coloured()
        } else {
            errors.to_string()
        };
        let mut text = format!("{errors}\n\nrepaired with {}", edit_count(repairs));
        if repairs.iter().len() > 1 {
            text += &format!(
                "\n\n{} as short:",
                counted(repairs.iter().len() - 1, "other repair")
            );
        }
        for repair in repairs.iter().skip(1) {
            text += &format!(
                "\n  {}",
                crate::terminal::printable(describe_repair(repair).chars())
            );
        }
        text
    }

    fn json(&self, repairs: &Repairs) -> String {
        let plain = self.language.grammar().plain();
        let as_json = |repair: &FoundRepair| {
            let tokens = repair
                .terminals()
                .into_iter()
                .map(|terminal| plain.definition(terminal).to_string());
            format!(
                r#"{{"tokens":{},"changes":{}}}"#,
                Value::from_iter(tokens),
                changes_as_json(repair)
            )
        };
        let objects: Vec<String> = repairs.iter().map(as_json).collect();
        let (edits, is_minimal) = (repairs.edits(), repairs.is_minimal());
        format!(
            r#"{{"edits":{edits},"minimal":{is_minimal},"repairs":[{}]}}"#,
            objects.join(",")
        )
    }
}

impl Answerer for InputRepairer {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        let language = self.language.with_limits(limits.clone());
        let (text, status) = match language.repair(source, self.options) {
            Ok(repairs) => (
                if self.is_json {
                    self.json(&repairs)
                } else {
                    self.describe(&repairs)
                },
                if repairs.edits() == 0 {
                    Status::Success
                } else {
                    Status::Rejected
                },
            ),
            Err(error) if !matches!(error.kind(), ErrorKind::Rejected(_)) => {
                return self.unanswered(error);
            }
            Err(_) if self.is_json => (
                r#"{"edits":null,"minimal":false,"repairs":[]}"#.into(),
                Status::Rejected,
            ),
            Err(error) => (error.to_string(), Status::Rejected),
        };
        Answer {
            text: text + "\n",
            status,
            ..Answer::default()
        }
    }

    fn is_json(&self) -> bool {
        self.is_json
    }
}
