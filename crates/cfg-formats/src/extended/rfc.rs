//! The ABNF within the whole text of an RFC or an Internet-Draft.

use std::collections::HashSet;

use cfg_core::Limits;

use super::abnf::{is_page_margin, is_rule};
use crate::report::Fault;

/// The document with every line emptied that is not part of a rule, and a warning for each that only starts like one.
/// A rule that comes again word for word, as in an appendix, is kept once.
pub(super) fn rules_in(document: &str, limits: &Limits) -> (String, Vec<Fault>) {
    let lines: Vec<&str> = document.split('\n').collect();
    let (mut rules, mut warnings, mut seen) = (String::new(), Vec::new(), HashSet::new());
    let mut rest = &lines[..];
    while let Some(first) = rest.first() {
        let is_candidate = starts_rule(first);
        let taken;
        (taken, rest) = rest.split_at(if is_candidate { rule_length(rest) } else { 1 });
        let candidate = taken.join("\n");
        if is_candidate && !is_rule(&candidate, limits) {
            let fault = Fault::new(
                rules.len()..rules.len(),
                "this is not ABNF, and is passed over",
            );
            warnings
                .push(fault.help(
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

/// A name and `=`, with a space on some side of it: `charset=utf-8` is an example.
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

/// How many lines the rule takes that starts at the first. It goes on in lines that are indented further, and past blank
/// ones only to the next page or where a `/` joins the two parts.
fn rule_length(lines: &[&str]) -> usize {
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

fn ends_open(line: &str) -> bool {
    code_of(line).trim_end().ends_with(['/', '='])
}

/// A line without its comment.
fn code_of(line: &str) -> &str {
    let mut is_in_string = false;
    let comment = line.find(|c| {
        is_in_string ^= c == '"';
        c == ';' && !is_in_string
    });
    &line[..comment.unwrap_or(line.len())]
}

/// A rule without its layout. What stands between quotes stays whole, since a space there counts.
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
