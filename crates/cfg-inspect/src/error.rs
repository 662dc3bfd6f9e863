//! The error type of all analyses.

use cfg_core::{GrammarError, LimitExceeded, ParseError};

/// Why a question about a grammar has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InspectError {
    /// A limit was exceeded.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// The grammar cannot be prepared, as when a token pattern is wrong.
    #[error(transparent)]
    Grammar(GrammarError),
    /// The grammar's weights diverge, or a sentence cannot be made into an input.
    #[error(transparent)]
    Parse(ParseError),
    /// The language depends on this construct, which is not context-free.
    #[error("the language depends on {0}, which a context-free grammar cannot decide")]
    Approximate(String),
    /// A random sentence of this length was requested, and there is none.
    #[error("the grammar has no sentence of length {0}, or none with a weight above 0")]
    NoSentence(usize),
    /// One grammar's tokens are characters and the other's are words.
    #[error(
        "one grammar reads characters and the other reads words, so their sentences cannot be compared"
    )]
    DifferentTokens,
}

impl From<GrammarError> for InspectError {
    fn from(error: GrammarError) -> Self {
        match error {
            GrammarError::Limit(limit) => Self::Limit(limit),
            other => Self::Grammar(other),
        }
    }
}

impl From<ParseError> for InspectError {
    fn from(error: ParseError) -> Self {
        match error {
            ParseError::Limit(limit) => Self::Limit(limit),
            other => Self::Parse(other),
        }
    }
}
