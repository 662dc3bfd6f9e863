#![no_main]

use allparse::{Engine, Language};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| allparse_fuzz::with_language(
    allparse::Notation::Cfg,
    bytes,
    check
));

/// Checks that the tokens are in order within the text, and that a text which is not a sentence gets no tree.
fn check(language: &Language, text: &str) {
    let _ = language.lexer().prefix(text, language.limits());
    let Ok(input) = language.tokenize(text, language.limits()) else {
        return;
    };
    let mut end = 0;
    for token in 0..input.len() {
        let span = input.byte_span(token..token + 1).unwrap();
        assert!(end <= span.start && text.get(span.clone()).is_some());
        end = span.end;
    }
    if language.recognize(text) == Ok(false) {
        assert!(language.tree(text).is_err());
    }
}
