//! Reads a grammar or an automaton from JFLAP's XML. This module has the format up to version 7.

use std::collections::HashMap;

use cfg_core::{
    Diagnostic, GrammarBuilder, GrammarError, Limits, Position, Resource, Split, Symbol,
};
use roxmltree::{Document, Node};

use super::write::BY_CHARACTER;
use super::xml::{check_outline, child, children, label, text_of};
use super::{Automaton, Kind, State, Structure, range_of, version8};
use crate::report::{Report, SpanMessage};

pub(super) fn read(text: &str, limits: &Limits) -> Result<Structure, GrammarError> {
    let mut report = Report::new(text, limits);
    check_outline(text, limits)?;
    // XML allows nothing before its declaration, and the text is decoded already. So the declaration is replaced by
    // blanks, which keeps all offsets.
    let declared = text
        .trim_start()
        .starts_with("<?xml")
        .then(|| text.find("?>"))
        .flatten();
    let head = declared.map_or(0, |end| end + 2);
    let blanked: String = text[..head]
        .bytes()
        .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
        .collect();
    let xml = blanked + &text[head..];
    let document = Document::parse(&xml).map_err(|error| {
        let position = Position::new(error.pos().row as usize, error.pos().col as usize);
        Diagnostic::error(format!("this is not well-formed XML: {error}")).at(position)
    })?;
    let root = document.root_element();
    let body = version8::definition(root);
    let declared = child(root, "type");
    let name = match (declared, body) {
        (Some(node), _) => Some(text_of(node).trim().to_owned()),
        (None, body) => body
            .and_then(|body| body.attribute("type"))
            .map(String::from),
    };
    let version8 = body.filter(|_| declared.is_none());
    let kind = match name.as_deref() {
        Some("grammar") => {
            let builder = match version8 {
                Some(body) => version8::grammar(body, &mut report),
                None => grammar(root, &mut report),
            };
            return report.build(builder).map(Structure::Grammar);
        }
        Some("fa" | "fsa") => Kind::Finite,
        Some("pda") => Kind::Pushdown,
        other => {
            let position = report.position(&declared.or(body).unwrap_or(root).range());
            let error =
                Diagnostic::error(format!("this file holds {}", described(other))).at(position);
            return Err(error
                .with_help("JFLAP's grammars, finite automata and pushdown automata are read")
                .into());
        }
    };
    let mut automaton = match version8 {
        Some(body) => version8::automaton(kind, body, &mut report),
        None => automaton(kind, child(root, "automaton").unwrap_or(root), &mut report),
    };
    automaton.warnings = report.into_warnings()?;
    Ok(Structure::Automaton(automaton))
}

/// Describes a kind of JFLAP structure that is not supported.
fn described(kind: Option<&str>) -> String {
    match kind {
        Some("turing" | "turingbb" | "block_tm") => "a Turing machine".into(),
        Some("mealy" | "mealy_machine") => "a Mealy machine".into(),
        Some("moore" | "moore_machine") => "a Moore machine".into(),
        Some("re" | "regex") => "a regular expression".into(),
        Some("lsystem") => "an L-system".into(),
        Some(other) => format!("a JFLAP structure of type `{other}`"),
        None => "XML with no <type>, so it is not JFLAP's".into(),
    }
}

fn grammar(root: Node<'_, '_>, report: &mut Report<'_>) -> GrammarBuilder {
    let mut builder = GrammarBuilder::new();
    if report.text.contains(BY_CHARACTER) {
        builder.split(Split::Chars);
    }
    for production in children(root, "production") {
        let (left, right) = (label(production, "left"), label(production, "right"));
        if left.is_empty() && right.is_empty() {
            continue;
        }
        if !left.trim().parse().is_ok_and(char::is_uppercase) {
            let message = format!(
                "the grammar is not context-free: the left side `{left}` is not one capital"
            );
            report.error(SpanMessage::new(
                child(production, "left").unwrap_or(production).range(),
                message,
            ));
            continue;
        }
        if right.contains(char::is_whitespace) && !report.text.contains(BY_CHARACTER) {
            builder.split(Split::Chars);
            report.warn(SpanMessage::new(
                production.range(),
                "the space in this rule is a terminal, as it is in JFLAP",
            ));
        }
        if right.len() > 1 && right.contains('|') && !report.text.contains(BY_CHARACTER) {
            let diagnostic = SpanMessage::new(
                production.range(),
                "the `|` in this rule is a terminal, as it is in JFLAP",
            );
            report.warn(diagnostic.help("give each alternative a row of its own"));
        }
        let lhs = builder.nonterminal(left.trim());
        let symbol = |character: char| match character.is_uppercase() {
            true => Symbol::from(builder.nonterminal(&character.to_string())),
            false => builder.literal(&character.to_string()).into(),
        };
        let rhs: Vec<_> = right.chars().map(symbol).collect();
        builder
            .rule(lhs, rhs)
            .at(report.position(&production.range()));
    }
    builder
}

fn automaton(kind: Kind, body: Node<'_, '_>, report: &mut Report<'_>) -> Automaton {
    let mut automaton = Automaton::without_states(kind);
    let (mut indices, mut has_initial) = (HashMap::new(), false);
    for state in children(body, "state") {
        let id = state.attribute("id").unwrap_or_default().trim();
        if indices.insert(id, automaton.states.len()).is_some() {
            report.error(SpanMessage::new(
                state.range(),
                format!("two states have the id `{id}`"),
            ));
        }
        if child(state, "initial").is_some() {
            automaton.initial = automaton.states.len();
            if std::mem::replace(&mut has_initial, true) {
                report.error(SpanMessage::new(
                    state.range(),
                    "this is a second initial state",
                ));
            }
        }
        let coordinate = |name| {
            label(state, name)
                .trim()
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
        };
        automaton.states.push(State {
            name: state
                .attribute("name")
                .map_or_else(|| format!("q{id}"), String::from),
            is_final: child(state, "final").is_some(),
            coordinates: coordinate("x").zip(coordinate("y")),
        });
    }
    if !has_initial {
        report.error(
            SpanMessage::new(body.range(), "the automaton has no initial state")
                .help("mark one in JFLAP"),
        );
    }
    for transition in children(body, "transition") {
        let ends = ["from", "to"].map(|end| indices.get(label(transition, end).trim()).copied());
        let [Some(from), Some(to)] = ends else {
            report.error(SpanMessage::new(
                transition.range(),
                "this transition does not join two of the states",
            ));
            continue;
        };
        for read in reads(kind, transition, report) {
            let added = automaton.add_transition(from, to, read);
            if kind == Kind::Pushdown {
                added.set_stack(label(transition, "pop"), label(transition, "push"));
            }
        }
        if !report.allows(Resource::GrammarSize, automaton.transitions.len()) {
            break;
        }
    }
    automaton
}

/// Returns the strings that a transition can read: its label, or each character of a range.
fn reads(kind: Kind, transition: Node<'_, '_>, report: &mut Report<'_>) -> Vec<String> {
    let read = label(transition, "read");
    let at = child(transition, "read").unwrap_or(transition).range();
    match range_of(&read) {
        Some((low, high)) if kind == Kind::Finite => {
            if low > high {
                report.error(SpanMessage::new(at, "this range ends before it starts"));
            } else if read != format!("[{low}-{high}]") {
                let message = format!(
                    "`{read}` reads one character from {low} to {high}, as it does in JFLAP"
                );
                let help = "JFLAP takes one range from a label with a `[`; make one transition for each range";
                report.warn(SpanMessage::new(at, message).help(help));
            }
            return (low..=high).map(String::from).collect();
        }
        None if kind == Kind::Finite && read.contains('[') => {
            let diagnostic = SpanMessage::new(
                at,
                "this `[` is read as a character, where JFLAP fails because no range follows",
            );
            report.warn(diagnostic.help("JFLAP reads that character for the range [[-[]"));
        }
        range if range.is_some() || (read.chars().count() > 2 && read.contains([',', '|'])) => {
            let message = format!(
                "`{read}` reads {} characters in a row, as it does in JFLAP",
                read.chars().count()
            );
            report.warn(
                SpanMessage::new(at, message)
                    .help("for a choice, make one transition for each character"),
            );
        }
        _ => {}
    }
    vec![read]
}
