//! Which parts are the items of a sequence or a tuple.

use super::error::Fault;
use super::part::{Part, Used, Values};
use crate::tree::entry::Kind;
use crate::{Rule, Symbol};

/// The items of a sequence, in order.
pub(super) enum Items<'c, 't> {
    /// The values of one entry.
    Of(Values<'c, 't>),
    Gathered(std::vec::IntoIter<Part<'c, 't>>),
}

impl<'c, 't> Iterator for Items<'c, 't> {
    type Item = Part<'c, 't>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Of(values) => values.next(),
            Self::Gathered(parts) => parts.next(),
        }
    }
}

impl<'c, 't> From<Vec<Part<'c, 't>>> for Items<'c, 't> {
    fn from(parts: Vec<Part<'c, 't>>) -> Self {
        Self::Gathered(parts.into_iter())
    }
}

impl<'c, 't> Part<'c, 't> {
    /// The items of a repetition; or the values of a node, with the repetitions among them spread out. So
    /// `x (',' x)*` and `List -> List ',' x | x` are sequences just as `x ++ ','` is.
    #[inline]
    pub(super) fn items(mut self) -> Items<'c, 't> {
        loop {
            if self.kind() == Kind::List {
                return Items::Of(self.values());
            }
            if self.is_leaf() {
                return vec![self].into();
            }
            match self.only_value() {
                Some(only) if self.passes_on_to(only) => self = only,
                Some(only) => return vec![only].into(),
                None if self.has_plain_values() => return Items::Of(self.values()),
                None => return self.spread_values().into(),
            }
        }
    }

    /// Whether the sequence is inside its only value, rather than that value its only item.
    #[inline]
    fn passes_on_to(self, only: Self) -> bool {
        if matches!(only.kind(), Kind::List | Kind::Option) || only.symbol() == self.symbol() {
            return true;
        }
        let has_one_rule = |rule: Rule<'_>| self.context.grammar.rules_of(rule.lhs()).len() == 1;
        !self.is_recursive_list()
            && (only.holds_sequence()
                || (self.kind() == Kind::Node
                    && self.rule().is_some_and(has_one_rule)
                    && only.label().is_none()))
    }

    pub(super) fn holds_sequence(self) -> bool {
        for part in self.chain() {
            if part.is_leaf() || part.label().is_some() {
                return false;
            }
            let is_repetition = |value: Self| matches!(value.kind(), Kind::List | Kind::Option);
            if part.kind() == Kind::List || part.is_absent() || part.is_recursive_list() {
                return true;
            }
            if part.only_value().is_none() {
                return part.values().any(is_repetition) || part.entry().span().is_empty();
            }
        }
        false
    }

    /// Whether it is a node whose nonterminal recurs at one end of a rule, as a list in plain rules does.
    fn is_recursive_list(self) -> bool {
        let Some(own) = self.rule().filter(|_| self.kind() == Kind::Node) else {
            return false;
        };
        let itself = Symbol::from(own.lhs());
        let recurs = |rule: Rule<'_>| {
            let ends = [rule.rhs().first(), rule.rhs().last()];
            rule.label() == own.label() && ends.contains(&Some(&itself))
        };
        self.used == Used::Nothing && self.context.grammar.rules_of(own.lhs()).any(recurs)
    }

    /// Whether a value of this part holds more items of the same sequence, rather than being one.
    #[inline]
    fn is_continued_by(self, value: Self) -> bool {
        let end = self.index + self.entry().size();
        let is_at_end = value.index == self.index + 1 || value.index + value.entry().size() == end;
        match value.kind() {
            Kind::List | Kind::Option => true,
            Kind::Group => self.kind() == Kind::Option && value.holds_sequence(),
            Kind::Node if is_at_end && value.symbol() == self.symbol() => {
                value.rule().and_then(Rule::label) == self.rule().and_then(Rule::label)
            }
            // The `Rest` of `List -> x Rest` and `Rest -> ',' x Rest | ε`.
            Kind::Node if is_at_end => {
                let may_be_empty = |rule: Rule<'_>| self.context.grammar.is_nullable(rule.lhs());
                value.rule().is_some_and(may_be_empty) && value.is_recursive_list()
            }
            _ => false,
        }
    }

    /// Whether each of its values is one item.
    #[inline]
    fn has_plain_values(self) -> bool {
        !self.values().any(|value| self.is_continued_by(value))
    }

    fn spread_values(self) -> Vec<Self> {
        let mut items = Vec::new();
        // Parts that wait for their turn, the next one last, and whether each is to be spread out.
        let mut pending = vec![(self, true)];
        while let Some((part, is_spread)) = pending.pop() {
            if !is_spread {
                items.push(part);
            } else if part.kind() == Kind::List {
                items.extend(part.values());
            } else {
                let first = pending.len();
                pending.extend(
                    part.values()
                        .map(|value| (value, part.is_continued_by(value))),
                );
                pending[first..].reverse();
            }
        }
        items
    }

    /// Exactly `length` values, for a tuple or an array.
    #[inline]
    pub(super) fn tuple(mut self, length: usize) -> Result<Items<'c, 't>, Fault> {
        while length != 1
            && let Some(only) = self.only_value()
            && !only.is_leaf()
        {
            self = only;
        }
        let count = self.values().count();
        if count == length && !self.is_leaf() {
            return Ok(Items::Of(self.values()));
        }
        let spread = if self.is_leaf() {
            vec![self]
        } else {
            self.spread_values()
        };
        // With an option left out, values of different kinds would slide into each other's places.
        let is_uniform = |pair: &[Self]| {
            (pair[0].symbol(), pair[0].own_name()) == (pair[1].symbol(), pair[1].own_name())
        };
        let may_slide = self.values().any(|value| value.kind() == Kind::Option)
            && !self.context.is_by_character
            && !spread.windows(2).all(is_uniform);
        if spread.len() == length && !may_slide {
            return Ok(spread.into());
        }
        let found = match count.max(usize::from(self.is_leaf())) {
            1 => "1 value".into(),
            count => format!("{count} values"),
        };
        let has_literal = self
            .rule()
            .is_some_and(|rule| (0..rule.rhs().len()).any(|place| !rule.carries_value(place)));
        let hint = match has_literal && count < length {
            true => "; a literal is a value only if it has a name",
            false => "",
        };
        Err(self.mismatch(&format!("has {found}, and the type needs {length}{hint}")))
    }
}
