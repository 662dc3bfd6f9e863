//! A node of a tree.

use std::convert::Infallible;
use std::fmt;
use std::ops::Range;

use super::cursor::Cursor;
use super::leaf::Leaf;
use super::syntax::Syntax;
use crate::{Child, Nonterminal, Rule, RuleId};

/// A node of a [`Tree`](crate::Tree), with all its descendants.
///
/// ```
/// use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
///
/// let grammar: Grammar = "%ebnf\nSum -> left:'1' '+' right:'2' => Add".parse()?;
/// let input = Input::from_text(&grammar, "1 + 2", &Limits::default())?;
/// let tree = Tree::from_rules(&input, &[RuleId::from_index(0)])?;
/// assert_eq!((tree.root().label(), tree.root().text()), (Some("Add"), "1 + 2"));
/// assert_eq!(tree.root().child("right").unwrap().text(), "2");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Subtree<'t> {
    pub(super) tree: &'t Syntax,
    /// The index of its entry, which is always a node's.
    pub(super) index: usize,
}

impl<'t> Subtree<'t> {
    /// Returns the indexes of its own entry and of all entries below it.
    pub(super) fn indexes(self) -> Range<usize> {
        self.index..self.tree.end_of(self.index)
    }

    /// Returns its rule.
    pub fn rule(self) -> Rule<'t> {
        let rule = RuleId(self.tree.entries[self.index].id());
        self.tree.input.grammar().rule(rule)
    }

    /// Returns its nonterminal.
    pub fn nonterminal(self) -> Nonterminal {
        self.rule().lhs()
    }

    /// Returns its nonterminal's name. In a Lark grammar, this is Lark's name for the node: its alias or its template,
    /// if it has one.
    pub fn name(self) -> &'t str {
        let grammar = self.tree.input.grammar();
        let alias = grammar.lark_notes().and_then(|_| self.label());
        alias.unwrap_or_else(|| grammar.shown_name(self.nonterminal()))
    }

    /// Returns the label of its rule, as `=> Label` gives it.
    pub fn label(self) -> Option<&'t str> {
        self.rule().label()
    }

    /// Returns the tokens that it covers.
    pub fn span(self) -> Range<usize> {
        self.tree.entries[self.index].span()
    }

    /// Returns the bytes of the text that it covers.
    pub fn byte_span(self) -> Option<Range<usize>> {
        self.tree.input.byte_span(self.span())
    }

    /// Returns the text from its first token to its last, with what is skipped or hidden between them. It is empty if
    /// the input was made without a text.
    pub fn text(self) -> &'t str {
        self.tree.text_of(self.index).unwrap_or_default()
    }

    /// Returns the entries of its children, looking through groups, options and lists.
    fn child_indexes(self) -> impl Iterator<Item = usize> + Clone {
        let (tree, end) = (self.tree, self.indexes().end);
        let first = tree.next_shown(self.index + 1, end);
        std::iter::successors(first, move |&index| {
            tree.next_shown(tree.end_of(index), end)
        })
    }

    /// Returns its children, in order.
    pub fn children(self) -> impl Iterator<Item = Child<'t, Subtree<'t>>> + Clone {
        self.child_indexes()
            .map(move |index| self.tree.child(index))
    }

    /// Returns the children that `name:x` names, in order. The name of a group, an option or a list goes to the
    /// children in it that carry a value, or to its literals if it has nothing else.
    pub fn children_named(self, name: &str) -> impl Iterator<Item = Child<'t, Subtree<'t>>> {
        self.child_indexes()
            .filter(move |&index| self.tree.name_of(index) == Some(name))
            .map(move |index| self.tree.child(index))
    }

    /// Returns the first of the [children with a name](Self::children_named).
    pub fn child(self, name: &str) -> Option<Child<'t, Subtree<'t>>> {
        self.children_named(name).next()
    }

    /// Returns a cursor at this node, which cannot leave its subtree.
    pub fn cursor(self) -> Cursor<'t> {
        Cursor::new(self.tree, self.index)
    }

    /// Does the same as [`Tree::fold`](crate::Tree::fold), from this node.
    pub fn fold<T>(
        self,
        mut leaf: impl FnMut(Leaf<'t>) -> T,
        mut node: impl FnMut(Subtree<'t>, Vec<T>) -> T,
    ) -> T {
        let Ok(value) = self.try_fold::<T, Infallible>(
            |child| Ok(leaf(child)),
            |parent, values| Ok(node(parent, values)),
        );
        value
    }

    /// Does the same as [`Tree::try_fold`](crate::Tree::try_fold), from this node.
    ///
    /// # Errors
    ///
    /// Returns the first error from `leaf` or `node`.
    pub fn try_fold<T, E>(
        self,
        mut leaf: impl FnMut(Leaf<'t>) -> Result<T, E>,
        mut node: impl FnMut(Subtree<'t>, Vec<T>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut current = self;
        let mut values = Vec::new();
        let mut parents = Vec::new();
        let mut next = self.index + 1;
        loop {
            let end = current.indexes().end;
            let Some(index) = self.tree.next_shown(next, end) else {
                let value = node(current, values)?;
                let Some(parent) = parents.pop() else {
                    return Ok(value);
                };
                (current, values) = parent;
                values.push(value);
                next = end;
                continue;
            };
            match self.tree.child(index) {
                Child::Leaf(child) => values.push(leaf(child)?),
                Child::Node(child) => {
                    parents.push((current, std::mem::take(&mut values)));
                    current = child;
                }
            }
            next = index + 1;
        }
    }
}

impl fmt::Debug for Subtree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<'t> Child<'t, Subtree<'t>> {
    /// Returns the text of the input that it covers. It is empty if the input was made without a text.
    pub fn text(self) -> &'t str {
        match self {
            Self::Node(node) => node.text(),
            Self::Leaf(leaf) => leaf.source_text().unwrap_or_default(),
        }
    }

    /// Returns the bytes of the text that it covers.
    pub fn byte_span(self) -> Option<Range<usize>> {
        match self {
            Self::Node(node) => node.byte_span(),
            Self::Leaf(leaf) => leaf.byte_span(),
        }
    }
}

impl Syntax {
    /// Returns the node or the leaf of an entry, which must not be a group, an option or a list.
    pub(super) fn child(&self, index: usize) -> Child<'_, Subtree<'_>> {
        match self.leaf(index) {
            Some(leaf) => Child::Leaf(leaf),
            None => Child::Node(Subtree { tree: self, index }),
        }
    }
}
