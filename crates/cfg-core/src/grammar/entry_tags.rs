//! The kind and the name that a grammar assigns to each entry (node, leaf, group, option or list) of a tree.

/// What an entry stands for, and so what its id is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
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

impl Kind {
    pub(crate) fn is_form(self) -> bool {
        matches!(self, Self::Group | Self::Option | Self::List)
    }
}

/// The name of an entry: none, its own, or that of the group, option or list around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name(u32);

impl Name {
    pub(crate) const NONE: Self = Self(0);
    const INHERITED: u32 = 1;

    /// `index` is among the names of the grammar's [layout](super::tree_layout::Layout).
    pub(crate) fn own(index: usize) -> Self {
        Self((index as u32 + 1) << 1)
    }

    /// The top bit is never set.
    pub(super) fn bits(self) -> u32 {
        self.0
    }

    pub(super) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The same name, as the children of a form have it.
    pub(crate) fn inherited(self) -> Self {
        match self {
            Self::NONE => self,
            Self(bits) => Self(bits | Self::INHERITED),
        }
    }

    pub(crate) fn index(self) -> Option<usize> {
        (self.0 as usize >> 1).checked_sub(1)
    }

    pub(crate) fn own_index(self) -> Option<usize> {
        self.index().filter(|_| self.0 & Self::INHERITED == 0)
    }
}
