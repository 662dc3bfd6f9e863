//! Refusing a job early, when its cost can be predicted.
//!
//! An engine reports how many tokens it has read. If its work has grown as a power of that number, and the whole input
//! looks like the part that is read, then the exponent predicts the total cost. A job whose prediction is far over the
//! limit is refused at once. Like any exceeded limit, that says nothing about the input.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::kinds::Kinds;
use crate::TokenKind;

/// A job is judged only after it has spent the limit divided by this. By default that is a quarter of a second.
const EVIDENCE_DIVISOR: u64 = 256;
/// Growth is measured between two samples, of which the later has read at least this many times as many tokens.
const MIN_SAMPLE_RATIO: f64 = 1.25;
/// A lower exponent than the minimum may be start-up noise, and no engine is worse than cubic.
const MIN_EXPONENT: f64 = 1.5;
const MAX_EXPONENT: f64 = 3.0;
/// A job is refused only if its predicted cost is this many times the limit.
const MARGIN: f64 = 2.0;

#[derive(Clone, Debug)]
pub(crate) struct Forecast {
    kinds: Arc<Kinds>,
    /// The tokens that were read at the last sample, and the steps that were spent by then.
    read: usize,
    spent: u64,
    /// The steps spent by earlier engines on the same meter, which `spent` leaves out.
    spent_before: u64,
}

impl Forecast {
    pub(crate) fn new(kinds: Arc<Kinds>) -> Self {
        Self {
            kinds,
            read: 0,
            spent: 0,
            spent_before: 0,
        }
    }

    /// Forgets the samples, because another engine takes over. `spent` is the meter's count so far.
    pub(crate) fn restart(&mut self, spent: u64) {
        (self.read, self.spent, self.spent_before) = (0, 0, spent);
    }

    /// Records that `read` tokens have cost `spent` steps, and returns whether the job is predicted to exceed `limit`.
    pub(crate) fn predicts_excess(&mut self, read: usize, spent: u64, limit: u64) -> bool {
        let (ratio, spent) = (
            read as f64 / self.read.max(1) as f64,
            spent - self.spent_before,
        );
        // The sample is too close to the last one. A ratio below 1 means that the engine has restarted, and is
        // recorded.
        if (1.0..MIN_SAMPLE_RATIO).contains(&ratio) {
            return false;
        }
        let exponent = (spent as f64 / self.spent.max(1) as f64).ln() / ratio.ln();
        let is_measured = self.spent > 0 && ratio >= MIN_SAMPLE_RATIO && exponent >= MIN_EXPONENT;
        (self.read, self.spent) = (read, spent);
        let kinds = &self.kinds.of_tokens;
        let predicted =
            spent as f64 * (kinds.len() as f64 / read as f64).powf(exponent.min(MAX_EXPONENT));
        is_measured
            && read < kinds.len()
            && spent >= limit / EVIDENCE_DIVISOR
            && predicted > MARGIN * limit as f64
            && is_uniform(kinds, read)
    }
}

/// Returns whether each pair of adjacent tokens in an input also occurs among its first `length` tokens, and among its
/// last. Otherwise a single separator somewhere could end whatever makes the work grow.
fn is_uniform(kinds: &[TokenKind], length: usize) -> bool {
    let pairs = |kinds: &[TokenKind]| {
        let pairs = kinds.windows(2).map(|pair| (pair[0], pair[1]));
        pairs.collect::<FxHashSet<_>>().len()
    };
    let all = pairs(kinds);
    pairs(&kinds[..length]) == all && pairs(&kinds[kinds.len() - length..]) == all
}
