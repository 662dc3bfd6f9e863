//! The errors of the transforms.

use cfg_core::LimitExceeded;

use crate::step::Step;

/// The reason why a transform failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TransformError {
    /// The new grammar, or the work to build it, would exceed a limit.
    #[error("the transform was stopped: {0}")]
    Limit(#[from] LimitExceeded),
    /// Back-up prevention, which need not terminate, used up its budget or reached the limit on grammar size.
    #[error(
        "gave up on `{nonterminal}`: its rules still have a common handle after {rounds} rounds of back-up prevention, \
         which does not end on every grammar"
    )]
    #[non_exhaustive]
    GaveUp {
        /// The nonterminal of the given grammar that was being worked on.
        nonterminal: String,
        /// How many hidden handles had been made explicit for it.
        rounds: usize,
        /// The steps up to that point, if [`Options::with_steps`](crate::Options::with_steps) asked for them.
        steps: Vec<Step>,
    },
    /// A new rule stands for derivations whose weights have no finite sum.
    #[error(
        "the weights of `{nonterminal}` diverge: a new rule would stand for derivations with no finite sum"
    )]
    #[non_exhaustive]
    Diverges {
        /// A nonterminal of the given grammar whose sum is infinite.
        nonterminal: String,
    },
}
