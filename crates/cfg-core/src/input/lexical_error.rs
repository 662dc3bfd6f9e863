//! Errors that a lexer finds in a text, other than a word that no pattern matches.

use std::fmt;

use super::Input;

/// An error in the text. It is reported only if the input is rejected, as the explanation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LexicalError {
    /// The byte offset at which it starts.
    pub byte: usize,
    /// What is wrong.
    pub kind: LexicalErrorKind,
}

/// The cause of a [`LexicalError`]. It displays as the message of a rejection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LexicalErrorKind {
    /// A token of this name, or else a comment, starts here and is still open at the end of the text.
    Unclosed(Option<String>),
    /// A line is indented less than the one before, and its indentation is that of no enclosing block.
    Dedent,
    /// A pattern leaves a mode when none was entered.
    EmptyModeStack,
}

impl fmt::Display for LexicalErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unclosed(Some(name)) => write!(f, "this {name} never closes"),
            Self::Unclosed(None) => f.write_str("this comment never closes"),
            Self::Dedent => f.write_str("this line's indentation matches no earlier level"),
            Self::EmptyModeStack => f.write_str("this closes something that was never opened"),
        }
    }
}

/// Returns the lexical errors of an input's text.
pub fn lexical_errors(input: &Input) -> &[LexicalError] {
    input.text.as_ref().map_or(&[], |text| &text.lexical_errors)
}

/// Returns the lexical error that explains why a token matches no terminal, if there is one.
pub fn lexical_error_at(input: &Input, token: usize) -> Option<&LexicalError> {
    let start = input.byte_span(token..token + 1)?.start;
    let lexical_error = lexical_errors(input)
        .iter()
        .find(|lexical_error| lexical_error.byte == start);
    lexical_error.filter(|_| input.terminals_at(token).is_empty())
}
