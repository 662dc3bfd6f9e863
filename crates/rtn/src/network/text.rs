//! `.fa` and `.rtn` files: a table of triples, each a label, a state and the next state.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use cfg_automata::{Row, Rows, Word, spell, spell_terminal};
use cfg_core::internal::CompactSort;
use cfg_core::{Diagnostic, GrammarError, Limits, Split};

use super::{Arc, Label, Network, NetworkBuilder};

struct Triple {
    label: Word,
    from: String,
    to: String,
    ends_final: bool,
}

/// Reads a row, without what Steels prints around a triple: its number, its brackets, and the arrow of a final state.
fn triple(mut row: Row) -> Result<Triple, Diagnostic> {
    let help = "a row is a label, a state and the next state, as in `a q0 q1`; a comma as a label needs quotes";
    let not_a_triple = row[0].error("this row is not a triple").with_help(help);
    if row.len() > 3
        && row[0]
            .bare()
            .and_then(|text| text.strip_suffix('.'))
            .is_some_and(is_number)
    {
        row.remove(0);
    }
    let strip_last = |row: &mut Row, sign: char| {
        let is_there = row
            .last()
            .and_then(Word::bare)
            .is_some_and(|text| text.ends_with(sign));
        if let Some(last) = row.last_mut().filter(|_| is_there) {
            last.text.pop();
        }
        row.retain(|word| word.bare() != Some(""));
        is_there
    };
    if row.len() > 1
        && row[0].bare().is_some_and(|text| text.starts_with('<'))
        && strip_last(&mut row, '>')
    {
        row[0].text.remove(0);
    }
    let ends_final = strip_last(&mut row, '↑');
    let [label, from, to] = <[Word; 3]>::try_from(row).map_err(|_| not_a_triple)?;
    if from.bare().is_some_and(|text| text.ends_with('↑')) {
        return Err(from.error("`↑` marks the state that an arc enters"));
    }
    Ok(Triple {
        label,
        from: from.text,
        to: to.text,
        ends_final,
    })
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a name has the form `NP/1`.
fn looks_like_a_state(text: &str) -> bool {
    text.rsplit_once('/')
        .is_some_and(|(name, number)| name.starts_with(char::is_alphabetic) && is_number(number))
}

fn read(text: &str, has_calls: bool, limits: &Limits) -> Result<Network, GrammarError> {
    let rows = Rows::read(text, limits)?;
    let split = rows.split();
    let mut errors = Vec::new();
    let mut start = None;
    let mut finals = Vec::new();
    let mut has_finals = false;
    for row in &rows.directives {
        match (row[0].text.as_str(), &row[1..]) {
            ("%start", [state]) if start.is_none() => start = Some(state),
            ("%start", _) => errors.push(row[0].error("there is one start state")),
            ("%final", states) => {
                has_finals = true;
                finals.extend(states);
            }
            (other, _) => errors.push(
                (row[0].error(format!("unknown directive `{other}`")))
                    .with_help("there are %start, %final, %split and %version"),
            ),
        }
    }
    let triples: Vec<_> = rows
        .moves
        .into_iter()
        .filter_map(|row| triple(row).map_err(|e| errors.push(e)).ok())
        .collect();
    if !errors.is_empty() {
        return Err(GrammarError::Invalid(errors));
    }
    let states: HashSet<&str> = triples
        .iter()
        .flat_map(|triple| [&*triple.from, &*triple.to])
        .collect();
    let Some(first) = start
        .map(|word| &word.text)
        .or(triples.first().map(|triple| &triple.from))
    else {
        return Err(Diagnostic::error("the network has no arc")
            .with_help("write one such as `a q0 q1`")
            .into());
    };
    if !has_finals && !triples.iter().any(|triple| triple.ends_final) {
        errors.push(
            Diagnostic::error("the network names no final state")
                .with_help("add a line such as `%final q1`"),
        );
    }
    for word in start.into_iter().chain(finals.iter().copied()) {
        if word.bare().is_some_and(|name| !states.contains(name)) && !triples.is_empty() {
            let error = word.error(format!("no arc has the state `{}`", word.text));
            errors
                .push(error.with_help("check its spelling, or put it in quotes if that is meant"));
        }
    }
    for row in rows
        .short_comments
        .iter()
        .filter(|row| row[1..].iter().all(|word| states.contains(&*word.text)))
    {
        errors.push(
            row[0]
                .error("this may be a comment or an arc")
                .with_help("write '#' for a label, ## for a comment"),
        );
    }
    let mut builder = NetworkBuilder::new(first, split);
    for Triple {
        label,
        from,
        to,
        ends_final,
    } in &triples
    {
        let bare = label.bare().filter(|_| has_calls && !label.is_empty_sign());
        if label.quoted == Some("@") || bare.is_some_and(|name| states.contains(name)) {
            builder.call(&label.text, from, to);
        } else if bare.is_some_and(looks_like_a_state) {
            let error = label.error(format!("no network starts at `{}`", label.text));
            errors.push(error.with_help(
                "give that state an arc, or put the label in quotes to read it as a word",
            ));
        } else {
            builder.arc(
                label
                    .terminal(split)
                    .map_err(|error| errors.push(error))
                    .unwrap_or(None),
                from,
                to,
            );
        }
        builder.state(to, *ends_final);
    }
    for word in finals {
        builder.state(&word.text, true);
    }
    if errors.is_empty() {
        builder.build_within(limits)
    } else {
        Err(GrammarError::Invalid(errors))
    }
}

impl Network {
    /// Formats an arc as a row of a table.
    pub fn spell(&self, arc: Arc) -> String {
        let name = |state| spell(self.name(state), false);
        let label = match arc.label {
            Label::Empty => "ε".to_owned(),
            Label::Read(terminal) => {
                let symbol = self.definition(terminal);
                let is_like_a_call =
                    |text| self.names.find(text).is_some() || looks_like_a_state(text);
                spell_terminal(symbol, symbol.text().is_some_and(is_like_a_call))
            }
            Label::Call(called)
                if name(called).ends_with("/1") && !self.outgoing[called.index()].is_empty() =>
            {
                name(called)
            }
            Label::Call(called) => format!("@{}", spell(self.name(called), true)),
        };
        format!("{label} {} {}", name(arc.from), name(arc.to))
    }

    /// Reads an `.fa` file, where a label is an input symbol even if a state has the same name.
    ///
    /// # Errors
    /// As [`read_within`](Self::read_within).
    pub fn read_finite_within(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        read(text, false, limits)
    }

    /// Reads an `.rtn` file, where a label that names a state is a call. [`str::parse`] does the same.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`], with the position of each error, if the text is malformed; [`GrammarError::Limit`] if
    /// it is larger than `limits` allow a grammar.
    pub fn read_within(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        read(text, true, limits)
    }
}

impl FromStr for Network {
    type Err = GrammarError;

    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::read_within(text, &Limits::default())
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let on_arcs: HashSet<_> = self.arcs().flat_map(|arc| [arc.from, arc.to]).collect();
        let name = |state| spell(self.name(state), !on_arcs.contains(&state));
        writeln!(f, "%version 1")?;
        if self.alphabet.split() == Split::Chars {
            writeln!(f, "%split chars")?;
        }
        let finals = self
            .states()
            .filter(|&state| self.is_final(state))
            .map(|state| format!(" {}", name(state)));
        let mut finals: Vec<_> = finals.collect();
        finals.compact_sort();
        writeln!(
            f,
            "%start {}\n%final{}",
            name(self.start()),
            finals.concat()
        )?;
        self.arcs()
            .try_for_each(|arc| writeln!(f, "{}", self.spell(arc)))
    }
}
