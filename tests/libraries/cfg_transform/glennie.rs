//! The sections are those of "Some Studies in Syntax-Directed Parsing".

use cfg_transform::{Options, Transform, TransformError, transform};

use super::printed::{assert_as_printed, grammar, textbook_transform};

#[test]
fn section_2_5_prevents_a_direct_loop() {
    let (before, after) = ("S -> S b | a", "S -> a X | a; X -> b X | b");
    assert_as_printed(
        textbook_transform(before, Transform::LeftRecursion).grammar(),
        after,
        &[("S_rest", "X")],
    );
    assert_as_printed(
        Transform::LeftRecursion
            .apply(&grammar(before))
            .unwrap()
            .grammar(),
        after,
        &[("S_rest", "X")],
    );
}

#[test]
fn section_2_7_makes_a_hidden_loop_explicit() {
    let new = textbook_transform("S -> A b; A -> S A | b", Transform::LeftRecursion);
    assert_as_printed(
        new.steps()[0].grammar().unwrap(),
        "S -> S A b | b b; A -> S A | b",
        &[],
    );
    assert!(Transform::LeftRecursion.holds_for(new.grammar()));
}

#[test]
fn section_2_11_groups_the_definitions_and_prevents_the_loop() {
    let new = textbook_transform(
        "S -> B c | S b B; B -> C d | D x; C -> m | n; D -> S y | l",
        Transform::LeftRecursion,
    );
    let rest =
        "M -> C d c | l x c; N -> y x c | b B; B -> C d | S y x | l x; C -> m | n; D -> S y | l";
    let names = [("S_1", "N"), ("S_2", "M"), ("S_rest", "P")];
    assert_as_printed(
        new.steps()[1].grammar().unwrap(),
        &format!("S -> S N | M; {rest}"),
        &names,
    );
    assert_as_printed(
        new.grammar(),
        &format!("S -> M P | M; P -> N P | N; {rest}"),
        &names,
    );
}

#[test]
fn section_3_2_merges_an_explicit_handle() {
    let new = textbook_transform(
        "N2 -> N1 S1 | A N2 | N1; N1 -> dog; S1 -> ate; A -> old",
        Transform::LeftFactor,
    );
    let printed = "N2 -> N1 X | A N2; X -> S1 | ε; N1 -> dog; S1 -> ate; A -> old";
    assert_as_printed(new.grammar(), printed, &[("N2_1", "X")]);
}

#[test]
fn section_3_4_merges_a_hidden_handle() {
    let new = textbook_transform(
        "S -> M α | N β; M -> T M | x; N -> L N | y; L -> T M; T -> m",
        Transform::BackUp,
    );
    let rest = "M -> T M | x; N -> T M N | y; L -> T M; T -> m";
    let explicit = format!("S -> T M α | x α | T M N β | y β; {rest}");
    assert_as_printed(new.steps()[0].grammar().unwrap(), &explicit, &[]);
    let printed = format!("S -> T X | x α | y β; X -> M Y; Y -> α | N β; {rest}");
    assert_as_printed(new.grammar(), &printed, &[("S_1", "X"), ("S_2", "Y")]);
}

#[test]
fn section_3_5_ends_at_the_budget() {
    for textbook in [false, true] {
        let options = Options::default().with_textbook(textbook);
        let error = transform(
            &grammar("S -> a S c | B; B -> a B b | a b"),
            &[Transform::BackUp],
            &options,
        )
        .unwrap_err();
        assert!(
            matches!(&error, TransformError::GaveUp { nonterminal, rounds: 100, .. } if nonterminal == "S"),
            "{error}"
        );
    }
}
