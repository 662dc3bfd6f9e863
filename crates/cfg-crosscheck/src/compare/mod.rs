//! Compares answers with the oracle's, and describes how they differ.

mod engine;
mod forest;
mod transforms;

use cfg_core::{LimitExceeded, ParseError, RuleId};
pub(crate) use engine::check_engine;
pub(crate) use transforms::{check_form, check_transformed};

use crate::oracle::Sum;

/// Why a case did not pass.
pub(crate) enum Problem {
    Wrong(String),
    Limit(LimitExceeded),
}

pub(crate) type Checked<T = ()> = Result<T, Problem>;

impl From<LimitExceeded> for Problem {
    fn from(exceeded: LimitExceeded) -> Self {
        Self::Limit(exceeded)
    }
}

impl From<ParseError> for Problem {
    fn from(error: ParseError) -> Self {
        match error {
            ParseError::Limit(exceeded) => Self::Limit(exceeded),
            other => Self::Wrong(format!("it fails where there is an answer: {other}")),
        }
    }
}

/// Returns [`Problem::Wrong`] with the formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err($crate::compare::Problem::Wrong(format!($($message)+)));
        }
    };
}
use require;

/// Formats a leftmost derivation as rule numbers.
fn numbers(rules: &[RuleId]) -> String {
    format!(
        "{:?}",
        rules.iter().map(|rule| rule.number()).collect::<Vec<_>>()
    )
}

/// Whether two logarithms of weights are equal up to rounding.
fn are_close(left: f64, right: f64) -> bool {
    left == right || (left - right).abs() <= 1e-7
}

/// Checks a log inside weight, or its divergence. Anything passes if the oracle's sum is unknown.
fn check_inside(what: &str, found: Result<f64, ParseError>, correct: &Sum<f64>) -> Checked {
    match (found, correct) {
        (Ok(found), Sum::Converges(correct)) => {
            require!(
                are_close(found, *correct),
                "{what} is e^{found}, and should be e^{correct}"
            );
        }
        (Ok(found), Sum::Diverges) => {
            return Err(Problem::Wrong(format!(
                "{what} is e^{found}, and should diverge"
            )));
        }
        (Ok(_), Sum::Unknown) | (Err(ParseError::Diverges), Sum::Diverges | Sum::Unknown) => {}
        (Err(error), _) => return Err(error.into()),
    }
    Ok(())
}
