//! serde's `Deserializer`, for a field whose name any number of children can have.

use serde::Deserializer;
use serde::de::Visitor;

use super::deserializer::{Pairs, WithSpan};
use super::error::PendingError;
use super::fields::NamedChildren;
use super::items::Items;
use super::part::Part;
use super::spanned;
use crate::tree::entry::EntryKind;

impl<'c, 't> NamedChildren<'c, 't> {
    /// Returns the only child, or an error if there is not exactly one.
    fn only(&self) -> Result<Part<'c, 't>, PendingError> {
        match self.parts[..] {
            [only] => Ok(only),
            [] => Err(self
                .owner
                .mismatch("has no child of this name; an `Option` or a `Vec` allows that")),
            _ => {
                let count = self.parts.len();
                Err(self.owner.mismatch(&format!(
                    "has {count} children of this name, which need a `Vec`"
                )))
            }
        }
    }

    /// Returns the children as a sequence, with the lists and options among them flattened.
    fn items(self) -> Items<'c, 't> {
        match self.parts[..] {
            _ if self.is_repeated => self.parts.into(),
            [only] if only.kind().is_form() || only.holds_sequence() => only.items(),
            _ => {
                let mut items = Vec::new();
                for part in self.parts {
                    match part.kind() {
                        EntryKind::List | EntryKind::Option => items.extend(part.values()),
                        _ => items.push(part),
                    }
                }
                items.into()
            }
        }
    }
}

macro_rules! forward_to_only_part {
    ($($method:ident($($argument:ident: $kind:ty),*),)*) => {$(
        fn $method<V: Visitor<'t>>(self, $($argument: $kind,)* visitor: V) -> Result<V::Value, PendingError> {
            self.only()?.$method($($argument,)* visitor)
        }
    )*};
}

impl<'t> Deserializer<'t> for NamedChildren<'_, 't> {
    type Error = PendingError;

    forward_to_only_part! {
        deserialize_i8(), deserialize_i16(), deserialize_i32(), deserialize_i64(), deserialize_i128(),
        deserialize_u8(), deserialize_u16(), deserialize_u32(), deserialize_u64(), deserialize_u128(),
        deserialize_f32(), deserialize_f64(), deserialize_char(), deserialize_str(), deserialize_string(),
        deserialize_identifier(), deserialize_bytes(), deserialize_byte_buf(),
        deserialize_struct(name: &'static str, fields: &'static [&'static str]),
        deserialize_enum(name: &'static str, variants: &'static [&'static str]),
    }

    fn deserialize_bool<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        let is_there = |part: &Part<'_, '_>| {
            !part.is_absent()
                && !part
                    .text()
                    .is_ok_and(|text| text.eq_ignore_ascii_case("false"))
        };
        visitor.visit_bool(if self.is_flag {
            self.parts.iter().any(is_there)
        } else {
            self.only()?.boolean()?
        })
    }

    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        match self.parts[..] {
            [] => visitor.visit_none(),
            [only] if only.is_absent() => visitor.visit_none(),
            _ => self
                .owner
                .context
                .on_stack(self.owner.index, || visitor.visit_some(self)),
        }
    }

    fn deserialize_unit<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        self.owner
            .context
            .on_stack(self.owner.index, || visitor.visit_newtype_struct(self))
    }

    fn deserialize_seq<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        self.owner
            .context
            .nested(self.owner.index, || visitor.visit_seq(self.items()))
    }

    fn deserialize_tuple<V: Visitor<'t>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        if self.parts.len() == length {
            let items = Items::from(self.parts);
            return self
                .owner
                .context
                .nested(self.owner.index, || visitor.visit_seq(items));
        }
        self.only()?.deserialize_tuple(length, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        if name != spanned::NAME {
            return self.deserialize_tuple(length, visitor);
        }
        let (owner, end) = (self.owner, self.owner.bytes().end);
        let ends = self.parts.first().zip(self.parts.last());
        let span = ends.map_or(end..end, |(first, last)| {
            first.bytes().start..last.bytes().end
        });
        owner
            .context
            .on_stack(owner.index, || visitor.visit_seq(WithSpan::new(span, self)))
    }

    fn deserialize_map<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        match self.parts[..] {
            [only] if !self.is_repeated => only.deserialize_map(visitor),
            _ => {
                let (owner, items) = (self.owner, self.items());
                owner.context.nested(owner.index, || {
                    visitor.visit_map(Pairs { items, value: None })
                })
            }
        }
    }

    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        match self.parts[..] {
            [only] if !self.is_repeated => only.deserialize_any(visitor),
            _ => self.deserialize_seq(visitor),
        }
    }
}
