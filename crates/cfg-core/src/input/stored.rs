//! The serde form of an input, inside those of trees and forests.

use serde::{Deserialize, Serialize};

use super::{Input, InputBuilder};
use crate::{Grammar, Limits, ParseError, Terminal, TerminalDef};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredInput {
    text: Option<String>,
    tokens: Vec<StoredToken>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredToken {
    /// Indexes among the terminals of the user's grammar.
    terminals: Vec<u32>,
    /// Characters of longer literals, whose terminals only the plain grammar has. Each is stored as the characters that
    /// it matches.
    letters: Vec<String>,
    bytes: Option<(usize, usize)>,
}

/// Returns all the characters that a one-character terminal matches.
fn letters_of(definition: &TerminalDef) -> String {
    definition
        .single_characters()
        .map(|class| class.ranges().flatten().collect())
        .unwrap_or_default()
}

impl StoredInput {
    pub(crate) fn from_input<E: serde::ser::Error>(input: &Input) -> Result<Self, E> {
        if input.applied_edits().is_some() {
            // The stored form cannot hold the edits, and without them the text would pass for a sentence.
            return Err(E::custom(
                "a repaired input has no stored form: store its text, and repair that again",
            ));
        }
        let grammar = input.grammar();
        let token = |token: usize| {
            let all = input.terminals_at(token);
            let (own, parts) =
                all.split_at(all.partition_point(|t| t.index() < grammar.terminal_count()));
            StoredToken {
                terminals: own.iter().map(|terminal| terminal.0).collect(),
                letters: parts
                    .iter()
                    .map(|&part| letters_of(grammar.plain().definition(part)))
                    .collect(),
                bytes: input
                    .byte_span(token..token + 1)
                    .map(|span| (span.start, span.end)),
            }
        };
        Ok(Self {
            text: input.text().map(str::to_owned),
            tokens: (0..input.len()).map(token).collect(),
        })
    }

    /// Rebuilds the input, and checks its tokens against the grammar and the text.
    pub(crate) fn restore(&self, grammar: &Grammar) -> Result<Input, ParseError> {
        let plain = grammar.plain();
        let parts = plain.terminals().skip(grammar.terminal_count());
        let parts: hashbrown::HashMap<_, _> = parts
            .map(|part| (letters_of(plain.definition(part)), part))
            .collect();
        let mut builder = InputBuilder::new(
            grammar,
            self.text.as_deref().unwrap_or(""),
            &Limits::default(),
        )?;
        for (token, stored) in self.tokens.iter().enumerate() {
            let own = stored
                .terminals
                .iter()
                .map(|&t| Some(Terminal(t)).filter(|t| t.index() < grammar.terminal_count()));
            let terminals: Option<Vec<_>> = own
                .chain(stored.letters.iter().map(|part| parts.get(part).copied()))
                .collect();
            let terminals = terminals.filter(|_| stored.bytes.is_some() == self.text.is_some());
            let (start, end) = stored.bytes.unwrap_or_default();
            builder.push(
                &terminals.ok_or(ParseError::BadToken { token })?,
                start..end,
            )?;
        }
        let input = builder.build();
        Ok(if self.text.is_some() {
            input
        } else {
            Input {
                text: None,
                ..input
            }
        })
    }
}
