//! The deterministic automaton alone, which may give up.

use std::sync::{Mutex, PoisonError};

use cfg_core::internal::{Derivation, count_of};
use cfg_core::{Count, Grammar, Input, Meter, ParseError, Rejection};

use super::automaton::Automaton;
use super::log::Log;
use super::run::{MAX_BYTES, Outcome, Run};
use super::stacks::PreparedGrammar;
use super::{count, derivation};

/// The automaton of [`dpda`](crate::dpda), with no fallback parser.
///
/// Each method takes a *credit*: the work that it may spend on building states. It returns `None` if that is not
/// enough, or if too many stacks are alive. The states that it has built are kept either way.
#[derive(Debug)]
pub struct LazyDpda {
    rules: PreparedGrammar,
    /// A pool from which each parse borrows, so that parallel parses never wait for each other.
    idle: Mutex<Vec<(Automaton, Log)>>,
}

impl LazyDpda {
    /// Prepares a grammar.
    pub fn new(grammar: &Grammar) -> Self {
        let _span = tracing::debug_span!("prepare", engine = "dpda").entered();
        Self {
            rules: PreparedGrammar::new(grammar),
            idle: Mutex::default(),
        }
    }

    pub(super) fn grammar(&self) -> &Grammar {
        &self.rules.grammar
    }

    /// Recognises an input.
    ///
    /// # Errors
    /// If it is rejected, or goes over a limit.
    pub fn recognize(
        &self,
        input: &Input,
        credit: u64,
        meter: &mut Meter,
    ) -> Result<Option<()>, ParseError> {
        self.run::<false, _>(input, credit, meter, |_, _| Ok(Some(())))
    }

    /// Returns the number of an input's derivations.
    ///
    /// # Errors
    /// If it is rejected, or goes over a limit.
    pub fn count(
        &self,
        input: &Input,
        credit: u64,
        meter: &mut Meter,
    ) -> Result<Option<Count>, ParseError> {
        self.run::<true, _>(input, credit, meter, |run, meter| {
            Ok(count::count(run.automaton, run.log, meter)?.map(count_of))
        })
    }

    /// Returns an input's first derivation. With `must_be_only`, it returns `None` if there is another.
    ///
    /// # Errors
    /// If it is rejected, or goes over a limit.
    pub fn first(
        &self,
        input: &Input,
        must_be_only: bool,
        credit: u64,
        meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        self.run::<true, _>(input, credit, meter, |run, meter| {
            meter.work(input.len() as u64)?;
            meter.fits(2 * run.log.bytes())?;
            let first = (!run.is_order_unknown)
                .then(|| derivation::first_derivation(run.automaton, run.log));
            Ok(first.filter(|first| !(must_be_only && first.is_ambiguous)))
        })
    }

    /// Runs an automaton from the pool over the input, and calls `answer` if it accepts.
    fn run<const LOG: bool, T>(
        &self,
        input: &Input,
        credit: u64,
        meter: &mut Meter,
        answer: impl FnOnce(Accepted<'_>, &mut Meter) -> Result<Option<T>, ParseError>,
    ) -> Result<Option<T>, ParseError> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let borrowed = idle().pop();
        let (mut automaton, mut log) =
            borrowed.unwrap_or_else(|| (Automaton::new(&self.rules), Log::default()));
        let outcome =
            Run::<LOG>::new(&self.rules, &mut automaton, &mut log, input, credit).finish(meter);
        let answer = match outcome {
            Ok(Outcome::Accepted { is_order_unknown }) => {
                let run = Accepted {
                    automaton: &automaton,
                    log: &log,
                    is_order_unknown,
                };
                answer(run, meter)
            }
            Ok(Outcome::Rejected) => Err(Rejection::new(input).into()),
            Ok(Outcome::GaveUp) => Ok(None),
            Err(limit) => Err(limit.into()),
        };
        if automaton.bytes() < MAX_BYTES {
            log.clear();
            idle().push((automaton, log));
        }
        answer
    }
}

/// A run that has accepted its input.
struct Accepted<'a> {
    automaton: &'a Automaton,
    log: &'a Log,
    is_order_unknown: bool,
}
