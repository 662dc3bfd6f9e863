//! Computes the inside weight and the best weights of a sentence by fixed-point iteration. All are natural logarithms.

use super::{Alternative, Derivations};

/// Close to divergence, the iteration converges too slowly to give an answer, so it gives up after this many.
const MAX_ITERATIONS: usize = 200;

/// The result of an iteration that approaches its value from below.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sum<T> {
    Converges(T),
    Diverges,
    Unknown,
}

/// Adds two weights that are given as logarithms.
fn log_add(left: f64, right: f64) -> f64 {
    let (low, high) = (left.min(right), left.max(right));
    if low == f64::NEG_INFINITY {
        high
    } else {
        high + (low - high).exp().ln_1p()
    }
}

impl Derivations {
    fn weight(&self, alternative: &Alternative) -> f64 {
        self.grammar.rule(alternative.rule).weight().ln()
    }

    /// Returns the sum of the weights of all derivations.
    pub(crate) fn inside(&self) -> Sum<f64> {
        let mut sums = vec![f64::NEG_INFINITY; self.phrases.len()];
        for _ in 0..MAX_ITERATIONS {
            let mut grew = false;
            for &phrase in &self.bottom_up {
                let product = |alternative: &Alternative| {
                    alternative
                        .children
                        .iter()
                        .fold(self.weight(alternative), |w, &c| w + sums[c])
                };
                let sum = self.alternatives[phrase]
                    .iter()
                    .map(product)
                    .fold(f64::NEG_INFINITY, log_add);
                grew |= sum > sums[phrase] + 1e-12;
                sums[phrase] = sum;
            }
            if !self.is_infinite || !grew {
                return Sum::Converges(sums[0]);
            }
            // A convergent sum over this many phrases, with these rule weights, stays below the following bound.
            let heaviest = self
                .grammar
                .rules()
                .map(|rule| rule.weight().ln())
                .fold(0.0, f64::max);
            if sums[0] > 60.0 + self.phrases.len() as f64 * (3.0 + 3.0 * heaviest) {
                return Sum::Diverges;
            }
            if sums.iter().any(|&sum| sum > 1e100) {
                break;
            }
        }
        Sum::Unknown
    }

    /// Returns the weights of the `k` best derivations, best first. Derivations of weight 0 are left out.
    pub(crate) fn best(&self, k: usize) -> Sum<Vec<f64>> {
        let keep_best = |weights: &mut Vec<f64>| {
            weights.retain(|weight| *weight > f64::NEG_INFINITY);
            weights.sort_by(|a, b| b.total_cmp(a));
            weights.truncate(k);
        };
        let mut best: Vec<Vec<f64>> = vec![Vec::new(); self.phrases.len()];
        for _ in 0..MAX_ITERATIONS / 4 {
            let mut grew = false;
            for &phrase in &self.bottom_up {
                let mut weights = Vec::new();
                for alternative in &self.alternatives[phrase] {
                    let mut products = vec![self.weight(alternative)];
                    for &child in &alternative.children {
                        products = products
                            .iter()
                            .flat_map(|a| best[child].iter().map(move |b| a + b))
                            .collect();
                        keep_best(&mut products);
                    }
                    weights.append(&mut products);
                }
                keep_best(&mut weights);
                grew |= weights.len() > best[phrase].len()
                    || weights
                        .iter()
                        .zip(&best[phrase])
                        .any(|(new, old)| *new > old + 1e-12);
                best[phrase] = weights;
            }
            if !self.is_infinite || !grew {
                return Sum::Converges(best.swap_remove(0));
            }
        }
        Sum::Unknown
    }
}
