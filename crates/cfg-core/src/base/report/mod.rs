//! Diagnostics as a person sees them: the cause, the place, the line itself, and what to do.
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

/// More diagnostics than this are only counted.
const MOST_SHOWN: usize = 20;

/// Diagnostics together with the lines that they point at. It displays as rustc shows an error.
///
/// That takes this crate's feature `messages`, which `allparse` turns on. Without it, each diagnostic is one line.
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
    /// Each has an excerpt if it has a place and there is a text.
    shown: Vec<(Diagnostic, Option<Excerpt>)>,
    left_out: usize,
}

impl Report {
    /// The first twenty diagnostics, and the number of the others. Their places are in `source`.
    pub fn new(diagnostics: &[Diagnostic], source: Option<&Source<'_>>) -> Self {
        Self::of_first(MOST_SHOWN, diagnostics, source)
    }

    fn of_first(most: usize, diagnostics: &[Diagnostic], source: Option<&Source<'_>>) -> Self {
        let with_excerpt = |diagnostic: &Diagnostic| {
            let excerpt = source
                .zip(diagnostic.position())
                .and_then(|(source, position)| {
                    let file = source.file(position.file())?;
                    Some(Excerpt::new(file, position, diagnostic.width()))
                });
            (diagnostic.clone(), excerpt)
        };
        let shown = diagnostics.iter().take(most).map(with_excerpt);
        Self {
            file: source.map(|source| printable(source.name().chars())),
            shown: shown.collect(),
            left_out: diagnostics.len().saturating_sub(most),
        }
    }

    /// An error of your own about some bytes of a text, such as those of a [`Spanned`](crate::Spanned) value.
    pub fn error_at<'s>(
        source: impl Into<Source<'s>>,
        bytes: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let source = source.into();
        let text = source.text().trim_start_matches('\u{feff}');
        let mark = source.text().len() - text.len();
        let width = source
            .text()
            .get(bytes.clone())
            .map_or(1, |part| part.chars().count());
        let error = Diagnostic::error(message)
            .at(Position::of_offset(text, bytes.start.saturating_sub(mark)))
            .with_width(width);
        Self::new(&[error], Some(&source))
    }

    /// The diagnostics that it shows.
    pub fn diagnostics(&self) -> impl ExactSizeIterator<Item = &Diagnostic> {
        self.shown.iter().map(|(diagnostic, _)| diagnostic)
    }

    /// Its text, with the escape codes that colour it in a terminal.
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
            let place = file.map(|file| format!(" in {file}")).unwrap_or_default();
            parts.push(format!("... and {} more{place}", self.left_out));
        }
        parts.join("\n")
    }
}

/// A report that shows all of `diagnostics`, and says that there are `left_out` more.
pub fn long_report(
    diagnostics: &[Diagnostic],
    left_out: usize,
    source: Option<&Source<'_>>,
) -> Report {
    Report {
        left_out,
        ..Report::of_first(usize::MAX, diagnostics, source)
    }
}

/// The word that a message starts with.
fn heading(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Rejection => "rejected",
        Severity::Note => "note",
    }
}

#[cfg(not(feature = "messages"))]
fn on_one_line(
    diagnostic: &Diagnostic,
    file: Option<&str>,
    excerpt: Option<&Excerpt>,
    _is_coloured: bool,
) -> String {
    let place = match (file, excerpt) {
        (Some(file), Some(at)) => format!("{file}:{}:{}: ", at.line, at.column),
        (Some(file), None) => format!("{file}: "),
        (None, _) => String::new(),
    };
    let cause = diagnostic.clone().at(None).to_string();
    let heading = heading(diagnostic.severity());
    format!("{place}{heading}: {}", printable(cause.chars()))
}

/// With no colour, and no line end after the last line.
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
