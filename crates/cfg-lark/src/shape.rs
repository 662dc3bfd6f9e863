//! Lark's shaping rules, for a program that builds a tree from the steps of a derivation.

use cfg_core::internal::lark::{RuleShape, Slot};

/// How Lark shapes the node of one rule. [`Parser::shape`](crate::Parser::shape) returns one.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'p>(pub(crate) &'p RuleShape);

/// What a node gets for one of its rule's symbols or placeholders.
#[derive(Clone, Copy, Debug)]
pub enum ShapedChild<V> {
    /// The value is a child.
    Kept(V),
    /// The value is that of a `_rule`, whose own children take its place.
    Inlined(V),
    /// Python's `None`, for a part of a `[…]` that is absent.
    Placeholder,
}

impl<'p> Shape<'p> {
    /// The name of the node, unless the rule has an alias.
    pub fn name(self) -> &'p str {
        &self.0.name
    }

    /// Whether the node's children take its place in its parent.
    #[inline]
    pub fn is_inlined(self) -> bool {
        self.0.is_inlined
    }

    /// Whether a node with this many children is replaced by its child, as that of a `?rule` is.
    #[inline]
    pub fn collapses(self, child_count: usize) -> bool {
        self.0.collapses(child_count)
    }

    /// Whether the node is always replaced by the value of the rule's one symbol, so that a builder has nothing to do.
    pub fn is_pass_through(self) -> bool {
        self.0.is_pass_through()
    }

    /// Turns one value for each symbol of the rule into the node's children. Filtered tokens are dropped.
    #[inline]
    pub fn children<V>(
        self,
        mut values: impl Iterator<Item = V>,
    ) -> impl Iterator<Item = ShapedChild<V>> {
        self.0.slots.iter().filter_map(move |slot| match slot {
            Slot::Kept => values.next().map(ShapedChild::Kept),
            Slot::Inlined => values.next().map(ShapedChild::Inlined),
            Slot::Placeholder => Some(ShapedChild::Placeholder),
            Slot::Filtered => values.next().and(None),
            Slot::NoItems => None,
        })
    }
}
