//! Tokens, derivations and errors, as Lark reports them.

use std::ops::Range;

use cfg_core::{LimitExceeded, RuleId};

/// What Lark calls the type of a token. It is an index into [`Parser::type_names`](crate::Parser::type_names).
///
/// The grammar's terminals come first, then the end of the input, and then one type for each lexer rule. Only an
/// ignored rule has tokens of that last kind.
pub type TokenType = u32;

/// A token, with the byte offsets that Lark gives it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Token {
    /// Its type.
    pub kind: TokenType,
    /// Its first byte. A token of the indenter has the offsets of the token before it.
    pub start: u32,
    /// The byte after its last.
    pub end: u32,
    /// Where its text starts. This is after `start` only for a token of the indenter.
    pub text_start: u32,
}

impl Token {
    pub(crate) fn new(kind: TokenType, bytes: Range<usize>) -> Self {
        Self {
            kind,
            start: bytes.start as u32,
            end: bytes.end as u32,
            text_start: bytes.start as u32,
        }
    }
}

/// A token, or a stretch of ignored text.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Lexeme {
    /// Its type and offsets.
    pub token: Token,
    /// Whether an `%ignore` rule matched it.
    pub is_ignored: bool,
}

/// One step of a derivation, bottom-up and from left to right.
#[derive(Clone, Copy, Debug)]
pub enum DerivationStep {
    /// Pushes the next token.
    Shift(Token),
    /// Replaces the last values, one for each symbol of the rule, by the rule's own.
    Reduce(RuleId),
}

/// Why Lark gives no tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Failure {
    /// No allowed terminal matches at a byte: Lark's `UnexpectedCharacters`.
    Characters {
        /// The byte.
        at: usize,
        /// The types that were tried.
        allowed: Vec<TokenType>,
    },
    /// The parser cannot take this token, and could have taken those types: Lark's `UnexpectedToken`.
    Token(Token, Vec<TokenType>),
    /// The text ends where one of these types must come.
    End(Vec<TokenType>),
    /// The line whose indentation ends at this byte is dedented to no open block: Lark's `DedentError`.
    Dedent(usize),
    /// The LALR parser would reduce forever. Lark itself never returns on such a text.
    Cycle,
    /// The work went over a limit.
    Limit(LimitExceeded),
}

impl From<LimitExceeded> for Failure {
    fn from(limit: LimitExceeded) -> Self {
        Self::Limit(limit)
    }
}
