//! Converts the library's errors to the package's exceptions.

use allparse::cfg_core::{GrammarError, LimitExceeded, ParseError, Terminal};
use allparse::cfg_inspect::InspectError;
use allparse::{Error, ErrorKind, Grammar};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// An error that becomes a Python exception. It can be created without holding the GIL.
pub enum Failure {
    /// An error of the library, with the grammar that is needed to name the terminals of a rejection.
    Library(Error, Option<Grammar>),
    /// An exception's class in `allparse._errors`, and its message.
    Plain(&'static str, String),
    Python(PyErr),
}

impl Failure {
    /// Creates a `GrammarError`.
    pub fn grammar_error(cause: impl ToString) -> Self {
        Self::Plain("GrammarError", cause.to_string())
    }

    /// Creates the base `Error`.
    pub fn other(cause: impl ToString) -> Self {
        Self::Plain("Error", cause.to_string())
    }

    pub fn in_grammar(error: Error, grammar: &Grammar) -> Self {
        Self::Library(error, Some(grammar.clone()))
    }

    fn into_exception(self, py: Python<'_>) -> PyResult<PyErr> {
        let details = PyDict::new(py);
        let (class, message) = match self {
            Self::Python(error) => return Ok(error),
            Self::Plain(class, message) => (class, message),
            Self::Library(error, grammar) => (
                describe(&error, grammar.as_ref(), &details)?,
                error.to_string(),
            ),
        };
        let into_exception = py
            .import("allparse._errors")?
            .getattr(class)?
            .call1((message,))?;
        into_exception
            .getattr("__dict__")?
            .call_method1("update", (details,))?;
        Ok(PyErr::from_value(into_exception))
    }
}

/// Fills in an exception's attributes, and returns its class.
fn describe(
    error: &Error,
    grammar: Option<&Grammar>,
    details: &Bound<'_, PyDict>,
) -> PyResult<&'static str> {
    let position = error
        .report()
        .diagnostics()
        .find_map(|diagnostic| diagnostic.position());
    if let Some(position) = position {
        details.set_item("line", position.line())?;
        details.set_item("column", position.column())?;
    }
    Ok(match error.kind() {
        ErrorKind::Rejected(rejection) => {
            details.set_item("token", rejection.token())?;
            details.set_item("found", rejection.found())?;
            if let Some((grammar, expected)) = grammar.zip(rejection.expected()) {
                details.set_item("expected", names(grammar, expected))?;
            }
            "RejectedError"
        }
        ErrorKind::Ambiguous(_) => "AmbiguousError",
        ErrorKind::Limit(_) => "LimitError",
        ErrorKind::Undecided(_) => "UndecidedError",
        ErrorKind::Grammar => "GrammarError",
        ErrorKind::File => "FileError",
        _ => "Error",
    })
}

/// Returns the sorted, distinct names of terminals of the plain grammar.
pub fn names(grammar: &Grammar, terminals: &[Terminal]) -> Vec<String> {
    let names = terminals
        .iter()
        .map(|&terminal| grammar.plain().definition(terminal).to_string());
    std::collections::BTreeSet::from_iter(names)
        .into_iter()
        .collect()
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.into_exception(py).unwrap_or_else(|error| error))
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error, None)
    }
}

impl From<ParseError> for Failure {
    fn from(error: ParseError) -> Self {
        Error::from(error).into()
    }
}

impl From<GrammarError> for Failure {
    fn from(error: GrammarError) -> Self {
        Error::from(error).into()
    }
}

impl From<LimitExceeded> for Failure {
    fn from(limit: LimitExceeded) -> Self {
        Error::from(limit).into()
    }
}

impl From<InspectError> for Failure {
    fn from(error: InspectError) -> Self {
        match error {
            InspectError::Limit(limit) => limit.into(),
            InspectError::Grammar(error) => error.into(),
            InspectError::Parse(error) => error.into(),
            other => Self::Plain("UndecidedError", other.to_string()),
        }
    }
}
