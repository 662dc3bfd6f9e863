//! The tree of the derivation that is stored with an input.

use super::Tree;
use crate::input::native::{NativeParse, native_parse};
use crate::{Input, LimitExceeded};

/// Returns the tree that the grammar's own parser built for the input, or `None` if the input holds no derivation.
pub fn known_native_tree(input: &Input) -> Option<Result<Tree, LimitExceeded>> {
    match native_parse(input)? {
        NativeParse::Accepted(rules) => Some(Tree::from_plain_rules(input, rules.clone())),
        NativeParse::Rejected => None,
    }
}
