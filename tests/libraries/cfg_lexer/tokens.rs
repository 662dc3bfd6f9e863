//! How text is tokenized.

use cfg_core::{Engine, Limits, ParseError};
use cfg_lexer::Lexer;

use super::{engine, error, tokens};

#[test]
fn the_longest_match_wins_within_a_pattern_and_among_them() {
    assert_eq!(
        tokens(
            "%token N /a|ab|é+/\nS -> N '<' '<=' 'abc'",
            "\u{feff}ab<=<abc éé"
        ),
        ["ab", "<=", "<", "abc", "éé"]
    );
}

#[test]
fn a_keyword_that_is_also_a_name_is_either() {
    let engine = engine("%token NAME /[a-z]+/\nS -> 'if' NAME | NAME NAME");
    assert_eq!(
        ["if if", "iffy x", "if"].map(|text| engine.count(text).unwrap().to_string()),
        ["2", "1", "0"]
    );
}

#[test]
fn lazy_patterns_and_word_boundaries_keep_their_meaning() {
    let grammar = "%token W /\\w+\\b/\n%skip /(?s)\\/\\*.*?\\*\\//\n%skip / /\nS -> W";
    assert_eq!(tokens(grammar, "/* a */ é /* b */ c"), ["é", "c"]);
}

#[test]
fn a_line_end_can_be_a_token_and_no_empty_token_is_added_in_vain() {
    assert_eq!(
        tokens("%token END /\\n/\n%token N /[0-9]*/\nS -> N END", "1 \n x"),
        ["1", "\n", "x"]
    );
}

#[test]
fn leaves_keep_their_text_and_bytes_and_rejections_their_position() {
    let json = engine(include_str!("../../../fixtures/json.cfg"));
    let tree = json.parse("[\"é\", 12]").unwrap().first_tree().unwrap();
    let number = tree.leaves().nth(3).unwrap();
    assert_eq!((&*number.text(), number.byte_span()), ("12", Some(7..9)));
    let Err(ParseError::Rejected(rejection)) = json.parse("[1,\n  nope]") else {
        panic!("accepted")
    };
    assert_eq!(
        (
            rejection.position().unwrap().to_string().as_str(),
            rejection.found()
        ),
        ("line 2, column 3", Some("nope"))
    );
}

#[test]
fn the_sample_program_has_one_tree() {
    let language = engine(include_str!("../../../fixtures/language.cfg"));
    assert_eq!(
        language
            .count(include_str!("../../../fixtures/language-sample.txt"))
            .unwrap(),
        1
    );
}

#[test]
fn bad_and_huge_patterns_are_errors() {
    assert!(
        error("%token N /[0-9/\nS -> N")
            .contains("%token N /[0-9/ is not a regular expression: unclosed")
    );
    assert!(error("%token N /((a{1000}){1000}){1000}/\nS -> N").contains("too large"));
}

#[test]
fn a_pattern_with_more_states_than_the_cache_still_matches_rightly() {
    let mut random = fastrand::Rng::with_seed(1);
    let word = |random: &mut fastrand::Rng| {
        (0..60)
            .map(|_| if random.bool() { 'a' } else { 'b' })
            .collect::<String>()
    };
    let words: Vec<String> = (0..3000).map(|_| word(&mut random)).collect();
    let grammar = "%token A /[ab]*a[ab]{17}/\n%token B /[ab]*b[ab]{17}/\nS -> A B"
        .parse()
        .unwrap();
    let input = Lexer::new(&grammar)
        .unwrap()
        .tokenize(&words.join(" "), &Limits::default())
        .unwrap();
    for (token, word) in words.iter().enumerate() {
        let names: Vec<_> = input
            .terminals_at(token)
            .iter()
            .map(|&t| grammar.definition(t).to_string())
            .collect();
        assert_eq!(names, [word[42..43].to_uppercase()]);
    }
}

#[test]
fn an_engine_behind_a_pointer_keeps_its_lexer() {
    fn count(engine: impl cfg_core::Engine) -> cfg_core::Count {
        engine.count("1+22+333").unwrap()
    }
    let shared = std::sync::Arc::new(engine("%token N /[0-9]+/\nE -> E '+' E | N"));
    let boxed: Box<dyn cfg_core::Engine> = Box::new(shared.clone());
    assert_eq!([count(&*shared), count(shared), count(boxed)], [2; 3]);
}
