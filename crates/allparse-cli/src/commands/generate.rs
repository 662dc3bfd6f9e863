//! `allparse generate`

use allparse::cfg_core::{Diagnostic, Grammar, LimitExceeded, Limits, Severity, Terminal};
use allparse::cfg_inspect::{
    InspectError, RandomSentences, Rounds, Sentence, Sentences, exact_part,
};
use allparse::readable::Readable;
use clap::Args;
use serde_json::json;

use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarArgs;
use crate::output::{Output, OutputArgs};
use crate::report::ReportKind;
use crate::settings::Settings;
use crate::terminal::{self, printable};

/// How many sentences are listed when no bound is given.
const DEFAULT_COUNT: usize = 100;

#[derive(Args)]
#[command(after_help = "\
Each sentence is one line. A line end inside one is written as \\n or \\r; --output json keeps it exact.

Examples:
  allparse generate fixtures/brackets.cfg --max-length 6
  allparse generate fixtures/english.cfg --random 5 --length 8 --seed 1")]
pub struct Generate {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// List all sentences of at most N tokens [default: the first 100 sentences]
    #[arg(long, value_name = "N", conflicts_with_all = ["random", "length", "rounds"])]
    max_length: Option<usize>,
    /// List at most N sentences
    #[arg(long, value_name = "N", conflicts_with_all = ["random", "rounds"])]
    max_sentences: Option<usize>,
    /// Draw N random sentences, by weight if the grammar has weights
    #[arg(long, value_name = "N", requires = "length", conflicts_with = "rounds")]
    random: Option<usize>,
    /// The number of tokens in each random sentence
    #[arg(long, value_name = "N", requires = "random")]
    length: Option<usize>,
    /// The seed of --random
    #[arg(long, value_name = "N", default_value_t = 0, requires = "random")]
    seed: u64,
    /// Draw derivations uniformly, ignoring their weights
    #[arg(long, requires = "random")]
    uniform: bool,
    /// Show each nonterminal's strings after each of N rounds of substitution
    #[arg(long, value_name = "N", conflicts_with = "output")]
    rounds: Option<usize>,
    /// Print each sentence as an array of its tokens
    #[arg(long, value_name = "KIND")]
    output: Option<ReportKind>,
    #[command(flatten)]
    out: OutputArgs,
}

impl Generate {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let (loaded, language) = self
            .grammar
            .options
            .load_language(&self.grammar.grammar, settings)?;
        let (grammar, limits, output) = (&loaded.grammar, &settings.limits(), self.out.open()?);
        let note = |message: &str| {
            if !settings.quiet {
                terminal::print_stderr(&terminal::render(
                    &Diagnostic::new(Severity::Note, message),
                    None,
                ));
            }
        };
        let exact = match self.rounds {
            Some(_) => None,
            None => without_prose(grammar, limits)?,
        };
        if exact.is_some() {
            note("sentences that need prose or a predicate are left out");
        }
        let grammar = exact.as_ref().unwrap_or(grammar);
        let mut readable = Readable::new(&language);
        if let Some(rounds) = self.rounds {
            write_rounds(grammar, rounds, limits, &output)?;
        } else if let Some((count, length)) = self.random.zip(self.length) {
            let by_weight = grammar.is_weighted() && !self.uniform;
            let start = if by_weight {
                RandomSentences::by_weight
            } else {
                RandomSentences::uniform
            };
            let sentences =
                start(grammar, length, self.seed, limits).map_err(|error| match error {
                    InspectError::NoSentence(_) => Failure {
                        status: Status::Rejected,
                        ..error.into()
                    },
                    other => other.into(),
                })?;
            self.write(sentences, count, &mut readable, &output)?;
        } else {
            let mut sentences = Sentences::new(grammar, limits)?
                .with_max_length(self.max_length.unwrap_or(usize::MAX));
            if !sentences.is_exhaustive() {
                note("a token pattern, a caseless word or a wide class is shown by examples only");
            }
            let is_bounded = self.max_length.or(self.max_sentences).is_some();
            let count = self.max_sentences.unwrap_or(if is_bounded {
                usize::MAX
            } else {
                DEFAULT_COUNT
            });
            self.write(&mut sentences, count, &mut readable, &output)?;
            if !is_bounded && sentences.next().is_some() {
                note("these are the first 100; --max-length N or --max-sentences N lists more");
            }
        }
        if let Some(left_out) = readable.note() {
            note(&format!("{left_out}; --output json gives their tokens"));
        }
        output.finish()?;
        Ok(Status::Success)
    }

    /// Writes the first `count` sentences. Text goes through `readable`, which drops a sentence whose text would
    /// tokenize differently. JSON lists the tokens themselves, so it needs no such filter.
    fn write(
        &self,
        sentences: impl Iterator<Item = Result<Sentence, LimitExceeded>>,
        count: usize,
        readable: &mut Readable<'_>,
        output: &Output,
    ) -> Result<(), Failure> {
        match self.output {
            Some(ReportKind::Json) => self.write_all(&mut sentences.take(count), output),
            None => self.write_all(&mut readable.filter(sentences).take(count), output),
        }
    }

    fn write_all(
        &self,
        sentences: &mut dyn Iterator<Item = Result<Sentence, LimitExceeded>>,
        output: &Output,
    ) -> Result<(), Failure> {
        let mut length = 0;
        for sentence in sentences {
            let sentence = sentence.map_err(Failure::table_over_limit)?;
            let line = match self.output {
                Some(ReportKind::Json) => json!(sentence.tokens()).to_string(),
                None => sentence.text().replace('\n', "\\n").replace('\r', "\\r"),
            };
            output.write(
                &(if output.is_terminal() {
                    printable(line.chars())
                } else {
                    line
                } + "\n"),
            )?;
            // The next length may take long to compute, so flush whenever the length changes.
            if std::mem::replace(&mut length, sentence.tokens().len()) != length
                || output.is_terminal()
            {
                output.flush()?;
            }
        }
        Ok(output.flush()?)
    }
}

/// Returns the grammar without the derivations that need prose or a predicate. Returns `None` if the language does
/// not depend on them, or if no sentence would be left.
fn without_prose(grammar: &Grammar, limits: &Limits) -> Result<Option<Grammar>, Failure> {
    if !grammar.is_approximate()
        || !matches!(
            Sentences::new(grammar, limits),
            Err(InspectError::Approximate(_))
        )
    {
        return Ok(None);
    }
    let exact = exact_part(grammar, limits).map_err(InspectError::from)?;
    Ok(exact.is_productive(exact.start()).then_some(exact))
}

/// Implements `--rounds`: prints each nonterminal's strings after each step of the fixed-point iteration.
fn write_rounds(
    grammar: &Grammar,
    count: usize,
    limits: &Limits,
    output: &Output,
) -> Result<(), Failure> {
    let format_string = |string: &[Terminal]| match string {
        [] => "ε".into(),
        _ => string
            .iter()
            .map(|&terminal| grammar.definition(terminal).to_string())
            .collect::<Vec<_>>()
            .join(" "),
    };
    let mut rounds = Rounds::new(grammar, limits);
    for round in 1..=count {
        if !rounds.advance().map_err(Failure::table_over_limit)? {
            return Ok(output.write(&format!("round {round} adds nothing\n"))?);
        }
        output.write(&format!("round {round}\n"))?;
        for nonterminal in grammar.nonterminals() {
            let strings: Vec<String> = rounds
                .strings(nonterminal)
                .into_iter()
                .map(format_string)
                .collect();
            let line = format!(
                "  {} = {{{}}}",
                grammar.name(nonterminal),
                strings.join(", ")
            );
            output.write(&(printable(line.chars()) + "\n"))?;
        }
    }
    Ok(())
}
