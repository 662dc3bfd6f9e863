//! A leaf of a tree or of a forest.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use crate::{Input, Nonterminal, Terminal, TerminalDef, Tool};

/// A terminal and the tokens that it matched. That is one token, or under [`Split::Chars`](crate::Split::Chars) all the
/// characters of a literal.
///
/// A nonterminal that `%leaf` names is a leaf too, with all the tokens that it covers.
#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    input: &'a Input,
    terminal: Terminal,
    start: u32,
    end: u32,
}

impl<'a> Leaf<'a> {
    pub(crate) fn new(input: &'a Input, terminal: Terminal, span: Range<usize>) -> Self {
        Self {
            input,
            terminal,
            start: span.start as u32,
            end: span.end as u32,
        }
    }

    /// Returns its terminal. The terminal of a nonterminal's leaf is not among the grammar's
    /// [terminals](crate::Grammar::terminals), though it has a [definition](crate::Grammar::definition).
    pub fn terminal(self) -> Terminal {
        self.terminal
    }

    /// Returns its nonterminal, if it is the leaf of one.
    pub fn nonterminal(self) -> Option<Nonterminal> {
        self.terminal.stands_in_for()
    }

    /// Returns the name of its token or nonterminal; for a literal its text, and for a class its spelling. In a Lark
    /// grammar a literal has the name that Lark gives it.
    pub fn name(self) -> Cow<'a, str> {
        if let Some(name) = self.input.grammar().lark_name(self.terminal) {
            return name.into();
        }
        match self.input.grammar().definition(self.terminal) {
            TerminalDef::Literal(text)
            | TerminalDef::Caseless(text)
            | TerminalDef::Token { name: text, .. } => text.into(),
            other => other.to_string().into(),
        }
    }

    pub(super) fn input(self) -> &'a Input {
        self.input
    }

    pub(super) fn source_text(self) -> Option<&'a str> {
        self.input.text()?.get(self.byte_span()?)
    }

    /// Returns the tokens that it covers.
    pub fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Returns whether a repair inserted it, or any of its tokens. An inserted token covers no bytes of the text.
    pub fn is_missing(self) -> bool {
        self.input
            .applied_edits()
            .is_some_and(|applied_edits| applied_edits.has_missing(self.span()))
    }

    /// Returns the bytes of the text that it covers.
    pub fn byte_span(self) -> Option<Range<usize>> {
        self.input.byte_span(self.span())
    }

    /// Returns its text. A literal is spelled as in the grammar, and anything else as in the input. In an ANTLR grammar
    /// a literal is spelled as in the input too, since it names a token that may have other spellings.
    pub fn text(self) -> Cow<'a, str> {
        let is_of_antlr = self.input.grammar().native_tool() == Tool::Antlr;
        match (
            self.input.grammar().definition(self.terminal),
            self.source_text(),
        ) {
            (_, Some(text)) if is_of_antlr && !text.is_empty() => text.into(),
            (TerminalDef::Literal(text), _) => text.into(),
            (_, Some(text)) => text.into(),
            (definition, None) => definition.to_string().into(),
        }
    }
}

impl fmt::Debug for Leaf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.text(), self.span())
    }
}
