//! Rendering one diagnostic, with a caret under its position.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};

use super::excerpt::{Excerpt, printable};
use crate::base::diagnostic::Suggestion;
use crate::{Diagnostic, Severity};

/// An excerpt is already shortened, so the renderer gets a width at which it never shortens a line again.
const TERMINAL_WIDTH: usize = 2_000;

/// The row, below the title, the origin and an empty row, in which the renderer repeats the snippet's origin.
const ROW_OF_SECOND_ORIGIN: usize = 3;

/// Renders a diagnostic in the style of rustc.
pub(super) fn draw(
    diagnostic: &Diagnostic,
    file: Option<&str>,
    excerpt: Option<&Excerpt>,
    is_coloured: bool,
) -> String {
    let level = match diagnostic.severity() {
        Severity::Error | Severity::Rejection => Level::ERROR,
        Severity::Warning | Severity::Note => Level::WARNING,
    };
    let title = level
        .with_name(super::heading(diagnostic.severity()))
        .primary_title(printable(diagnostic.message().chars()));
    let mut group = Group::with_title(title);
    match (file, excerpt) {
        (Some(file), Some(excerpt)) => {
            // The renderer would count the column in the excerpt, which may lack the start of its line.
            let origin = Origin::path(file)
                .line(excerpt.line)
                .char_column(excerpt.column);
            let snippet = Snippet::source(format!("{}\n", excerpt.text))
                .line_start(excerpt.line)
                .annotation(AnnotationKind::Primary.span(excerpt.marked.clone()));
            group = group.element(origin).element(snippet);
        }
        (Some(file), None) => group = group.element(Origin::path(file)),
        (None, _) => {}
    }
    let suggestion = diagnostic.suggestion().zip(excerpt);
    let notes = [
        (Level::NOTE.no_name(), diagnostic.note()),
        (
            Level::HELP,
            diagnostic.help().filter(|_| suggestion.is_none()),
        ),
    ];
    let mut footers = 0;
    for (level, text) in notes {
        for line in text.unwrap_or_default().lines() {
            group = group.element(level.clone().message(printable(line.chars())));
            footers += 1;
        }
    }
    let renderer = if is_coloured {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    let mut groups = vec![group];
    groups.extend(suggestion.map(|(suggestion, excerpt)| patched(diagnostic, suggestion, excerpt)));
    let text = renderer.term_width(TERMINAL_WIDTH).render(&groups);
    let mut rows: Vec<&str> = text.lines().map(str::trim_end).collect();
    if footers > 0 && suggestion.is_none() {
        // A batch can have a message for each input, so the empty row above the notes is removed to save space.
        rows.remove(rows.len() - footers - 1);
    }
    if excerpt.is_some() {
        rows.remove(ROW_OF_SECOND_ORIGIN);
        rows.join("\n")
    } else {
        // The margin is as wide as that of a line number with one digit.
        rows.join("\n ")
    }
}

/// Returns the help text, followed by the line with the suggested edit applied.
fn patched<'a>(diagnostic: &Diagnostic, suggestion: &Suggestion, excerpt: &Excerpt) -> Group<'a> {
    let marked = &excerpt.marked;
    let replaced = if suggestion.replaces {
        marked.clone()
    } else {
        marked.start..marked.start
    };
    let snippet = Snippet::source(format!("{}\n", excerpt.text))
        .line_start(excerpt.line)
        .patch(Patch::new(replaced, printable(suggestion.text.chars())));
    let help = printable(diagnostic.help().unwrap_or_default().chars());
    Group::with_title(Level::HELP.secondary_title(help)).element(snippet)
}
