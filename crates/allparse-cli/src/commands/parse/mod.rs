//! `allparse parse`

mod derivation;
mod kind;
mod person;
mod recovery;
mod selection;

use allparse::Language;
use allparse::Source;
use allparse::cfg_core::{
    Diagnostic, Engine, Forest, Input, Limits, ParseError, Rejection, Resource, Tree,
};
use allparse::cfg_formats::{tree_to_antlr, tree_to_json};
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
    /// Print one line of this kind for each input [default: an account for a person]
    #[arg(long, value_name = "KIND")]
    output: Option<Kind>,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    status: StatusArgs,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    tuning: EngineOptions,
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

    fn prepare(&self, loaded: &GrammarFile) -> Result<Language, Failure> {
        let language = loaded.language()?;
        let engine: Box<dyn Engine> = if self.textbook {
            self.tuning.machine(&self.engine, loaded)?
        } else {
            self.tuning.parser(&self.engine, loaded)?
        };
        Ok(language.with_engine(engine))
    }
}

struct InputParser {
    language: Language,
    kind: Option<Kind>,
    recovers: bool,
    selection: Selection,
    is_batch: bool,
    has_colour: bool,
}

/// Engines add in different orders. Nine decimals hide that, so that they print the same bytes.
fn rounded(ln_weight: f64) -> f64 {
    (ln_weight * 1e9).round() / 1e9 + 0.0
}

fn joined(trees: &[Tree], show: impl Fn(&Tree) -> String) -> String {
    trees.iter().map(show).collect::<Vec<_>>().join("\t")
}

impl InputParser {
    /// The results for an input that is accepted, without the last line end.
    fn accepted(&self, input: &Input) -> Result<String, ParseError> {
        let engine = &self.language;
        let rejected = || Err(Rejection::default().into());
        let weighed = |tree: &Tree| format!("{}\t{tree}", rounded(tree.ln_weight()));
        match self.kind {
            Some(Kind::Accept) => {
                if engine.recognize_input(input)? {
                    Ok("yes".into())
                } else {
                    rejected()
                }
            }
            Some(Kind::Count) => match engine.count_input(input)? {
                count if count.is_zero() => rejected(),
                count => Ok(count.to_string()),
            },
            Some(Kind::Inside) => match engine.inside_input(input)? {
                // A sentence whose derivations all weigh 0 is still a sentence.
                f64::NEG_INFINITY if !engine.recognize_input(input)? => rejected(),
                weight => Ok(rounded(weight).to_string()),
            },
            Some(Kind::Best) if self.selection == Selection::Best(1) => {
                Ok(weighed(engine.best_input(input)?.tree()))
            }
            Some(Kind::Best) => Ok(joined(&self.trees(input)?, weighed)),
            Some(Kind::Tree) => Ok(joined(&self.trees(input)?, Tree::to_string)),
            Some(Kind::TreeJson) => Ok(joined(&self.trees(input)?, tree_to_json)),
            Some(Kind::Antlr) => Ok(joined(&self.trees(input)?, tree_to_antlr)),
            Some(Kind::Derivation) => {
                let lines: Result<Vec<_>, _> = self
                    .trees(input)?
                    .iter()
                    .map(derivation::leftmost)
                    .collect();
                Ok(lines?.join("\t"))
            }
            Some(Kind::Json) => self.json(&engine.parse_input(input)?),
            None => person::account(&engine.parse_input(input)?, self.selection),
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

    fn rejected(&self, rejection: Rejection, input: &Input, source: &Source<'_>) -> String {
        match self.kind {
            Some(Kind::Accept) => "no".into(),
            Some(Kind::Count) => "0".into(),
            Some(Kind::Tree | Kind::Antlr | Kind::Derivation) => String::new(),
            Some(Kind::TreeJson) => "null".into(),
            Some(Kind::Best | Kind::Inside) => "-inf".into(),
            Some(Kind::Json) => {
                let rejection = self.language.locate(rejection, input);
                let token = json!(rejection.token());
                let line = json!(
                    rejection
                        .position()
                        .map(|position| source.first_line() + position.line() - 1)
                );
                let column = json!(rejection.position().map(|position| position.column()));
                let expected = json!(
                    rejection
                        .expected()
                        .map(|terminals| names(input.grammar(), terminals))
                );
                let error = format!(
                    r#"{{"token":{token},"line":{line},"column":{column},"expected":{expected}}}"#
                );
                format!(r#"{{"accepted":false,"count":"0","error":{error}}}"#)
            }
            None => {
                let error = self.language.explain(rejection.into(), input, source);
                if self.has_colour {
                    error.report().coloured()
                } else {
                    error.to_string()
                }
            }
        }
    }

    /// The answer for an input that is neither accepted nor rejected.
    fn without_verdict(&self, error: ParseError, input: &Input, source: &Source<'_>) -> Answer {
        match (&error, self.kind) {
            // The verdict takes far less than the forest, and a person wants it anyway.
            (ParseError::Limit(limit), None)
                if limit.resource() == Resource::Memory
                    && self.language.recognize_input(input) == Ok(true) =>
            {
                let text = "accepted, but its derivations are too many to keep; --output accept skips them\n";
                Answer {
                    text: text.into(),
                    ..self.failed(source, error)
                }
            }
            (ParseError::Diverges, Some(Kind::Best | Kind::Inside)) => {
                let warning = Diagnostic::warning(error.to_string()).at(input.position(0));
                Answer {
                    text: "inf\n".into(),
                    remarks: terminal::render(&warning, Some(source)),
                    ..Answer::default()
                }
            }
            _ => self.unanswered(self.language.explain(error, input, source)),
        }
    }
}

impl Answerer for InputParser {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        let (lexer, job) = (self.language.lexer(), |input: &Input| self.accepted(input));
        let (input, outcome) = match lexer.tokenize_for(source.text(), limits, job) {
            Ok(parsed) => parsed,
            Err(error) => return self.failed(source, error),
        };
        let (mut text, status) = match outcome {
            Ok(text) => (text, Status::Success),
            Err(ParseError::Rejected(rejection)) if self.recovers => {
                return self.recovered(rejection, &input.named_after(source), source);
            }
            Err(ParseError::Rejected(rejection)) => {
                (self.rejected(rejection, &input, source), Status::Rejected)
            }
            Err(error) => return self.without_verdict(error, &input, source),
        };
        if self.kind.is_none() && self.is_batch {
            let line = terminal::printable(source.text().chars().take(200));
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

    fn placeholder(&self, word: &str, cause: &dyn std::fmt::Display) -> String {
        self.kind.map_or_else(String::new, |kind| {
            batch::placeholder(matches!(kind, Kind::Json | Kind::TreeJson), word, cause)
        })
    }
}
