//! The derivation that a lexer found on its way through a text, by following the parser of the grammar's own tool.

use std::sync::Arc;

use super::Input;
use crate::RuleId;

/// The same tokens, with the leftmost derivation that the grammar's own tool gives them. It is not checked.
#[must_use]
pub fn with_native_derivation(input: Input, rules: Vec<RuleId>) -> Input {
    Input {
        native: Some(Arc::new(rules)),
        ..input
    }
}

impl Input {
    /// Returns the plain rules that [`with_native_derivation`] stored, if any.
    pub(crate) fn native_derivation(&self) -> Option<&[RuleId]> {
        self.native.as_deref().map(Vec::as_slice)
    }
}
