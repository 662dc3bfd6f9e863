//! The empty tokens that stand for the end of an input.

use std::sync::Arc;

use super::offsets::TokenOffsets;
use super::{Input, Kinds, Text};
use crate::TokenKind;

/// Returns the same input with exactly `count` of the grammar's `%end` tokens at its end.
pub fn with_end_tokens(input: &Input, count: usize) -> Input {
    let Some(end) = input.grammar.0.lexicon.end.map(|end| TokenKind(end.0)) else {
        return input.clone();
    };
    let present = input.kinds().iter().rev().take_while(|&&kind| kind == end);
    let kept = input.len() - present.count();
    if kept + count == input.len() {
        return input.clone();
    }
    let mut of_tokens = input.kinds()[..kept].to_vec();
    of_tokens.resize(kept + count, end);
    let added = input.kinds.added.clone();
    let ended_text = input.text.as_deref().map(
        |Text {
             text,
             offsets,
             lexical_errors,
         }| {
            let span = |token| {
                (
                    offsets.start(text, token) as u32,
                    offsets.end(text, token) as u32,
                )
            };
            let mut spans: Vec<_> = (0..kept).map(span).collect();
            spans.resize(kept + count, (text.len() as u32, text.len() as u32));
            Arc::new(Text {
                text: text.clone(),
                offsets: TokenOffsets::listed(spans),
                lexical_errors: lexical_errors.clone(),
            })
        },
    );
    Input {
        kinds: Arc::new(Kinds { of_tokens, added }),
        text: ended_text,
        ..input.clone()
    }
}
