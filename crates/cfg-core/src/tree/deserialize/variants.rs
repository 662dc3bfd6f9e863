//! Which variant of an enum a part is.

use super::error::Fault;
use super::part::{Part, Used, find};
use crate::tree::entry::Kind;

/// The name of a variant, and the part that is its value.
pub(super) type Choice<'c, 't> = (&'t str, Part<'c, 't>);

impl<'c, 't> Part<'c, 't> {
    /// Goes down the parts that this one stands for, as far as the first label. That picks the variant. Failing that,
    /// the name of the innermost rule or token does, and failing that, the text of a word.
    ///
    /// A name that is no variant's is still returned, so that serde can take `#[serde(other)]`, or say what it wants.
    #[inline]
    pub(super) fn variant(
        self,
        variants: &'static [&'static str],
    ) -> Result<Choice<'c, 't>, Fault> {
        let known = |name: &str| find(variants, name).map(|index| variants[index]);
        let mut by_name = None;
        let mut part = self;
        loop {
            let label = part.label();
            if let Some(variant) = label.and_then(|label| self.known_variant(variants, label)) {
                return Ok((variant, part.using(Used::NameAndLabel)));
            }
            if let Some(variant) = part
                .symbol_name()
                .and_then(|name| self.known_variant(variants, name))
            {
                by_name = Some((variant, part.using(Used::Name)));
                if part.adds_to_its_value() {
                    break;
                }
            }
            if let Some(label) = label {
                return Ok(by_name.unwrap_or((label, part.using(Used::NameAndLabel))));
            }
            match part.only_value() {
                Some(only) => part = only,
                None => break,
            }
        }
        if let Some(choice) =
            by_name.filter(|choice| part.is_leaf() || choice.1.index == part.index)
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
            if part.kind() == Kind::List {
                return Err(part.mismatch("is a repetition, which needs a `Vec`"));
            }
            if part.is_absent() {
                return Err(
                    part.mismatch("is an option that was not taken, which needs an `Option`")
                );
            }
        }
        let name = by_text.or(part.symbol_name()).map_or(text, Ok)?;
        Ok((name, part.using(Used::NameAndLabel)))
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

    #[inline]
    pub(super) fn using(self, used: Used) -> Self {
        Self {
            used: used.max(self.used),
            ..self
        }
    }

    /// `Sum -> Product` only hands a value on. `Unary -> '-' Unary` and `Array -> '[' Value ']'` say something of
    /// their own, which would be lost if an enum that has their variants passed over them.
    #[inline]
    fn adds_to_its_value(self) -> bool {
        self.rule().is_some_and(|rule| rule.rhs().len() > 1)
    }
}
