//! Analyses and transforms of a grammar.

use std::time::Duration;

use allparse::cfg_inspect::{
    self, AmbiguitySearch, Class, Classes, Comparison, RandomSentences, Sentence, Sentences,
    Verdict,
};
use allparse::cfg_transform::{self, Options, Transform, TransformError};
use allparse::readable::Readable;
use allparse::{LimitExceeded, Notation};
use pyo3::prelude::*;

use crate::errors::Failure;
use crate::jobs;
use crate::language::Language;
use crate::tree::Tree;

/// A lint's kind, its message, its advice, and its line and column.
type Lint = (&'static str, String, Option<String>, Option<(usize, usize)>);
/// A class of grammars, and whether this one is known to be in it.
type Membership = (&'static str, Option<bool>);

/// Returns the grammar's lints, and its membership of each class.
#[pyfunction]
pub fn check(py: Python<'_>, language: &Language) -> PyResult<(Vec<Lint>, Vec<Membership>)> {
    jobs::run_in_parallel(py, language.0.limits(), |limits| {
        let describe = |lint: cfg_inspect::Lint| {
            let diagnostic = lint.diagnostic();
            let position = diagnostic.position().map(|at| (at.line(), at.column()));
            (
                lint.kind().name(),
                diagnostic.message().to_owned(),
                diagnostic.help().map(String::from),
                position,
            )
        };
        let lints = cfg_inspect::lints(language.grammar())
            .into_iter()
            .map(describe);
        let classes = Classes::of(language.grammar(), limits)?;
        let members = Class::ALL
            .iter()
            .map(|&class| (class.name(), classes.get(class).is_member()));
        Ok((lints.collect(), members.collect()))
    })
}

/// Returns whether the grammar is ambiguous, if that is known. If it is, also returns a sentence and two of its trees.
#[pyfunction]
pub fn ambiguity(
    py: Python<'_>,
    language: &Language,
    max_length: Option<usize>,
    seconds: f64,
) -> PyResult<(Option<bool>, Option<String>, Vec<Tree>)> {
    jobs::run_in_parallel(py, language.0.limits(), |limits| {
        let time = Duration::try_from_secs_f64(seconds).map_err(Failure::other)?;
        let search = AmbiguitySearch::new(language.grammar())
            .with_limits(limits.clone())
            .with_time(time);
        let search = match max_length {
            Some(length) => search.with_max_length(length),
            None => search,
        };
        Ok(match search.run()? {
            Verdict::Ambiguous(witness) => {
                let trees = witness.trees().iter().cloned().map(Tree).collect();
                (
                    Some(true),
                    Some(witness.sentence().text().to_owned()),
                    trees,
                )
            }
            Verdict::Unambiguous(_) => (Some(false), None, Vec::new()),
            _ => (None, None, Vec::new()),
        })
    })
}

/// Returns a shortest sentence that only one of two languages has, or `None` if they agree up to `max_length`.
#[pyfunction]
pub fn compare(
    py: Python<'_>,
    first: &Language,
    second: &Language,
    max_length: usize,
) -> PyResult<Option<String>> {
    jobs::run_in_parallel(py, first.0.limits(), |limits| {
        match cfg_inspect::compare(first.grammar(), second.grammar(), max_length, limits)? {
            Comparison::OnlyFirst(sentence) | Comparison::OnlySecond(sentence) => {
                Ok(Some(sentence.text().to_owned()))
            }
            Comparison::Stopped { limit, .. } => Err(limit.into()),
            _ => Ok(None),
        }
    })
}

/// Returns the shortest sentences, or random ones if `random` gives a length and a seed.
#[pyfunction]
pub fn generate(
    py: Python<'_>,
    language: &Language,
    count: usize,
    max_length: Option<usize>,
    random: Option<(usize, u64)>,
) -> PyResult<Vec<String>> {
    jobs::run(py, || {
        let (grammar, limits) = (language.grammar(), language.0.limits());
        let sentences: Box<dyn Iterator<Item = Result<Sentence, LimitExceeded>>> = match random {
            Some((length, seed)) if grammar.is_weighted() => {
                Box::new(RandomSentences::by_weight(grammar, length, seed, limits)?)
            }
            Some((length, seed)) => {
                Box::new(RandomSentences::uniform(grammar, length, seed, limits)?)
            }
            None => Box::new(
                Sentences::new(grammar, limits)?.with_max_length(max_length.unwrap_or(usize::MAX)),
            ),
        };
        let mut meter = limits.meter();
        let text = |sentence: Result<Sentence, LimitExceeded>| {
            let text = sentence?.text().to_owned();
            meter.work(100)?;
            meter.hold(100 + 2 * text.len() as u64)?;
            Ok(text)
        };
        let mut readable = Readable::new(&language.0);
        readable.filter(sentences).take(count).map(text).collect()
    })
}

/// Applies the named transforms, and returns the new grammar as JSON.
#[pyfunction]
pub fn transform(py: Python<'_>, language: &Language, names: Vec<String>) -> PyResult<String> {
    jobs::run(py, || {
        let steps: Result<Vec<Transform>, _> = names.iter().map(|name| name.parse()).collect();
        let options = Options::default().with_limits(language.0.limits().clone());
        match cfg_transform::transform(
            language.grammar(),
            &steps.map_err(Failure::grammar_error)?,
            &options,
        ) {
            Ok(new) => Notation::Json
                .write(new.grammar())
                .map_err(Failure::grammar_error),
            Err(TransformError::Limit(limit)) => Err(limit.into()),
            Err(error) => Err(Failure::grammar_error(error)),
        }
    })
}
