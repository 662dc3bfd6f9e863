//! A child of a node, in a tree or in a forest.

use super::Leaf;

/// A child in a forest's [`Alternative`](crate::Alternative) or in a [`Subtree`](crate::Subtree).
#[derive(Clone, Copy, Debug)]
pub enum Child<'a, N> {
    /// A nonterminal.
    Node(N),
    /// A terminal.
    Leaf(Leaf<'a>),
}
