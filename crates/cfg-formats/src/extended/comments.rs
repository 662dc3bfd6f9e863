//! Comments that stand where a rule's body should, as in `letter = /* any letter of Unicode */ .`

use super::syntax::{Expr, Span};
use super::token::{Kind, Token, ends_body};
use crate::report::{Report, SpanMessage};

/// A comment that has only these words describes the empty string.
const WORDS_FOR_EMPTY: &str = "empty nothing epsilon ε ϵ lambda λ null nil none void blank \
    the a an string sequence production rule alternative is can may be matches intentionally left";

/// Removes the comments from the tokens. Returns the other tokens, and the spans of the comments.
pub(super) fn take(mut tokens: Vec<Token>) -> (Vec<Token>, Vec<Span>) {
    let comments = tokens.extract_if(.., |token| matches!(token.kind, Kind::Comment));
    let spans = comments.map(|comment| comment.at).collect();
    (tokens, spans)
}

/// Turns a comment that is a rule's whole body into prose. An alternative that is only a comment is the empty string.
pub(super) fn read_as_bodies(
    tokens: Vec<Token>,
    comments: &[Span],
    report: &mut Report<'_>,
) -> Vec<Token> {
    debug_assert!(comments.is_sorted_by_key(|span| span.start));
    let text = report.text;
    let mut result = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        result.push(token.clone());
        let rest = &tokens[index + 1..];
        let is_last = ends_body(rest);
        let is_blank = matches!(token.kind, Kind::Define | Kind::Bar)
            && (is_last || matches!(rest[0].kind, Kind::Bar));
        if !is_blank {
            continue;
        }
        let following = &comments[comments.partition_point(|at| at.start < token.at.end)..];
        let end = rest.first().map_or(text.len(), |next| next.at.start);
        let Some(at) = following.first().filter(|at| at.start < end).cloned() else {
            continue;
        };
        // Without a terminator, a comment at the margin of a later line may be the heading of the next rule.
        let is_own = !text[..at.start].ends_with('\n')
            || rest
                .first()
                .is_some_and(|next| matches!(next.kind, Kind::End));
        let body = if describes_empty_string(&text[at.clone()]) {
            Expr::EMPTY
        } else if is_last && is_own && matches!(token.kind, Kind::Define) {
            Expr::Prose("description", at.clone())
        } else {
            let message = "this alternative is only a comment, so it is read as the empty string";
            report.warn(SpanMessage::new(at.clone(), message).help("write \"\" if that is meant"));
            Expr::EMPTY
        };
        result.push(Token {
            kind: Kind::Atom(body),
            at,
        });
    }
    result
}

fn describes_empty_string(comment: &str) -> bool {
    let comment = comment.to_lowercase();
    let mut words = comment.split(|c: char| !c.is_alphanumeric());
    words.all(|word| word.is_empty() || WORDS_FOR_EMPTY.split(' ').any(|known| known == word))
}
