//! The text that a part gives as a string, a number, a `bool` or a `char`.

use std::str::FromStr;

use super::context::has_one_spelling;
use super::error::{DeserializeErrorKind, PendingError};
use super::part::{Part, Used};
use crate::tree::entry::EntryKind;

impl<'c, 't> Part<'c, 't> {
    /// Returns the part whose text is this one's string.
    #[inline]
    fn spelling(mut self) -> Self {
        while let Some(only) = self.only_value()
            && (!self.context.is_by_character || self.is_spelled_by(only))
        {
            self = only;
        }
        self
    }

    /// Returns whether this part's text is that of its only value, when each character is a token. Literals are then as
    /// often part of a word as they are punctuation: think of `"1" 2DIGIT`, or of `["-"] 1*DIGIT`. So they are dropped
    /// only from around a rule or a named child, or where they enclose the value.
    fn is_spelled_by(self, only: Self) -> bool {
        let (outer, inner) = (self.entry().span(), only.entry().span());
        outer == inner
            || matches!(only.kind(), EntryKind::Node | EntryKind::Phrase)
            || only.own_name().is_some()
            || (outer.start < inner.start && inner.end < outer.end)
    }

    #[inline]
    pub(super) fn string(self) -> Result<&'t str, PendingError> {
        let part = self.spelling();
        if part.is_absent() && !self.context.is_by_character {
            return Err(part.mismatch("is an option that was not taken, which needs an `Option`"));
        }
        part.text()
    }

    /// Returns its text, or `stand_in` for an inserted token that has no fixed text.
    #[inline]
    fn text_or_else(self, stand_in: &'static str) -> Result<&'t str, PendingError> {
        Ok(match self.text()? {
            "" if self.is_missing() => stand_in,
            text => text,
        })
    }

    /// Returns the part whose text is this one's number. When each character is a token, a sign or a digit may be a
    /// literal.
    #[inline]
    fn numeral(self) -> Self {
        let is_number = |text: &str| text.parse::<f64>().is_ok();
        if self.context.is_by_character
            && self.used != Used::NameAndLabel
            && let Some(whole) = self.chain().find(|part| part.text().is_ok_and(is_number))
        {
            return whole;
        }
        self.spelling()
    }

    #[inline]
    pub(super) fn integer<T: FromStr>(self) -> Result<T, PendingError> {
        let part = self.numeral();
        let text = part.text_or_else("0")?;
        text.parse().map_err(|_| {
            let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
            if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
                part.out_of_range::<T>()
            } else {
                part.mismatch(&format!(
                    "is not a whole number, which {} needs",
                    std::any::type_name::<T>()
                ))
            }
        })
    }

    #[inline]
    pub(super) fn float<T: FromStr + Copy + Into<f64>>(self) -> Result<T, PendingError> {
        let part = self.numeral();
        let text = part.text_or_else("0")?;
        let Ok(number) = text.parse::<T>() else {
            return Err(part.mismatch(&format!(
                "is not a number, which {} needs",
                std::any::type_name::<T>()
            )));
        };
        if number.into().is_infinite() && text.contains(|c: char| c.is_ascii_digit()) {
            return Err(part.out_of_range::<T>());
        }
        Ok(number)
    }

    #[cold]
    fn out_of_range<T>(self) -> PendingError {
        let message = format!(
            "{} is out of range for {}",
            self.quoted(),
            std::any::type_name::<T>()
        );
        PendingError::new(DeserializeErrorKind::OutOfRange, message).at(self.index)
    }

    /// Parses `true` or `false`, in any case. An optional fixed literal gives whether it is present.
    pub(super) fn boolean(self) -> Result<bool, PendingError> {
        let is_flag = |part: &Self| {
            part.kind() == EntryKind::Option
                && has_one_spelling(self.context.grammar, part.symbol())
        };
        if let Some(option) = self.chain().find(is_flag) {
            return Ok(!option.is_absent());
        }
        let part = self.spelling();
        match part.text_or_else("false")? {
            text if text.eq_ignore_ascii_case("true") => Ok(true),
            text if text.eq_ignore_ascii_case("false") => Ok(false),
            _ => Err(part.mismatch("is neither `true` nor `false`, which a bool needs")),
        }
    }

    pub(super) fn character(self) -> Result<char, PendingError> {
        let part = self.spelling();
        let character = part.text_or_else("\u{fffd}")?.parse();
        character.map_err(|_| part.mismatch("is not one character, which a char needs"))
    }

    /// Returns the part to fill an `Option` with, or `None` if the value is absent.
    #[inline]
    pub(super) fn present(self) -> Option<Self> {
        if self.kind() == EntryKind::Option {
            return self.only_value();
        }
        let mut last = self;
        while last.label().is_none()
            && last.kind() != EntryKind::Option
            && let Some(only) = last.only_value()
        {
            last = only;
        }
        let is_empty_rule = last.kind() == EntryKind::Node
            && last.label().is_none()
            && last.entry().span().is_empty();
        (!last.is_absent() && !is_empty_rule).then_some(self)
    }
}
