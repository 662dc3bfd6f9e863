//! Exit statuses, and the errors that stop a command.

use std::io;
use std::process::ExitCode;

use allparse::cfg_core::{Diagnostic, GrammarError, LimitExceeded, ParseError, Source};
use allparse::cfg_inspect::InspectError;
use allparse::{Error, ErrorKind};

use crate::terminal;

/// The outcome of a command, ordered by severity. A batch reports its greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success,
    /// An input is rejected, or the answer to a question is no.
    Rejected,
    OverLimit,
    /// The grammar, a file or the usage is wrong.
    Invalid,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Rejected => 1,
            Self::Invalid => 2,
            Self::OverLimit => 3,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        status.code().into()
    }
}

/// An error that stops a command, formatted for standard error.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub text: String,
}

impl Failure {
    /// Reports an error in the usage or in a file that has no position.
    pub fn invalid(message: impl Into<String>) -> Self {
        Diagnostic::error(message).into()
    }

    /// Reports the errors of a file, each with its source line.
    pub fn in_file(file: &Source<'_>, error: GrammarError) -> Self {
        Error::in_file(error, file).into()
    }

    /// Reports an exceeded limit. `subject` is the start of a sentence that ends "over the limit".
    pub fn over_limit(subject: &str, limit: LimitExceeded) -> Self {
        Error::over_limit(subject, limit).into()
    }

    /// Reports that an analysis exceeded a limit. Analyses cap their tables below the flags, so no flag is suggested.
    pub fn table_over_limit(limit: LimitExceeded) -> Self {
        let error = Diagnostic::error(format!("the answer needs a table that is {limit}"));
        Self {
            status: Status::OverLimit,
            text: terminal::render(&error, None),
        }
    }

    /// Prints the error, and returns the exit status.
    pub fn report(self) -> Status {
        terminal::print_stderr(&self.text);
        self.status
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            status: Status::Invalid,
            text: terminal::render(&diagnostic, None),
        }
    }
}

impl From<LimitExceeded> for Failure {
    fn from(limit: LimitExceeded) -> Self {
        Self::over_limit("", limit)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Rejected(_) => Status::Rejected,
            ErrorKind::Limit(_) => Status::OverLimit,
            _ => Status::Invalid,
        };
        Self {
            status,
            text: terminal::coloured(error.report()),
        }
    }
}

impl From<GrammarError> for Failure {
    fn from(error: GrammarError) -> Self {
        Error::from(error).into()
    }
}

impl From<ParseError> for Failure {
    fn from(error: ParseError) -> Self {
        Error::from(error).into()
    }
}

impl From<InspectError> for Failure {
    fn from(error: InspectError) -> Self {
        match error {
            InspectError::Limit(limit) => Self::table_over_limit(limit),
            InspectError::Grammar(error) => error.into(),
            InspectError::DifferentTokens => Diagnostic::error(error.to_string())
                .with_help("--split chars reads both by character")
                .into(),
            other => Self::invalid(other.to_string()),
        }
    }
}

/// Converts an error in writing the results. A closed pipe is a success: the reader has all that it wants.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self {
                status: Status::Success,
                text: String::new(),
            },
            _ => Self::invalid(format!("cannot write the results: {error}")),
        }
    }
}
