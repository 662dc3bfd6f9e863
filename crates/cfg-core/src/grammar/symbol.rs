//! Symbols, what a terminal matches, and precedence levels.

use std::fmt;

use super::CharClass;
use crate::{Nonterminal, Terminal};

/// A symbol on the right side of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A symbol that rules rewrite.
    Nonterminal(Nonterminal),
    /// A symbol that matches input.
    Terminal(Terminal),
}

impl Symbol {
    /// Returns the nonterminal, if it is one.
    #[inline]
    pub fn nonterminal(self) -> Option<Nonterminal> {
        match self {
            Self::Nonterminal(nonterminal) => Some(nonterminal),
            Self::Terminal(_) => None,
        }
    }

    /// Returns the terminal, if it is one.
    #[inline]
    pub fn terminal(self) -> Option<Terminal> {
        match self {
            Self::Nonterminal(_) => None,
            Self::Terminal(terminal) => Some(terminal),
        }
    }
}

impl From<Nonterminal> for Symbol {
    fn from(nonterminal: Nonterminal) -> Self {
        Self::Nonterminal(nonterminal)
    }
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Self {
        Self::Terminal(terminal)
    }
}

/// What a terminal matches. It displays as a short name for people: the text, the class or the token's name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TerminalDef {
    /// Exactly this word; or under [`Split::Chars`], this sequence of characters.
    Literal(String),
    /// A literal whose ASCII letters match in either case.
    Caseless(String),
    /// One character of a set.
    Class(CharClass),
    /// A token that `cfg-lexer` finds.
    Token {
        /// The name that rules use.
        name: String,
        /// A regular expression.
        pattern: String,
    },
}

impl TerminalDef {
    /// Returns the text of a literal, caseless or not.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Literal(text) | Self::Caseless(text) => Some(text),
            _ => None,
        }
    }

    /// Returns the characters that it matches, if it matches exactly one character at a time.
    pub(crate) fn single_characters(&self) -> Option<CharClass> {
        let only = |text: &str| text.parse::<char>().ok();
        match self {
            Self::Literal(text) => only(text).map(|c| CharClass::new([c..=c])),
            Self::Caseless(text) => only(text).map(CharClass::either_case),
            Self::Class(class) => Some(class.clone()),
            Self::Token { .. } => None,
        }
    }
}

impl fmt::Display for TerminalDef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) | Self::Caseless(text) | Self::Token { name: text, .. } => {
                f.write_str(text)
            }
            Self::Class(class) => class.fmt(f),
        }
    }
}

/// How text becomes tokens, in a grammar without token patterns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Split {
    /// Split at white space, and compare in NFC. If every terminal is one character, each character that is not white
    /// space is a token.
    #[default]
    Words,
    /// Each character is a token, exactly as it appears.
    Chars,
}

/// How operators of one precedence level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Associativity {
    /// `a + b + c` is `(a + b) + c`.
    Left,
    /// `a ^ b ^ c` is `a ^ (b ^ c)`.
    Right,
    /// `a < b < c` is rejected.
    NonAssociative,
    /// The level only orders its operators relative to other levels, as Bison's `%precedence` does.
    Unspecified,
}

/// Operators that bind equally tightly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrecedenceLevel {
    pub(crate) associativity: Associativity,
    pub(crate) terminals: Vec<Terminal>,
}

impl PrecedenceLevel {
    /// Returns how they group.
    pub fn associativity(&self) -> Associativity {
        self.associativity
    }

    /// Returns the operators.
    pub fn terminals(&self) -> &[Terminal] {
        &self.terminals
    }
}
