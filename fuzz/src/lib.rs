//! The checks that the fuzz targets share. A reader must not panic, and a grammar that it reads must be usable and
//! must read back after it is written.

use allparse::{Language, Pick};
use cfg_core::{Grammar, GrammarError, Limits};
use cfg_formats::Notation;
use cfg_lexer::Lexer;

/// Small limits keep each run short.
pub fn limits() -> Limits {
    Limits::default()
        .with_grammar_size(20_000)
        .with_work(1_000_000)
        .with_memory(64 << 20)
}

/// Reads `bytes` as a grammar. If that succeeds, writes it in one notation, and sometimes runs its lexer.
pub fn check_reader(notation: Notation, bytes: &[u8]) {
    let Ok(text) = cfg_core::decode(bytes) else {
        return;
    };
    Notation::detect("", &text);
    if let Ok(grammar) = notation.read_within(&text, &limits()) {
        // Writing in every notation each time would leave little time for reading.
        check_written(&grammar, Notation::ALL[bytes.len() % Notation::ALL.len()]);
        if bytes.len() % 16 == 0
            && let Ok(lexer) = Lexer::new(&grammar)
        {
            let _ = lexer.tokenize(&text, &limits());
        }
    }
}

/// Checks that the grammar reads back from `notation`, if it can be written in it.
fn check_written(grammar: &Grammar, notation: Notation) {
    let Ok(text) = notation.write(grammar) else {
        return;
    };
    match notation.read_within(&text, &limits()) {
        Ok(again) if matches!(notation, Notation::Cfg | Notation::Json) => {
            assert_eq!(
                (again.rule_count(), again.size()),
                (grammar.rule_count(), grammar.size()),
                "{text}"
            );
        }
        Ok(_) | Err(GrammarError::Limit(_)) => {}
        Err(error) => panic!("{text}\ndoes not read back as {notation}: {error}"),
    }
}

/// Checks the reader, and that the native tree which is built without an engine equals the one picked from the forest.
pub fn check_reader_and_native_tree(notation: Notation, bytes: &[u8]) {
    let grammar = str::from_utf8(bytes)
        .ok()
        .and_then(|all| all.rsplit_once("#>"));
    check_reader(
        notation,
        grammar.map_or(bytes, |(grammar, _)| grammar.as_bytes()),
    );
    with_language(notation, bytes, |language, text| {
        if let (Ok(tree), Ok(forest)) = (language.tree(text), language.parse(text))
            && let Ok(picked) = forest.native_tree()
        {
            assert_eq!(tree.to_string(), picked.to_string());
            // A forest returns Lark's stored derivation as it is, so that needs an oracle of its own.
            cfg_crosscheck::lark::check_tree(&tree, allparse::Parser::new).unwrap();
        }
    });
}

/// Splits `bytes` at the last `#>` into a grammar and a text, and calls `check` if the grammar is valid.
pub fn with_language(notation: Notation, bytes: &[u8], check: fn(&Language, &str)) {
    let Some((grammar, text)) = str::from_utf8(bytes)
        .ok()
        .and_then(|all| all.rsplit_once("#>"))
    else {
        return;
    };
    let pick = match notation {
        Notation::Cfg => Pick::First,
        _ => Pick::Native,
    };
    let builder = Language::builder().notation(notation).pick(pick);
    if let Ok(language) = builder.limits(limits()).read(grammar) {
        check(&language, text);
    }
}
