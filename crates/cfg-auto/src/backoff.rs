//! Exponential backoff for an engine that keeps failing its trials.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

/// An engine is skipped for at most 2⁶ inputs as long as the one that it failed on.
const MAX_DOUBLINGS: u32 = 6;

/// After an engine fails a trial, it is skipped for a number of tokens that doubles with each consecutive failure. So a
/// batch wastes few trials on it, and still returns to it when the inputs change.
#[derive(Debug, Default)]
pub(crate) struct Backoff {
    /// How many trials in a row it has failed.
    failures: AtomicU32,
    tokens_to_skip: AtomicU64,
}

impl Backoff {
    /// Whether to skip the engine for an input of this length. If so, the input is deducted from the tokens to skip.
    pub(crate) fn should_skip(&self, length: usize) -> bool {
        self.tokens_to_skip
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(length as u64 + 1))
            .is_ok()
    }

    /// Records the outcome of a trial on an input of this length.
    pub(crate) fn record(&self, has_passed: bool, length: usize) {
        if !has_passed {
            let doublings = self.failures.fetch_add(1, Relaxed).min(MAX_DOUBLINGS);
            self.tokens_to_skip
                .store((length as u64 + 1) << doublings, Relaxed);
        } else if self.failures.load(Relaxed) > 0 {
            self.failures.store(0, Relaxed);
            self.tokens_to_skip.store(0, Relaxed);
        }
    }
}
