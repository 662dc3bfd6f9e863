//! serde's `Deserializer` and its access traits, for one entry of a tree.

use std::ops::Range;

use serde::Deserializer;
use serde::de::value::{BorrowedStrDeserializer, UsizeDeserializer};
use serde::de::{DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::error::PendingError;
use super::fields::{FieldSource, FieldSources};
use super::items::Items;
use super::part::{Part, Used};
use super::spanned;
use super::variants::VariantChoice;
use crate::tree::entry::EntryKind;

/// Deserializes a part with a seed. An error that has no entry yet gets that of the part.
#[inline]
fn fill<'t, S: DeserializeSeed<'t>>(seed: S, part: Part<'_, 't>) -> Result<S::Value, PendingError> {
    seed.deserialize(part).map_err(|error| error.at(part.index))
}

/// Deserializes the name of a field or a variant.
fn key<'t, S: DeserializeSeed<'t>>(seed: S, name: &'t str) -> Result<S::Value, PendingError> {
    seed.deserialize(BorrowedStrDeserializer::new(name))
}

macro_rules! scalars {
    ($($method:ident => $visit:ident($read:ident),)*) => {$(
        #[inline]
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
            visitor.$visit(self.$read()?)
        }
    )*};
}

impl<'t> Deserializer<'t> for Part<'_, 't> {
    type Error = PendingError;

    scalars! {
        deserialize_bool => visit_bool(boolean),
        deserialize_i8 => visit_i8(integer),
        deserialize_i16 => visit_i16(integer),
        deserialize_i32 => visit_i32(integer),
        deserialize_i64 => visit_i64(integer),
        deserialize_i128 => visit_i128(integer),
        deserialize_u8 => visit_u8(integer),
        deserialize_u16 => visit_u16(integer),
        deserialize_u32 => visit_u32(integer),
        deserialize_u64 => visit_u64(integer),
        deserialize_u128 => visit_u128(integer),
        deserialize_f32 => visit_f32(float),
        deserialize_f64 => visit_f64(float),
        deserialize_char => visit_char(character),
        deserialize_str => visit_borrowed_str(string),
        deserialize_string => visit_borrowed_str(string),
        deserialize_identifier => visit_borrowed_str(string),
    }

    fn deserialize_bytes<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        visitor.visit_borrowed_bytes(self.string()?.as_bytes())
    }

    fn deserialize_byte_buf<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        self.deserialize_bytes(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        match self.present() {
            Some(part) => self
                .context
                .on_stack(part.index, || visitor.visit_some(part)),
            None => visitor.visit_none(),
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

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        self.context
            .on_stack(self.index, || visitor.visit_newtype_struct(self))
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        self.context
            .nested(self.index, || visitor.visit_seq(self.items()))
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'t>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        self.context
            .nested(self.index, || self.tuple_variant(length, visitor))
    }

    fn deserialize_tuple_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        if name == spanned::NAME {
            let access = WithSpan::new(self.bytes(), self);
            return self
                .context
                .on_stack(self.index, || visitor.visit_seq(access));
        }
        self.deserialize_tuple(length, visitor)
    }

    /// A map has the names of its children as keys, if they have any. Otherwise each of its items is a key and
    /// a value.
    fn deserialize_map<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        self.context.nested(self.index, || {
            match self.chain().find(|part| part.has_names()) {
                Some(struct_body) => {
                    visitor.visit_map(FieldAccess::new(struct_body.sources(None)?))
                }
                None => visitor.visit_map(Pairs {
                    items: self.items(),
                    value: None,
                }),
            }
        })
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        let struct_body = self.struct_body(name, fields);
        self.context.nested(struct_body.index, || {
            visitor.visit_map(FieldAccess::new(struct_body.sources(Some(fields))?))
        })
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'t>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        let choice = self.variant(variants)?;
        self.context
            .nested(choice.value.index, || visitor.visit_enum(choice))
    }

    /// With no type to go by, a leaf is a string, a labelled node is a map with the label as its only key, and a node
    /// with named children is a map of those.
    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, PendingError> {
        let has_shape =
            |part: &Self| part.label().is_some() || part.has_names() || part.only_value().is_none();
        let part = self.chain().find(has_shape).unwrap_or(self);
        if let Some(label) = part.label() {
            let labelled = [(label, FieldSource::One(part.using(Used::NameAndLabel)))];
            let access = FieldAccess::new(labelled.into_iter().collect());
            self.context
                .nested(part.index, || visitor.visit_map(access))
        } else if part.has_names() {
            part.deserialize_map(visitor)
        } else if part.is_absent() {
            visitor.visit_none()
        } else if part.kind() == EntryKind::List || part.values().next().is_some() {
            self.context
                .nested(part.index, || visitor.visit_seq(Items::Of(part.values())))
        } else {
            visitor.visit_borrowed_str(part.text()?)
        }
    }
}

impl Part<'_, '_> {
    /// Returns the bytes that it covers, or its tokens if the input has no text.
    pub(super) fn bytes(self) -> Range<usize> {
        let tokens = self.entry().span();
        self.context
            .tree
            .input
            .byte_span(tokens.clone())
            .unwrap_or(tokens)
    }
}

impl<'t> SeqAccess<'t> for Items<'_, 't> {
    type Error = PendingError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, PendingError> {
        self.next().map(|item| fill(seed, item)).transpose()
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        match self {
            Self::Of(values) => Some(values.clone().count()),
            Self::Gathered(parts) => Some(parts.len()),
        }
    }
}

/// The three elements of a [`Spanned`](super::Spanned).
pub(super) struct WithSpan<D> {
    ends: std::array::IntoIter<usize, 2>,
    value: Option<D>,
}

impl<D> WithSpan<D> {
    pub(super) fn new(span: Range<usize>, value: D) -> Self {
        Self {
            ends: [span.start, span.end].into_iter(),
            value: Some(value),
        }
    }
}

impl<'t, D: Deserializer<'t, Error = PendingError>> SeqAccess<'t> for WithSpan<D> {
    type Error = PendingError;

    fn next_element_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, PendingError> {
        match self.ends.next() {
            Some(end) => seed.deserialize(UsizeDeserializer::new(end)).map(Some),
            None => self
                .value
                .take()
                .map(|value| seed.deserialize(value))
                .transpose(),
        }
    }
}

/// The fields of a struct.
struct FieldAccess<'c, 't> {
    rest: <FieldSources<'c, 't> as IntoIterator>::IntoIter,
    current: Option<(&'t str, FieldSource<'c, 't>)>,
}

impl<'c, 't> FieldAccess<'c, 't> {
    fn new(sources: FieldSources<'c, 't>) -> Self {
        Self {
            rest: sources.into_iter(),
            current: None,
        }
    }
}

fn key_was_not_taken() -> PendingError {
    PendingError::mismatch("the type asked a map for a value before its key".into())
}

impl<'t> MapAccess<'t> for FieldAccess<'_, 't> {
    type Error = PendingError;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, PendingError> {
        self.current = self.rest.next();
        self.current
            .as_ref()
            .map(|(name, _)| key(seed, name))
            .transpose()
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<S::Value, PendingError> {
        let (name, source) = self.current.take().ok_or_else(key_was_not_taken)?;
        let value = match source {
            FieldSource::One(part) => fill(seed, part),
            FieldSource::NamedChildren(children) => {
                let index = children.parts.first().unwrap_or(&children.owner).index;
                seed.deserialize(children).map_err(|error| error.at(index))
            }
        };
        value.map_err(|error| error.in_field(name))
    }
}

/// Items that are each a key and a value.
pub(super) struct Pairs<'c, 't> {
    pub(super) items: Items<'c, 't>,
    pub(super) value: Option<Part<'c, 't>>,
}

impl<'t> MapAccess<'t> for Pairs<'_, 't> {
    type Error = PendingError;

    fn next_key_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, PendingError> {
        let Some(item) = self.items.next() else {
            return Ok(None);
        };
        let mut pair = item.tuple(2)?;
        let first = pair.next();
        self.value = pair.next();
        first.map(|first| fill(seed, first)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<S::Value, PendingError> {
        fill(seed, self.value.take().ok_or_else(key_was_not_taken)?)
    }
}

impl<'c, 't> EnumAccess<'t> for VariantChoice<'c, 't> {
    type Error = PendingError;
    type Variant = Part<'c, 't>;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'t>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), PendingError> {
        Ok((key(seed, self.name)?, self.value))
    }
}

impl<'t> VariantAccess<'t> for Part<'_, 't> {
    type Error = PendingError;

    fn unit_variant(self) -> Result<(), PendingError> {
        Ok(())
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'t>>(
        self,
        seed: S,
    ) -> Result<S::Value, PendingError> {
        seed.deserialize(self)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'t>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        visitor.visit_seq(self.tuple(length)?)
    }

    #[inline]
    fn struct_variant<V: Visitor<'t>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, PendingError> {
        visitor.visit_map(FieldAccess::new(
            self.struct_body("", fields).sources(Some(fields))?,
        ))
    }
}
