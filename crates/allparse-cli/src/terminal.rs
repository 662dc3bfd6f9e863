//! Formats diagnostics, and writes them to standard error.

use std::io::Write;

use allparse::cfg_core::{Diagnostic, Report, Source};
pub use allparse::explain::printable;

/// Writes to standard error. A failure is ignored, since there is nowhere left to report it.
pub fn print_stderr(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Formats a report as complete, coloured lines. [`print_stderr`] strips the colours unless it writes to a terminal.
pub fn coloured(report: &Report) -> String {
    let text = report.coloured();
    if text.is_empty() { text } else { text + "\n" }
}

/// Formats one diagnostic as [`coloured`] does.
pub fn render(diagnostic: &Diagnostic, source: Option<&Source<'_>>) -> String {
    coloured(&Report::new(std::slice::from_ref(diagnostic), source))
}
