//! Why a [`Language`](crate::Language) cannot be made, or has no answer.

use std::fmt;

use cfg_core::{
    DeserializeError, DeserializeErrorKind, Diagnostic, Forest, GrammarError, LimitExceeded,
    ParseError, Position, Rejection, Report, Resource, Source,
};

/// Something went wrong. It prints as the command prints it: the file, the line, a caret, and what to do.
///
/// `Debug` prints the same, so that an error which `main` returns can be read. A program asks for its
/// [`kind`](Self::kind).
///
/// ```
/// use allparse::{ErrorKind, Language};
///
/// let language: Language = "S -> 'go' 'home'".parse()?;
/// let error = language.parse("go hom").unwrap_err();
/// assert!(matches!(error.kind(), ErrorKind::Rejected(_)));
/// assert!(error.to_string().contains("did you mean 'home'?"));
/// # Ok::<(), allparse::Error>(())
/// ```
#[derive(Clone)]
pub struct Error(Box<(ErrorKind, Report)>);

/// What kind of thing went wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not in the language.
    Rejected(Rejection),
    /// One tree was asked for, and the input has several. Here they are.
    Ambiguous(Forest),
    /// The tree does not fill the type that was asked for. A tree that is too deep for that is a [`Limit`](Self::Limit).
    Deserialize(DeserializeError),
    /// The work was given up. The input may or may not be in the language.
    Limit(LimitExceeded),
    /// The question has no answer for this input, as when that depends on prose in the grammar.
    Undecided(ParseError),
    /// The grammar is wrong, or an option does not fit it.
    Grammar,
    /// A file cannot be read, or is not text.
    File,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: Diagnostic, source: Option<&Source<'_>>) -> Self {
        Self(Box::new((kind, Report::new(&[cause], source))))
    }

    /// Words the errors of a grammar, or of another file, each with its line of `source`.
    pub fn in_file(error: GrammarError, source: &Source<'_>) -> Self {
        Self::from_grammar_error(error, Some(source))
    }

    pub(crate) fn from_grammar_error(error: GrammarError, source: Option<&Source<'_>>) -> Self {
        if let GrammarError::Limit(limit) = error {
            let name = source.map_or("the grammar", Source::name);
            return Self::over_limit(&format!("{name} is "), limit);
        }
        let report = Report::new(error.diagnostics(), source);
        Self(Box::new((ErrorKind::Grammar, report)))
    }

    /// Words an exceeded limit, and says how to raise it. `subject` is the start of a sentence that ends "over the
    /// limit", such as `"the transform is "`.
    pub fn over_limit(subject: &str, limit: LimitExceeded) -> Self {
        let flag = match limit.resource() {
            Resource::Work => Some("--max-work"),
            Resource::Memory => Some("--max-memory"),
            Resource::InputLength => Some("--max-input-length"),
            Resource::GrammarSize => Some("--max-grammar-size"),
            Resource::Nesting => Some("--max-nesting"),
            _ => None,
        };
        let mut cause = Diagnostic::error(format!("{subject}{limit}"));
        if let Some(flag) = flag {
            cause = cause.with_help(format!("{flag} sets this limit"));
        }
        Self::new(ErrorKind::Limit(limit), cause, None)
    }

    /// Words an error about a text as a whole. [`Language::explain`](crate::Language::explain) says more, given its tokens.
    pub fn in_input(error: ParseError, source: &Source<'_>) -> Self {
        if let ParseError::Limit(limit) = error {
            let subject = match source.first_line() {
                1 => format!("{} is ", source.name()),
                line => format!("{}:{line} is ", source.name()),
            };
            return Self::over_limit(&subject, limit);
        }
        let cause = Diagnostic::error(error.to_string()).at(Position::new(1, 1));
        Self::new(kind_of(error), cause, Some(source))
    }

    pub(crate) fn cannot_read(name: &str, cause: impl fmt::Display) -> Self {
        let cause = Diagnostic::error(format!("cannot read {name}: {cause}"));
        Self::new(ErrorKind::File, cause, None)
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.0
    }

    /// The message as data, with its positions. It can also be shown in colour.
    pub fn report(&self) -> &Report {
        &self.0.1
    }
}

fn kind_of(error: ParseError) -> ErrorKind {
    match error {
        ParseError::Rejected(rejection) => ErrorKind::Rejected(rejection),
        ParseError::Limit(limit) => ErrorKind::Limit(limit),
        other => ErrorKind::Undecided(other),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.report(), f)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<GrammarError> for Error {
    fn from(error: GrammarError) -> Self {
        Self::from_grammar_error(error, None)
    }
}

impl From<LimitExceeded> for Error {
    fn from(limit: LimitExceeded) -> Self {
        Self::over_limit("", limit)
    }
}

impl From<ParseError> for Error {
    fn from(error: ParseError) -> Self {
        if let ParseError::Limit(limit) = error {
            return limit.into();
        }
        let cause = Diagnostic::error(error.to_string());
        Self::new(kind_of(error), cause, None)
    }
}

impl From<DeserializeError> for Error {
    fn from(error: DeserializeError) -> Self {
        let report = error.report().clone();
        let kind = match error.kind() {
            DeserializeErrorKind::Limit(limit) => ErrorKind::Limit(limit),
            _ => ErrorKind::Deserialize(error),
        };
        Self(Box::new((kind, report)))
    }
}
