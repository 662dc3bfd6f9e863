//! Diagnostics as a person sees them: the cause, the position, the line itself, and what to do.
//!
//! A [`Diagnostic`] is data. A [`Report`] adds the lines of the text that it is about, and can be shown.

mod excerpt;
#[cfg(feature = "messages")]
mod snippet;
mod source;
#[cfg(feature = "messages")]
mod spelling;

use std::fmt;
use std::ops::Range;

pub use excerpt::{lines, printable};
pub use source::Source;
#[cfg(feature = "messages")]
pub use spelling::nearest;

use crate::{Diagnostic, Position, Severity};
use excerpt::Excerpt;

/// A report shows at most this many diagnostics, and only counts the rest.
const MAX_SHOWN: usize = 20;

/// Diagnostics together with the lines that they point at. It displays as rustc shows an error.
///
/// That needs this crate's feature `messages`, which `allparse` turns on. Without it, each diagnostic is one line.
///
/// ```
/// use cfg_core::{Diagnostic, Position, Report, Source};
///
/// let source = Source::new("sum.txt", "1 + x");
/// let error = Diagnostic::error("`x` has no value").at(Position::new(1, 5));
/// assert!(Report::new(&[error], Some(&source)).to_string().contains("sum.txt:1:5"));
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Report {
    /// The name of the text.
    file: Option<String>,
    /// A diagnostic has an excerpt if it has a position and the text is known.
    shown: Vec<(Diagnostic, Option<Excerpt>)>,
    left_out: usize,
}

impl Report {
    /// Creates a report that shows the first twenty diagnostics and counts the others. Their positions refer to
    /// `source`.
    pub fn new(diagnostics: &[Diagnostic], source: Option<&Source<'_>>) -> Self {
        Self::with_first(MAX_SHOWN, diagnostics, source)
    }

    /// Creates a report that shows the first `max_shown` diagnostics.
    fn with_first(
        max_shown: usize,
        diagnostics: &[Diagnostic],
        source: Option<&Source<'_>>,
    ) -> Self {
        let with_excerpt = |diagnostic: &Diagnostic| {
            let excerpt = source
                .zip(diagnostic.position())
                .and_then(|(source, position)| {
                    let file = source.file(position.file())?;
                    Some(Excerpt::new(file, position, diagnostic.width()))
                });
            (diagnostic.clone(), excerpt)
        };
        let shown = diagnostics.iter().take(max_shown).map(with_excerpt);
        Self {
            file: source.map(|source| printable(source.name().chars())),
            shown: shown.collect(),
            left_out: diagnostics.len().saturating_sub(max_shown),
        }
    }

    /// Creates a report of your own error about some bytes of a text, such as those of a [`Spanned`](crate::Spanned)
    /// value.
    pub fn error_at<'s>(
        source: impl Into<Source<'s>>,
        bytes: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let source = source.into();
        let text = source.text().trim_start_matches('\u{feff}');
        let bom_length = source.text().len() - text.len();
        let width = source
            .text()
            .get(bytes.clone())
            .map_or(1, |part| part.chars().count());
        let error = Diagnostic::error(message)
            .at(Position::of_offset(
                text,
                bytes.start.saturating_sub(bom_length),
            ))
            .with_width(width);
        Self::new(&[error], Some(&source))
    }

    /// Returns the diagnostics that it shows.
    pub fn diagnostics(&self) -> impl ExactSizeIterator<Item = &Diagnostic> {
        self.shown.iter().map(|(diagnostic, _)| diagnostic)
    }

    /// Returns its text, with the escape codes that colour it in a terminal.
    pub fn coloured(&self) -> String {
        self.text(true)
    }

    fn text(&self, is_coloured: bool) -> String {
        let file = self.file.as_deref();
        let mut parts = Vec::new();
        for (diagnostic, excerpt) in &self.shown {
            #[cfg(feature = "messages")]
            let draw = snippet::draw;
            #[cfg(not(feature = "messages"))]
            let draw = on_one_line;
            let file = excerpt.as_ref().map(|at| at.file.as_str()).or(file);
            parts.push(draw(diagnostic, file, excerpt.as_ref(), is_coloured));
        }
        if self.left_out > 0 {
            let location = file.map(|file| format!(" in {file}")).unwrap_or_default();
            parts.push(format!("... and {} more{location}", self.left_out));
        }
        parts.join("\n")
    }
}

/// Creates a report that shows all of `diagnostics`, and says that there are `left_out` more.
pub fn long_report(
    diagnostics: &[Diagnostic],
    left_out: usize,
    source: Option<&Source<'_>>,
) -> Report {
    Report {
        left_out,
        ..Report::with_first(usize::MAX, diagnostics, source)
    }
}

/// Returns the word that a message starts with.
fn heading(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Rejection => "rejected",
        Severity::Note => "note",
    }
}

/// Formats a diagnostic without its excerpt, for builds that lack the `messages` feature.
#[cfg(not(feature = "messages"))]
fn on_one_line(
    diagnostic: &Diagnostic,
    file: Option<&str>,
    excerpt: Option<&Excerpt>,
    _is_coloured: bool,
) -> String {
    let location = match (file, excerpt) {
        (Some(file), Some(at)) => format!("{file}:{}:{}: ", at.line, at.column),
        (Some(file), None) => format!("{file}: "),
        (None, _) => String::new(),
    };
    let cause = diagnostic.clone().at(None).to_string();
    let heading = heading(diagnostic.severity());
    format!("{location}{heading}: {}", printable(cause.chars()))
}

/// Writes the report without colour, and without a line end after the last line.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(false))
    }
}

/// The same as `Display`, so that a report which `main` returns can be read.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Report {}
