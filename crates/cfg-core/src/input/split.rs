//! Splitting text into words or characters.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::offsets::{Block, TokenOffsets};
use super::{InputBuilder, ascii_words};
use crate::base::huge_pages::HugePages;
use crate::grammar::alphabet::straightened;
use crate::{ParseError, Resource, Split, TokenKind};

/// Returns the length in bytes of the byte-order mark that `text` starts with, or 0.
pub(super) fn bom_length(text: &str) -> usize {
    text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len()
}

impl InputBuilder<'_> {
    /// Adds a token for each character, and returns their offsets.
    pub(super) fn split_chars(&mut self) -> Result<TokenOffsets, ParseError> {
        let (text, alphabet) = (self.text, &self.grammar.plain().0.alphabet);
        let start = bom_length(text);
        let length = text[start..].chars().count();
        self.meter
            .limits()
            .check(Resource::InputLength, length as u64)?;
        self.meter
            .fits(length as u64 * size_of::<TokenKind>() as u64)?;
        let kinds = &mut self.kinds;
        kinds.reserve_exact(length);
        HugePages::default().advise(kinds);
        let kind_of_ascii = |&byte: &u8| alphabet.kind_of_char((byte & 0x7F).into());
        if length == text.len() || length == 0 {
            kinds.extend(text.as_bytes()[start..].iter().map(kind_of_ascii));
            return Ok(TokenOffsets::Bytes);
        }
        Ok(TokenOffsets::of_characters(
            text,
            start,
            |block| match block {
                Block::Ascii(bytes) => kinds.extend(bytes.iter().map(kind_of_ascii)),
                Block::Mixed(text) => kinds.extend(
                    text.chars()
                        .map(|character| alphabet.kind_of_char(character)),
                ),
            },
        ))
    }

    /// Adds a token for each word; or for each character of each word, if every terminal is one character.
    pub(super) fn split_words(&mut self) -> Result<(), ParseError> {
        let text = self.text;
        let by_letter =
            self.grammar.0.alphabet.single_characters && self.grammar.terminal_count() > 0;
        if !by_letter && text.len() >= ascii_words::MIN_BYTES && text.is_ascii() {
            return self.split_ascii_words();
        }
        for word in text[bom_length(text)..].split_whitespace() {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            if by_letter {
                self.split_letters(word, start)?;
            } else {
                let kind = self.kind_of_word(word);
                self.push_kind(kind, start..start + word.len())?;
            }
        }
        Ok(())
    }

    /// Adds a token for each character of a word, together with the marks that NFC composes into it.
    fn split_letters(&mut self, word: &str, offset: usize) -> Result<(), ParseError> {
        let mut characters = word.char_indices().peekable();
        while let Some((start, first)) = characters.next() {
            let mut end = start + first.len_utf8();
            while let Some(&(at, next)) = characters.peek().filter(|(_, next)| !next.is_ascii()) {
                // The range holds the Hangul vowels and final consonants, which compose without being marks.
                let joins = is_combining_mark(next) || ('\u{1160}'..='\u{11ff}').contains(&next);
                if !joins || word[start..at + next.len_utf8()].nfc().nth(1).is_some() {
                    break;
                }
                end = at + next.len_utf8();
                characters.next();
            }
            let kind = self.kind_of_word(&word[start..end]);
            self.push_kind(kind, offset + start..offset + end)?;
        }
        Ok(())
    }

    /// Returns the kind of a word. A word that the grammar lacks is tried again with the other style of quotes, since
    /// word processors change them.
    pub(super) fn kind_of_word(&mut self, word: &str) -> TokenKind {
        let alphabet = &self.grammar.plain().0.alphabet;
        if self.grammar.split() == Split::Chars {
            return word.parse().map_or(alphabet.unknown, |character| {
                alphabet.kind_of_char(character)
            });
        }
        let word: Cow<'_, str> = if word.is_ascii() {
            word.into()
        } else {
            word.nfc().collect::<String>().into()
        };
        let kind = self.kind_of_normal_word(&word);
        if kind != alphabet.unknown {
            return kind;
        }
        let straight = straightened(&word).map_or(word, Cow::from);
        match self.kind_of_normal_word(&straight) {
            kind if kind != alphabet.unknown => kind,
            unknown => alphabet
                .curly
                .get(&*straight)
                .map_or(unknown, |terminal| TokenKind(terminal.0)),
        }
    }

    /// Returns the kind of a word that is already in NFC.
    fn kind_of_normal_word(&mut self, word: &str) -> TokenKind {
        let plain = self.grammar.plain();
        let alphabet = &plain.0.alphabet;
        let kind = match word.parse() {
            Ok(character) => alphabet.kind_of_char(character),
            Err(_) => plain
                .find_literal(word)
                .map_or(alphabet.unknown, |terminal| TokenKind(terminal.0)),
        };
        if alphabet.caseless.is_empty() && alphabet.denormal.is_empty() {
            return kind;
        }
        let others = [
            alphabet.caseless.get(&word.to_ascii_lowercase()),
            alphabet.denormal.get(word),
        ];
        let all = others
            .into_iter()
            .flatten()
            .flatten()
            .chain(&alphabet.matches[kind.index()]);
        self.interner.intern(all.copied().collect())
    }
}
