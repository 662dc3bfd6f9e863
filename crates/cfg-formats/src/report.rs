//! Errors and warnings, collected by byte range and then placed by line and column.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use cfg_core::{
    Diagnostic, Grammar, GrammarBuilder, GrammarError, LimitExceeded, Limits, Position, Resource,
};

/// More errors than this mean that the file is something else than its reader thinks.
const MOST_ERRORS: usize = 100;

/// The text without a byte-order mark, and with a line feed for each line end.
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

/// As [`clean`], with an error in the file of this number.
pub(crate) fn clean_file(text: &str, number: usize) -> Result<Cow<'_, str>, GrammarError> {
    clean(text).map_err(|error| {
        let placed = error.diagnostics().iter().map(|diagnostic| {
            let position = diagnostic.position().map(|at| at.in_file(number));
            diagnostic.clone().at(position)
        });
        GrammarError::Invalid(placed.collect())
    })
}

/// Something wrong with a range of the text.
#[derive(Debug)]
pub(crate) struct Fault {
    at: Range<usize>,
    message: String,
    help: Option<String>,
}

impl Fault {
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

pub(crate) struct Report<'t> {
    pub text: &'t str,
    pub limits: &'t Limits,
    /// The number of the text's file: 0, unless it is imported.
    file: usize,
    /// The offset and place of each line's start, and of points within long lines.
    marks: Vec<(usize, Position)>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The messages that are given only once, and have been.
    told: HashSet<String>,
    exceeded: Option<LimitExceeded>,
}

impl<'t> Report<'t> {
    pub fn new(text: &'t str, limits: &'t Limits) -> Self {
        Self::of_file(0, text, limits)
    }

    /// A report whose places are in the file with this number.
    pub fn of_file(file: usize, text: &'t str, limits: &'t Limits) -> Self {
        let mut marks = Vec::new();
        let (mut line, mut column) = (1, 1);
        for (offset, character) in text.char_indices() {
            if column % 256 == 1 && character != '\n' {
                marks.push((offset, Position::new(line, column)));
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
            marks,
            errors: Vec::new(),
            warnings: Vec::new(),
            told: HashSet::new(),
            exceeded: None,
        }
    }

    /// The place where a range starts. The range `0..0` stands for no place.
    pub fn position(&self, at: &Range<usize>) -> Option<Position> {
        let mark = self
            .marks
            .partition_point(|mark| mark.0 <= at.start)
            .checked_sub(1);
        let (offset, from) = mark.map_or((0, Position::new(1, 1)), |index| self.marks[index]);
        let within = Position::of_offset(&self.text[offset..], at.start - offset);
        let column = if within.line() == 1 {
            from.column() + within.column() - 1
        } else {
            within.column()
        };
        (at.end > 0)
            .then(|| Position::new(from.line() + within.line() - 1, column).in_file(self.file))
    }

    fn placed(&self, fault: Fault, kind: fn(String) -> Diagnostic) -> Diagnostic {
        let part = self.text.get(fault.at.clone()).unwrap_or_default();
        let width = part.chars().take_while(|&c| c != '\n').count().max(1);
        let diagnostic = kind(fault.message)
            .at(self.position(&fault.at))
            .with_width(width);
        fault
            .help
            .into_iter()
            .fold(diagnostic, Diagnostic::with_help)
    }

    pub fn error(&mut self, fault: Fault) {
        if !self.is_full() {
            self.errors.push(self.placed(fault, Diagnostic::error));
        }
    }

    pub fn warn(&mut self, fault: Fault) {
        self.warnings.push(self.placed(fault, Diagnostic::warning));
    }

    /// Warns of a habit of the whole file, at the first place where it shows.
    pub fn warn_once(&mut self, fault: Fault) {
        if self.told.insert(fault.message.clone()) {
            self.warn(fault);
        }
    }

    /// Whether an amount is within its limit. If not, that is what the reading ends with.
    pub fn allows(&mut self, resource: Resource, amount: usize) -> bool {
        self.exceeded = self
            .exceeded
            .or(self.limits.check(resource, amount as u64).err());
        self.exceeded.is_none()
    }

    /// Whether reading on would tell nothing more.
    pub fn is_full(&self) -> bool {
        self.errors.len() >= MOST_ERRORS || self.exceeded.is_some()
    }

    /// Fails with the errors so far, if there are any.
    pub fn check(&mut self) -> Result<(), GrammarError> {
        self.errors.sort_by_key(Diagnostic::position);
        match self.exceeded {
            Some(exceeded) => Err(exceeded.into()),
            None if self.errors.is_empty() => Ok(()),
            None => Err(GrammarError::Invalid(std::mem::take(&mut self.errors))),
        }
    }

    pub fn into_warnings(mut self) -> Result<Vec<Diagnostic>, GrammarError> {
        self.check().map(|()| self.warnings)
    }

    pub fn build(self, mut builder: GrammarBuilder) -> Result<Grammar, GrammarError> {
        let limits = self.limits;
        self.into_warnings()?
            .into_iter()
            .for_each(|warning| builder.warn(warning));
        builder.build_within(limits)
    }
}

/// A character between backticks in a message, where a quote needs no backslash.
pub(crate) fn shown(character: char) -> String {
    match character {
        '\'' | '"' => character.into(),
        other => other.escape_debug().to_string(),
    }
}
