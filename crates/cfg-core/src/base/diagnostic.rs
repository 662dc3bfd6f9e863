//! Errors and warnings about a grammar or another file, with their positions in its text.

use std::fmt;

use crate::{LimitExceeded, Nonterminal};

/// A line and a column in a text. Both count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    file: u32,
    line: u32,
    column: u32,
}

impl Position {
    /// Creates the position at this line and column.
    pub fn new(line: usize, column: usize) -> Self {
        let narrow = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        Self {
            file: 0,
            line: narrow(line),
            column: narrow(column),
        }
    }

    /// Returns the position of a byte offset in `text`, whose lines end with LF, CRLF or CR.
    pub fn of_offset(text: &str, offset: usize) -> Self {
        let (mut line, mut column) = (1, 1);
        for (at, character) in text.char_indices().take_while(|&(at, _)| at < offset) {
            if character == '\n' || (character == '\r' && !text[at + 1..].starts_with('\n')) {
                (line, column) = (line + 1, 1);
            } else {
                column += 1;
            }
        }
        Self::new(line, column)
    }

    /// Returns the same line and column in the file with this [number](Self::file).
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(self, file: usize) -> Self {
        let file = u32::try_from(file).unwrap_or(u32::MAX);
        Self { file, ..self }
    }

    /// Returns 0 for a position in the text itself, or else the number of a file that it
    /// [imports](crate::Source::file).
    pub fn file(self) -> usize {
        self.file as usize
    }

    /// Returns the line, from 1.
    pub fn line(self) -> usize {
        self.line as usize
    }

    /// Returns the column, from 1.
    pub fn column(self) -> usize {
        self.column as usize
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The file cannot be used.
    Error,
    /// The file can be used, but may not mean what its author thinks.
    Warning,
    /// An input is not in the language.
    Rejection,
    /// Nothing is wrong, but the user should know something about the result.
    Note,
}

/// What a [`Diagnostic`] is about, for a program that handles some diagnostics specially.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(hidden)]
pub enum DiagnosticKind {
    /// This nonterminal is used, and has no rule.
    Undefined(Nonterminal),
    /// A rule of this nonterminal is written twice.
    Repeated(Nonterminal),
}

/// One error or warning: its cause, its position, and advice on what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    position: Option<Position>,
    width: usize,
    /// Boxed, so that a `Result` with a diagnostic stays small.
    details: Box<Details>,
}

/// The edit that a diagnostic's help describes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    /// Whether `text` replaces the marked characters. Otherwise it is inserted before them.
    pub replaces: bool,
    /// The new text.
    pub text: String,
}

/// Adds an edit to a diagnostic, which a report shows below its help.
pub fn suggesting(mut diagnostic: Diagnostic, suggestion: Suggestion) -> Diagnostic {
    diagnostic.details.suggestion = Some(suggestion);
    diagnostic
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    kind: Option<DiagnosticKind>,
    note: Option<String>,
    help: Option<String>,
    suggestion: Option<Suggestion>,
}

impl Diagnostic {
    /// Creates a diagnostic with no position.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self {
            severity,
            message: message.into(),
            position: None,
            width: 1,
            details: Box::default(),
        }
    }

    #[cfg(feature = "messages")]
    pub(crate) fn suggestion(&self) -> Option<&Suggestion> {
        self.details.suggestion.as_ref()
    }

    /// Creates an error with no position.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    /// Creates a warning with no position.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Sets its position.
    #[must_use]
    pub fn at(self, position: impl Into<Option<Position>>) -> Self {
        Self {
            position: position.into(),
            ..self
        }
    }

    /// Sets how many characters it is about.
    #[must_use]
    pub fn with_width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Adds advice on what to do. Each of its lines is one piece of advice.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.details.help = Some(help.into());
        self
    }

    /// Adds a fact that is shown before the advice, such as what was expected.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.details.note = Some(note.into());
        self
    }

    #[must_use]
    pub(crate) fn with_kind(mut self, kind: DiagnosticKind) -> Self {
        self.details.kind = Some(kind);
        self
    }

    /// Returns its kind, if it is one that a program can tell apart.
    #[doc(hidden)]
    pub fn kind(&self) -> Option<DiagnosticKind> {
        self.details.kind
    }

    /// Returns the note that [`with_note`](Self::with_note) added.
    pub fn note(&self) -> Option<&str> {
        self.details.note.as_deref()
    }

    /// Returns its severity.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Returns the cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Returns its position, if it has one.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// Returns how many characters it is about.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Returns the advice on what to do.
    pub fn help(&self) -> Option<&str> {
        self.details.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(position) = self.position {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some(note) = self.note() {
            write!(f, "; {note}")?;
        }
        if let Some(help) = self.help() {
            write!(f, " ({help})")?;
        }
        Ok(())
    }
}

/// Why a grammar cannot be read, built or prepared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GrammarError {
    /// The grammar is wrong. All its errors are given together.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
    /// The grammar is larger than a limit allows.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

impl GrammarError {
    /// Returns the errors of an invalid grammar. The slice is empty if the grammar is over a limit instead.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Self::Invalid(diagnostics) => diagnostics,
            Self::Limit(_) => &[],
        }
    }
}

impl From<Diagnostic> for GrammarError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}
