//! The nodes and leaves of a tree, with their input.

use super::entry::{Entry, EntryKind, EntryName};
use super::leaf::Leaf;
use crate::{Input, Nonterminal, Terminal};

/// What a [`Tree`](crate::Tree) shows of its derivation. A tree dereferences to it, so write `tree.deserialize()`.
///
/// The method is here, and not on `Tree` itself, because the path `Tree::deserialize` is serde's, which reads a stored
/// tree.
#[derive(Clone, Debug)]
pub struct Syntax {
    pub(super) input: Input,
    /// In preorder. The first is the root's.
    pub(super) entries: Vec<Entry>,
    /// The name of each entry. It is empty if the grammar names no child.
    pub(super) names: Vec<EntryName>,
}

impl Syntax {
    /// Returns the index after an entry's subtree.
    #[inline]
    pub(super) fn end_of(&self, index: usize) -> usize {
        index + self.entries[index].size()
    }

    /// Returns the first entry from `start` on, and before `end`, that is a node or a leaf.
    #[inline]
    pub(super) fn next_shown(&self, start: usize, end: usize) -> Option<usize> {
        (start..end).find(|&index| !self.entries[index].kind().is_form())
    }

    /// Returns the leaf of an entry, or `None` if the entry is not a leaf.
    #[inline]
    pub(super) fn leaf(&self, index: usize) -> Option<Leaf<'_>> {
        let entry = self.entries[index];
        let terminal = match entry.kind() {
            EntryKind::Token => Terminal(entry.id()),
            EntryKind::Phrase => Terminal::standing_in_for(Nonterminal(entry.id())),
            _ => return None,
        };
        Some(Leaf::new(&self.input, terminal, entry.span()))
    }

    /// Returns the text that an entry covers, or `None` if the input has no text.
    #[inline]
    pub(super) fn text_of(&self, index: usize) -> Option<&str> {
        let bytes = self.input.byte_span(self.entries[index].span())?;
        self.input.text()?.get(bytes)
    }

    /// Returns an entry's name, whether its own or inherited from a form around it.
    pub(super) fn name_of(&self, index: usize) -> Option<&str> {
        let name = self.names.get(index)?.index()?;
        Some(&self.input.grammar().layout().names[name])
    }
}
