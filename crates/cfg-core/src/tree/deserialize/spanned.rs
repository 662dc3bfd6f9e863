//! A value with its span in the text.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Range};

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// For a tuple struct of this name, a tree provides the start and the end of its value, and then the value.
pub(super) const NAME: &str = "$allparse::Spanned";

/// A value of [`deserialize`](crate::Syntax::deserialize), with the bytes of the text that it was made from. It
/// dereferences to the value.
///
/// ```
/// use cfg_core::{Grammar, Input, Limits, RuleId, Spanned, Tree};
///
/// let grammar: Grammar = "%extended\nSum -> [0-9] '+' [0-9]".parse()?;
/// let input = Input::from_text(&grammar, "1 + 2", &Limits::default())?;
/// let tree = Tree::from_rules(&input, &[RuleId::from_index(0)])?;
/// let (_, right): (u8, Spanned<u8>) = tree.deserialize()?;
/// assert_eq!((*right, right.span()), (2, 4..5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spanned<T> {
    value: T,
    span: Range<usize>,
}

impl<T> Spanned<T> {
    /// Creates a value with the bytes that it was made from.
    pub fn new(value: T, span: Range<usize>) -> Self {
        Self { value, span }
    }

    /// Returns the bytes of the text. For an input that was made without a text, they are its tokens.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Returns the value.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Spanned<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple_struct(NAME, 3, SpannedVisitor(PhantomData))
    }
}

struct SpannedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for SpannedVisitor<T> {
    type Value = Spanned<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a part of a parse tree, with its span")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Spanned<T>, A::Error> {
        let missing = |index| A::Error::invalid_length(index, &self);
        let start = parts.next_element()?.ok_or_else(|| missing(0))?;
        let end = parts.next_element()?.ok_or_else(|| missing(1))?;
        let value = parts.next_element()?.ok_or_else(|| missing(2))?;
        Ok(Spanned::new(value, start..end))
    }
}
