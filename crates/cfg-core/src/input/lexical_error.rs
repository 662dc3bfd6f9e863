//! What a lexer found wrong with a text, beyond a word that nothing matches.

use std::fmt;

use super::Input;

/// Something that explains a rejection, if there comes to be one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LexicalError {
    /// Where in the text it starts.
    pub byte: usize,
    /// What it is.
    pub kind: LexicalErrorKind,
}

/// It displays as the cause of a rejection at its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LexicalErrorKind {
    /// A token of this name, or else a comment, starts here and is still open at the end of the text.
    Unclosed(Option<String>),
    /// A line is indented less than the one before, but not as far as any block around it.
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

/// The flaws of an input's text.
pub fn lexical_errors(input: &Input) -> &[LexicalError] {
    input.text.as_ref().map_or(&[], |text| &text.lexical_errors)
}

/// The flaw because of which a token matches no terminal.
pub fn lexical_error_at(input: &Input, token: usize) -> Option<&LexicalError> {
    let start = input.byte_span(token..token + 1)?.start;
    let lexical_error = lexical_errors(input)
        .iter()
        .find(|lexical_error| lexical_error.byte == start);
    lexical_error.filter(|_| input.terminals_at(token).is_empty())
}
