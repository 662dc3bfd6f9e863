//! One entry of a tree, on its way to being a value.

use std::ops::Range;

use super::context::{Context, symbol_name};
use super::error::Fault;
use crate::tree::entry::{Entry, Kind};
use crate::{Nonterminal, Rule, RuleId, Symbol, Terminal};

/// Text that is longer than this is cut in a message.
const LONGEST_QUOTE: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Part<'c, 't> {
    pub(super) context: &'c Context<'t>,
    pub(super) index: usize,
    pub(super) used: Used,
}

/// What an enum around a part has taken from it to pick a variant. The variant's own value must not take it again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Used {
    Nothing,
    Name,
    NameAndLabel,
}

/// The children of an entry that carry a value.
#[derive(Clone)]
pub(super) struct Values<'c, 't> {
    context: &'c Context<'t>,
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

/// Whether two names are the same but for case, hyphens and underscores, as `IP-literal` and `IpLiteral` are.
pub(super) fn are_alike(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> + Clone {
        let letters = name
            .bytes()
            .filter(|byte| !matches!(byte, b'-' | b'_' | b' '));
        letters.map(|byte| byte.to_ascii_lowercase())
    }
    letters(one).eq(letters(other)) && letters(one).next().is_some()
}

/// The place among `names` of the one that is `wanted`, or else of one that is like it.
#[inline]
pub(super) fn find(names: &[&str], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|&name| name == wanted);
    exact.or_else(|| names.iter().position(|name| are_alike(name, wanted)))
}

impl<'c, 't> Part<'c, 't> {
    #[inline]
    pub(super) fn new(context: &'c Context<'t>, index: usize) -> Self {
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
    pub(super) fn kind(self) -> Kind {
        self.entry().kind()
    }

    #[inline]
    pub(super) fn is_leaf(self) -> bool {
        matches!(self.kind(), Kind::Token | Kind::Phrase)
    }

    /// The rule of a node or a form.
    #[inline]
    pub(super) fn rule(self) -> Option<Rule<'t>> {
        (!self.is_leaf()).then(|| self.context.grammar.rule(RuleId(self.entry().id())))
    }

    #[inline]
    pub(super) fn symbol(self) -> Symbol {
        let id = self.entry().id();
        match self.kind() {
            Kind::Token => Terminal(id).into(),
            Kind::Phrase => Nonterminal(id).into(),
            _ => self.context.grammar.rule(RuleId(id)).lhs().into(),
        }
    }

    /// The name of its nonterminal or token, unless an enum has used that.
    #[inline]
    pub(super) fn symbol_name(self) -> Option<&'t str> {
        if self.kind().is_form() || self.used >= Used::Name {
            return None;
        }
        symbol_name(self.context.grammar, self.symbol())
    }

    /// The label of a node or a group, unless an enum has used it.
    #[inline]
    pub(super) fn label(self) -> Option<&'t str> {
        if !matches!(self.kind(), Kind::Node | Kind::Group) || self.used == Used::NameAndLabel {
            return None;
        }
        self.rule()?.label()
    }

    /// The name that its parent's rule gives it.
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

    /// The value that it stands for: the only one of a node, a group or an option. A list stands for no item.
    #[inline]
    pub(super) fn only_value(self) -> Option<Self> {
        let mut values = self.values();
        let first = values.next()?;
        (values.next().is_none() && self.kind() != Kind::List).then_some(first)
    }

    /// Itself, the value that it stands for, the value that that stands for, and so on.
    pub(super) fn chain(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |part| part.only_value())
    }

    /// Whether it is an option that was not taken.
    #[inline]
    pub(super) fn is_absent(self) -> bool {
        self.kind() == Kind::Option && self.entry().size() == 1
    }

    /// The text that it covers. Without a text of the input, only a literal has one.
    #[inline]
    pub(super) fn text(self) -> Result<&'t str, Fault> {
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
            Fault::mismatch("the input was made without a text".into()).at(self.index)
        })
    }

    /// Whether it is one token, which a repair inserted.
    #[cold]
    pub(super) fn is_missing(self) -> bool {
        let (span, mends) = (self.entry().span(), self.context.tree.input.mends());
        span.len() == 1 && mends.is_some_and(|mends| mends.has_missing(span))
    }

    #[cold]
    fn inserted_literal(self) -> Option<&'t str> {
        let below = self.index..self.index + self.entry().size();
        let mut parts = below.map(|index| Self::new(self.context, index));
        let token = parts.find(|part| part.kind() == Kind::Token)?;
        self.context
            .grammar
            .definition(token.symbol().terminal()?)
            .text()
    }

    /// An error at this part, which quotes its text and goes on with `complaint`.
    #[cold]
    pub(super) fn mismatch(self, complaint: &str) -> Fault {
        Fault::mismatch(format!("{} {complaint}", self.quoted())).at(self.index)
    }

    pub(super) fn quoted(self) -> String {
        let text = self.text().unwrap_or_default();
        let start: String = text.chars().take(LONGEST_QUOTE).collect();
        match text.len() {
            0 => "the empty text".into(),
            length if length > start.len() => format!("`{start}...`"),
            _ => format!("`{start}`"),
        }
    }
}
