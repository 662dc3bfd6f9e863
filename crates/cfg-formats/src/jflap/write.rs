//! Writing JFLAP's XML.

use std::collections::HashSet;

use cfg_core::{Grammar, Split, Symbol};

use super::{Automaton, EMPTY_SIGNS, INITIAL_STACK, Kind};
use crate::write::characters_of;
use crate::{Notation, WriteError};

/// A comment that makes our reader treat white space in the input as significant.
pub(super) const BY_CHARACTER: &str = "<!--allparse: %split chars-->";

/// A class becomes one rule for each character, up to this many.
const MAX_CLASS_CHARS: usize = 256;

fn cannot_write(cause: impl Into<String>) -> WriteError {
    WriteError::cannot_say(Notation::Jflap, cause)
}

fn document(kind: &str, body: &str) -> String {
    let head = r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#;
    format!("{head}\n<structure>\n\t<type>{kind}</type>\n{body}</structure>\n")
}

fn escaped(text: &str) -> Result<String, WriteError> {
    let parts = text.chars().map(|character| match character {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => Ok(format!("&#{};", u32::from(character))),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => Err(cannot_write(format!(
            "the character {}",
            character.escape_unicode()
        ))),
        _ => Ok(character.to_string()),
    });
    parts.collect()
}

fn label(name: &str, text: &str) -> Result<String, WriteError> {
    match text {
        "" => Ok(format!("<{name}/>")),
        _ if EMPTY_SIGNS.contains(&text) => Err(cannot_write(format!(
            "the symbol `{text}`, its sign for the empty string"
        ))),
        _ => Ok(format!("<{name}>{}</{name}>", escaped(text)?)),
    }
}

pub(super) fn automaton(automaton: &Automaton) -> Result<String, WriteError> {
    let mut body = String::from("\t<automaton>\n");
    let columns = automaton.states.len().isqrt() + 1;
    for (id, state) in automaton.states.iter().enumerate() {
        let on_grid = |cell: usize| (80 + 140 * cell) as f64;
        let (x, y) = state
            .coordinates
            .unwrap_or((on_grid(id % columns), on_grid(id / columns)));
        let initial = if id == automaton.initial {
            "<initial/>"
        } else {
            ""
        };
        let is_final = if state.is_final { "<final/>" } else { "" };
        let name = escaped(&state.name)?;
        body += &format!(
            "\t\t<state id=\"{id}\" name=\"{name}\"><x>{x:?}</x><y>{y:?}</y>{initial}{is_final}</state>\n"
        );
    }
    // JFLAP's stack always starts with `Z`, so another initial symbol swaps names with it.
    let swapped = |symbols: &str| -> String {
        let swap = |symbol| match symbol {
            INITIAL_STACK => automaton.initial_stack,
            _ if symbol == automaton.initial_stack => INITIAL_STACK,
            _ => symbol,
        };
        symbols.chars().map(swap).collect()
    };
    for transition in &automaton.transitions {
        let (from, to) = (transition.from, transition.to);
        if from.max(to) >= automaton.states.len() {
            return Err(cannot_write(
                "a transition to or from a state that does not exist",
            ));
        }
        let mut labels = label("read", &transition.read)?;
        if automaton.kind == Kind::Pushdown {
            labels += &(label("pop", &swapped(&transition.pop))?
                + &label("push", &swapped(&transition.push))?);
        } else if transition.read == "[" {
            labels = label("read", "[[-[]")?;
        } else if transition.read.contains('[') {
            return Err(cannot_write(format!(
                "the string `{}`, which it takes for a range",
                transition.read
            )));
        } else if !transition.pop.is_empty() || !transition.push.is_empty() {
            return Err(cannot_write("a stack in a finite automaton"));
        }
        body += &format!("\t\t<transition><from>{from}</from><to>{to}</to>{labels}</transition>\n");
    }
    Ok(document(
        if automaton.kind == Kind::Finite {
            "fa"
        } else {
            "pda"
        },
        &(body + "\t</automaton>\n"),
    ))
}

pub(crate) fn grammar(grammar: &Grammar) -> Result<String, WriteError> {
    if grammar.needs_lexer() {
        return Err(cannot_write("token patterns"));
    }
    if let Some(description) = grammar
        .nonterminals()
        .find_map(|nonterminal| grammar.approximation(nonterminal))
    {
        return Err(cannot_write(description));
    }
    let grammar = grammar.plain();
    // Each nonterminal must be one capital letter. One that is keeps its name, and the others get unused capitals.
    let own = |nonterminal| {
        grammar
            .name(nonterminal)
            .parse::<char>()
            .ok()
            .filter(|c| c.is_uppercase())
    };
    let taken: HashSet<char> = grammar.nonterminals().filter_map(own).collect();
    let mut free = ('A'..='\u{ffff}').filter(|c| c.is_uppercase() && !taken.contains(c));
    let mut capital = || {
        free.next()
            .ok_or_else(|| cannot_write("more nonterminals than there are capital letters"))
    };
    let names = grammar
        .nonterminals()
        .map(|nonterminal| own(nonterminal).map_or_else(&mut capital, Ok));
    let names = names.collect::<Result<Vec<char>, _>>()?;

    let mut rules: Vec<_> = grammar.rules().collect();
    // JFLAP starts from the first left side.
    if let Some(first) = rules.iter().position(|rule| rule.lhs() == grammar.start()) {
        rules[..=first].rotate_right(1);
    }
    let start = names[grammar.start().index()];
    let mut productions = Vec::from_iter(
        (grammar.rules_of(grammar.start()).len() == 0).then(|| (start, start.into())),
    );
    let (mut terminals, mut classes) = (vec![None; grammar.terminal_count()], Vec::new());
    for rule in rules {
        let mut right = String::new();
        for &symbol in rule.rhs() {
            right.push(match symbol {
                Symbol::Nonterminal(nonterminal) => names[nonterminal.index()],
                Symbol::Terminal(terminal) => match terminals[terminal.index()] {
                    Some(known) => known,
                    None => {
                        let sign = character_for(
                            grammar.definition(terminal),
                            &mut capital,
                            &mut classes,
                        )?;
                        *terminals[terminal.index()].insert(sign)
                    }
                },
            });
        }
        productions.push((names[rule.lhs().index()], right));
    }
    let mut body = if grammar.split() == Split::Chars {
        format!("\t{BY_CHARACTER}\n")
    } else {
        String::new()
    };
    for (left, right) in productions.iter().chain(&classes) {
        body += &format!(
            "\t<production><left>{left}</left>{}</production>\n",
            label("right", right)?
        );
    }
    Ok(document("grammar", &body))
}

/// Returns the character for a terminal: itself, or for a class a new nonterminal, whose rules are added to `classes`.
fn character_for(
    definition: &cfg_core::TerminalDef,
    capital: &mut impl FnMut() -> Result<char, WriteError>,
    classes: &mut Vec<(char, String)>,
) -> Result<char, WriteError> {
    let too_long = || {
        cannot_write(format!(
            "the terminal `{definition}`: each of its symbols is one character"
        ))
    };
    let class = characters_of(definition).ok_or_else(too_long)?;
    let members: Vec<char> = class.ranges().flatten().take(MAX_CLASS_CHARS + 1).collect();
    if members.len() > MAX_CLASS_CHARS {
        return Err(cannot_write(format!(
            "the class {class}, of more than {MAX_CLASS_CHARS} characters"
        )));
    }
    if let Some(member) = members.iter().find(|member| member.is_uppercase()) {
        return Err(cannot_write(format!(
            "the terminal `{member}`: its capitals are nonterminals"
        )));
    }
    if let [only] = members[..] {
        return Ok(only);
    }
    let name = capital()?;
    classes.extend(members.iter().map(|&member| (name, member.into())));
    Ok(name)
}
