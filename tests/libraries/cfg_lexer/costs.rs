//! The cost of tokenizing, in counted steps.

use cfg_core::{Engine, Limits, ParseError};
use cfg_lexer::Lexer;

use super::engine;

fn fits(grammar: &str, text: &str, steps: u64) -> bool {
    let lexer = Lexer::new(&grammar.parse().unwrap()).unwrap();
    match lexer.tokenize(text, &Limits::default().with_work(steps)) {
        Err(ParseError::Limit(_)) => false,
        other => other.is_ok(),
    }
}

#[test]
fn the_work_is_linear_where_long_matches_fail_or_lose_again_and_again() {
    for (grammar, unit) in [
        ("%token A /a/\n%token B /a+b/\nS -> A | B", "a"),
        ("%token A /a/\n%token B /a.*?b/\nS -> A | B", "a"),
        (
            "%token A /a/\n%token B /.+/\n%priority 1 A\nS -> A | B",
            "a",
        ),
        (
            "%lexer ordered perl\n%token A /a/\n%token B /.+/\nS -> A | B",
            "a",
        ),
        (
            "%lexer contextual\n%token A /a/\n%token REST /.+/\nS -> A S | '=' REST |",
            "a",
        ),
        ("%lexer contextual\n%skip nested '(' ')'\nS -> S '(' |", "("),
        (
            "%lexer contextual\n%token NL /\\n/\nS -> S 'a' | S NL |",
            "a\n",
        ),
        ("%lexer contextual\nS -> S 'a' | S 'aa' |", "a"),
        ("%lexer guided\nS -> 'a' S | 'b' 'aa' |", "a"),
        ("%token V /v*/\nS -> S V ';' |", ";"),
    ] {
        assert!(
            fits(grammar, &unit.repeat(30_000), 30_000 * 1_000),
            "{grammar}"
        );
    }
}

#[test]
fn exponentially_many_tokenizations_are_searched_in_polynomial_time() {
    // Each tokenization leaves the parser a different stack, and only the least preferred one is a sentence.
    let grammar = "%lexer contextual\nS -> 'a' S 'x' | 'aa' S 'y' | 'c'";
    let text = format!("{}c{}", "a".repeat(200), "x".repeat(200));
    assert!(fits(grammar, &text, 10_000_000));
    assert_eq!(engine(grammar).count(&text).unwrap(), 1);
    assert_eq!(engine(grammar).count(&(text + "x")).unwrap(), 0);
}

#[test]
fn every_kind_of_pattern_is_under_the_work_limit() {
    let text = format!("<{}>", "a".repeat(100_000));
    for pattern in ["/<.*>/", "/<.*?>/", r"/<\b.*>/", "/<(?=a).*>/"] {
        let grammar = format!("%token A {pattern}\nS -> A");
        assert_eq!(
            [50_000, 5_000_000].map(|steps| fits(&grammar, &text, steps)),
            [false, true],
            "{pattern}"
        );
    }
}

#[test]
fn endless_backtracking_is_a_limit() {
    assert!(!fits(
        "%token A /(a+)+\\1b/\nS -> A",
        &"a".repeat(100),
        100_000_000
    ));
}

#[test]
fn a_million_nested_comments_are_one_skip() {
    let text = "(*".repeat(1_000_000) + &"*)".repeat(1_000_000) + "a";
    assert_eq!(
        engine("%skip nested '(*' '*)'\nS -> 'a'")
            .count(&text)
            .unwrap(),
        1
    );
}

#[test]
fn a_text_whose_longest_tokens_are_right_is_parsed_once() {
    let jobs = |grammar: &str, text| {
        let (engine, mut jobs) = (engine(grammar), 0);
        let job = |input: &_| {
            jobs += 1;
            engine.parse_input(input)
        };
        let lexer = Lexer::new(engine.grammar()).unwrap();
        assert!(
            lexer
                .tokenize_for(text, &Limits::default(), job)
                .unwrap()
                .1
                .is_ok()
        );
        jobs
    };
    assert_eq!(jobs("%lexer contextual\nS -> '>>' | '>' '>' 'a'", ">>"), 1);
    assert_eq!(jobs("%lexer contextual\nS -> '>>' | '>' '>' 'a'", ">>a"), 2);
    assert_eq!(jobs("%end EOF\nS -> 'a' EOF", "a"), 1);
}
