//! The tree of the derivation that an input carries from its lexer.

use super::Tree;
use crate::{Input, LimitExceeded};

/// Returns the tree of the derivation that the lexer stored in the input, or `None` if it stored none.
pub fn known_native_tree(input: &Input) -> Option<Result<Tree, LimitExceeded>> {
    let rules = input.native_derivation()?;
    Some(Tree::from_plain_rules(input, rules.to_vec()))
}
