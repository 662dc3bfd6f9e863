//! What goes to standard error.

use std::io::Write;

use allparse::cfg_core::{Diagnostic, Report, Source};
pub use allparse::explain::printable;

/// Writes to standard error. If that is closed, no one is there to be told.
pub fn tell(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Whole lines with colours, which are dropped on the way to anything but a terminal.
pub fn coloured(report: &Report) -> String {
    let text = report.coloured();
    if text.is_empty() { text } else { text + "\n" }
}

/// One diagnostic, as [`coloured`] gives it.
pub fn render(diagnostic: &Diagnostic, source: Option<&Source<'_>>) -> String {
    coloured(&Report::new(std::slice::from_ref(diagnostic), source))
}
