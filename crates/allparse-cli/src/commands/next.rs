//! `allparse next`

use allparse::Language;
use allparse::Source;
use allparse::cfg_core::{Engine, Input, Limits, ParseError, Rejection, Terminal};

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

/// How a prefix can go on.
enum Outlook {
    /// With these terminals, and perhaps with nothing.
    Viable(Vec<Terminal>, bool),
    Rejected(Rejection, Input),
}

/// A terminal's name on one line: a tab or a line end in it is written as an escape.
fn on_one_line(name: &str) -> String {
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
    fn outlook(&self, text: &str, limits: &Limits) -> Result<Outlook, ParseError> {
        let prefix = self.language.lexer().prefix(text, limits)?;
        let input = match &prefix {
            Some(prefix) => match prefix.expected() {
                Some(expected) => return Ok(Outlook::Viable(expected.to_vec(), prefix.can_end())),
                None => prefix.input().clone(),
            },
            None => self.language.tokenize(text, limits)?,
        };
        let mut stream = self.language.stream(limits);
        match stream.feed_input(&input) {
            Ok(()) => Ok(Outlook::Viable(stream.expected()?, stream.is_sentence()?)),
            Err(ParseError::Rejected(rejection)) => Ok(Outlook::Rejected(rejection, input)),
            Err(error) => Err(error),
        }
    }

    fn predict(&self, source: &Source<'_>, limits: &Limits) -> Result<Answer, ParseError> {
        let mut answer = Answer::default();
        let (terminals, can_end) = match self.outlook(source.text(), limits)? {
            Outlook::Viable(terminals, can_end) => (terminals, can_end),
            Outlook::Rejected(rejection, input) => {
                answer.status = Status::Rejected;
                if !self.is_batch && !self.is_json {
                    let error = self.language.explain(rejection.into(), &input, source);
                    answer.remarks = Failure::from(error).text;
                }
                (Vec::new(), false)
            }
        };
        let names = names(self.language.grammar(), &terminals);
        if self.is_json {
            let is_prefix = answer.status == Status::Success;
            let names = serde_json::json!(names);
            answer.text =
                format!("{{\"viable\":{is_prefix},\"expected\":{names},\"can_end\":{can_end}}}\n");
            return Ok(answer);
        }
        let names = names.iter().map(|name| on_one_line(name));
        if self.is_batch {
            answer.text = names.collect::<Vec<_>>().join("\t") + "\n";
        } else {
            answer.text = names.map(|name| name + "\n").collect();
            if can_end && !self.quiet {
                answer.remarks = "note: the input may also end here\n".into();
            }
        }
        Ok(answer)
    }
}

impl Answerer for Predictor {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        self.predict(source, limits)
            .unwrap_or_else(|error| self.failed(source, error))
    }

    fn is_json(&self) -> bool {
        self.is_json
    }
}
