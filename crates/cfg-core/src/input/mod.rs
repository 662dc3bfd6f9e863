//! The tokens that an engine parses.

mod ascii_words;
mod builder;
pub(crate) mod edits;
pub(crate) mod ending;
mod error;
pub(crate) mod lexical_error;
pub(crate) mod native;
mod offsets;
mod split;
pub(crate) mod stored;
pub(crate) mod tuning;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

pub use builder::InputBuilder;
use builder::{KindInterner, is_one_token};
use edits::AppliedEdits;
pub use error::{ParseError, Rejection};
use lexical_error::LexicalError;
use offsets::TokenOffsets;

use crate::base::forecast::Forecast;
use crate::base::kinds::Kinds;
use crate::{
    Grammar, LimitExceeded, Limits, Lists, Meter, Position, Resource, Source, Split, Terminal,
    TokenKind,
};

/// A sequence of tokens for one grammar, with the limits on parsing it. A clone shares the tokens.
///
/// ```
/// use cfg_core::{Grammar, Input, Limits};
///
/// let grammar: Grammar = "S -> 'hello' 'world'".parse()?;
/// let input = Input::from_text(&grammar, "hello  world", &Limits::default())?;
/// assert_eq!((input.len(), input.byte_span(1..2)), (2, Some(7..12)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Input {
    grammar: Grammar,
    kinds: Arc<Kinds>,
    text: Option<Arc<Text>>,
    /// The name of the file that the text is from, and the number of its first line there.
    origin: Option<Arc<(String, usize)>>,
    applied_edits: Option<Arc<AppliedEdits>>,
    /// See [`native`].
    native: Option<Arc<native::NativeParse>>,
    limits: Limits,
}

#[derive(Debug)]
struct Text {
    text: String,
    offsets: TokenOffsets,
    lexical_errors: Vec<LexicalError>,
}

impl Input {
    /// Splits text as the grammar says. A word that the grammar lacks is a token that matches nothing.
    ///
    /// # Errors
    ///
    /// Returns an error if the grammar has token patterns, or the text is over a limit.
    pub fn from_text(grammar: &Grammar, text: &str, limits: &Limits) -> Result<Self, ParseError> {
        if grammar.needs_lexer() {
            return Err(ParseError::NeedsLexer);
        }
        let mut builder = InputBuilder::new(grammar, text, limits)?;
        Ok(match grammar.split() {
            Split::Chars => {
                let offsets = builder.split_chars()?;
                builder.build_with(offsets)
            }
            Split::Words => {
                builder.split_words()?;
                builder.build()
            }
        })
    }

    /// Creates an input with one token for each word. Its text is the words joined by spaces.
    ///
    /// # Errors
    ///
    /// Fails as [`from_text`](Self::from_text) does.
    pub fn from_words<W: AsRef<str>>(
        grammar: &Grammar,
        words: &[W],
        limits: &Limits,
    ) -> Result<Self, ParseError> {
        if grammar.needs_lexer() {
            return Err(ParseError::NeedsLexer);
        }
        let text = words
            .iter()
            .map(AsRef::as_ref)
            .collect::<Vec<_>>()
            .join(" ");
        let mut builder = InputBuilder::new(grammar, &text, limits)?;
        let mut start = 0;
        for word in words.iter().map(AsRef::as_ref) {
            let kind = builder.kind_of_word(word);
            builder.push_kind(kind, start..start + word.len())?;
            start += word.len() + 1;
        }
        Ok(builder.build())
    }

    /// Creates an input from the terminals of the caller's own lexer, one for each token. It has no text or byte spans.
    /// An [`InputBuilder`] can provide those, and lets a token match several terminals.
    ///
    /// # Errors
    ///
    /// Returns an error if a terminal is not one token of the grammar, or there are too many.
    pub fn from_terminals(
        grammar: &Grammar,
        terminals: &[Terminal],
        limits: &Limits,
    ) -> Result<Self, ParseError> {
        limits.check(Resource::InputLength, terminals.len() as u64)?;
        if let Some(token) = terminals
            .iter()
            .position(|&terminal| !is_one_token(grammar, terminal))
        {
            return Err(ParseError::BadToken { token });
        }
        let of_tokens = terminals
            .iter()
            .map(|terminal| TokenKind(terminal.0))
            .collect();
        let kinds = Arc::new(Kinds {
            of_tokens,
            added: Lists::default(),
        });
        Ok(Self {
            grammar: grammar.clone(),
            kinds,
            text: None,
            origin: None,
            applied_edits: None,
            native: None,
            limits: limits.clone(),
        })
    }

    /// Returns the same tokens under other limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Returns the same tokens, with the name and the first line of `source` for use in messages.
    #[must_use]
    pub fn named_after(self, source: &Source<'_>) -> Self {
        let origin = (source.name().to_owned(), source.first_line());
        Self {
            origin: Some(Arc::new(origin)),
            ..self
        }
    }

    /// Returns the text that it was made from, with its name.
    pub fn source(&self) -> Option<Source<'_>> {
        let text = self.text()?;
        Some(match self.origin.as_deref() {
            Some((name, first_line)) => Source::new(name, text).with_first_line(*first_line),
            None => Source::from(text),
        })
    }

    /// Returns the same tokens for another grammar, such as a transformed one. Terminals are matched by their
    /// definitions.
    #[must_use]
    pub fn for_grammar(&self, grammar: &Grammar) -> Self {
        let mut interner = KindInterner::new(grammar);
        let mut translated = vec![None; self.kind_count()];
        let mut translate = |kind: TokenKind| {
            let definitions = self
                .terminals_of_kind(kind)
                .iter()
                .map(|&t| self.grammar.plain().definition(t));
            interner.intern(
                definitions
                    .filter_map(|definition| grammar.plain().find_terminal(definition))
                    .collect(),
            )
        };
        let of_tokens = self
            .kinds()
            .iter()
            .map(|&k| *translated[k.index()].get_or_insert_with(|| translate(k)));
        let kinds = Kinds {
            of_tokens: of_tokens.collect(),
            added: interner.added,
        };
        Self {
            grammar: grammar.clone(),
            kinds: Arc::new(kinds),
            native: None,
            ..self.clone()
        }
    }

    /// Returns the grammar that it is for.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Returns the limits on parsing it, and on the results computed from its forest.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Returns the number of tokens.
    #[inline]
    pub fn len(&self) -> usize {
        self.kinds.of_tokens.len()
    }

    /// Returns whether it has no token.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the kind of each token.
    #[inline]
    pub fn kinds(&self) -> &[TokenKind] {
        &self.kinds.of_tokens
    }

    /// Returns the number of kinds: the [grammar's](Grammar::kind_count), then any that this input adds.
    pub fn kind_count(&self) -> usize {
        self.grammar.kind_count() + self.kinds.added.len()
    }

    /// Returns the plain terminals that tokens of a kind match, in order.
    #[inline(always)]
    pub fn terminals_of_kind(&self, kind: TokenKind) -> &[Terminal] {
        let predefined = &self.grammar.plain().0.alphabet.matches;
        match kind.index().checked_sub(predefined.len()) {
            None => &predefined[kind.index()],
            Some(added) => &self.kinds.added[added],
        }
    }

    /// Returns the plain terminals that a token matches, in order. The slice is empty past the end.
    #[inline(always)]
    pub fn terminals_at(&self, token: usize) -> &[Terminal] {
        let Some(&kind) = self.kinds().get(token) else {
            return &[];
        };
        self.terminals_of_kind(kind)
    }

    /// Returns whether the token with this index exists, and matches a plain terminal.
    #[inline]
    pub fn matches(&self, token: usize, terminal: Terminal) -> bool {
        self.terminals_at(token).binary_search(&terminal).is_ok()
    }

    /// Returns the text that it was made from.
    #[inline]
    pub fn text(&self) -> Option<&str> {
        self.text.as_ref().map(|source| source.text.as_str())
    }

    /// Returns the bytes of the text that some tokens cover. An empty range lies where its token starts, or after the
    /// last.
    #[inline]
    pub fn byte_span(&self, tokens: Range<usize>) -> Option<Range<usize>> {
        let source = self
            .text
            .as_ref()
            .filter(|_| tokens.start <= tokens.end && tokens.end <= self.len())?;
        let start = source.offsets.start(&source.text, tokens.start);
        Some(if tokens.is_empty() {
            start..start
        } else {
            start..source.offsets.end(&source.text, tokens.end - 1)
        })
    }

    /// Returns a token's text, or the name of its terminal if the input has no text. The result is empty past the end.
    pub fn token_text(&self, token: usize) -> Cow<'_, str> {
        match (
            self.text().zip(self.byte_span(token..token + 1)),
            self.terminals_at(token),
        ) {
            (Some((text, span)), _) => text[span].into(),
            (None, [terminal, ..]) => self
                .grammar
                .plain()
                .definition(*terminal)
                .to_string()
                .into(),
            (None, []) => "".into(),
        }
    }

    /// Returns the line and column where a token starts. For the number of tokens, returns where the last one ends.
    pub fn position(&self, token: usize) -> Option<Position> {
        let (text, offset) = (self.text()?, self.byte_span(token..token)?.start);
        let bom_length = split::bom_length(text);
        Some(Position::of_offset(
            &text[bom_length..],
            offset.saturating_sub(bom_length),
        ))
    }

    /// Returns the first token that matches no terminal.
    pub fn first_unknown_token(&self) -> Option<usize> {
        let unknown = self.grammar.plain().0.alphabet.unknown;
        self.kinds().iter().position(|&kind| kind == unknown)
    }

    /// Returns its [`meter`](Self::meter), after checking that it was made for this grammar. Each engine method starts
    /// with this.
    ///
    /// # Errors
    /// Returns [`ParseError::OtherGrammar`] if it was made for another grammar, and otherwise fails as
    /// [`meter`](Self::meter) does.
    #[doc(hidden)]
    pub fn meter_for(&self, grammar: &Grammar) -> Result<Meter, ParseError> {
        if self.grammar() == grammar {
            let mut meter = self.meter()?;
            meter.forecast = Some(Forecast::new(self.kinds.clone()));
            Ok(meter)
        } else {
            Err(ParseError::OtherGrammar)
        }
    }

    /// Creates a meter under its limits, already charged with the input's own memory.
    ///
    /// # Errors
    ///
    /// Returns an error if the input alone is over a limit, or the work is cancelled.
    pub fn meter(&self) -> Result<Meter, LimitExceeded> {
        let source = self
            .text
            .as_ref()
            .map_or(0, |source| source.text.len() + source.offsets.bytes());
        self.limits
            .check(Resource::InputLength, self.len() as u64)?;
        let mut meter = self.limits.meter();
        meter.hold((size_of_val(self.kinds()) + source) as u64)?;
        meter.work(0)?;
        Ok(meter)
    }
}
