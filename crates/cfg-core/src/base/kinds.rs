//! The token kinds of one input. The input shares them with the [forecast](super::forecast) of its meter.

use crate::{Lists, Terminal, TokenKind};

#[derive(Debug, Default)]
pub(crate) struct Kinds {
    /// The kind of each token.
    pub(crate) of_tokens: Vec<TokenKind>,
    /// The terminals of each kind that this input adds to those of its grammar.
    pub(crate) added: Lists<Terminal>,
}
