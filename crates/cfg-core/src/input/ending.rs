//! The empty tokens that stand for the end of an input.

use std::sync::Arc;

use super::places::Places;
use super::{Input, Kinds, Text};
use crate::TokenKind;

/// The same input with so many tokens of the grammar's `%end`, in place of those that it has.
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
             places,
             lexical_errors,
         }| {
            let span = |token| {
                (
                    places.start(text, token) as u32,
                    places.end(text, token) as u32,
                )
            };
            let mut spans: Vec<_> = (0..kept).map(span).collect();
            spans.resize(kept + count, (text.len() as u32, text.len() as u32));
            Arc::new(Text {
                text: text.clone(),
                places: Places::listed(spans),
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
