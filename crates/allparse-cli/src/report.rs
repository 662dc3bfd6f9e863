//! Formatting that several commands share.

use allparse::cfg_core::{Grammar, RuleId, Terminal};
use allparse::cfg_inspect::Sentence;
use allparse::cfg_repair::{Change, Repair, Repairs};
use clap::ValueEnum;
use serde_json::Value;

use crate::terminal::printable;

/// Longer text is shortened to its start and its end.
const MAX_TEXT_CHARS: usize = 400;

/// The machine-readable formats that can replace a command's text report.
#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportKind {
    Json,
}

/// Formats a count with a regular noun: "1 rule", "2 rules".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Makes `text` printable, and elides its middle if it exceeds [`MAX_TEXT_CHARS`].
pub fn shortened(text: &str) -> String {
    let length = text.chars().count();
    if length <= MAX_TEXT_CHARS {
        return printable(text.chars());
    }
    let (head, tail) = (
        text.chars().take(MAX_TEXT_CHARS / 4),
        text.chars().skip(length - MAX_TEXT_CHARS / 4),
    );
    printable(head.chain(" ... ".chars()).chain(tail))
}

/// Formats a sentence for display. It is quoted if it starts or ends with white space.
pub fn sentence(sentence: &Sentence) -> String {
    match shortened(&sentence.text()) {
        text if text.is_empty() => "ε (the empty input)".into(),
        text if text.trim() != text => format!("\"{text}\""),
        text => text,
    }
}

/// Formats a rule with its number and line.
pub fn rule(grammar: &Grammar, id: RuleId) -> String {
    let rule = grammar.rule(id);
    let line = rule
        .position()
        .map(|position| format!(", line {}", position.line()));
    format!(
        "{}  (rule {}{})",
        shortened(rule.to_string().trim_end()),
        rule.number(),
        line.unwrap_or_default()
    )
}

/// Returns the sorted, distinct names of terminals of the plain grammar.
pub fn names(grammar: &Grammar, terminals: &[Terminal]) -> Vec<String> {
    let name = |&terminal| grammar.plain().definition(terminal).to_string();
    let mut names: Vec<_> = terminals.iter().map(name).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Formats the number of edits, and says whether it is proven minimal.
pub fn edit_count(repairs: &Repairs) -> String {
    let verdict = if repairs.is_minimal() {
        "no fewer will do"
    } else {
        "fewer might do"
    };
    format!("{}; {verdict}", counted(repairs.edits(), "edit"))
}

/// Formats a repair's changes as JSON. A deleted token is given by its text, and an inserted one by its terminal.
pub fn changes_as_json(repair: &Repair) -> String {
    let input = repair.input();
    let as_json = |change: &Change| {
        let mut json = format!(r#"{{"at":{}"#, change.token());
        if change.deletes() {
            json += &format!(
                r#","delete":{}"#,
                Value::from(input.token_text(change.token()))
            );
        }
        if let Some(terminal) = change.inserts() {
            let name = input.grammar().plain().definition(terminal).to_string();
            json += &format!(r#","insert":{}"#, Value::from(name));
        }
        json + "}"
    };
    let objects: Vec<String> = repair.changes().iter().map(as_json).collect();
    format!("[{}]", objects.join(","))
}
