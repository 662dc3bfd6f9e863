use allparse::cfg_core::InputBuilder;
use allparse::{Grammar, Input, Limits, ParseError};

use super::on_every_engine;

#[test]
fn words_match_whatever_their_accents_quotes_and_spaces() {
    on_every_engine("S -> 'café' \"o'clock\"", |engine| {
        for text in ["café o'clock", "\u{feff}cafe\u{301}\u{a0}o’clock\r\n"] {
            assert_eq!(
                engine
                    .parse(text)
                    .unwrap()
                    .first_tree()
                    .unwrap()
                    .to_string(),
                "(S café o'clock)"
            );
        }
    });
}

#[test]
fn letters_need_no_spaces_when_every_terminal_is_one() {
    on_every_engine("S -> 'é' S 'b' |", |engine| {
        let tree = engine.parse("e\u{301}é bb").unwrap().first_tree().unwrap();
        assert_eq!(
            tree.leaves()
                .map(|leaf| leaf.byte_span().unwrap())
                .collect::<Vec<_>>(),
            [0..3, 3..5, 6..7, 7..8]
        );
    });
}

#[test]
fn by_character_the_text_is_exact_and_a_literal_is_one_leaf() {
    on_every_engine("%split chars\nS -> 'ab' ' ' | 'a' 'b' ' '", |engine| {
        let trees: Vec<_> = engine
            .parse("\u{feff}ab ")
            .unwrap()
            .trees()
            .map(|tree| tree.to_string())
            .collect();
        assert_eq!(trees, [r"(S ab \s)", r"(S a b \s)"]);
        assert!(!engine.recognize("ab").unwrap());
    });
}

#[test]
fn a_rejection_names_a_word_that_the_grammar_lacks() {
    on_every_engine("S -> 'the' 'dog'", |engine| {
        let Err(ParseError::Rejected(rejection)) = engine.parse("the dgo") else {
            panic!("it is rejected")
        };
        assert_eq!(
            (rejection.unknown_word(), rejection.token()),
            (Some("dgo"), Some(1))
        );
    });
}

#[test]
fn a_token_from_a_lexer_counts_as_each_terminal_that_it_matches() {
    on_every_engine("S -> 'if' 'name' | 'name' 'name'", |engine| {
        let grammar = engine.grammar();
        let [keyword, name] = ["if", "name"].map(|text| grammar.find_literal(text).unwrap());
        let mut builder = InputBuilder::new(grammar, "if x", &Limits::default()).unwrap();
        builder.push(&[name, keyword], 0..2).unwrap();
        assert!(matches!(
            builder.push(&[name], 1..4),
            Err(ParseError::BadToken { token: 1, .. })
        ));
        builder.push(&[name], 3..4).unwrap();
        assert_eq!(engine.count_input(&builder.build()).unwrap(), 2);
        assert_eq!(
            engine
                .count_input(
                    &Input::from_terminals(grammar, &[name, name], &Limits::default()).unwrap()
                )
                .unwrap(),
            1
        );
        assert_eq!(
            engine
                .count_input(
                    &Input::from_words(grammar, &["if", "name"], &Limits::default()).unwrap()
                )
                .unwrap(),
            1
        );
    });
}

#[test]
fn an_input_for_another_grammar_is_refused() {
    let other: Grammar = "S -> 'b'".parse().unwrap();
    let input = Input::from_text(&other, "b", &Limits::default()).unwrap();
    on_every_engine("S -> 'a'", |engine| {
        assert_eq!(
            engine.recognize_input(&input),
            Err(ParseError::OtherGrammar)
        )
    });
}
