//! Collects a reader's errors and warnings by byte range, and converts the ranges to lines and columns.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use cfg_core::internal::CompactSort;
use cfg_core::{
    Diagnostic, Grammar, GrammarBuilder, GrammarError, LimitExceeded, Limits, Position, Resource,
};

/// More errors than this mean that the file is in another notation, so reading stops.
const MAX_ERRORS: usize = 100;

/// Returns the text without a byte-order mark, and with every line end as a line feed. It rejects binary data.
pub(crate) fn clean(text: &str) -> Result<Cow<'_, str>, GrammarError> {
    let text = text.trim_start_matches('\u{feff}');
    if let Some(offset) = text.find('\0') {
        let error = Diagnostic::error("this is binary data, not a grammar: it holds a zero byte");
        return Err(error.at(Position::of_offset(text, offset)).into());
    }
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    })
}

/// As [`clean`], but an error's position is in the file with this number.
pub(crate) fn clean_file(text: &str, number: usize) -> Result<Cow<'_, str>, GrammarError> {
    clean(text).map_err(|error| {
        let located = error.diagnostics().iter().map(|diagnostic| {
            let position = diagnostic.position().map(|at| at.in_file(number));
            diagnostic.clone().at(position)
        });
        GrammarError::Invalid(located.collect())
    })
}

/// A message about a byte range of the text. [`Report`] makes an error or a warning of it.
#[derive(Debug)]
pub(crate) struct SpanMessage {
    at: Range<usize>,
    message: String,
    help: Option<String>,
}

impl SpanMessage {
    pub fn new(at: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            at,
            message: message.into(),
            help: None,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

/// The errors and warnings of one file.
pub(crate) struct Report<'t> {
    pub text: &'t str,
    pub limits: &'t Limits,
    /// The number of the text's file: 0, unless it is imported.
    file: usize,
    /// The offset and position of each line's start, and of every 256th column, so that finding a position is quick.
    checkpoints: Vec<(usize, Position)>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The messages that [`warn_once`](Self::warn_once) has given.
    warned: HashSet<String>,
    exceeded: Option<LimitExceeded>,
}

impl<'t> Report<'t> {
    pub fn new(text: &'t str, limits: &'t Limits) -> Self {
        Self::for_file(0, text, limits)
    }

    /// Creates a report whose positions are in the file with this number.
    pub fn for_file(file: usize, text: &'t str, limits: &'t Limits) -> Self {
        let mut checkpoints = Vec::new();
        let (mut line, mut column) = (1, 1);
        for (offset, character) in text.char_indices() {
            if column % 256 == 1 && character != '\n' {
                checkpoints.push((offset, Position::new(line, column)));
            }
            (line, column) = if character == '\n' {
                (line + 1, 1)
            } else {
                (line, column + 1)
            };
        }
        Self {
            text,
            limits,
            file,
            checkpoints,
            errors: Vec::new(),
            warnings: Vec::new(),
            warned: HashSet::new(),
            exceeded: None,
        }
    }

    /// Returns the position at which a range starts, or `None` for the range `0..0`, which stands for no position.
    pub fn position(&self, at: &Range<usize>) -> Option<Position> {
        debug_assert!(at.start <= self.text.len());
        let checkpoint = self
            .checkpoints
            .partition_point(|checkpoint| checkpoint.0 <= at.start)
            .checked_sub(1);
        let (offset, from) =
            checkpoint.map_or((0, Position::new(1, 1)), |index| self.checkpoints[index]);
        let within = Position::of_offset(&self.text[offset..], at.start - offset);
        let column = if within.line() == 1 {
            from.column() + within.column() - 1
        } else {
            within.column()
        };
        (at.end > 0)
            .then(|| Position::new(from.line() + within.line() - 1, column).in_file(self.file))
    }

    /// Converts a message to a diagnostic of the given kind, with its line, column and width.
    fn located(&self, message: SpanMessage, kind: fn(String) -> Diagnostic) -> Diagnostic {
        let part = self.text.get(message.at.clone()).unwrap_or_default();
        let width = part.chars().take_while(|&c| c != '\n').count().max(1);
        let diagnostic = kind(message.message)
            .at(self.position(&message.at))
            .with_width(width);
        message
            .help
            .into_iter()
            .fold(diagnostic, Diagnostic::with_help)
    }

    pub fn error(&mut self, message: SpanMessage) {
        if !self.is_full() {
            self.errors.push(self.located(message, Diagnostic::error));
        }
    }

    pub fn warn(&mut self, message: SpanMessage) {
        self.warnings
            .push(self.located(message, Diagnostic::warning));
    }

    /// Gives a warning only at its first occurrence. It is for something that holds throughout the file.
    pub fn warn_once(&mut self, message: SpanMessage) {
        if self.warned.insert(message.message.clone()) {
            self.warn(message);
        }
    }

    /// Returns whether an amount is within its limit, and no limit was exceeded before. An exceeded limit is recorded,
    /// and becomes the result of reading.
    pub fn allows(&mut self, resource: Resource, amount: usize) -> bool {
        self.exceeded = self
            .exceeded
            .or(self.limits.check(resource, amount as u64).err());
        self.exceeded.is_none()
    }

    /// Returns whether reading should stop, because of too many errors or an exceeded limit.
    pub fn is_full(&self) -> bool {
        self.errors.len() >= MAX_ERRORS || self.exceeded.is_some()
    }

    /// Fails with the errors so far, if there are any.
    pub fn check(&mut self) -> Result<(), GrammarError> {
        self.errors.compact_sort_by_key(Diagnostic::position);
        match self.exceeded {
            Some(exceeded) => Err(exceeded.into()),
            None if self.errors.is_empty() => Ok(()),
            None => Err(GrammarError::Invalid(std::mem::take(&mut self.errors))),
        }
    }

    pub fn into_warnings(mut self) -> Result<Vec<Diagnostic>, GrammarError> {
        self.check().map(|()| self.warnings)
    }

    /// Builds the grammar with the warnings attached, unless there were errors.
    pub fn build(self, mut builder: GrammarBuilder) -> Result<Grammar, GrammarError> {
        let limits = self.limits;
        self.into_warnings()?
            .into_iter()
            .for_each(|warning| builder.warn(warning));
        builder.build_within(limits)
    }
}

/// Escapes a character to be shown between backticks in a message, where a quote needs no backslash.
pub(crate) fn shown(character: char) -> String {
    match character {
        '\'' | '"' => character.into(),
        other => other.escape_debug().to_string(),
    }
}
