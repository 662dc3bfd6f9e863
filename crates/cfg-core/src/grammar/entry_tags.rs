//! The kind and the name that a grammar assigns to each entry (node, leaf, group, option or list) of a tree.

/// What an entry stands for, and so what its id is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    /// A node. The id is its rule.
    Node,
    /// A leaf. The id is its terminal.
    Token,
    /// A nonterminal that shows as a leaf. The id is that nonterminal.
    Phrase,
    /// A group, or an item of several symbols in a list or an option. The id is the helper's rule.
    Group,
    /// An option, with one child or none. The id is the helper's rule.
    Option,
    /// A list, whose children are its items and separators. The id is the helper's outermost rule.
    List,
}

impl EntryKind {
    /// Returns whether it is a group, an option or a list, which a walk of the tree steps into and does not show.
    pub(crate) fn is_form(self) -> bool {
        matches!(self, Self::Group | Self::Option | Self::List)
    }
}

/// The name of an entry: none, its own, or one inherited from the group, option or list around it.
///
/// The lowest bit says whether it is inherited. The other bits are 0 for no name, or else the name's index plus 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EntryName(u32);

impl EntryName {
    pub(crate) const NONE: Self = Self(0);
    const INHERITED: u32 = 1;

    /// Creates an entry's own name. `index` is among the names of the grammar's [layout](super::tree_layout::Layout).
    pub(crate) fn own(index: usize) -> Self {
        Self((index as u32 + 1) << 1)
    }

    /// Returns its representation, whose top bit is never set.
    pub(super) fn bits(self) -> u32 {
        self.0
    }

    pub(super) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// Returns the same name, marked as inherited by the children of a form.
    pub(crate) fn inherited(self) -> Self {
        match self {
            Self::NONE => self,
            Self(bits) => Self(bits | Self::INHERITED),
        }
    }

    /// Returns the index of the name, whether it is the entry's own or inherited.
    pub(crate) fn index(self) -> Option<usize> {
        (self.0 as usize >> 1).checked_sub(1)
    }

    /// Returns the index of the name, or `None` if it is inherited.
    pub(crate) fn own_index(self) -> Option<usize> {
        self.index().filter(|_| self.0 & Self::INHERITED == 0)
    }
}
