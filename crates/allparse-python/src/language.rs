//! A grammar that is ready to parse.

use std::path::PathBuf;

use allparse::cfg_core::Position;
use allparse::cfg_repair::{Options, Repair};
use allparse::explain::describe_repair;
use allparse::{
    Engine, Error, Grammar, Input, LanguageBuilder, Limits, Notation, Outcome, ParseError, Pick,
    Report, Source, Split,
};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::{Failure, names};
use crate::forest::{Forest, number};
use crate::jobs;
use crate::tree::Tree;

/// One change of a repair: its token's index, whether that token is deleted, and the inserted terminal.
type Change = (usize, bool, Option<String>);
/// A repair's description, its terminals and its changes.
type RepairRow = (String, Vec<String>, Vec<Change>);

type LimitSetter = fn(Limits, u64) -> Limits;

#[derive(FromPyObject)]
pub enum Sentence {
    Text(String),
    Words(Vec<String>),
}

/// The keyword arguments of `allparse.Language`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    notation: Option<String>,
    encoding: Option<String>,
    start: Option<String>,
    engine: Option<String>,
    pick: Option<String>,
    leaves: Vec<String>,
    hide: Vec<String>,
    split: Option<String>,
    no_precedence: bool,
    true_predicates: bool,
    no_imports: bool,
    lark: Option<String>,
    max_work: Option<u64>,
    max_memory: Option<u64>,
    max_input_length: Option<u64>,
    max_grammar_size: Option<u64>,
    max_nesting: Option<u64>,
}

impl Settings {
    fn builder(self) -> Result<LanguageBuilder, Failure> {
        let mut limits = jobs::limits();
        let setters: [(Option<u64>, LimitSetter); 5] = [
            (self.max_work, Limits::with_work),
            (self.max_memory, Limits::with_memory),
            (self.max_input_length, Limits::with_input_length),
            (self.max_grammar_size, Limits::with_grammar_size),
            (self.max_nesting, Limits::with_nesting),
        ];
        for (value, set) in setters {
            if let Some(value) = value {
                limits = set(limits, value);
            }
        }
        let mut builder = allparse::Language::builder()
            .limits(limits)
            .leaves(self.leaves)
            .hide(self.hide);
        if self.no_precedence {
            builder = builder.no_precedence();
        }
        if self.true_predicates {
            builder = builder.true_predicates();
        }
        if self.no_imports {
            builder = builder.no_imports();
        }
        builder = match self.split.as_deref() {
            None => builder,
            Some("words") => builder.split(Split::Words),
            Some("chars") => builder.split(Split::Chars),
            Some(other) => {
                let message = format!("split is 'words' or 'chars', not '{other}'");
                return Err(Failure::grammar_error(message));
            }
        };
        if let Some(start) = self.start {
            builder = builder.start(start);
        }
        if let Some(engine) = self.engine {
            builder = builder.engine(engine);
        }
        if let Some(name) = self.notation {
            builder = builder.notation(name.parse().map_err(Failure::grammar_error)?);
        }
        if let Some(name) = self.encoding {
            builder = builder.encoding(name.parse().map_err(Failure::grammar_error)?);
        }
        if let Some(pairs) = self.lark {
            builder = builder.lark(pairs.parse().map_err(Failure::grammar_error)?);
        }
        match self.pick.as_deref() {
            None => Ok(builder),
            Some("first") => Ok(builder.pick(Pick::First)),
            Some("native") => Ok(builder.pick(Pick::Native)),
            Some(other) => Err(Failure::grammar_error(format!(
                "pick is 'first' or 'native', not '{other}'"
            ))),
        }
    }
}

#[pyclass(frozen, module = "allparse._native")]
pub struct Language(pub allparse::Language);

impl Language {
    pub fn grammar(&self) -> &Grammar {
        self.0.grammar()
    }

    /// Builds an input from a list of words. Fails if the grammar needs a lexer.
    fn words(&self, words: &[String], limits: &Limits) -> Result<Input, Failure> {
        if self.grammar().needs_lexer() {
            return Err(Failure::other(
                "this grammar has token patterns, so it takes a text and not a list of words",
            ));
        }
        Ok(Input::from_words(self.grammar(), words, limits)?)
    }

    /// Runs a query on a text or a list of words, and extracts the result from its outcome with `finish`.
    fn query<T, U>(
        &self,
        sentence: &Sentence,
        limits: &Limits,
        query: impl Fn(&Input) -> Result<T, ParseError>,
        finish: impl FnOnce(Outcome<'_, T>) -> Result<U, Error>,
    ) -> Result<U, Failure> {
        let language = self.0.with_limits(limits.clone());
        let result = match sentence {
            Sentence::Text(text) => finish(language.query(text, query)),
            Sentence::Words(words) => {
                finish(language.query_input(&self.words(words, limits)?, query))
            }
        };
        result.map_err(|error| self.failure(error))
    }

    fn failure(&self, error: Error) -> Failure {
        Failure::in_grammar(error, self.grammar())
    }

    /// Runs a query, for which a rejection is an error.
    fn answer<T>(
        &self,
        sentence: &Sentence,
        query: impl Fn(&Input) -> Result<T, ParseError>,
    ) -> Result<T, Failure> {
        self.query(sentence, self.0.limits(), query, |outcome| {
            outcome.into_result()
        })
    }

    /// Runs a query, and returns `None` for a rejected sentence. This avoids the cost of locating the error.
    fn answer_if_accepted<T>(
        &self,
        sentence: &Sentence,
        limits: &Limits,
        query: impl Fn(&Input) -> Result<T, ParseError>,
    ) -> Result<Option<T>, Failure> {
        self.query(sentence, limits, query, |outcome| outcome.into_accepted())
    }

    fn count_trees(
        &self,
        sentence: &Sentence,
        limits: &Limits,
    ) -> Result<allparse::Count, Failure> {
        let count = self.answer_if_accepted(sentence, limits, |input| {
            match self.0.count_input(input)? {
                count if count.is_zero() => Err(allparse::Rejection::default().into()),
                count => Ok(count),
            }
        });
        Ok(count?.unwrap_or(0.into()))
    }

    fn repair_row(&self, repair: &Repair) -> RepairRow {
        let name = |terminal| self.grammar().plain().definition(terminal).to_string();
        let changes = repair.changes().iter();
        let changes =
            changes.map(|change| (change.token(), change.deletes(), change.inserts().map(name)));
        (
            describe_repair(repair),
            repair.terminals().into_iter().map(name).collect(),
            changes.collect(),
        )
    }
}

#[pymethods]
impl Language {
    #[staticmethod]
    fn read(py: Python<'_>, text: &str, settings: Settings) -> PyResult<Self> {
        jobs::run(py, || {
            Ok(Self(
                settings.builder()?.read(Source::new("<grammar>", text))?,
            ))
        })
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, settings: Settings) -> PyResult<Self> {
        jobs::run(py, || Ok(Self(settings.builder()?.open(path)?)))
    }

    fn write(&self, py: Python<'_>, notation: &str) -> PyResult<String> {
        jobs::run(py, || {
            let notation: Notation = notation.parse().map_err(Failure::grammar_error)?;
            notation
                .write(self.grammar())
                .map_err(Failure::grammar_error)
        })
    }

    fn start(&self) -> &str {
        self.grammar().name(self.grammar().start())
    }

    fn rule_count(&self) -> usize {
        self.grammar().rule_count()
    }

    fn warnings(&self) -> Vec<String> {
        self.0
            .warnings()
            .diagnostics()
            .map(ToString::to_string)
            .collect()
    }

    fn parse(&self, py: Python<'_>, sentence: Sentence) -> PyResult<Forest> {
        jobs::run(py, || {
            self.answer(&sentence, |input| self.0.parse_input(input))
                .map(Forest)
        })
    }

    fn tree(&self, py: Python<'_>, sentence: Sentence) -> PyResult<Tree> {
        jobs::run(py, || {
            let tree = match &sentence {
                Sentence::Text(text) => self.0.tree(&**text),
                Sentence::Words(words) => self.0.tree_input(&self.words(words, self.0.limits())?),
            };
            tree.map(Tree).map_err(|error| self.failure(error))
        })
    }

    fn best(&self, py: Python<'_>, sentence: Sentence) -> PyResult<Tree> {
        jobs::run(py, || {
            Ok(Tree(
                self.answer(&sentence, |input| self.0.best_input(input))?
                    .into_tree(),
            ))
        })
    }

    fn recognize(&self, py: Python<'_>, sentence: Sentence) -> PyResult<bool> {
        let job = |input: &Input| match self.0.recognize_input(input)? {
            true => Ok(()),
            false => Err(allparse::Rejection::default().into()),
        };
        jobs::run(py, || {
            Ok(self
                .answer_if_accepted(&sentence, self.0.limits(), job)?
                .is_some())
        })
    }

    fn count<'py>(&self, py: Python<'py>, sentence: Sentence) -> PyResult<Bound<'py, PyAny>> {
        number(
            py,
            &jobs::run(py, || self.count_trees(&sentence, self.0.limits()))?,
        )
    }

    fn parse_batch(
        &self,
        py: Python<'_>,
        sentences: Vec<Sentence>,
    ) -> PyResult<Vec<Option<Forest>>> {
        jobs::run_in_parallel(py, self.0.limits(), |limits| {
            let parse = |sentence| {
                self.answer_if_accepted(sentence, limits, |input| {
                    self.0.parse_input(input).map(Forest)
                })
            };
            sentences.par_iter().with_max_len(1).map(parse).collect()
        })
    }

    fn count_batch<'py>(
        &self,
        py: Python<'py>,
        sentences: Vec<Sentence>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let counts: Vec<_> = jobs::run_in_parallel(py, self.0.limits(), |limits| {
            sentences
                .par_iter()
                .with_max_len(1)
                .map(|sentence| self.count_trees(sentence, limits))
                .collect()
        })?;
        counts.iter().map(|count| number(py, count)).collect()
    }

    /// Returns the terminals that can follow the prefix `start`, and whether the input can end there.
    fn expected(&self, py: Python<'_>, start: Sentence) -> PyResult<(Vec<String>, bool)> {
        jobs::run(py, || {
            let expected = match &start {
                Sentence::Text(text) => self.0.expected(text).into_result(),
                Sentence::Words(words) => self
                    .0
                    .expected_input(&self.words(words, self.0.limits())?)
                    .into_result(),
            };
            let expected = expected.map_err(|error| self.failure(error))?;
            Ok((
                names(self.grammar(), expected.terminals()),
                expected.can_end(),
            ))
        })
    }

    /// Returns the number of edits, whether it is proven minimal, and the repairs.
    fn repair(
        &self,
        py: Python<'_>,
        sentence: Sentence,
        max_repairs: usize,
        max_edits: Option<usize>,
    ) -> PyResult<(usize, bool, Vec<RepairRow>)> {
        jobs::run(py, || {
            let mut options = Options::default().with_max_repairs(max_repairs);
            if let Some(max_edits) = max_edits {
                options = options.with_max_edits(max_edits);
            }
            let repairs = match &sentence {
                Sentence::Text(text) => self.0.repair(text, options),
                Sentence::Words(words) => self
                    .0
                    .repair_input(&self.words(words, self.0.limits())?, options),
            };
            let repairs = repairs.map_err(|error| self.failure(error))?;
            Ok((
                repairs.edits(),
                repairs.is_minimal(),
                repairs
                    .iter()
                    .map(|repair| self.repair_row(repair))
                    .collect(),
            ))
        })
    }

    fn recover(&self, py: Python<'_>, text: &str) -> PyResult<Recovered> {
        jobs::run(py, || Ok(Recovered(self.0.recover(text)?)))
    }
}

#[pyclass(frozen, module = "allparse._native")]
pub struct Recovered(allparse::Recovered);

#[pymethods]
impl Recovered {
    /// Returns each error's message, with its line and column.
    fn errors(&self) -> Vec<(String, Option<(usize, usize)>)> {
        let errors = self.0.errors().into_iter().flat_map(Report::diagnostics);
        let line_and_column = |at: Position| (at.line(), at.column());
        errors
            .map(|error| {
                (
                    error.message().to_owned(),
                    error.position().map(line_and_column),
                )
            })
            .collect()
    }

    fn forest(&self) -> Forest {
        Forest(self.0.forest().clone())
    }

    fn tree(&self, py: Python<'_>) -> PyResult<Tree> {
        jobs::run(py, || Ok(Tree(self.0.tree()?)))
    }
}
