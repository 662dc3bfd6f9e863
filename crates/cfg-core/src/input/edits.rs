//! An input with edits applied, which remembers them so that its trees can show them.

use std::ops::Range;
use std::sync::Arc;

use super::{Input, Kinds, Places, Text};
use crate::{Terminal, TokenKind};

/// How a repaired input differs from its text.
#[derive(Debug, Default)]
pub(crate) struct Mends {
    /// The tokens that were inserted, in order.
    missing: Vec<usize>,
    /// For each token that was deleted, the token that now comes next, and the place that it had.
    pub(crate) skipped: Vec<(usize, Range<usize>)>,
}

impl Mends {
    pub(crate) fn has_missing(&self, tokens: Range<usize>) -> bool {
        let first = self.missing.partition_point(|&token| token < tokens.start);
        self.missing
            .get(first)
            .is_some_and(|&token| token < tokens.end)
    }

    /// The first token that was inserted, or before which one was deleted.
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
    /// Its mends, if it is the result of a repair.
    #[inline]
    pub(crate) fn mends(&self) -> Option<&Mends> {
        self.mends.as_deref()
    }
}

/// Applies edits, given from left to right as a token, whether to delete it, and a terminal to insert there. The text
/// stays: an inserted token covers none of it, and lies at the end of the token before it.
pub fn apply_edits(
    input: &Input,
    edits: impl Iterator<Item = (usize, bool, Option<Terminal>)>,
) -> Input {
    let mut edits = edits.peekable();
    if edits.peek().is_none() {
        return input.clone();
    }
    let place = |tokens: Range<usize>| input.byte_span(tokens.clone()).unwrap_or(tokens);
    let (mut kinds, mut spans, mut mends) = (Vec::new(), Vec::new(), Mends::default());
    let mut end_of_last = place(0..0).start;
    for token in 0..=input.len() {
        let mut is_kept = token < input.len();
        while let Some((_, deletes, inserts)) = edits.next_if(|edit| edit.0 == token) {
            if deletes {
                is_kept = false;
                end_of_last = place(token..token + 1).end;
                mends.skipped.push((kinds.len(), place(token..token + 1)));
            }
            if let Some(terminal) = inserts {
                mends.missing.push(kinds.len());
                kinds.push(TokenKind(terminal.0));
                spans.push((end_of_last as u32, end_of_last as u32));
            }
        }
        if is_kept {
            let span = place(token..token + 1);
            kinds.push(input.kinds()[token]);
            spans.push((span.start as u32, span.end as u32));
            end_of_last = span.end;
        }
    }
    let text = input.text().map(|text| Text {
        text: text.to_owned(),
        places: Places::listed(spans),
        lexical_errors: Vec::new(),
    });
    Input {
        kinds: Arc::new(Kinds {
            of_tokens: kinds,
            added: input.kinds.added.clone(),
        }),
        text: text.map(Arc::new),
        mends: Some(Arc::new(mends)),
        native: None,
        ..input.clone()
    }
}
