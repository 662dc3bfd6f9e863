//! The files of JFLAP 8, in which each part of a definition is a `<structure>` with a `type`.

use std::collections::HashMap;

use cfg_core::{GrammarBuilder, Split, Symbol};
use roxmltree::Node;

use super::xml::{child, children, label, text_of};
use super::{Automaton, Kind, State};
use crate::report::{Report, SpanMessage};

/// Returns the structure that holds the definition. The editor wraps it in others, which hold the drawing.
pub(super) fn definition<'a, 'x>(root: Node<'a, 'x>) -> Option<Node<'a, 'x>> {
    root.descendants().find(|node| {
        let is_drawing = |kind: &str| kind == "editor_panel" || kind.ends_with("_graph");
        node.has_tag_name("structure")
            && node.attribute("type").is_some_and(|kind| !is_drawing(kind))
    })
}

fn part<'a, 'x>(body: Node<'a, 'x>, kind: &str) -> Option<Node<'a, 'x>> {
    children(body, "structure").find(|node| node.attribute("type") == Some(kind))
}

fn members<'a, 'x>(
    body: Node<'a, 'x>,
    kind: &str,
) -> impl Iterator<Item = Node<'a, 'x>> + use<'a, 'x> {
    (part(body, kind).into_iter())
        .flat_map(|set| set.children())
        .filter(Node::is_element)
}

/// The symbols of a grammar, and whether each is a variable. In JFLAP's custom mode they may be whole words.
struct Alphabet {
    is_variable: HashMap<String, bool>,
    longest: usize,
}

impl Alphabet {
    fn new(body: Node<'_, '_>) -> Self {
        let listed = |kind, is_variable| {
            members(body, kind).map(move |symbol| (text_of(symbol), is_variable))
        };
        let is_variable: HashMap<_, _> = (listed("terminal_alph", false))
            .chain(listed("variable_alph", true))
            .collect();
        let longest = is_variable.keys().map(String::len).max().unwrap_or(0);
        Self {
            is_variable,
            longest,
        }
    }

    /// Splits one side of a production into symbols, by longest match. The error is the text at which no symbol starts.
    fn symbols<'s>(&self, mut side: &'s str) -> Result<Vec<(&'s str, bool)>, &'s str> {
        let mut symbols = Vec::new();
        while !side.is_empty() {
            let mut prefixes = (1..=self.longest)
                .rev()
                .filter_map(|length| side.get(..length));
            match prefixes.find_map(|prefix| Some((prefix, *self.is_variable.get(prefix)?))) {
                Some(symbol) => {
                    side = &side[symbol.0.len()..];
                    symbols.push(symbol);
                }
                None => side = side.strip_prefix(char::is_whitespace).ok_or(side)?,
            }
        }
        Ok(symbols)
    }
}

pub(super) fn grammar(body: Node<'_, '_>, report: &mut Report<'_>) -> GrammarBuilder {
    let alphabet = Alphabet::new(body);
    let mut builder = GrammarBuilder::new();
    if alphabet.is_variable.contains_key(" ") {
        builder.split(Split::Chars);
    }
    match part(body, "start_var").map(|start| label(start, "value")) {
        Some(start) if !start.is_empty() => {
            let start = builder.nonterminal(&start);
            builder.start(start);
        }
        _ => report.error(
            SpanMessage::new(body.range(), "the grammar has no start variable")
                .help("set one in JFLAP"),
        ),
    }
    for production in members(body, "production_set") {
        let (left, right) = (label(production, "lhs"), label(production, "rhs"));
        let diagnostic = |message: String| SpanMessage::new(production.range(), message);
        match (
            alphabet.symbols(&left).as_deref(),
            alphabet.symbols(&right).as_deref(),
        ) {
            (Err(rest), _) | (_, Err(rest)) => {
                report.error(diagnostic(format!(
                    "`{rest}` starts with no variable or terminal of the grammar"
                )));
            }
            (Ok([]), Ok([])) => {}
            (Ok([(variable, true)]), Ok(symbols)) => {
                let lhs = builder.nonterminal(variable);
                let symbol = |&(text, is_variable): &(&str, bool)| match is_variable {
                    true => Symbol::from(builder.nonterminal(text)),
                    false => builder.literal(text).into(),
                };
                let rhs: Vec<_> = symbols.iter().map(symbol).collect();
                builder
                    .rule(lhs, rhs)
                    .at(report.position(&production.range()));
            }
            _ => report.error(diagnostic(format!(
                "the grammar is not context-free: the left side `{left}` is not one variable"
            ))),
        }
    }
    builder
}

pub(super) fn automaton(kind: Kind, body: Node<'_, '_>, report: &mut Report<'_>) -> Automaton {
    let mut automaton = Automaton::without_states(kind);
    let mut symbols = members(body, "input_alph").chain(members(body, "stack_alph"));
    if let Some(word) = symbols.find(|&symbol| text_of(symbol).trim().chars().count() > 1) {
        let diagnostic = SpanMessage::new(
            word.range(),
            "this automaton of JFLAP's custom mode has a symbol of several characters",
        );
        report.error(
            diagnostic.help("give each symbol one character, or write the automaton as a table"),
        );
    }
    let id_of = |state: Node<'_, '_>| label(state, "id").trim().to_owned();
    let coordinates_by_id = coordinates_by_id(body);
    let mut indices = HashMap::new();
    for state in members(body, "state_set") {
        let id = id_of(state);
        automaton.states.push(State {
            name: label(state, "name"),
            is_final: false,
            coordinates: coordinates_by_id.get(&id).copied(),
        });
        if indices
            .insert(id.clone(), automaton.states.len() - 1)
            .is_some()
        {
            report.error(SpanMessage::new(
                state.range(),
                format!("two states have the id `{id}`"),
            ));
        }
    }
    let index_of = |state: Node<'_, '_>| indices.get(&id_of(state)).copied();
    match members(body, "start_state").find_map(index_of) {
        Some(start) => automaton.initial = start,
        None => report.error(
            SpanMessage::new(body.range(), "the automaton has no initial state")
                .help("mark one in JFLAP"),
        ),
    }
    for state in members(body, "final_states") {
        match index_of(state) {
            Some(index) => automaton.set_final(index),
            None => report.error(SpanMessage::new(
                state.range(),
                "this final state is not one of the states",
            )),
        }
    }
    if let Some(bottom) = part(body, "BOS_symbol") {
        match label(bottom, "value").parse() {
            Ok(symbol) => automaton.initial_stack = symbol,
            Err(_) => report.error(SpanMessage::new(
                bottom.range(),
                "the symbol at the bottom of the stack is not one character",
            )),
        }
    }
    for transition in members(body, "transition_set") {
        let [Some(from), Some(to)] =
            ["from", "to"].map(|end| child(transition, end).and_then(index_of))
        else {
            report.error(SpanMessage::new(
                transition.range(),
                "this transition does not join two of the states",
            ));
            continue;
        };
        let read = label(transition, "input");
        if super::range_of(&read).is_some() {
            let message = format!(
                "`{read}` reads its characters in a row: only the files of JFLAP 7 have ranges"
            );
            report.warn(SpanMessage::new(transition.range(), message));
        }
        automaton
            .add_transition(from, to, read)
            .set_stack(label(transition, "pop"), label(transition, "push"));
    }
    automaton
}

/// Returns the coordinates at which the editor draws each state, by the state's id.
fn coordinates_by_id(body: Node<'_, '_>) -> HashMap<String, (f64, f64)> {
    let map = body
        .parent()
        .and_then(|graph| child(graph, "state_point_map"));
    let coordinates = |entry: Node<'_, '_>| {
        let point = child(entry, "point")?;
        let coordinate = |name| {
            label(point, name)
                .trim()
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
        };
        Some((
            label(entry, "state").trim().to_owned(),
            (coordinate("x")?, coordinate("y")?),
        ))
    };
    map.into_iter()
        .flat_map(|map| map.children())
        .filter_map(coordinates)
        .collect()
}
