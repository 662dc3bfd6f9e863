//! The options of the transforms.

use cfg_core::Limits;

/// The options of [`transform`](crate::transform()).
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) textbook: bool,
    pub(crate) steps: bool,
    pub(crate) weights: bool,
    pub(crate) budget: usize,
    pub(crate) limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            textbook: false,
            steps: false,
            weights: true,
            budget: Self::DEFAULT_BUDGET,
            limits: Limits::default(),
        }
    }
}

impl Options {
    /// The default [budget](Self::with_budget).
    pub const DEFAULT_BUDGET: usize = 100;

    /// Follows the published constructions, which can be exponential, in place of those that stay small.
    #[must_use]
    pub fn with_textbook(self, textbook: bool) -> Self {
        Self { textbook, ..self }
    }

    /// Records the intermediate steps, for [`Transformed::steps`](crate::Transformed::steps).
    #[must_use]
    pub fn with_steps(self, steps: bool) -> Self {
        Self { steps, ..self }
    }

    /// Sets whether the new grammar gets weights, as it does by default. They are not needed if its trees are only to
    /// be restored, since restored trees have the original's weights. Without them, no sum can diverge.
    #[must_use]
    pub fn with_weights(self, weights: bool) -> Self {
        Self { weights, ..self }
    }

    /// Sets how many hidden handles [back-up prevention](crate::Transform::BackUp) may make explicit for each
    /// nonterminal before it gives up.
    #[must_use]
    pub fn with_budget(self, rounds: usize) -> Self {
        Self {
            budget: rounds,
            ..self
        }
    }

    /// Sets the limits on the size of the new grammar and on the work to make it.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}
