//! `allparse compare`

use std::path::PathBuf;

use allparse::cfg_core::Resource;
use allparse::cfg_inspect::{Comparison, compare};
use clap::Args;
use serde_json::json;

use crate::dash::{is_dash, name_of};
use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarOptions;
use crate::output::OutputArgs;
use crate::report::{self, ReportKind, counted};
use crate::settings::Settings;

/// Without `--max-length`, the search ends at this length or after [`DEFAULT_MAX_WORK`], which is a few seconds.
const DEFAULT_MAX_LENGTH: usize = 30;
const DEFAULT_MAX_WORK: u64 = 1_000_000_000;

#[derive(Args)]
#[command(after_help = "\
Exit status: 0 they agree, 1 they differ, 2 bad grammar, 3 --max-length was not reached.

Example:
  allparse compare fixtures/notations/anbn.jff fixtures/notations/palindromes.jff")]
pub struct Compare {
    /// A grammar or an automaton
    first: PathBuf,
    /// The grammar or automaton to compare it with
    second: PathBuf,
    #[command(flatten)]
    options: GrammarOptions,
    /// Compare all sentences of at most N tokens [default: 30, or the length reached in a few seconds]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Print the verdict as JSON
    #[arg(long, value_name = "KIND")]
    output: Option<ReportKind>,
    #[command(flatten)]
    out: OutputArgs,
}

impl Compare {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        if is_dash(&self.first) && is_dash(&self.second) {
            return Err(Failure::invalid(
                "the two grammars cannot both come from standard input",
            ));
        }
        let load = |path| {
            self.options
                .load_language(path, settings)
                .map(|(loaded, _)| loaded.grammar)
        };
        let (first, second, mut limits) =
            (load(&self.first)?, load(&self.second)?, settings.limits());
        if self.max_length.is_none() {
            limits = limits
                .clone()
                .with_work(limits.get(Resource::Work).min(DEFAULT_MAX_WORK));
        }
        let max_length = self.max_length.unwrap_or(DEFAULT_MAX_LENGTH);
        let comparison = compare(&first, &second, max_length, &limits)?;
        let agreement = |length: usize| {
            let text = format!(
                "they agree on every sentence of up to {}",
                counted(length, "token")
            );
            (
                text,
                json!({"verdict": "agree", "searched_length": length}),
                Status::Success,
            )
        };
        let difference = |sentence, side: &str, [accepts, rejects]: [&PathBuf; 2]| {
            let shown = report::sentence(sentence);
            let text = format!(
                "they differ: {shown}\n  accepted by {}\n  rejected by {}",
                name_of(accepts),
                name_of(rejects)
            );
            (
                text,
                json!({"verdict": "different", "witness": sentence.tokens(), "accepted_by": side}),
                Status::Rejected,
            )
        };
        let (text, value, status) = match &comparison {
            Comparison::OnlyFirst(sentence) => {
                difference(sentence, "first", [&self.first, &self.second])
            }
            Comparison::OnlySecond(sentence) => {
                difference(sentence, "second", [&self.second, &self.first])
            }
            Comparison::Equal => (
                "they are equal: both are finite, with the same sentences".into(),
                json!({"verdict": "equal"}),
                Status::Success,
            ),
            Comparison::Stopped {
                length: 0, limit, ..
            } => return Err(Failure::table_over_limit(*limit)),
            Comparison::Stopped { length, .. } => agreement(length - 1),
            _ => agreement(max_length),
        };
        self.out.write(&if self.output.is_some() {
            format!("{value}\n")
        } else {
            text + "\n"
        })?;
        match comparison {
            Comparison::Stopped { limit, .. } if self.max_length.is_some() => {
                Err(Failure::table_over_limit(limit))
            }
            _ => Ok(status),
        }
    }
}
