//! What a model of the grammar's own parser made of an input.
//!
//! Lark's choice among derivations depends on its parser's order of work, so it cannot be read off a forest. Lark's
//! parser runs while the text is tokenized, and its result stays with the tokens.

use std::sync::Arc;

use super::Input;
use crate::RuleId;

/// The result of the grammar's own parser on an input.
#[derive(Debug)]
pub enum NativeParse {
    /// It builds this leftmost derivation, in plain rules.
    Accepted(Vec<RuleId>),
    /// It rejects the input. That may still be a sentence, if the parser's tables have a conflict.
    Rejected,
}

/// Returns the same tokens with the result of the grammar's own parser. A derivation is not checked.
#[must_use]
pub fn with_native_parse(input: Input, result: NativeParse) -> Input {
    Input {
        native: Some(Arc::new(result)),
        ..input
    }
}

/// Returns what [`with_native_parse`] stored, or `None` if the grammar's own parser has not seen these tokens.
pub fn native_parse(input: &Input) -> Option<&NativeParse> {
    input.native.as_deref()
}
