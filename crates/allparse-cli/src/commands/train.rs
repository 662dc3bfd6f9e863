//! `allparse train`

use std::path::{Path, PathBuf};

use allparse::Source;
use allparse::cfg_core::{Diagnostic, Engine, Grammar, ParseError, Position};
use allparse::train::{self, TrainingError, Treebank, TreebankStyle};
use clap::Args;

use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarOptions;
use crate::output::OutputArgs;
use crate::settings::Settings;
use crate::source::read_input;
use crate::terminal::print_stderr;

/// Training stops when an iteration raises the log likelihood by less than this fraction.
const CONVERGENCE_THRESHOLD: f64 = 1e-7;

#[derive(Args)]
#[command(after_help = "\
The weighted grammar goes to standard output, and the likelihood of each round to standard error.

Examples:
  allparse train --trees fixtures/trees.mrg
  allparse train --trees wsj/*.mrg --strip --tags -o treebank.pcfg
  allparse train fixtures/english.cfg --lines fixtures/sentences.txt --rounds 5")]
pub struct Train {
    /// The grammar whose weights are to be learnt from --lines
    #[arg(required_unless_present = "trees", requires = "lines")]
    grammar: Option<PathBuf>,
    /// A file with one sentence on each line, or - for standard input
    #[arg(long, value_name = "PATH", requires = "grammar")]
    lines: Option<PathBuf>,
    /// The maximum number of inside-outside iterations; training stops sooner if the likelihood converges
    #[arg(long, value_name = "N", default_value_t = 20, conflicts_with = "trees")]
    rounds: usize,
    /// Files of bracketed trees, in the Penn Treebank's format, to extract a grammar from
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with_all = ["grammar", "lines", "start", "split", "notation", "no_precedence", "leaves", "hide"])]
    trees: Vec<PathBuf>,
    /// Drop the trees' function tags, indexes and empty elements
    #[arg(long, conflicts_with = "grammar")]
    strip: bool,
    /// Make the trees' part-of-speech tags the terminals
    #[arg(long, conflicts_with = "grammar")]
    tags: bool,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    options: GrammarOptions,
}

impl Train {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let grammar = match self.grammar.as_ref().zip(self.lines.as_ref()) {
            Some((grammar, lines)) => self.reestimate(grammar, lines, settings)?,
            None => self.count_rules(settings)?,
        };
        self.out.write(&grammar.to_string())?;
        Ok(Status::Success)
    }

    /// Extracts a grammar from the files of `--trees`, with relative frequencies as its weights.
    fn count_rules(&self, settings: &Settings) -> Result<Grammar, Failure> {
        let mut treebank = Treebank::new(
            TreebankStyle::default()
                .with_stripping(self.strip)
                .with_tags_as_terminals(self.tags),
        );
        let mut file = Source::from("");
        for path in &self.trees {
            file = read_input(path, settings)?;
            treebank
                .read(file.text())
                .map_err(|error| Failure::in_file(&file, error))?;
        }
        let grammar = treebank
            .grammar()
            .map_err(|error| Failure::in_file(&file, error))?;
        if !settings.quiet {
            print_stderr(&format!(
                "{} trees, {} rules\n",
                treebank.tree_count(),
                grammar.rule_count()
            ));
        }
        Ok(grammar)
    }

    /// Learns the grammar's weights from plain sentences with the inside-outside algorithm.
    fn reestimate(
        &self,
        grammar: &Path,
        lines: &Path,
        settings: &Settings,
    ) -> Result<Grammar, Failure> {
        let (loaded, limits) = (self.options.load(grammar, settings)?, settings.limits());
        let (file, language) = (read_input(lines, settings)?, loaded.language()?);
        let failure_at = |index: usize, cause: ParseError| match cause {
            ParseError::Limit(limit) => {
                Failure::over_limit(&format!("line {} of {} is ", index + 1, file.name()), limit)
            }
            other => Failure::in_file(
                &file,
                Diagnostic::error(other.to_string())
                    .at(Position::new(index + 1, 1))
                    .into(),
            ),
        };
        let text = file.text().replace("\r\n", "\n").replace('\r', "\n");
        let sentences = text.lines().enumerate().map(|(index, line)| {
            language
                .tokenize(line, &limits)
                .map_err(|error| failure_at(index, error))
        });
        let sentences = sentences.collect::<Result<Vec<_>, _>>()?;
        let mut grammar =
            train::normalized(&loaded.grammar).map_err(|error| loaded.failure(error))?;
        let mut previous_likelihood = f64::NEG_INFINITY;
        for number in 1..=self.rounds {
            let iteration =
                train::reestimate(&grammar, &sentences).map_err(|error| match error {
                    TrainingError::Sentence { index, cause, .. } => failure_at(index, cause),
                    other => Failure::invalid(other.to_string()),
                })?;
            if number == 1 {
                let left_out = Diagnostic::warning(
                    "this sentence has no derivation with weight, so it is left out",
                );
                let warnings: Vec<_> = iteration
                    .left_out
                    .iter()
                    .map(|index| left_out.clone().at(Position::new(index + 1, 1)))
                    .collect();
                settings.warn(&warnings, &file);
            }
            if iteration.left_out.len() == sentences.len() {
                return Err(Failure::invalid(format!(
                    "{} has no sentence of the grammar to learn from",
                    file.name()
                )));
            }
            if !settings.quiet {
                print_stderr(&format!(
                    "round {number}: ln likelihood {:.6}\n",
                    iteration.ln_likelihood
                ));
            }
            grammar = iteration.grammar;
            if iteration.ln_likelihood
                - std::mem::replace(&mut previous_likelihood, iteration.ln_likelihood)
                <= CONVERGENCE_THRESHOLD * iteration.ln_likelihood.abs()
            {
                break;
            }
        }
        Ok(grammar)
    }
}
