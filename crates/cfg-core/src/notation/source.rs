//! A grammar's text and its lines, with the errors and warnings found in it.

use std::borrow::Cow;

use super::words::Cursor;
use crate::{Diagnostic, GrammarError, Position, Severity};

/// At most this many errors, and as many warnings, are reported. A file with more is probably in another notation.
const MAX_DIAGNOSTICS: usize = 100;

pub(super) struct Source<'t> {
    text: &'t str,
    /// The lines that are neither blank nor comments, from their first visible character.
    pub(super) lines: Vec<&'t str>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) warnings: Vec<Diagnostic>,
    /// The byte offset, line and column of the last position that was computed. Positions are mostly requested in
    /// order, so the next search continues from here.
    last: (usize, usize, usize),
}

/// Drops a byte-order mark, and turns CRLF and CR into LF.
pub(super) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

impl<'t> Source<'t> {
    /// Splits a text into lines. Returns an error if it is binary data.
    pub(super) fn new(text: &'t str) -> Result<Self, GrammarError> {
        if let Some(offset) = text.find('\0') {
            let error =
                Diagnostic::error("this is binary data, not a grammar: it holds a zero byte");
            return Err(error.at(Position::of_offset(text, offset)).into());
        }
        let lines = text.split('\n').map(|line| Cursor::new(line).skip_space());
        let lines = lines
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .collect();
        Ok(Self {
            text,
            lines,
            errors: Vec::new(),
            warnings: Vec::new(),
            last: (0, 1, 1),
        })
    }

    /// Returns the position of `part`, which must be a slice of the text.
    pub(super) fn position(&mut self, part: &str) -> Position {
        let offset = part.as_ptr() as usize - self.text.as_ptr() as usize;
        let (from, mut line, mut column) = if offset < self.last.0 {
            (0, 1, 1)
        } else {
            self.last
        };
        let mut passed = &self.text[from..offset];
        if let Some(end) = passed.rfind('\n') {
            line += passed.as_bytes()[..=end]
                .iter()
                .filter(|&&byte| byte == b'\n')
                .count();
            (column, passed) = (1, &passed[end + 1..]);
        }
        column += passed.chars().count();
        self.last = (offset, line, column);
        Position::new(line, column)
    }

    /// Records an error or a warning about `part`, which must be a slice of the text.
    pub(super) fn report(&mut self, part: &str, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity() == Severity::Error;
        let reported = if is_error {
            &self.errors
        } else {
            &self.warnings
        };
        if reported.len() >= MAX_DIAGNOSTICS {
            return;
        }
        let located = diagnostic
            .at(self.position(part))
            .with_width(part.chars().count().max(1));
        if is_error {
            self.errors.push(located)
        } else {
            self.warnings.push(located)
        }
    }
}
