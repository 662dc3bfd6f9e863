//! `allparse parse`

mod derivation;
mod kind;
mod recovery;
mod selection;
mod summary;

use allparse::cfg_core::{
    Diagnostic, Engine, Forest, Input, Limits, ParseError, Position, Rejection, Resource, Tree,
};
use allparse::cfg_formats::{tree_to_antlr, tree_to_json};
use allparse::{Error, ErrorKind, Language, Source};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use serde_json::{Value, json};

use crate::batch::{self, Answer, Answerer, StatusArgs};
use crate::engine_choice::EngineOptions;
use crate::failure::{Failure, Status};
use crate::grammar_file::{GrammarArgs, GrammarFile};
use crate::inputs::{InputArgs, Inputs};
use crate::output::OutputArgs;
use crate::report::names;
use crate::settings::Settings;
use crate::terminal;
use kind::Kind;
use selection::{Selection, SelectionArgs, exact_count};

/// In a batch, the heading of an input quotes at most this much of it.
const MAX_QUOTED_CHARS: usize = 200;

#[derive(Args)]
#[command(after_help = "\
Examples:
  allparse parse fixtures/english.cfg 'she saw the man with the telescope'
  allparse parse fixtures/json.cfg --file data.json --output accept
  allparse parse atis.cfg --lines sentences.txt --output count -o counts.txt
  allparse parse treebank.pcfg --lines - --output best --k-best 5

Exit status: 0 all accepted, 1 some rejected, 2 bad grammar or usage, 3 over a limit.")]
pub struct Parse {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// The engine; all give the same answers
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = engine_names())]
    engine: String,
    /// Run the engine's textbook machine, which may take exponential time
    #[arg(long)]
    textbook: bool,
    /// Report every error of a rejected input, and answer for the repaired input
    #[arg(long)]
    recover: bool,
    /// Print one line of this kind for each input [default: a human-readable summary]
    #[arg(long, value_name = "KIND")]
    output: Option<Kind>,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    status: StatusArgs,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    engine_options: EngineOptions,
}

fn engine_names() -> PossibleValuesParser {
    let engines = allparse::find_engine("auto")
        .into_iter()
        .chain(allparse::engines());
    PossibleValuesParser::new(
        engines.map(|engine| PossibleValue::new(engine.name()).help(engine.summary())),
    )
}

impl Parse {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let loaded = self.grammar.load_for_input(settings)?;
        let language = self.prepare(&loaded)?;
        let selection = self.selection.resolve(self.output, language.pick())?;
        let inputs = self.input.open(&self.grammar.grammar, settings)?;
        let output = self.out.open()?;
        let parser = InputParser {
            language,
            kind: self.output,
            recovers: self.recover,
            selection,
            is_batch: matches!(inputs, Inputs::Lines(_)),
            has_colour: output.has_colour(),
        };
        Ok(self
            .status
            .apply(batch::run(inputs, parser, output, settings)?))
    }

    /// Builds the language with the engine that `--engine` and `--textbook` select.
    fn prepare(&self, loaded: &GrammarFile) -> Result<Language, Failure> {
        let language = loaded.language()?;
        if self.textbook {
            return Ok(language.with_engine(self.engine_options.machine(&self.engine, loaded)?));
        }
        Ok(match self.engine_options.parser(&self.engine, loaded)? {
            Some(engine) => language.with_engine(engine),
            None => language,
        })
    }
}

/// Parses each input, and formats the result as the options ask.
struct InputParser {
    language: Language,
    /// The value of `--output`. `None` selects the human-readable summary.
    kind: Option<Kind>,
    recovers: bool,
    selection: Selection,
    is_batch: bool,
    has_colour: bool,
}

/// Rounds to nine decimals. Engines add weights in different orders, and must still print the same digits. Adding
/// zero turns `-0` into `0`.
fn rounded(ln_weight: f64) -> f64 {
    (ln_weight * 1e9).round() / 1e9 + 0.0
}

fn join_with_tabs(trees: &[Tree], show: impl Fn(&Tree) -> String) -> String {
    trees.iter().map(show).collect::<Vec<_>>().join("\t")
}

/// What the query for one kind of output gives for an accepted input.
enum Accepted {
    /// The whole result, without its line end.
    Line(String),
    /// The forest, whose presentation depends on whether the input was repaired.
    Forest(Forest),
    /// The weights have no bound. The position is that of the input's start.
    Diverges(Option<Position>),
}

impl InputParser {
    /// The query for `--output`: it does only the work that this kind of output needs.
    fn query(&self, input: &Input) -> Result<Accepted, ParseError> {
        let kind = match self.kind {
            None | Some(Kind::Json) => {
                return self.language.parse_input(input).map(Accepted::Forest);
            }
            Some(kind) => kind,
        };
        match self.line(kind, input) {
            Err(ParseError::Diverges) if matches!(kind, Kind::Best | Kind::Inside) => {
                Ok(Accepted::Diverges(input.position(0)))
            }
            line => line.map(Accepted::Line),
        }
    }

    /// Computes the output line for an accepted input, without its line end.
    fn line(&self, kind: Kind, input: &Input) -> Result<String, ParseError> {
        let engine = &self.language;
        let rejected = || Err(Rejection::default().into());
        let with_weight = |tree: &Tree| format!("{}\t{tree}", rounded(tree.ln_weight()));
        match kind {
            Kind::Accept => {
                if engine.recognize_input(input)? {
                    Ok("yes".into())
                } else {
                    rejected()
                }
            }
            Kind::Count => match engine.count_input(input)? {
                count if count.is_zero() => rejected(),
                count => Ok(count.to_string()),
            },
            Kind::Inside => match engine.inside_input(input)? {
                // A sentence whose derivations all weigh 0 is still a sentence.
                f64::NEG_INFINITY if !engine.recognize_input(input)? => rejected(),
                weight => Ok(rounded(weight).to_string()),
            },
            Kind::Best if self.selection == Selection::Best(1) => {
                Ok(with_weight(engine.best_input(input)?.tree()))
            }
            Kind::Best => Ok(join_with_tabs(&self.trees(input)?, with_weight)),
            Kind::Tree => Ok(join_with_tabs(&self.trees(input)?, Tree::to_string)),
            Kind::TreeJson => Ok(join_with_tabs(&self.trees(input)?, tree_to_json)),
            Kind::Antlr => Ok(join_with_tabs(&self.trees(input)?, tree_to_antlr)),
            Kind::Derivation => {
                let lines: Result<Vec<_>, _> = self
                    .trees(input)?
                    .iter()
                    .map(derivation::leftmost)
                    .collect();
                Ok(lines?.join("\t"))
            }
            Kind::Json => unreachable!("`query` returns the forest for JSON"),
        }
    }

    fn trees(&self, input: &Input) -> Result<Vec<Tree>, ParseError> {
        self.selection.parse(&self.language, input)
    }

    fn json(&self, forest: &Forest) -> Result<String, ParseError> {
        let (count, trees) = (exact_count(forest)?, self.selection.trees(forest)?);
        let derivations = json!(trees.iter().map(Tree::derivation).collect::<Vec<_>>());
        let bracketed = Value::from_iter(trees.iter().map(Tree::to_string));
        let weights = match forest.grammar().is_weighted()
            && !matches!(self.selection, Selection::First(_) | Selection::Picked(_))
        {
            true => {
                format!(
                    r#","ln_weights":{}"#,
                    Value::from_iter(trees.iter().map(|tree| rounded(tree.ln_weight())))
                )
            }
            false => String::new(),
        };
        Ok(format!(
            r#"{{"accepted":true,"count":"{count}","derivations":{derivations},"trees":{bracketed}{weights}}}"#
        ))
    }

    /// Formats the result for a rejected input. `rejection` is needed only for JSON.
    fn rejected(&self, kind: Kind, rejection: Option<Rejection>, source: &Source<'_>) -> String {
        match kind {
            Kind::Accept => "no".into(),
            Kind::Count => "0".into(),
            Kind::Tree | Kind::Antlr | Kind::Derivation => String::new(),
            Kind::TreeJson => "null".into(),
            Kind::Best | Kind::Inside => "-inf".into(),
            Kind::Json => {
                let rejection = rejection.unwrap_or_default();
                let position = rejection.position();
                let token = json!(rejection.token());
                let line =
                    json!(position.map(|position| source.first_line() + position.line() - 1));
                let column = json!(position.map(|position| position.column()));
                let grammar = self.language.grammar();
                let expected = json!(
                    rejection
                        .expected()
                        .map(|terminals| names(grammar, terminals))
                );
                let error = format!(
                    r#"{{"token":{token},"line":{line},"column":{column},"expected":{expected}}}"#
                );
                format!(r#"{{"accepted":false,"count":"0","error":{error}}}"#)
            }
        }
    }

    /// Appends the line end. In a batch, a human-readable result also gets a heading that quotes the input.
    fn finish(&self, mut text: String, status: Status, source: &Source<'_>) -> Answer {
        if self.kind.is_none() && self.is_batch {
            let line = terminal::printable(source.text().chars().take(MAX_QUOTED_CHARS));
            text = format!(
                "{}:{}: {line}\n{text}\n",
                source.name(),
                source.first_line()
            );
        }
        text.push('\n');
        Answer {
            text,
            status,
            ..Answer::default()
        }
    }

    fn try_answer(&self, language: &Language, source: &Source<'_>) -> Result<Answer, Error> {
        let query = |input: &Input| self.query(input);
        let outcome = match self.recovers {
            true => language.query_with_recovery(source, query),
            false => language.query(source, query),
        };
        let repairs = outcome.repairs().cloned();
        // Locating a rejection can cost a second parse, so it is done only for the outputs that show the position.
        let rejection = match self.kind {
            Some(Kind::Json) => outcome.rejection(),
            _ => None,
        };
        let rejected = |kind| self.rejected(kind, rejection.clone(), source);
        // Recovery does not change the verdict, whatever the query makes of the repaired input.
        if let (Some(Kind::Accept), Some(repairs)) = (self.kind, &repairs) {
            return Ok(self.with_errors(&rejected(Kind::Accept), repairs));
        }
        let accepted = match self.kind {
            None => outcome.into_result()?,
            Some(kind) => match outcome.into_accepted()? {
                Some(accepted) => accepted,
                None => return Ok(self.finish(rejected(kind), Status::Rejected, source)),
            },
        };
        let result = match accepted {
            Accepted::Diverges(position) => return Ok(diverges(position, source)),
            Accepted::Line(line) => line,
            Accepted::Forest(forest) => match (self.kind, &repairs) {
                (None, None) => summary::describe(&forest, self.selection),
                (None, Some(repairs)) => self.describe_recovery(&forest, repairs),
                (Some(_), None) => self.json(&forest),
                (Some(kind), Some(repairs)) => {
                    self.recovery_as_json(&forest, repairs, rejected(kind))
                }
            }
            .map_err(|error| language.explain(error, forest.input(), source))?,
        };
        Ok(match &repairs {
            Some(repairs) => self.with_errors(&result, repairs),
            None => self.finish(result, Status::Success, source),
        })
    }
}

/// The answer for an input whose weights have no bound.
fn diverges(position: Option<Position>, source: &Source<'_>) -> Answer {
    let warning = Diagnostic::warning(ParseError::Diverges.to_string()).at(position);
    Answer {
        text: "inf\n".into(),
        stderr: terminal::render(&warning, Some(source)),
        ..Answer::default()
    }
}

impl Answerer for InputParser {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        let language = self.language.with_limits(limits.clone());
        let error = match self.try_answer(&language, source) {
            Ok(answer) => return answer,
            Err(error) => error,
        };
        match (error.kind(), self.kind) {
            (ErrorKind::Rejected(_), None) if self.has_colour => {
                self.finish(error.report().coloured(), Status::Rejected, source)
            }
            (ErrorKind::Rejected(_), None) => {
                self.finish(error.to_string(), Status::Rejected, source)
            }
            // Recognition needs far less memory than the forest, so the summary can often still give the verdict.
            (ErrorKind::Limit(limit), None)
                if limit.resource() == Resource::Memory
                    && language.recognize(source.text()) == Ok(true) =>
            {
                let text = "accepted, but its derivations are too many to keep; --output accept skips them\n";
                Answer {
                    text: text.into(),
                    ..self.unanswered(error)
                }
            }
            _ => self.unanswered(error),
        }
    }

    fn placeholder(&self, word: &str, cause: &dyn std::fmt::Display) -> String {
        self.kind.map_or_else(String::new, |kind| {
            batch::placeholder(matches!(kind, Kind::Json | Kind::TreeJson), word, cause)
        })
    }
}
