//! Which terminals a word or a character matches.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::class::after;
use super::{Terminal, TerminalDef, TokenKind};
use crate::base::sort::CompactSort;
use crate::{LimitExceeded, Limits, Lists, Resource};

/// The kinds of token that a grammar can tell apart: one for each terminal, one that matches nothing, and one for each
/// set of terminals that match a common character.
#[derive(Debug)]
pub(crate) struct Alphabet {
    /// For each kind, the terminals that it matches.
    pub(crate) matches: Lists<Terminal>,
    /// The kind that matches no terminal.
    pub(crate) unknown: TokenKind,
    /// Whether every terminal is one character.
    pub(crate) single_characters: bool,
    ascii: [TokenKind; 128],
    /// The kinds of all characters. Each entry applies from its character up to that of the next entry.
    ranges: Vec<(char, TokenKind)>,
    /// Caseless literals of several characters, by their lower case.
    pub(crate) caseless: HashMap<String, Vec<Terminal>>,
    /// Literals that are not in NFC, by their NFC.
    pub(crate) denormal: HashMap<String, Vec<Terminal>>,
    /// Literals with curly quotes, by their spelling with straight ones.
    pub(crate) curly: HashMap<String, Terminal>,
}

/// Replaces the curly quotes of a word by straight ones. Returns `None` if it has none.
pub(crate) fn straightened(word: &str) -> Option<String> {
    word.contains(['‘', '’', '“', '”'])
        .then(|| word.replace(['‘', '’'], "'").replace(['“', '”'], "\""))
}

impl Alphabet {
    /// Computes the kinds. The terminals in `level_names` only name a precedence level, as `UMINUS` does, so they do
    /// not decide how words are split.
    pub(crate) fn new(
        terminals: &[TerminalDef],
        level_names: &BTreeSet<Terminal>,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let unknown = TokenKind::from_index(terminals.len());
        let mut alphabet = Self {
            matches: Lists::default(),
            unknown,
            single_characters: true,
            ascii: [unknown; 128],
            ranges: vec![('\0', unknown)],
            caseless: HashMap::default(),
            denormal: HashMap::default(),
            curly: HashMap::default(),
        };
        let mut boundaries = Vec::new();
        for (index, definition) in terminals.iter().enumerate() {
            let terminal = Terminal::from_index(index);
            alphabet.matches.push([terminal]);
            let mut text = definition.text().map(std::borrow::Cow::from);
            if let Some(text) = text
                .as_mut()
                .filter(|text| !text.is_ascii() && !unicode_normalization::is_nfc(text))
            {
                *text = text.nfc().collect::<String>().into();
                alphabet
                    .denormal
                    .entry(text.to_string())
                    .or_default()
                    .push(terminal);
            }
            if let Some(straight) = text
                .as_deref()
                .filter(|text| !text.is_ascii())
                .and_then(straightened)
            {
                alphabet.curly.entry(straight).or_insert(terminal);
            }
            if let Some(class) = definition.single_characters() {
                for range in class.ranges() {
                    boundaries.push((*range.start(), terminal));
                    boundaries.extend(after(*range.end()).map(|end| (end, terminal)));
                }
                continue;
            }
            alphabet.single_characters &= level_names.contains(&terminal)
                || text
                    .as_ref()
                    .is_some_and(|text| text.parse::<char>().is_ok());
            if let (TerminalDef::Caseless(_), Some(text)) = (definition, text) {
                alphabet
                    .caseless
                    .entry(text.to_ascii_lowercase())
                    .or_default()
                    .push(terminal);
            }
        }
        alphabet.matches.push([]);
        alphabet.sweep(boundaries, limits)?;
        alphabet.ascii = std::array::from_fn(|code| alphabet.search(code as u8 as char));
        Ok(alphabet)
    }

    /// Fills `ranges` by a sweep over the characters in order. At each boundary a terminal starts or stops matching.
    fn sweep(
        &mut self,
        mut boundaries: Vec<(char, Terminal)>,
        limits: &Limits,
    ) -> Result<(), LimitExceeded> {
        boundaries.compact_sort();
        let mut matching = BTreeSet::new();
        let mut overlaps: HashMap<Vec<Terminal>, TokenKind> = HashMap::default();
        let mut size = 0;
        for changes in boundaries.chunk_by(|a, b| a.0 == b.0) {
            for (_, terminal) in changes {
                if !matching.remove(terminal) {
                    matching.insert(*terminal);
                }
            }
            let kind = if matching.len() < 2 {
                matching
                    .first()
                    .map_or(self.unknown, |terminal| TokenKind(terminal.0))
            } else {
                size += matching.len() as u64;
                limits.check(Resource::GrammarSize, size)?;
                *overlaps
                    .entry(matching.iter().copied().collect())
                    .or_insert_with(|| {
                        self.matches.push(matching.iter().copied());
                        TokenKind::from_index(self.matches.len() - 1)
                    })
            };
            self.ranges.push((changes[0].0, kind));
        }
        Ok(())
    }

    /// Finds the kind of a character by binary search.
    fn search(&self, character: char) -> TokenKind {
        self.ranges[self.ranges.partition_point(|&(from, _)| from <= character) - 1].1
    }

    #[inline]
    pub(crate) fn kind_of_char(&self, character: char) -> TokenKind {
        self.ascii
            .get(character as usize)
            .copied()
            .unwrap_or_else(|| self.search(character))
    }
}
