//! The result of a query, whose error message is not worked out until someone asks for it.

use cfg_core::{Input, ParseError, Rejection, Source};
use cfg_repair::Repairs;

use super::Language;
use super::plan::Queried;
use crate::error::Error;

/// The result of [`Language::query`] and its relatives.
///
/// Locating and wording a rejection can cost more than the parse. An outcome does neither until it is asked to, so a
/// program that only counts rejected lines never pays for that.
#[derive(Debug)]
#[must_use]
pub struct Outcome<'a, T> {
    language: &'a Language,
    source: Source<'a>,
    result: Result<T, Failure>,
    recovery: Option<Recovery>,
}

#[derive(Debug)]
enum Failure {
    /// The query's error, and the tokens that it ran on.
    Query(ParseError, Input),
    /// The text could not be tokenized or repaired.
    Other(Error),
}

/// What recovery made of a rejected text.
#[derive(Debug)]
struct Recovery {
    rejection: Rejection,
    rejected_input: Input,
    repairs: Repairs,
}

impl<'a, T> Outcome<'a, T> {
    /// `queried` is an error if the text could not be tokenized.
    pub(super) fn new(
        language: &'a Language,
        source: Source<'a>,
        queried: Result<Queried<T>, ParseError>,
    ) -> Self {
        let result = match queried {
            Ok(Queried { input, result }) => result.map_err(|error| Failure::Query(error, input)),
            Err(error) => Err(Failure::Other(Error::in_input(error, &source))),
        };
        Self {
            language,
            source,
            result,
            recovery: None,
        }
    }

    /// If the text was rejected, repairs it and runs the query again on the repaired tokens.
    pub(super) fn recover(mut self, query: impl FnOnce(&Input) -> Result<T, ParseError>) -> Self {
        let Err(Failure::Query(ParseError::Rejected(rejection), input)) = self.result else {
            return self;
        };
        let rejected_input = input.named_after(&self.source);
        let options = cfg_repair::Options::default().with_max_repairs(1);
        match self.language.repair_input(&rejected_input, options) {
            Ok(repairs) => {
                let repaired = repairs.best().repaired();
                self.result = query(&repaired).map_err(|error| Failure::Query(error, repaired));
                self.recovery = Some(Recovery {
                    rejection,
                    rejected_input,
                    repairs,
                });
            }
            Err(error) => self.result = Err(Failure::Other(error)),
        }
        self
    }

    /// Returns the query's value.
    ///
    /// # Errors
    ///
    /// If the text is rejected, goes over a limit, or depends on what a context-free grammar cannot say.
    pub fn into_result(self) -> Result<T, Error> {
        self.result.map_err(|failure| match failure {
            Failure::Query(error, input) => self.language.explain(error, &input, &self.source),
            Failure::Other(error) => error,
        })
    }

    /// Returns the query's value, or `None` if the text is rejected.
    ///
    /// # Errors
    ///
    /// As for [`into_result`](Self::into_result), but a rejection is no error.
    pub fn into_accepted(self) -> Result<Option<T>, Error> {
        match self.result {
            Err(Failure::Query(ParseError::Rejected(_), _)) => Ok(None),
            _ => self.into_result().map(Some),
        }
    }

    /// Returns where the text is rejected and what was expected there, or `None` if it is not rejected. After recovery
    /// this is still about the text as it was given.
    pub fn rejection(&self) -> Option<Rejection> {
        let (rejection, input) = match (&self.recovery, &self.result) {
            (Some(recovery), _) => (&recovery.rejection, &recovery.rejected_input),
            (None, Err(Failure::Query(ParseError::Rejected(rejection), input))) => {
                (rejection, input)
            }
            _ => return None,
        };
        Some(self.language.plan.locate(rejection.clone(), input))
    }

    /// Returns the repair that the value is about, or `None` if the text was not repaired.
    pub fn repairs(&self) -> Option<&Repairs> {
        self.recovery.as_ref().map(|recovery| &recovery.repairs)
    }
}
