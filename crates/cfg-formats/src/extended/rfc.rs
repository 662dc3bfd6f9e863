//! Extracts the ABNF from the whole text of an RFC or an Internet-Draft.

use std::collections::HashSet;

use cfg_core::Limits;

use super::abnf::{is_page_margin, is_rule};
use crate::report::SpanMessage;

/// Returns the document with every line that is not part of a rule emptied, and a warning for each line that only
/// starts like a rule. A rule that is repeated word for word, as in an appendix, is kept once.
pub(super) fn rules_in(document: &str, limits: &Limits) -> (String, Vec<SpanMessage>) {
    let lines: Vec<&str> = document.split('\n').collect();
    let (mut rules, mut warnings, mut seen) = (String::new(), Vec::new(), HashSet::new());
    let mut rest = &lines[..];
    while let Some(first) = rest.first() {
        let is_candidate = starts_rule(first);
        let taken;
        (taken, rest) = rest.split_at(if is_candidate { rule_length(rest) } else { 1 });
        let candidate = taken.join("\n");
        if is_candidate && !is_rule(&candidate, limits) {
            let diagnostic = SpanMessage::new(
                rules.len()..rules.len(),
                "this is not ABNF, and is passed over",
            );
            warnings
                .push(diagnostic.help(
                    "if it is meant as a rule, put it in a file of its own to see its error",
                ));
        } else if is_candidate && seen.insert(words_of(taken)) {
            rules += &candidate;
            rules.push('\n');
            continue;
        }
        rules.extend(taken.iter().map(|_| '\n'));
    }
    (rules, warnings)
}

/// Returns whether a line starts with a name and `=`. A space is required beside the `=`, to exclude `charset=utf-8`.
fn starts_rule(line: &str) -> bool {
    let Some((name, body)) = line.trim_start().split_once('=') else {
        return false;
    };
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.trim_end().chars().all(is_in_name)
        && !body.starts_with(['=', '>'])
        && (name.ends_with(' ') || body.starts_with([' ', '/']) || body.is_empty())
}

/// Returns the number of lines of the rule that starts at `lines[0]`. It continues in lines that are indented further.
/// It continues after blank lines only across a page break, or where a `/` joins the two parts.
fn rule_length(lines: &[&str]) -> usize {
    debug_assert!(starts_rule(lines[0]));
    let indent = |line: &str| line.len() - line.trim_start().len();
    let (mut length, mut has_turned_page, mut is_open) = (1, false, ends_open(lines[0]));
    for (index, line) in lines.iter().enumerate().skip(1) {
        let visible = line.trim_start();
        if visible.is_empty() || is_page_margin(visible) {
            has_turned_page |= !visible.is_empty();
            continue;
        }
        let is_joined = is_open || visible.starts_with('/');
        let is_near = index == length || has_turned_page || is_joined;
        let is_within = indent(line) > indent(lines[0])
            || (indent(line) == indent(lines[0]) && visible.starts_with(['/', ';', ')', ']']));
        if !is_near || !is_within || starts_rule(line) {
            break;
        }
        (length, has_turned_page) = (index + 1, false);
        if !visible.starts_with(';') {
            is_open = ends_open(line);
        }
    }
    length
}

/// Returns whether a line ends with an operator, so that its rule must continue.
fn ends_open(line: &str) -> bool {
    code_of(line).trim_end().ends_with(['/', '='])
}

/// Strips the comment from a line.
fn code_of(line: &str) -> &str {
    let mut is_in_string = false;
    let comment = line.find(|c| {
        is_in_string ^= c == '"';
        c == ';' && !is_in_string
    });
    &line[..comment.unwrap_or(line.len())]
}

/// Returns a rule's words, to compare it regardless of layout. A quoted string stays whole, since its spaces count.
fn words_of<'t>(lines: &[&'t str]) -> Vec<&'t str> {
    let mut words = Vec::new();
    for line in lines
        .iter()
        .filter(|line| !is_page_margin(line.trim_start()))
    {
        for (index, part) in code_of(line).split('"').enumerate() {
            match index % 2 {
                0 => words.extend(part.split_whitespace()),
                _ => words.extend(["\"", part]),
            }
        }
    }
    words
}
