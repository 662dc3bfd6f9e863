//! Inputs on which the routes from a text to its tree can part, but which generated cases seldom reach.

use allparse::{Engine, ErrorKind, Language, LanguageBuilder, Notation, Pick};

/// Asserts that every engine finds the same number of derivations, and the same first one.
fn assert_engines_agree(builder: LanguageBuilder, grammar: &str, text: &str) {
    let answers = allparse::engines().iter().map(|engine| {
        let language = builder.clone().engine(engine.name()).read(grammar).unwrap();
        let forest = language.parse(text).unwrap();
        let first = Pick::First.tree_of(&forest).unwrap();
        (
            language.name().to_owned(),
            (forest.count(), first.rules().to_vec()),
        )
    });
    let answers: Vec<_> = answers.collect();
    for (name, answer) in &answers[1..] {
        assert_eq!(answer, &answers[0].1, "{name} and {}", answers[0].0);
    }
}

#[test]
fn precedence_keeps_the_same_trees_in_each_engine_where_a_token_has_two_terminals() {
    let grammar = "%ebnf
        %token NUM /[0-9]+/
        %token HEX /[0-9a-f]+/
        %lexer dynamic
        %left 'a'
        %left 'b'
        %nonassoc NUM
        %left HEX
        start -> two (three 'b'? | HEX) one | three* | three NUM? | three %prec 'a'
        one -> one 'b' one | one three (two | three+) %prec 'a' | two+ %prec 'a'
        two -> two NUM | HEX %prec 'a'
        three -> 'b' %prec HEX | three 'b' three %prec NUM | HEX %prec 'b'";
    assert_engines_agree(Language::builder(), grammar, "b b c4 b b b c4 b b b");
}

#[test]
fn a_leaf_with_a_cycle_keeps_the_same_derivation_in_each_engine() {
    let grammar = r#"start = one / three / ";" / "a" "a"
one = *"a" / ["+"] / two
two = "" / *three three (*three three / three) / one two [two]
three = "" / "a" ";"
"#;
    let builder = Language::builder().notation(Notation::Abnf).leaves(["one"]);
    assert_engines_agree(builder, grammar, "a;");
}

#[test]
fn a_predicate_inside_a_leaf_leaves_the_recovered_tree_undecided_too() {
    let grammar = "grammar G;
        start : one one EOF ;
        one : {flag}? 'a' 'a' | 'a'+ ;";
    let builder = Language::builder()
        .notation(Notation::Antlr)
        .leaves(["one"]);
    let language = builder.read(grammar).unwrap();
    // With the predicate true, the first leaf is "aa"; with it false, "aaa".
    let error = language.recover("aaaa").unwrap().tree().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Undecided(_)), "{error}");
}
