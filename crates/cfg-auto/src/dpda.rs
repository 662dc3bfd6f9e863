//! When to try the deterministic automaton of `dpda`, and what it may spend.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cfg_core::{Input, Meter, ParseError};
use pda::internal::LazyDpda;

use crate::backoff::Backoff;
use crate::costs;

/// The automaton of `dpda`, with its budget. It builds its states lazily, and they pay off only if inputs reuse them.
/// So each token earns it some *credit*, and it may spend no more than that on states. The rest carries over to later
/// inputs.
#[derive(Debug, Default)]
pub(crate) struct BudgetedDpda {
    dpda: OnceLock<LazyDpda>,
    credit: AtomicU64,
    backoff: Backoff,
}

impl BudgetedDpda {
    pub(crate) fn is_prepared(&self) -> bool {
        self.dpda.get().is_some()
    }

    /// Runs a job with the automaton and its credit. Returns `None` if it did not run or gave up.
    pub(crate) fn attempt<T>(
        &self,
        input: &Input,
        meter: &mut Meter,
        job: impl FnOnce(&LazyDpda, u64, &mut Meter) -> Result<Option<T>, ParseError>,
    ) -> Result<Option<T>, ParseError> {
        let (grammar, tokens) = (input.grammar(), input.len());
        if self.backoff.should_skip(tokens) {
            return Ok(None);
        }
        let earned = costs::dpda_credit(grammar, tokens);
        let mut credit = self.credit.load(Relaxed);
        // Once there is plenty, threads have no need to contend for the counter.
        if credit < costs::MAX_CREDIT {
            self.credit.fetch_add(earned, Relaxed);
        }
        credit += earned;
        if credit < costs::min_dpda_credit(grammar, self.is_prepared()) {
            return Ok(None);
        }
        tracing::debug!("auto picks dpda: there are enough tokens to pay for its states");
        let dpda = self.dpda.get_or_init(|| LazyDpda::new(grammar));
        let before = meter.spent() + costs::DPDA_STEPS_PER_TOKEN * tokens as u64;
        let outcome = job(dpda, credit, meter);
        if let spent @ 1.. = meter.spent().saturating_sub(before) {
            let spend = |credit: u64| Some(credit.saturating_sub(spent));
            let _ = self.credit.fetch_update(Relaxed, Relaxed, spend);
        }
        self.backoff.record(!matches!(outcome, Ok(None)), tokens);
        outcome
    }
}
