//! Which parts are the items of a sequence or a tuple.

use super::error::PendingError;
use super::part::{Part, Used, Values};
use crate::tree::entry::EntryKind;
use crate::{Rule, Symbol};

/// The items of a sequence, in order.
pub(super) enum Items<'c, 't> {
    /// The values of one entry.
    Of(Values<'c, 't>),
    /// Parts that were collected from several entries.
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
    /// Returns the items of a repetition, or else the values of a node with the repetitions among them flattened. So `x
    /// (',' x)*` and `List -> List ',' x | x` are sequences just as `x ++ ','` is.
    #[inline]
    pub(super) fn items(mut self) -> Items<'c, 't> {
        loop {
            if self.kind() == EntryKind::List {
                return Items::Of(self.values());
            }
            if self.is_leaf() {
                return vec![self].into();
            }
            match self.only_value() {
                Some(only) if self.delegates_to(only) => self = only,
                Some(only) => return vec![only].into(),
                None if self.has_plain_values() => return Items::Of(self.values()),
                None => return self.flatten_values().into(),
            }
        }
    }

    /// Returns whether the sequence is inside its only value. Otherwise that value is the sequence's only item.
    #[inline]
    fn delegates_to(self, only: Self) -> bool {
        if matches!(only.kind(), EntryKind::List | EntryKind::Option)
            || only.symbol() == self.symbol()
        {
            return true;
        }
        let has_one_rule = |rule: Rule<'_>| self.context.grammar.rules_of(rule.lhs()).len() == 1;
        !self.is_recursive_list()
            && (only.holds_sequence()
                || (self.kind() == EntryKind::Node
                    && self.rule().is_some_and(has_one_rule)
                    && only.label().is_none()))
    }

    /// Returns whether it is a sequence by its own structure, or stands for one.
    pub(super) fn holds_sequence(self) -> bool {
        for part in self.chain() {
            if part.is_leaf() || part.label().is_some() {
                return false;
            }
            let is_repetition =
                |value: Self| matches!(value.kind(), EntryKind::List | EntryKind::Option);
            if part.kind() == EntryKind::List || part.is_absent() || part.is_recursive_list() {
                return true;
            }
            if part.only_value().is_none() {
                return part.values().any(is_repetition) || part.entry().span().is_empty();
            }
        }
        false
    }

    /// Returns whether it is a node whose nonterminal is left- or right-recursive in one rule, as a list in plain rules
    /// is.
    fn is_recursive_list(self) -> bool {
        let Some(own) = self.rule().filter(|_| self.kind() == EntryKind::Node) else {
            return false;
        };
        let itself = Symbol::from(own.lhs());
        let recurs = |rule: Rule<'_>| {
            let ends = [rule.rhs().first(), rule.rhs().last()];
            rule.label() == own.label() && ends.contains(&Some(&itself))
        };
        self.used == Used::Nothing && self.context.grammar.rules_of(own.lhs()).any(recurs)
    }

    /// Returns whether a value of this part holds more items of the same sequence, rather than being one.
    #[inline]
    fn is_continued_by(self, value: Self) -> bool {
        let end = self.index + self.entry().size();
        let is_at_end = value.index == self.index + 1 || value.index + value.entry().size() == end;
        match value.kind() {
            EntryKind::List | EntryKind::Option => true,
            EntryKind::Group => self.kind() == EntryKind::Option && value.holds_sequence(),
            EntryKind::Node if is_at_end && value.symbol() == self.symbol() => {
                value.rule().and_then(Rule::label) == self.rule().and_then(Rule::label)
            }
            // The `Rest` of `List -> x Rest` and `Rest -> ',' x Rest | ε`.
            EntryKind::Node if is_at_end => {
                let may_be_empty = |rule: Rule<'_>| self.context.grammar.is_nullable(rule.lhs());
                value.rule().is_some_and(may_be_empty) && value.is_recursive_list()
            }
            _ => false,
        }
    }

    /// Returns whether each of its values is one item.
    #[inline]
    fn has_plain_values(self) -> bool {
        !self.values().any(|value| self.is_continued_by(value))
    }

    /// Returns its values, with each value that continues the sequence replaced by that value's own items.
    fn flatten_values(self) -> Vec<Self> {
        let mut items = Vec::new();
        // A stack of the parts that are still to be visited, each with whether it is to be flattened.
        let mut pending = vec![(self, true)];
        while let Some((part, is_flattened)) = pending.pop() {
            if !is_flattened {
                items.push(part);
            } else if part.kind() == EntryKind::List {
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

    /// Returns exactly `length` values, for a tuple or an array.
    #[inline]
    pub(super) fn tuple(mut self, length: usize) -> Result<Items<'c, 't>, PendingError> {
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
        let flattened = if self.is_leaf() {
            vec![self]
        } else {
            self.flatten_values()
        };
        // If an option is absent, values of different kinds would shift into each other's positions.
        let is_uniform = |pair: &[Self]| {
            (pair[0].symbol(), pair[0].own_name()) == (pair[1].symbol(), pair[1].own_name())
        };
        let may_shift = self.values().any(|value| value.kind() == EntryKind::Option)
            && !self.context.is_by_character
            && !flattened.windows(2).all(is_uniform);
        if flattened.len() == length && !may_shift {
            return Ok(flattened.into());
        }
        let found = match count.max(usize::from(self.is_leaf())) {
            1 => "1 value".into(),
            count => format!("{count} values"),
        };
        let has_literal = self.rule().is_some_and(|rule| {
            (0..rule.rhs().len()).any(|position| !rule.carries_value(position))
        });
        let hint = match has_literal && count < length {
            true => "; a literal is a value only if it has a name",
            false => "",
        };
        Err(self.mismatch(&format!("has {found}, and the type needs {length}{hint}")))
    }
}
