//! Telling an automaton's table from a grammar, and reading it.

use cfg_core::{GrammarError, Limits, Source};

use crate::automata::{Automaton, Network, Pushdown};

#[derive(Clone, Copy)]
enum TableKind {
    Finite,
    Recursive,
    Pushdown,
}

/// Reads the automaton of a table file. Returns `None` if the file is no such table.
pub(super) fn read_table(
    source: &Source<'_>,
    limits: &Limits,
) -> Option<Result<Automaton, GrammarError>> {
    let text = source.text();
    let kind = detect_by_extension(source.name()).or_else(|| detect_by_directives(text))?;
    Some(match kind {
        TableKind::Finite => Network::read_finite_within(text, limits).map(Automaton::Network),
        TableKind::Recursive => Network::read_within(text, limits).map(Automaton::Network),
        TableKind::Pushdown => Pushdown::read_within(text, limits).map(Automaton::Pushdown),
    })
}

fn detect_by_extension(name: &str) -> Option<TableKind> {
    let name = name.to_lowercase();
    let (_, extension) = name
        .strip_suffix(".txt")
        .unwrap_or(&name)
        .rsplit_once('.')?;
    match extension {
        "fa" => Some(TableKind::Finite),
        "rtn" => Some(TableKind::Recursive),
        "pda" => Some(TableKind::Pushdown),
        _ => None,
    }
}

/// Detects a table by a directive that no grammar has. For a grammar this costs only a search for `%`.
fn detect_by_directives(text: &str) -> Option<TableKind> {
    let mut has_final = false;
    for (at, _) in text.match_indices('%') {
        let is_indent = |c: char| c.is_whitespace() && c != '\n' && c != '\r';
        let before = text[..at].trim_end_matches(is_indent);
        if !(before.is_empty() || before.ends_with(['\n', '\r'])) {
            continue;
        }
        match text[at..].split_whitespace().next() {
            Some("%accept" | "%stack") => return Some(TableKind::Pushdown),
            Some("%final") => has_final = true,
            _ => {}
        }
    }
    let is_arrow = |word| matches!(word, "->" | "→");
    if !has_final {
        None
    } else if text.split_whitespace().any(is_arrow) {
        Some(TableKind::Pushdown)
    } else if text.contains("/1") {
        Some(TableKind::Recursive)
    } else {
        Some(TableKind::Finite)
    }
}
