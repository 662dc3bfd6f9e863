//! Tests of the readers and writers, through an engine.

mod expressions;
mod files;
mod jflap;
mod manuals;
mod rex;
mod yacc;

use cfg_core::{Engine, Grammar};
use cfg_formats::Notation;
use cfg_lexer::WithLexer;

use crate::support::fixture;

fn read(notation: Notation, text: &str) -> Grammar {
    notation
        .read(text)
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn engine(grammar: &Grammar) -> WithLexer {
    WithLexer::new(rtn::Parser::new(grammar).unwrap()).unwrap()
}

#[track_caller]
fn assert_counts(grammar: &Grammar, counts: &[(&str, u64)]) {
    let engine = engine(grammar);
    for &(input, count) in counts {
        assert_eq!(
            engine.count(input).unwrap(),
            count,
            "{input:?} under\n{grammar}"
        );
    }
}

fn first_tree(grammar: &Grammar, input: &str) -> String {
    engine(grammar)
        .parse(input)
        .unwrap()
        .first_tree()
        .unwrap()
        .to_string()
}

/// The grammar has one warning that says this, or with "" no warning at all.
#[track_caller]
fn assert_warns(grammar: &Grammar, part: &str) {
    let messages: Vec<_> = grammar
        .warnings()
        .iter()
        .map(|warning| warning.message())
        .collect();
    let count = messages
        .iter()
        .filter(|message| message.contains(part))
        .count();
    assert_eq!(
        count,
        usize::from(!part.is_empty()),
        "{messages:?} under\n{grammar}"
    );
}

#[track_caller]
fn assert_refused(notation: Notation, text: &str, cause: &str) {
    let error = notation.read(text).expect_err(text);
    assert!(error.to_string().contains(cause), "{text}: {error}");
}
