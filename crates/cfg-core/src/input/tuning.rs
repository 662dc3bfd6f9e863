//! What `cfg-lexer` does with an [`InputBuilder`] beyond its public methods.

use std::ops::Range;

use super::InputBuilder;
use super::lexical_error::LexicalError;
use crate::{ParseError, Terminal, TokenKind};

/// Faster methods to fill an [`InputBuilder`], which do not check their arguments.
pub trait InputTuning {
    /// Returns the kind of a token that matches all of these terminals of the grammar.
    fn kind_of(&mut self, terminals: &[Terminal]) -> TokenKind;

    /// Adds a token of a kind that [`kind_of`](Self::kind_of) returned. `bytes` must cover whole characters, and come
    /// after the last token.
    ///
    /// # Errors
    /// Returns an error past the limit on length or on memory.
    fn push_trusted(&mut self, kind: TokenKind, bytes: Range<usize>) -> Result<(), ParseError>;

    /// Stores a lexical error with the input.
    fn note(&mut self, lexical_error: LexicalError);
}

impl InputTuning for InputBuilder<'_> {
    #[inline]
    fn kind_of(&mut self, terminals: &[Terminal]) -> TokenKind {
        match terminals {
            [only] => TokenKind(only.0),
            _ => (self.interner.ids.get(terminals).copied())
                .unwrap_or_else(|| self.interner.intern(terminals.to_vec())),
        }
    }

    #[inline]
    fn push_trusted(&mut self, kind: TokenKind, bytes: Range<usize>) -> Result<(), ParseError> {
        debug_assert!(self.text.get(bytes.clone()).is_some());
        debug_assert!((self.spans.last()).is_none_or(|last| last.1 as usize <= bytes.start));
        self.push_kind(kind, bytes)
    }

    fn note(&mut self, lexical_error: LexicalError) {
        self.lexical_errors.push(lexical_error);
    }
}
