//! The bodies of [`Engine`]'s provided methods: what is done around an engine's own `run_` methods.
//!
//! A provided method is compiled again for every type that implements the trait. These functions take the engine's
//! methods as `dyn Fn`, so they are compiled once.

use rayon::prelude::*;

use super::Engine;
use crate::forest::disambiguate;
use crate::tree::rightmost::Derivation;
use crate::{Count, Forest, Grammar, Input, Meter, ParseError, WeightedTree};

/// One of an engine's `run_` methods.
type Run<'a, T> = &'a dyn Fn(&Input, &mut Meter) -> Result<T, ParseError>;
/// The engine's [`Engine::parse_input`].
type Parse<'a> = &'a dyn Fn(&Input) -> Result<Forest, ParseError>;

/// One question to an engine about one input.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    engine: &'a str,
    grammar: &'a Grammar,
    input: &'a Input,
}

impl<'a> Query<'a> {
    #[inline]
    pub(super) fn new<E: Engine + ?Sized>(engine: &'a E, input: &'a Input) -> Self {
        Self {
            engine: engine.name(),
            grammar: engine.grammar(),
            input,
        }
    }

    fn meter(self) -> Result<Meter, ParseError> {
        self.input.meter_for(self.grammar)
    }

    /// Whether the answer must come from the forest. An engine that counts or weighs without one knows nothing of
    /// approximate rules, or of what [`disambiguate`] removes.
    fn needs_forest(self) -> bool {
        self.grammar.is_approximate() || self.grammar.narrows_forests()
    }

    pub(super) fn parse(self, run_parse: Run<'_, Forest>) -> Result<Forest, ParseError> {
        let _span = tracing::debug_span!("parse", engine = self.engine, tokens = self.input.len())
            .entered();
        let forest = disambiguate(run_parse(self.input, &mut self.meter()?)?)?;
        forest.first_approximation().map_or(Ok(forest), Err)
    }

    pub(super) fn recognize(
        self,
        run_recognize: Run<'_, ()>,
        run_first: Run<'_, Option<Derivation>>,
        run_parse: Run<'_, Forest>,
    ) -> Result<bool, ParseError> {
        let _span =
            tracing::debug_span!("recognize", engine = self.engine, tokens = self.input.len())
                .entered();
        let (input, meter) = (self.input, &mut self.meter()?);
        let verdict = if self.grammar.is_approximate() {
            // Only a derivation with no approximate rule proves that the input is a sentence.
            run_first(input, meter).and_then(|first| match first {
                Some(first) if first.is_exact(self.grammar) => Ok(()),
                _ => run_parse(input, meter)?.require_exact_derivation(),
            })
        } else {
            run_recognize(input, meter)
        };
        or_if_rejected(verdict.map(|()| true), false)
    }

    pub(super) fn count(
        self,
        run_count: Run<'_, Count>,
        parse: Parse<'_>,
    ) -> Result<Count, ParseError> {
        let _span = tracing::debug_span!("count", engine = self.engine, tokens = self.input.len())
            .entered();
        let count = if self.needs_forest() {
            parse(self.input).map(|forest| forest.count())
        } else {
            run_count(self.input, &mut self.meter()?)
        };
        let count = or_if_rejected(count, Count::from(0u64))?;
        count
            .limit_exceeded()
            .map_or(Ok(count), |limit| Err(limit.into()))
    }

    pub(super) fn best(
        self,
        run_best: Run<'_, WeightedTree>,
        parse: Parse<'_>,
    ) -> Result<WeightedTree, ParseError> {
        let _span =
            tracing::debug_span!("best", engine = self.engine, tokens = self.input.len()).entered();
        if self.needs_forest() {
            return parse(self.input)?.best();
        }
        run_best(self.input, &mut self.meter()?)
    }

    pub(super) fn inside(
        self,
        run_inside: Run<'_, f64>,
        parse: Parse<'_>,
    ) -> Result<f64, ParseError> {
        let _span = tracing::debug_span!("inside", engine = self.engine, tokens = self.input.len())
            .entered();
        let inside = if self.needs_forest() {
            parse(self.input).and_then(|forest| forest.inside())
        } else {
            run_inside(self.input, &mut self.meter()?)
        };
        or_if_rejected(inside, f64::NEG_INFINITY)
    }
}

/// The body of [`Engine::parse_batch`].
pub(super) fn parse_in_parallel(
    inputs: &[Input],
    parse: &(dyn Fn(&Input) -> Result<Forest, ParseError> + Sync),
) -> Vec<Result<Forest, ParseError>> {
    inputs.par_iter().with_max_len(1).map(parse).collect()
}

/// Turns a rejection into `answer`, and keeps any other result.
pub(super) fn or_if_rejected<T>(result: Result<T, ParseError>, answer: T) -> Result<T, ParseError> {
    match result {
        Err(ParseError::Rejected(_)) => Ok(answer),
        other => other,
    }
}
