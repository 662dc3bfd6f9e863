//! Generates names for helpers. They are readable, differ from every other name and terminal, and are valid in NLTK.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use cfg_core::{Grammar, Nonterminal, TerminalDef};

use super::{Draft, NonterminalIndex, Sym};

/// A name is copied into the names of its helpers. Truncating it keeps their total length linear.
const MAX_STEM_LENGTH: usize = 80;

pub(super) struct Names {
    by_nonterminal: Vec<String>,
    /// For each nonterminal, the original nonterminal that it is a helper of, or else itself.
    owners: Vec<NonterminalIndex>,
    taken: HashSet<String>,
    last_numbers: HashMap<String, usize>,
}

impl Names {
    pub(super) fn new(source: &Grammar, order: &[Nonterminal]) -> Self {
        let by_nonterminal: Vec<String> = order
            .iter()
            .map(|&nonterminal| source.name(nonterminal).to_owned())
            .collect();
        let words = source
            .terminals()
            .map(|terminal| source.definition(terminal).to_string());
        let taken = by_nonterminal.iter().cloned().chain(words).collect();
        Self {
            owners: (0..order.len()).collect(),
            by_nonterminal,
            taken,
            last_numbers: HashMap::new(),
        }
    }

    /// Returns `stem` with the next free number appended.
    fn numbered(&mut self, stem: &str) -> String {
        let number = self.last_numbers.entry(stem.to_owned()).or_default();
        loop {
            *number += 1;
            let name = format!("{stem}_{number}");
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }
}

/// Converts a nonterminal's name for use inside another name.
fn stem(name: &str) -> String {
    let characters = name.chars().take(MAX_STEM_LENGTH);
    characters
        .map(|character| {
            if character.is_alphanumeric() {
                character
            } else {
                '_'
            }
        })
        .collect()
}

/// Converts a terminal's text for use inside a name: `(` becomes `lparen`.
fn spell_out(text: &str) -> String {
    const MARKS: &str = " !\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~\n\t\r";
    const WORDS: &str = "space bang dquote hash dollar percent amp quote lparen rparen star plus comma minus dot slash \
        colon semicolon less equals greater question at lbracket backslash rbracket caret backquote lbrace bar rbrace \
        tilde newline tab return";
    let mut words = String::new();
    for character in text.chars().take(MAX_STEM_LENGTH) {
        if character.is_alphanumeric() || character == '_' {
            words.push(character);
            continue;
        }
        match MARKS
            .find(character)
            .and_then(|index| WORDS.split(' ').nth(index))
        {
            Some(word) => write!(words, "_{word}_"),
            None => write!(words, "_u{:X}_", u32::from(character)),
        }
        .expect("a String takes any text");
    }
    words.replace("__", "_").trim_matches('_').to_owned()
}

impl Draft {
    pub(crate) fn name(&self, nonterminal: NonterminalIndex) -> &str {
        &self.names.by_nonterminal[nonterminal]
    }

    /// Returns the original nonterminal that a helper was made for. Any other nonterminal is its own owner.
    pub(crate) fn owner(&self, nonterminal: NonterminalIndex) -> NonterminalIndex {
        self.names.owners[nonterminal]
    }

    fn add_nonterminal(
        &mut self,
        mut name: String,
        owner: Option<NonterminalIndex>,
    ) -> NonterminalIndex {
        if self.names.taken.contains(&name) {
            name = self.names.numbered(&name);
        }
        let nonterminal = self.live.len();
        self.names.taken.insert(name.clone());
        self.names.by_nonterminal.push(name);
        self.names
            .owners
            .push(owner.map_or(nonterminal, |owner| self.owner(owner)));
        self.live.push(Vec::new());
        nonterminal
    }

    /// Adds `A_1`, `A_2` and so on, for parts of the rules of `A`.
    pub(crate) fn numbered_helper(&mut self, parent: NonterminalIndex) -> NonterminalIndex {
        let name = self
            .names
            .numbered(&stem(&self.names.by_nonterminal[self.names.owners[parent]]));
        self.add_nonterminal(name, Some(parent))
    }

    /// Adds `S_0`, the new start symbol that the lecture writes S′.
    pub(super) fn start_helper(&mut self) -> NonterminalIndex {
        self.add_nonterminal(
            format!("{}_0", stem(self.name(self.owner(self.start)))),
            Some(self.start),
        )
    }

    /// Adds `C_a`, for the terminal `a`.
    pub(crate) fn terminal_helper(&mut self, terminal: Sym) -> NonterminalIndex {
        let Sym::Terminal(terminal) = terminal else {
            unreachable!("only terminals are wrapped")
        };
        let text = match self.source.definition(terminal) {
            class @ TerminalDef::Class(_) => class
                .to_string()
                .replace('-', "_to_")
                .replace('^', "not_")
                .replace(['[', ']', '\\', '{', '}'], ""),
            other => other.to_string(),
        };
        self.add_nonterminal(format!("C_{}", spell_out(&text)), None)
    }

    /// Adds `A_after_X`, which derives the rest of an `A` after its left corner `X`. If `X` is `A`, the name is
    /// `A_rest`.
    pub(crate) fn remainder_helper(
        &mut self,
        top: NonterminalIndex,
        corner: NonterminalIndex,
    ) -> NonterminalIndex {
        let (top_stem, corner_stem) = (stem(self.name(top)), stem(self.name(corner)));
        let name = if top == corner {
            format!("{top_stem}_rest")
        } else {
            format!("{top_stem}_after_{corner_stem}")
        };
        self.add_nonterminal(name, Some(top))
    }
}
