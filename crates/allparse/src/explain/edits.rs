//! Wording a repair: each run of adjacent edits is one error, with those edits as its suggestion.

use std::ops::Range;

use cfg_core::internal::lexicon::lexical_error_at;
use cfg_core::internal::{Suggestion, long_report, suggesting};
use cfg_core::{Diagnostic, Input, Position, Report, Split, Terminal, TerminalDef};
use cfg_repair::{Change, Repair};

use super::expectation::quoted;

/// Finding a line and column takes a pass over the text, so more errors than this are only counted.
const MAX_ERRORS: usize = 1_000;
/// A message names at most this many inserted tokens in a row, or this many errors on one line.
const MAX_NAMED: usize = 20;

/// Returns the errors that a repair fixes, each with its line and its edit. Adjacent edits are one error.
pub fn errors_of(repair: &Repair) -> Report {
    let mut edit_runs = edit_runs(repair);
    let errors: Vec<Diagnostic> = edit_runs
        .by_ref()
        .take(MAX_ERRORS)
        .map(|run| run.diagnose())
        .collect();
    long_report(&errors, edit_runs.count(), repair.input().source().as_ref())
}

/// Describes a repair on one line, such as "insert ')' at 1:5".
pub fn describe_repair(repair: &Repair) -> String {
    let first_line = repair
        .input()
        .source()
        .map_or(1, |source| source.first_line());
    let describe = |run: EditRun<'_>| match run.position() {
        Some(at) => format!(
            "{} at {}:{}",
            run.instruction(),
            first_line + at.line() - 1,
            at.column()
        ),
        None => format!("{} at token {}", run.instruction(), run.deleted.start),
    };
    let mut edit_runs = edit_runs(repair);
    let mut parts: Vec<String> = edit_runs.by_ref().take(MAX_NAMED).map(describe).collect();
    match edit_runs.count() {
        0 => {}
        more => parts.push(format!("{more} more")),
    }
    parts.join(", and ")
}

/// Groups a repair's edits into runs of adjacent ones.
fn edit_runs(repair: &Repair) -> impl Iterator<Item = EditRun<'_>> {
    let end = |change: &Change| change.token() + usize::from(change.deletes());
    let adjacent = repair
        .changes()
        .chunk_by(move |before, after| end(before) == after.token());
    adjacent.map(move |changes| EditRun {
        input: repair.input(),
        deleted: changes[0].token()..end(&changes[changes.len() - 1]),
        inserted: changes
            .iter()
            .filter_map(|change| change.inserts())
            .collect(),
    })
}

/// Edits with no kept token between them.
struct EditRun<'a> {
    input: &'a Input,
    deleted: Range<usize>,
    inserted: Vec<Terminal>,
}

impl EditRun<'_> {
    /// The error that these edits fix.
    fn diagnose(&self) -> Diagnostic {
        let (input, first) = (self.input, self.deleted.start);
        let message = if self.deleted.is_empty() {
            format!("missing {}", self.inserted_names())
        } else if let Some(lexical_error) = lexical_error_at(input, first) {
            lexical_error.kind.to_string()
        } else if self.deleted.len() == 1 && input.terminals_at(first).is_empty() {
            format!("the grammar has no token for {}", self.deleted_name())
        } else {
            format!("unexpected {}", self.deleted_name())
        };
        let error = Diagnostic::error(message)
            .at(self.position())
            .with_width(self.deleted_text().chars().count().max(1))
            .with_help(self.instruction());
        // A report shows one line, and tokens such as an indent have no text to delete or to write.
        let deleted = self.deleted_text();
        let text = self.inserted_text();
        if deleted.contains(['\n', '\r'])
            || text.contains(['\n', '\r'])
            || deleted.len() + text.len() == 0
        {
            return error;
        }
        let replaces = !deleted.is_empty();
        suggesting(error, Suggestion { replaces, text })
    }

    /// The edits as an instruction, such as "replace 'a' with 'b'".
    fn instruction(&self) -> String {
        match (self.deleted.is_empty(), self.inserted.is_empty()) {
            (true, _) => format!("insert {}", self.inserted_names()),
            (false, true) => format!("delete {}", self.deleted_name()),
            (false, false) => format!(
                "replace {} with {}",
                self.deleted_name(),
                self.inserted_names()
            ),
        }
    }

    /// The bytes that the edits replace. A pure insertion goes right after the token before it, since the next token may
    /// be on another line.
    fn bytes(&self) -> Option<Range<usize>> {
        match self.deleted.start.checked_sub(1) {
            Some(before) if self.deleted.is_empty() => {
                let end = self.input.byte_span(before..before + 1)?.end;
                Some(end..end)
            }
            _ => self.input.byte_span(self.deleted.clone()),
        }
    }

    fn position(&self) -> Option<Position> {
        let whole = self.input.text()?;
        let text = whole.trim_start_matches('\u{feff}');
        Some(Position::of_offset(
            text,
            self.bytes()?.start.saturating_sub(whole.len() - text.len()),
        ))
    }

    fn deleted_text(&self) -> &str {
        let text = self.input.text().zip(self.bytes());
        text.map_or("", |(text, bytes)| &text[bytes])
    }

    fn deleted_name(&self) -> String {
        match (
            self.deleted_text(),
            self.input.terminals_at(self.deleted.start),
        ) {
            ("", &[terminal, ..]) => self.definition(terminal).to_string(),
            (text, _) => quoted(text),
        }
    }

    fn definition(&self, terminal: Terminal) -> &TerminalDef {
        self.input.grammar().plain().definition(terminal)
    }

    fn inserted_names(&self) -> String {
        let name = |&terminal: &Terminal| match self.definition(terminal).text() {
            Some(text) => quoted(text),
            None => self.definition(terminal).to_string(),
        };
        let mut names: Vec<String> = self.inserted.iter().take(MAX_NAMED).map(name).collect();
        if self.inserted.len() > MAX_NAMED {
            names.push(format!("and {} more", self.inserted.len() - MAX_NAMED));
        }
        names.join(" ")
    }

    /// The inserted tokens as they could be written. A pattern's token is written as its name.
    fn inserted_text(&self) -> String {
        let grammar = self.input.grammar();
        let spell = |&terminal: &Terminal| match self.definition(terminal) {
            TerminalDef::Class(class) => {
                let example = ('!'..='~').find(|&character| class.contains(character));
                example
                    .or(class.ranges().next().map(|range| *range.start()))
                    .into_iter()
                    .collect()
            }
            other => other
                .text()
                .map_or_else(|| other.to_string(), str::to_owned),
        };
        let words: Vec<String> = self.inserted.iter().take(MAX_NAMED).map(spell).collect();
        if grammar.split() == Split::Chars {
            return words.concat();
        }
        let text = words.join(" ");
        let needs_space = !grammar.needs_lexer() || text.starts_with(char::is_alphanumeric);
        match self.deleted.start {
            _ if !self.deleted.is_empty() || !needs_space => text,
            0 => text + " ",
            _ => format!(" {text}"),
        }
    }
}
