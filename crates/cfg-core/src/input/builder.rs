//! Building an input token by token.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use super::lexical_error::LexicalError;
use super::offsets::TokenOffsets;
use super::tuning::InputTuning;
use super::{Input, Kinds, Text};
use crate::base::huge_pages::HugePages;
use crate::base::sort::CompactSort;
use crate::{
    Grammar, LimitExceeded, Limits, Lists, Meter, ParseError, Resource, Terminal, TokenKind,
};

/// Returns whether a terminal belongs to the plain grammar, and covers exactly one token.
pub(super) fn is_one_token(grammar: &Grammar, terminal: Terminal) -> bool {
    terminal.index() < grammar.plain().terminal_count()
        && crate::grammar::lower::token_width(grammar.plain(), terminal) == 1
}

/// Gives a token kind to each set of terminals that the tokens of an input match.
#[derive(Debug)]
pub(super) struct KindInterner {
    /// The number of kinds that the grammar defines. Added kinds are numbered from here.
    predefined: usize,
    unknown: TokenKind,
    pub(super) ids: HashMap<Vec<Terminal>, TokenKind>,
    pub(super) added: Lists<Terminal>,
}

impl KindInterner {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let unknown = grammar.plain().0.alphabet.unknown;
        Self {
            predefined: grammar.kind_count(),
            unknown,
            ids: HashMap::default(),
            added: Lists::default(),
        }
    }

    /// Returns the kind for a set of terminals, and adds it if it is new.
    pub(super) fn intern(&mut self, mut terminals: Vec<Terminal>) -> TokenKind {
        terminals.compact_sort();
        terminals.dedup();
        match terminals[..] {
            [] => self.unknown,
            [only] => TokenKind(only.0),
            _ => *self.ids.entry(terminals).or_insert_with_key(|terminals| {
                self.added.push(terminals.iter().copied());
                TokenKind::from_index(self.predefined + self.added.len() - 1)
            }),
        }
    }
}

/// Builds an [`Input`] token by token, for a lexer.
#[derive(Debug)]
pub struct InputBuilder<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) text: &'a str,
    pub(super) kinds: Vec<TokenKind>,
    pub(super) spans: Vec<(u32, u32)>,
    pub(super) lexical_errors: Vec<LexicalError>,
    pub(super) interner: KindInterner,
    pub(super) meter: Meter,
}

impl<'a> InputBuilder<'a> {
    /// Starts an input over `text`, which must be shorter than 4 GiB.
    ///
    /// # Errors
    ///
    /// Returns an error if the text is too long, or over the memory limit.
    pub fn new(grammar: &'a Grammar, text: &'a str, limits: &Limits) -> Result<Self, ParseError> {
        if u32::try_from(text.len()).is_err() {
            return Err(LimitExceeded::new(Resource::Memory, u32::MAX.into()).into());
        }
        let mut meter = limits.meter();
        meter.hold(text.len() as u64)?;
        Ok(Self {
            grammar,
            text,
            kinds: Vec::new(),
            spans: Vec::new(),
            lexical_errors: Vec::new(),
            interner: KindInterner::new(grammar),
            meter,
        })
    }

    /// Adds a token that matches all of `terminals` (perhaps none). `bytes` must come after the last token.
    ///
    /// # Errors
    ///
    /// Returns an error if a terminal is not one token of the grammar, the bytes are out of order or not in the text,
    /// or the input goes over a limit.
    #[inline]
    pub fn push(&mut self, terminals: &[Terminal], bytes: Range<usize>) -> Result<(), ParseError> {
        let in_order = self
            .spans
            .last()
            .is_none_or(|last| last.1 as usize <= bytes.start);
        let are_known = terminals
            .iter()
            .all(|&terminal| is_one_token(self.grammar, terminal));
        if !(in_order && are_known && self.text.get(bytes.clone()).is_some()) {
            return Err(ParseError::BadToken {
                token: self.kinds.len(),
            });
        }
        let kind = self.kind_of(terminals);
        self.push_kind(kind, bytes)
    }

    #[inline]
    pub(super) fn push_kind(
        &mut self,
        kind: TokenKind,
        bytes: Range<usize>,
    ) -> Result<(), ParseError> {
        if self.kinds.len() == self.kinds.capacity() {
            self.grow()?;
        }
        self.kinds.push(kind);
        self.spans.push((bytes.start as u32, bytes.end as u32));
        Ok(())
    }

    /// Doubles the capacity, but never past the limit on length, so that `push_kind` needs no check of its own.
    #[cold]
    fn grow(&mut self) -> Result<(), ParseError> {
        let (length, limits) = (self.kinds.len(), self.meter.limits());
        limits.check(Resource::InputLength, length as u64 + 1)?;
        let capacity = (2 * length)
            .max(32)
            .min(limits.get(Resource::InputLength) as usize);
        self.meter
            .fits(capacity as u64 * size_of::<(TokenKind, u32, u32)>() as u64)?;
        self.kinds.reserve_exact(capacity - length);
        self.spans.reserve_exact(capacity - length);
        HugePages::default().advise(&self.kinds);
        HugePages::default().advise(&self.spans);
        Ok(())
    }

    /// Finishes the input.
    pub fn build(mut self) -> Input {
        let offsets = TokenOffsets::listed(std::mem::take(&mut self.spans));
        self.build_with(offsets)
    }

    pub(super) fn build_with(self, offsets: TokenOffsets) -> Input {
        // Huge pages must be requested before the copy touches the memory.
        let buffer = Vec::with_capacity(self.text.len());
        HugePages::default().advise(&buffer);
        let mut text = String::from_utf8(buffer).expect("it is empty");
        text.push_str(self.text);
        Input {
            grammar: self.grammar.clone(),
            kinds: Arc::new(Kinds {
                of_tokens: self.kinds,
                added: self.interner.added,
            }),
            origin: None,
            applied_edits: None,
            native: None,
            text: Some(Arc::new(Text {
                text,
                offsets,
                lexical_errors: self.lexical_errors,
            })),
            limits: self.meter.limits().clone(),
        }
    }
}
