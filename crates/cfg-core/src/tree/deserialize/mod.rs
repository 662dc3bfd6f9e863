//! From a tree to the user's own values, through serde.
//!
//! A [`Part`] is the serde deserializer of one entry of the tree. serde asks it for a scalar, a sequence, a struct or
//! an enum, and the modules `scalars`, `items`, `fields` and `variants` say which entries below it provide those.
//! `deserializer` and `named_children` implement serde's traits on top of them.
//!
//! All of them rely on one rule: an entry with exactly one value *stands for* that value. Following such a chain is a
//! loop, so only the user's own types recurse, and [`DeserializeContext::nested`] bounds that.

mod context;
mod deserializer;
mod error;
mod fields;
mod items;
mod named_children;
mod part;
mod scalars;
mod spanned;
mod variants;

pub use error::{DeserializeError, DeserializeErrorKind};
use serde::Deserialize;
pub use spanned::Spanned;

use super::subtree::Subtree;
use super::syntax::Syntax;
use context::DeserializeContext;
use part::Part;

impl Syntax {
    /// Fills any serde type from the tree.
    ///
    /// - A label picks an enum's variant; without one, the rule's name does.
    /// - An alternative with no label and one child that carries a value stands for that child.
    /// - Literals carry no value, unless they are named, or a string is asked of a node that has nothing else.
    /// - Children fill fields by name, else in order.
    /// - A repetition is a sequence, and an option an `Option`.
    /// - A token is a number, a `bool`, a `char`, a `String`, or a `&str` that borrows from the tree.
    /// - [`Spanned`] adds the span of any value.
    ///
    /// ```
    /// use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
    ///
    /// #[derive(Debug, PartialEq, serde::Deserialize)]
    /// enum Move {
    ///     Go { rank: u8 },
    ///     Pass,
    /// }
    ///
    /// let grammar: Grammar = "%ebnf\nMove -> 'go' rank:[1-8] => Go | 'pass' => Pass".parse()?;
    /// let input = Input::from_text(&grammar, "go 4", &Limits::default())?;
    /// let tree = Tree::from_rules(&input, &[RuleId::from_index(0)])?;
    /// assert_eq!(tree.deserialize::<Move>()?, Move::Go { rank: 4 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Returns an error if the type does not fit the tree, a number is out of range, or the values lie deeper inside
    /// each other than the input's [nesting limit](crate::Limits::with_nesting) allows.
    pub fn deserialize<'t, T: Deserialize<'t>>(&'t self) -> Result<T, DeserializeError> {
        let root = Subtree {
            tree: self,
            index: 0,
        };
        root.deserialize()
    }
}

impl<'t> Subtree<'t> {
    /// Fills any serde type from this node, as [`Syntax::deserialize`] does from the root.
    ///
    /// # Errors
    ///
    /// Fails as [`Syntax::deserialize`] does.
    pub fn deserialize<T: Deserialize<'t>>(self) -> Result<T, DeserializeError> {
        if let Some(applied_edits) = self.tree.input.applied_edits() {
            return Err(DeserializeError::of_repair(
                self.tree,
                applied_edits.first_token(),
            ));
        }
        self.deserialize_repaired()
    }

    /// Does the same as [`deserialize`](Self::deserialize), but accepts a repaired input. A missing literal has its own
    /// text. Any other missing token is the empty string, 0, `false` or U+FFFD.
    ///
    /// # Errors
    ///
    /// Returns an error if the type does not fit the subtree, a number is out of range, or the values lie too deep.
    pub fn deserialize_repaired<T: Deserialize<'t>>(self) -> Result<T, DeserializeError> {
        let context = DeserializeContext::new(self.tree);
        T::deserialize(Part::new(&context, self.index))
            .map_err(|error| DeserializeError::new(error.at(self.index), self.tree))
    }
}
