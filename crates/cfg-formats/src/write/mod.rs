//! Writing a grammar in another notation.

mod rules;
mod terminals;

use cfg_core::{CharClass, TerminalDef};
pub(crate) use rules::{Dialect, write as rules};

use crate::Notation;

/// Why a grammar or an automaton cannot be written in a notation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The notation can be read, but not written.
    #[error("{0} files are read, but not written")]
    ReadOnly(Notation),
    /// The notation cannot express something.
    #[error("the {notation} notation cannot say {what}")]
    #[non_exhaustive]
    CannotSay {
        /// The notation.
        notation: Notation,
        /// What it cannot express.
        what: String,
    },
}

impl WriteError {
    pub(crate) fn cannot_say(notation: Notation, what: impl Into<String>) -> Self {
        Self::CannotSay {
            notation,
            what: what.into(),
        }
    }
}

/// Returns the characters that a terminal matches, or `None` if it is not a single-character terminal.
pub(crate) fn characters_of(definition: &TerminalDef) -> Option<CharClass> {
    match definition {
        TerminalDef::Literal(text) => text
            .parse()
            .ok()
            .map(|only: char| CharClass::new([only..=only])),
        TerminalDef::Caseless(text) => {
            let only: char = text.parse().ok()?;
            Some(CharClass::new(
                [only.to_ascii_lowercase(), only.to_ascii_uppercase()].map(|c| c..=c),
            ))
        }
        TerminalDef::Class(class) => Some(class.clone()),
        _ => None,
    }
}
