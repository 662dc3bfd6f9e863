//! One entry of a tree, as the source of a value.

use std::ops::Range;

use super::context::{DeserializeContext, symbol_name};
use super::error::PendingError;
use crate::tree::entry::{Entry, EntryKind};
use crate::{Nonterminal, Rule, RuleId, Symbol, Terminal};

/// A message quotes at most this many characters of a text.
const MAX_QUOTED_CHARS: usize = 40;

/// An entry of the tree that is being deserialized.
#[derive(Clone, Copy)]
pub(super) struct Part<'c, 't> {
    pub(super) context: &'c DeserializeContext<'t>,
    pub(super) index: usize,
    pub(super) used: Used,
}

/// What an enclosing enum has used of a part to pick its variant. The variant's own value must not use it again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Used {
    Nothing,
    Name,
    NameAndLabel,
}

/// The children of an entry that carry a value.
#[derive(Clone)]
pub(super) struct Values<'c, 't> {
    context: &'c DeserializeContext<'t>,
    /// From the next child to the end of the parent.
    rest: Range<usize>,
}

impl<'c, 't> Iterator for Values<'c, 't> {
    type Item = Part<'c, 't>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let index = self.rest.start;
            let entry = self.context.tree.entries[index];
            self.rest.start += entry.size();
            if entry.is_value() {
                return Some(Part::new(self.context, index));
            }
        }
        None
    }
}

/// Returns whether two names are the same but for case, hyphens, underscores and spaces, as `IP-literal` and
/// `IpLiteral` are.
pub(super) fn are_alike(left: &str, right: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> + Clone {
        let letters = name
            .bytes()
            .filter(|byte| !matches!(byte, b'-' | b'_' | b' '));
        letters.map(|byte| byte.to_ascii_lowercase())
    }
    letters(left).eq(letters(right)) && letters(left).next().is_some()
}

/// Returns the index of `wanted` among `names`, or else of a name that is [alike](are_alike).
#[inline]
pub(super) fn find(names: &[&str], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|&name| name == wanted);
    exact.or_else(|| names.iter().position(|name| are_alike(name, wanted)))
}

impl<'c, 't> Part<'c, 't> {
    #[inline]
    pub(super) fn new(context: &'c DeserializeContext<'t>, index: usize) -> Self {
        Self {
            context,
            index,
            used: Used::Nothing,
        }
    }

    #[inline]
    pub(super) fn entry(self) -> Entry {
        self.context.tree.entries[self.index]
    }

    #[inline]
    pub(super) fn kind(self) -> EntryKind {
        self.entry().kind()
    }

    #[inline]
    pub(super) fn is_leaf(self) -> bool {
        matches!(self.kind(), EntryKind::Token | EntryKind::Phrase)
    }

    /// Returns the rule of a node or a form.
    #[inline]
    pub(super) fn rule(self) -> Option<Rule<'t>> {
        (!self.is_leaf()).then(|| self.context.grammar.rule(RuleId(self.entry().id())))
    }

    #[inline]
    pub(super) fn symbol(self) -> Symbol {
        let id = self.entry().id();
        match self.kind() {
            EntryKind::Token => Terminal(id).into(),
            EntryKind::Phrase => Nonterminal(id).into(),
            _ => self.context.grammar.rule(RuleId(id)).lhs().into(),
        }
    }

    /// Returns the name of its nonterminal or token, unless an enum has used that.
    #[inline]
    pub(super) fn symbol_name(self) -> Option<&'t str> {
        if self.kind().is_form() || self.used >= Used::Name {
            return None;
        }
        symbol_name(self.context.grammar, self.symbol())
    }

    /// Returns the label of a node or a group, unless an enum has used it.
    #[inline]
    pub(super) fn label(self) -> Option<&'t str> {
        if !matches!(self.kind(), EntryKind::Node | EntryKind::Group)
            || self.used == Used::NameAndLabel
        {
            return None;
        }
        self.rule()?.label()
    }

    /// Returns the name that its parent's rule gives it.
    #[inline]
    pub(super) fn own_name(self) -> Option<&'t str> {
        let name = self.context.tree.names.get(self.index)?.own_index()?;
        Some(&self.context.grammar.layout().names[name])
    }

    #[inline]
    pub(super) fn values(self) -> Values<'c, 't> {
        Values {
            context: self.context,
            rest: self.index + 1..self.index + self.entry().size(),
        }
    }

    /// Returns the value that it stands for: the only value of a node, a group or an option. A list never stands for
    /// its item.
    #[inline]
    pub(super) fn only_value(self) -> Option<Self> {
        let mut values = self.values();
        let first = values.next()?;
        (values.next().is_none() && self.kind() != EntryKind::List).then_some(first)
    }

    /// Returns this part, the value that it stands for, the value that that one stands for, and so on.
    pub(super) fn chain(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |part| part.only_value())
    }

    /// Returns whether it is an option that was not taken.
    #[inline]
    pub(super) fn is_absent(self) -> bool {
        self.kind() == EntryKind::Option && self.entry().size() == 1
    }

    /// Returns the text that it covers. If the input has no text, only a literal has one.
    #[inline]
    pub(super) fn text(self) -> Result<&'t str, PendingError> {
        let of_literal = || {
            self.context
                .grammar
                .definition(self.symbol().terminal()?)
                .text()
        };
        let text = match self.context.tree.text_of(self.index).or_else(of_literal) {
            Some("") if self.is_missing() => Some(self.inserted_literal().unwrap_or_default()),
            text => text,
        };
        text.ok_or_else(|| {
            PendingError::mismatch("the input was made without a text".into()).at(self.index)
        })
    }

    /// Returns whether it is one token, which a repair inserted.
    #[cold]
    pub(super) fn is_missing(self) -> bool {
        let (span, applied_edits) = (self.entry().span(), self.context.tree.input.applied_edits());
        span.len() == 1
            && applied_edits.is_some_and(|applied_edits| applied_edits.has_missing(span))
    }

    /// Returns the text of the literal that a repair inserted here, or `None` if the token is not a literal.
    #[cold]
    fn inserted_literal(self) -> Option<&'t str> {
        let below = self.index..self.index + self.entry().size();
        let mut parts = below.map(|index| Self::new(self.context, index));
        let token = parts.find(|part| part.kind() == EntryKind::Token)?;
        self.context
            .grammar
            .definition(token.symbol().terminal()?)
            .text()
    }

    /// Creates an error at this part, whose message is its quoted text followed by `complaint`.
    #[cold]
    pub(super) fn mismatch(self, complaint: &str) -> PendingError {
        PendingError::mismatch(format!("{} {complaint}", self.quoted())).at(self.index)
    }

    /// Returns its text in backticks, shortened for a message.
    pub(super) fn quoted(self) -> String {
        let text = self.text().unwrap_or_default();
        let start: String = text.chars().take(MAX_QUOTED_CHARS).collect();
        match text.len() {
            0 => "the empty text".into(),
            length if length > start.len() => format!("`{start}...`"),
            _ => format!("`{start}`"),
        }
    }
}
