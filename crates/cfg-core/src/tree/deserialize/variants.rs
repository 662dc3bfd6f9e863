//! Which variant of an enum a part is.

use super::error::PendingError;
use super::part::{Part, Used, find};
use crate::tree::entry::EntryKind;

/// The variant that a part has picked.
#[derive(Clone, Copy)]
pub(super) struct VariantChoice<'c, 't> {
    pub(super) name: &'t str,
    pub(super) value: Part<'c, 't>,
}

impl<'c, 't> Part<'c, 't> {
    /// Picks the variant, by following the parts that this one stands for as far as the first label. The label decides.
    /// Failing that, the name of the innermost rule or token does, and failing that, the text of a word.
    ///
    /// A name that matches no variant is still returned, so that serde can apply `#[serde(other)]`, or list the names
    /// that it expects.
    #[inline]
    pub(super) fn variant(
        self,
        variants: &'static [&'static str],
    ) -> Result<VariantChoice<'c, 't>, PendingError> {
        let known = |name: &str| find(variants, name).map(|index| variants[index]);
        let mut by_name = None;
        let mut part = self;
        loop {
            let label = part.label();
            if let Some(variant) = label.and_then(|label| self.known_variant(variants, label)) {
                return Ok(part.choosing(variant, Used::NameAndLabel));
            }
            if let Some(variant) = part
                .symbol_name()
                .and_then(|name| self.known_variant(variants, name))
            {
                by_name = Some(part.choosing(variant, Used::Name));
                if part.adds_to_its_value() {
                    break;
                }
            }
            if let Some(label) = label {
                return Ok(by_name.unwrap_or(part.choosing(label, Used::NameAndLabel)));
            }
            match part.only_value() {
                Some(only) => part = only,
                None => break,
            }
        }
        if let Some(choice) =
            by_name.filter(|choice| part.is_leaf() || choice.value.index == part.index)
        {
            return Ok(choice);
        }
        let text = part.text();
        let is_word = part.values().next().is_none();
        let by_text = text
            .as_ref()
            .ok()
            .filter(|_| is_word)
            .and_then(|text| known(text));
        // The literals of `Term -> 'null'` say more than a rule above them, but a token's text may be any word.
        if let Some(choice) = by_name.filter(|_| by_text.is_none()) {
            return Ok(choice);
        }
        if by_text.is_none() && !self.context.is_by_character {
            if part.kind() == EntryKind::List {
                return Err(part.mismatch("is a repetition, which needs a `Vec`"));
            }
            if part.is_absent() {
                return Err(
                    part.mismatch("is an option that was not taken, which needs an `Option`")
                );
            }
        }
        let name = by_text.or(part.symbol_name()).map_or(text, Ok)?;
        Ok(part.choosing(name, Used::NameAndLabel))
    }

    /// Returns the choice of the variant `name`, with this part as its value.
    #[inline]
    fn choosing(self, name: &'t str, used: Used) -> VariantChoice<'c, 't> {
        VariantChoice {
            name,
            value: self.using(used),
        }
    }

    #[inline(always)]
    fn known_variant(
        self,
        variants: &'static [&'static str],
        name: &'t str,
    ) -> Option<&'static str> {
        self.context
            .find(variants, name)
            .map(|index| variants[index])
    }

    /// Marks its name, or its name and label, as used by an enum.
    #[inline]
    pub(super) fn using(self, used: Used) -> Self {
        Self {
            used: used.max(self.used),
            ..self
        }
    }

    /// Returns whether its rule has more symbols than its value. `Sum -> Product` only passes a value on. `Unary -> '-'
    /// Unary` and `Array -> '[' Value ']'` have a meaning of their own, which would be lost if an enum that has their
    /// variants skipped them.
    #[inline]
    fn adds_to_its_value(self) -> bool {
        self.rule().is_some_and(|rule| rule.rhs().len() > 1)
    }
}
