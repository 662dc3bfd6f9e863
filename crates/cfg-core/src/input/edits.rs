//! An input with edits applied, which remembers them so that its trees can show them.

use std::ops::Range;
use std::sync::Arc;

use super::{Input, Kinds, Text, TokenOffsets};
use crate::{Terminal, TokenKind};

/// How a repaired input differs from its text.
#[derive(Debug, Default)]
pub(crate) struct AppliedEdits {
    /// The tokens that were inserted, in order.
    missing: Vec<usize>,
    /// For each deleted token, the index of the token that now comes next, and the bytes that the deleted one covered.
    pub(crate) skipped: Vec<(usize, Range<usize>)>,
}

impl AppliedEdits {
    /// Returns whether any of these tokens was inserted.
    pub(crate) fn has_missing(&self, tokens: Range<usize>) -> bool {
        let first = self.missing.partition_point(|&token| token < tokens.start);
        self.missing
            .get(first)
            .is_some_and(|&token| token < tokens.end)
    }

    /// Returns the first token that was inserted, or before which one was deleted.
    pub(crate) fn first_token(&self) -> usize {
        let after_skipped = self.skipped.first().map(|&(token, _)| token);
        self.missing
            .first()
            .copied()
            .into_iter()
            .chain(after_skipped)
            .min()
            .unwrap_or(0)
    }
}

impl Input {
    /// Returns its edits, or `None` if it is not the result of a repair.
    #[inline]
    pub(crate) fn applied_edits(&self) -> Option<&AppliedEdits> {
        self.applied_edits.as_deref()
    }
}

/// An insertion, a deletion, or both, which is a replacement.
#[derive(Clone, Copy, Debug)]
pub struct Edit {
    /// The index of the token to delete, or to insert before.
    pub token: usize,
    /// Whether that token is deleted.
    pub deletes: bool,
    /// The terminal to insert.
    pub inserts: Option<Terminal>,
}

/// Applies edits, which are in order from left to right. The text does not change: an inserted token covers none of it,
/// and lies at the end of the token before it.
pub fn apply_edits(input: &Input, edits: impl Iterator<Item = Edit>) -> Input {
    let mut edits = edits.peekable();
    if edits.peek().is_none() {
        return input.clone();
    }
    let bytes_of = |tokens: Range<usize>| input.byte_span(tokens.clone()).unwrap_or(tokens);
    let (mut kinds, mut spans, mut applied_edits) =
        (Vec::new(), Vec::new(), AppliedEdits::default());
    let mut end_of_last = bytes_of(0..0).start;
    for token in 0..=input.len() {
        let mut is_kept = token < input.len();
        while let Some(Edit {
            deletes, inserts, ..
        }) = edits.next_if(|edit| edit.token == token)
        {
            if deletes {
                is_kept = false;
                end_of_last = bytes_of(token..token + 1).end;
                applied_edits
                    .skipped
                    .push((kinds.len(), bytes_of(token..token + 1)));
            }
            if let Some(terminal) = inserts {
                applied_edits.missing.push(kinds.len());
                kinds.push(TokenKind(terminal.0));
                spans.push((end_of_last as u32, end_of_last as u32));
            }
        }
        if is_kept {
            let span = bytes_of(token..token + 1);
            kinds.push(input.kinds()[token]);
            spans.push((span.start as u32, span.end as u32));
            end_of_last = span.end;
        }
    }
    let text = input.text().map(|text| Text {
        text: text.to_owned(),
        offsets: TokenOffsets::listed(spans),
        lexical_errors: Vec::new(),
    });
    Input {
        kinds: Arc::new(Kinds {
            of_tokens: kinds,
            added: input.kinds.added.clone(),
        }),
        text: text.map(Arc::new),
        applied_edits: Some(Arc::new(applied_edits)),
        native: None,
        ..input.clone()
    }
}
