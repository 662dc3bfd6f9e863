//! Walking a tree step by step.

use super::subtree::Subtree;
use super::syntax::Syntax;
use crate::Child;

/// A position in a tree that can move to a child, a sibling or the parent. A walk with one needs no recursion, however
/// deep the tree.
///
/// A move that cannot be made returns `false`, and changes nothing.
///
/// ```
/// use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
///
/// let grammar: Grammar = "%ebnf\nPair -> key:'a' '=' value:'b'".parse()?;
/// let input = Input::from_text(&grammar, "a=b", &Limits::default())?;
/// let tree = Tree::from_rules(&input, &[RuleId::from_index(0)])?;
/// let (mut cursor, mut names) = (tree.cursor(), Vec::new());
/// while cursor.goto_next() {
///     names.extend(cursor.name());
/// }
/// assert_eq!(names, ["key", "value"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'t> {
    tree: &'t Syntax,
    /// The index of the current entry, which is a node or a leaf.
    index: usize,
    /// The nodes above that entry, from the one where the cursor started.
    ancestors: Vec<usize>,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(tree: &'t Syntax, index: usize) -> Self {
        Self {
            tree,
            index,
            ancestors: Vec::new(),
        }
    }

    /// Returns the current node or leaf.
    pub fn current(&self) -> Child<'t, Subtree<'t>> {
        self.tree.child(self.index)
    }

    /// Returns the name that this child has in its parent, as `name:x` gives it.
    pub fn name(&self) -> Option<&'t str> {
        self.tree.name_of(self.index)
    }

    /// Returns the number of its ancestors, up to the node where the cursor started.
    pub fn depth(&self) -> usize {
        self.ancestors.len()
    }

    /// Moves down to the first child.
    pub fn goto_first_child(&mut self) -> bool {
        let end = self.tree.end_of(self.index);
        let Some(child) = self.tree.next_shown(self.index + 1, end) else {
            return false;
        };
        self.ancestors.push(self.index);
        self.index = child;
        true
    }

    /// Moves to the next child of the same node.
    pub fn goto_next_sibling(&mut self) -> bool {
        let Some(&parent) = self.ancestors.last() else {
            return false;
        };
        let after = self.tree.end_of(self.index);
        let sibling = self.tree.next_shown(after, self.tree.end_of(parent));
        self.index = sibling.unwrap_or(self.index);
        sibling.is_some()
    }

    /// Moves up to the parent.
    pub fn goto_parent(&mut self) -> bool {
        let parent = self.ancestors.pop();
        self.index = parent.unwrap_or(self.index);
        parent.is_some()
    }

    /// Moves to the next node or leaf in preorder.
    pub fn goto_next(&mut self) -> bool {
        let tree = self.tree;
        let top = self.ancestors.first().copied().unwrap_or(self.index);
        let Some(next) = tree.next_shown(self.index + 1, tree.end_of(top)) else {
            return false;
        };
        self.ancestors.push(self.index);
        while self
            .ancestors
            .pop_if(|above| tree.end_of(*above) <= next)
            .is_some()
        {}
        self.index = next;
        true
    }
}
