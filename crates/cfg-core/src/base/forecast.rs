//! Refusing a job early, when its cost can be foreseen.
//!
//! An engine says how many tokens it has read. If its work has grown as a power of that number, and the whole input is
//! like the part that is read, the power tells what the whole will cost. A job that comes out far over the limit is
//! refused there and then. That is a limit like any other: it says nothing about the input.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::kinds::Kinds;
use crate::TokenKind;

/// A job is judged only after it has spent one part in so many of the limit. By default that is a quarter of a second.
const PARTS_OF_LIMIT_AS_EVIDENCE: u64 = 256;
/// Growth is measured between two places, of which the later is at least so many times as far.
const LEAST_STRIDE: f64 = 1.25;
/// A lower power than this may be the noise of a start, and no engine has a higher one than that.
const LEAST_POWER: f64 = 1.5;
const MOST_POWER: f64 = 3.0;
/// The forecast must be so many times the limit.
const MARGIN: f64 = 2.0;

#[derive(Clone, Debug)]
pub(crate) struct Forecast {
    kinds: Arc<Kinds>,
    /// The tokens that were read at the last look, and the steps that were spent by then.
    read: usize,
    spent: u64,
    /// The steps of the engines that went before, which `spent` leaves out.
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

    /// Says that the next progress is another engine's.
    pub(crate) fn start_again(&mut self, spent: u64) {
        (self.read, self.spent, self.spent_before) = (0, 0, spent);
    }

    /// Takes the progress of a job, and says whether it is sure enough to pass the limit.
    pub(crate) fn is_hopeless(&mut self, read: usize, spent: u64, limit: u64) -> bool {
        let (stride, spent) = (
            read as f64 / self.read.max(1) as f64,
            spent - self.spent_before,
        );
        // Where `read` has fallen, the engine has started again.
        if (1.0..LEAST_STRIDE).contains(&stride) {
            return false;
        }
        let power = (spent as f64 / self.spent.max(1) as f64).ln() / stride.ln();
        let is_measured = self.spent > 0 && stride >= LEAST_STRIDE && power >= LEAST_POWER;
        (self.read, self.spent) = (read, spent);
        let kinds = &self.kinds.of_tokens;
        let whole = spent as f64 * (kinds.len() as f64 / read as f64).powf(power.min(MOST_POWER));
        is_measured
            && read < kinds.len()
            && spent >= limit / PARTS_OF_LIMIT_AS_EVIDENCE
            && whole > MARGIN * limit as f64
            && is_uniform(kinds, read)
    }
}

/// Whether each pair of neighbours in an input also stands among its first `length` tokens, and among its last. One
/// separator anywhere could end what makes the work grow.
fn is_uniform(kinds: &[TokenKind], length: usize) -> bool {
    let pairs = |kinds: &[TokenKind]| {
        let pairs = kinds.windows(2).map(|pair| (pair[0], pair[1]));
        pairs.collect::<FxHashSet<_>>().len()
    };
    let all = pairs(kinds);
    pairs(&kinds[..length]) == all && pairs(&kinds[kinds.len() - length..]) == all
}
