//! Converts to and from JFLAP's automata, in which every symbol is one character and the initial stack is one symbol.

use std::collections::HashSet;

use cfg_automata::Names;
use cfg_core::{Diagnostic, GrammarError, Limits, Split, TerminalDef};
use cfg_formats::jflap::{self, INITIAL_STACK, Kind};
use pda::pushdown::{PushdownBuilder, StackSymbol};
use rtn::network::{Label, NetworkBuilder};

use super::{Acceptance, Automaton, Network, Pushdown};

/// JFLAP has no character classes, so a class becomes one transition for each character, up to this many.
const MAX_CLASS_SIZE: usize = 256;

impl Automaton {
    /// Converts the automaton of a JFLAP file. A pushdown automaton accepts by final state, or by empty stack if it has
    /// no final state.
    ///
    /// # Errors
    ///
    /// If a transition names a state that does not exist, or the automaton is over a limit.
    pub fn from_jflap(file: &jflap::Automaton, limits: &Limits) -> Result<Self, GrammarError> {
        let mut names = Names::default();
        let states: Vec<_> = file
            .states()
            .iter()
            .map(|state| names.fresh(state.name()))
            .collect();
        if let Some(state) = file
            .transitions()
            .iter()
            .map(|transition| transition.from().max(transition.to()))
            .find(|&state| state >= states.len())
        {
            return Err(Diagnostic::error(format!(
                "a transition names state {state}, which does not exist"
            ))
            .into());
        }
        let reads_space = file
            .transitions()
            .iter()
            .any(|transition| transition.read().contains(char::is_whitespace));
        let (start, split) = (
            &states[file.start()],
            if reads_space {
                Split::Chars
            } else {
                Split::Words
            },
        );
        let acceptance = if file.accepts_by_empty_stack() {
            Acceptance::EmptyStack
        } else {
            Acceptance::FinalState
        };
        let (mut finite, mut pushdown) = (
            NetworkBuilder::new(start, split),
            PushdownBuilder::new(start, acceptance, split),
        );
        for (name, state) in states.iter().zip(file.states()) {
            finite.state(name, state.is_final());
            pushdown.state(name, state.is_final());
        }
        let strings = |text: &str| text.chars().map(String::from).collect::<Vec<_>>();
        for transition in file.transitions() {
            let (reads, pop, push) = (
                strings(transition.read()),
                strings(transition.pop()),
                strings(transition.push()),
            );
            // A JFLAP transition may read a string. It becomes a chain of moves through fresh states, in which the first
            // move pops and the last one pushes.
            let mut from = states[transition.from()].clone();
            for index in 0..reads.len().max(1) {
                let is_last = index + 1 >= reads.len();
                let to = if is_last {
                    states[transition.to()].clone()
                } else {
                    names.fresh(&states[transition.from()])
                };
                let read = reads.get(index).cloned().map(TerminalDef::Literal);
                // Within the chain a marker stays on the stack, so that the automaton cannot accept there by empty stack.
                let pop = if index == 0 {
                    pop.iter().map(String::as_str).collect()
                } else {
                    vec!["reading"]
                };
                let push = if is_last {
                    push.iter().map(String::as_str).collect()
                } else {
                    vec!["reading"]
                };
                if file.kind() == Kind::Finite {
                    finite.arc(read, &from, &to);
                } else {
                    pushdown.add(&from, read, &pop, &to, &push);
                }
                from = to;
            }
        }
        pushdown.initial_stack(&[&file.initial_stack().to_string()]);
        Ok(if file.kind() == Kind::Finite {
            Self::Network(finite.build_within(limits)?)
        } else {
            Self::Pushdown(pushdown.build_within(limits)?)
        })
    }

    /// Converts to a JFLAP automaton with the same language. A recursive network becomes a pushdown automaton, and
    /// stack symbols are renamed to single characters.
    ///
    /// # Errors
    ///
    /// If JFLAP cannot represent one of its symbols, or the result is over a limit.
    pub fn to_jflap(&self, limits: &Limits) -> Result<jflap::Automaton, GrammarError> {
        match self {
            Self::Network(network) if network.is_finite() => finite_to_jflap(network),
            _ => pushdown_to_jflap(&self.to_pushdown(limits)?),
        }
    }
}

/// Returns the labels of the JFLAP transitions for a move that reads `read`: one for each character that it matches.
fn labels(read: Option<&TerminalDef>) -> Result<Vec<String>, GrammarError> {
    let Some(read) = read else {
        return Ok(vec![String::new()]);
    };
    let mut characters: Vec<char> =
        match (read, read.text().and_then(|text| text.parse::<char>().ok())) {
            (TerminalDef::Class(class), _) => {
                class.ranges().flatten().take(MAX_CLASS_SIZE + 1).collect()
            }
            (TerminalDef::Caseless(_), Some(character)) => {
                vec![
                    character.to_ascii_lowercase(),
                    character.to_ascii_uppercase(),
                ]
            }
            (_, Some(character)) => vec![character],
            _ => {
                return Err(Diagnostic::error(format!(
                    "JFLAP reads by character, and cannot hold the word {read}"
                ))
                .into());
            }
        };
    characters.dedup();
    if characters.len() > MAX_CLASS_SIZE {
        return Err(Diagnostic::error(format!(
            "{read} is more than {MAX_CLASS_SIZE} transitions in JFLAP"
        ))
        .into());
    }
    Ok(characters.into_iter().map(String::from).collect())
}

fn finite_to_jflap(network: &Network) -> Result<jflap::Automaton, GrammarError> {
    let mut file = jflap::Automaton::new(Kind::Finite, network.name(network.start()));
    for state in network.states().skip(1) {
        file.add_state(network.name(state));
    }
    network
        .states()
        .filter(|&state| network.is_final(state))
        .for_each(|state| file.set_final(state.index()));
    for arc in network.arcs() {
        let read = if let Label::Read(terminal) = arc.label {
            Some(network.definition(terminal))
        } else {
            None
        };
        for label in labels(read)? {
            file.add_transition(arc.from.index(), arc.to.index(), label);
        }
    }
    Ok(file)
}

/// Assigns a character to each stack symbol. If the initial stack is one symbol, that gets JFLAP's initial symbol.
fn stack_characters(automaton: &Pushdown) -> Result<Vec<char>, GrammarError> {
    let is_usable = |c: &char| {
        *c != INITIAL_STACK && !c.is_whitespace() && !c.is_control() && !"λε".contains(*c)
    };
    let own_name = |symbol| {
        automaton
            .symbol_name(symbol)
            .parse::<char>()
            .ok()
            .filter(is_usable)
    };
    let taken: HashSet<char> = automaton.stack_symbols().filter_map(own_name).collect();
    let mut free =
        ('A'..='\u{d7ff}').filter(|c| c.is_alphabetic() && is_usable(c) && !taken.contains(c));
    let characters =
        automaton
            .stack_symbols()
            .map(|symbol| match automaton.initial_stack() == [symbol] {
                true => Some(INITIAL_STACK),
                false => own_name(symbol).or_else(|| free.next()),
            });
    let error = || {
        Diagnostic::error("JFLAP needs a letter for each stack symbol, and there are too many")
            .into()
    };
    characters.collect::<Option<_>>().ok_or_else(error)
}

fn pushdown_to_jflap(automaton: &Pushdown) -> Result<jflap::Automaton, GrammarError> {
    let characters = stack_characters(automaton)?;
    let string = |symbols: &[StackSymbol]| {
        symbols
            .iter()
            .map(|symbol| characters[symbol.index()])
            .collect::<String>()
    };
    // Any other initial stack than one symbol needs an extra start state that sets it up. That shifts the state numbers.
    let offset = usize::from(automaton.initial_stack().len() != 1);
    let mut file = jflap::Automaton::new(
        Kind::Pushdown,
        if offset == 1 {
            "begin"
        } else {
            automaton.name(automaton.start())
        },
    );
    for state in automaton.states().skip(1 - offset) {
        file.add_state(automaton.name(state));
    }
    if offset == 1 {
        file.add_transition(0, 1, "")
            .set_stack(INITIAL_STACK, string(automaton.initial_stack()));
    }
    if automaton.acceptance() == Acceptance::FinalState {
        automaton
            .states()
            .filter(|&state| automaton.is_final(state))
            .for_each(|state| file.set_final(state.index() + offset));
        // With no final state, the file would be read as accepting by empty stack.
        if file.accepts_by_empty_stack() {
            let unreachable = file.add_state("never");
            file.set_final(unreachable);
        }
    }
    for step in automaton.moves() {
        for label in labels(step.read.map(|read| automaton.definition(read)))? {
            let transition =
                file.add_transition(step.from.index() + offset, step.to.index() + offset, label);
            transition.set_stack(string(&step.pop), string(&step.push));
        }
    }
    Ok(file)
}
