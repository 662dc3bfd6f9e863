//! The flat array behind a tree.
//!
//! A tree is stored as its *entries* in preorder. Besides the nodes and leaves that it shows, there is an entry for
//! each group, option and list. Those only give structure to the children of a node, and a walk of the tree steps into
//! them.

use std::ops::Range;

pub(crate) use crate::grammar::entry_tags::{EntryKind, EntryName};

/// One node, leaf, group, option or list, in 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The kind in the top bits, and the id below them.
    head: u32,
    /// The tokens that it covers.
    start: u32,
    end: u32,
    /// [`IS_VALUE`], and the number of entries from it to the end of its subtree: 1 for a leaf.
    extent: u32,
}

/// The limit on the size of a grammar keeps every id below 2²⁹.
const ID_BITS: u32 = 29;
const IS_VALUE: u32 = 1 << 31;

impl Entry {
    /// Creates an entry with no children.
    #[inline]
    pub(crate) fn new(kind: EntryKind, id: u32, span: Range<u32>, is_value: bool) -> Self {
        debug_assert!(id < 1 << ID_BITS);
        Self {
            head: (kind as u32) << ID_BITS | id,
            start: span.start,
            end: span.end,
            extent: if is_value { IS_VALUE | 1 } else { 1 },
        }
    }

    /// Sets the end of its span, and the number of entries below it.
    #[inline]
    pub(crate) fn close(&mut self, end: u32, below: u32) {
        debug_assert!(self.size() == 1 && below < IS_VALUE - 1);
        self.end = end;
        self.extent += below;
    }

    /// Sets the start of its span, and the number of entries below it.
    #[inline]
    pub(crate) fn open(&mut self, start: u32, below: u32) {
        self.start = start;
        self.close(self.end, below);
    }

    #[inline]
    pub(crate) fn kind(self) -> EntryKind {
        match self.head >> ID_BITS {
            0 => EntryKind::Node,
            1 => EntryKind::Token,
            2 => EntryKind::Phrase,
            3 => EntryKind::Group,
            4 => EntryKind::Option,
            _ => EntryKind::List,
        }
    }

    #[inline]
    pub(crate) fn id(self) -> u32 {
        self.head & ((1 << ID_BITS) - 1)
    }

    #[inline]
    pub(crate) fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Returns the number of entries in its subtree, including itself.
    #[inline]
    pub(crate) fn size(self) -> usize {
        (self.extent & !IS_VALUE) as usize
    }

    /// Returns whether it is one of the values of the entry above it.
    #[inline]
    pub(crate) fn is_value(self) -> bool {
        self.extent & IS_VALUE != 0
    }
}
