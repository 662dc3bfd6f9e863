//! The subject of a check: an engine, or a chain of transforms.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use cfg_core::{Engine, Grammar, GrammarError, Limits};
use cfg_transform::{Options, Transform, TransformError, transform};

use crate::compare::{Checked, Problem, check_engine, check_form, check_transformed};
use crate::expectation::Expectation;
use crate::report::Outcome;

/// The oracle is too slow for longer inputs on a grammar that a transform has made a hundred times larger.
const MAX_TRANSFORM_INPUT_LENGTH: usize = 12;

type Prepare = dyn Fn(&Grammar) -> Result<Box<dyn Engine>, GrammarError> + Send + Sync;

/// An engine to be checked.
#[derive(Clone)]
pub struct Contender {
    pub(crate) name: String,
    prepare: Arc<Prepare>,
    may_skip: bool,
}

impl Contender {
    /// Creates a contender that must answer every case. `prepare` builds the engine for a grammar.
    pub fn new<E: Engine + 'static>(
        name: impl Into<String>,
        prepare: impl Fn(&Grammar) -> Result<E, GrammarError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            prepare: Arc::new(move |grammar| Ok(Box::new(prepare(grammar)?))),
            may_skip: false,
        }
    }

    /// Sets whether this is a textbook machine, which may take exponential time. It then runs under tight limits, and
    /// a case that exceeds them is skipped.
    #[must_use]
    pub fn with_textbook(self, textbook: bool) -> Self {
        Self {
            may_skip: textbook,
            ..self
        }
    }
}

impl fmt::Debug for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Contender")
            .field("name", &self.name)
            .field("may_skip", &self.may_skip)
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(crate) enum Subject<'a> {
    Engine(&'a Contender),
    Transforms {
        chain: Vec<Transform>,
        textbook: bool,
    },
}

impl fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Engine(contender) => f.write_str(&contender.name),
            Self::Transforms { chain, textbook } => {
                let names: Vec<_> = chain.iter().map(|transform| transform.name()).collect();
                write!(
                    f,
                    "transform --to {}{}",
                    names.join(","),
                    if *textbook { " --textbook" } else { "" }
                )
            }
        }
    }
}

impl Subject<'_> {
    /// Checks the subject on each input. Returns each outcome, or a description of what is wrong.
    pub(crate) fn examine(
        &self,
        grammar: &Grammar,
        expectations: &[Expectation],
    ) -> Vec<Result<Outcome, String>> {
        let may_skip = !matches!(self, Self::Engine(contender) if !contender.may_skip);
        let classify = |checked: Checked<Outcome>| match checked {
            Ok(outcome) => Ok(outcome),
            Err(Problem::Limit(_)) if may_skip => Ok(Outcome::Skipped),
            Err(Problem::Limit(exceeded)) => Err(format!("it gives up: {exceeded}")),
            Err(Problem::Wrong(problem)) => Err(problem),
        };
        match catch_panic(|| self.prepare(grammar)) {
            Ok(check) => expectations
                .iter()
                .map(|expectation| classify(catch_panic(|| check(expectation))))
                .collect(),
            Err(problem) => vec![classify(Err(problem)); expectations.len()],
        }
    }

    /// Prepares the engine or applies the transforms, and returns the function that checks one input.
    fn prepare(&self, grammar: &Grammar) -> Checked<Box<Check>> {
        // The limits grow with the grammar, so that a large one is not skipped for its size alone.
        let size = grammar.plain().size() as u64;
        let tight = Limits::default()
            .with_grammar_size(2_000 + 20 * size)
            .with_work(2_000_000 + 10_000 * size);
        match self {
            Self::Engine(contender) => {
                let engine = (contender.prepare)(grammar).map_err(|error| match error {
                    GrammarError::Limit(exceeded) => Problem::Limit(exceeded),
                    other => Problem::Wrong(format!("it refuses the grammar: {other}")),
                })?;
                let limits = if contender.may_skip {
                    tight.with_work(300_000 + 1_000 * size)
                } else {
                    Limits::default()
                };
                Ok(Box::new(move |expectation| {
                    check_engine(&*engine, expectation, &limits).map(|()| expectation.outcome())
                }))
            }
            Self::Transforms { chain, textbook } => {
                let options = Options::default()
                    .with_textbook(*textbook)
                    .with_budget(8)
                    .with_limits(tight.clone());
                let new = match transform(grammar, chain, &options) {
                    Ok(new) => new,
                    Err(TransformError::Limit(exceeded)) => return Err(exceeded.into()),
                    Err(TransformError::Diverges { .. }) if !grammar.is_weighted() => {
                        return Err(Problem::Wrong(
                            "it finds weights that diverge in an unweighted grammar".to_owned(),
                        ));
                    }
                    Err(_) => return Ok(Box::new(|_| Ok(Outcome::Skipped))),
                };
                chain
                    .last()
                    .map_or(Ok(()), |&last| check_form(last, &new))?;
                Ok(Box::new(move |expectation| {
                    match expectation.tokens.len() > MAX_TRANSFORM_INPUT_LENGTH {
                        true => Ok(Outcome::Skipped),
                        false => check_transformed(&new, expectation, &tight)
                            .map(|()| expectation.outcome()),
                    }
                }))
            }
        }
    }
}

type Check = dyn Fn(&Expectation) -> Checked<Outcome>;

/// Runs a check, and reports a panic as a wrong answer.
fn catch_panic<T>(check: impl FnOnce() -> Checked<T>) -> Checked<T> {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(Problem::Wrong(format!(
            "it panics: {}",
            message.unwrap_or("with no message")
        )))
    })
}
