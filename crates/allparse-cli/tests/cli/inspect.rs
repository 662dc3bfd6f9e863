//! `allparse check`, `ambiguity`, `compare`, `generate` and `draw`

use serde_json::{Value, json};

use crate::run::{Scratch, allparse, allparse_with};

#[test]
fn check_gives_classes_and_sets_as_json() {
    let outcome = allparse_with(
        &["check", "-", "--output", "json"],
        "S -> A 'b'\nA -> 'a' |",
    );
    assert!(
        outcome
            .stdout
            .contains(r#""classes":{"ll1":true,"lr0":false,"slr1":true,"lalr1":true,"lr1":true}"#),
        "{outcome:#?}"
    );
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(
        (&report["nullable"], &report["follow"]),
        (&json!(["A"]), &json!({"S": [null], "A": ["b"]}))
    );
    allparse_with(&["check", "-", "--strict"], "S -> Nuon\nNoun -> 'n'")
        .says(1, "did you mean `Noun`?");
}

#[test]
fn ambiguity_guards_a_build_by_its_status() {
    let json = ["ambiguity", "-", "--output", "json"];
    allparse_with(&json, "S -> S S | 'a'").says(
        1,
        r#"{"verdict":"ambiguous","witness":["a","a","a"],"trees":["(S "#,
    );
    allparse_with(&json, "S -> S 'a' | 'a'")
        .prints(0, "{\"verdict\":\"unambiguous\",\"proof\":\"lalr1\"}\n");
    allparse(&[
        "ambiguity",
        "fixtures/textbook/palindromes.cfg",
        "--max-length",
        "8",
    ])
    .says(0, "unknown");
}

#[test]
fn compare_takes_an_automaton() {
    let with_automaton =
        |grammar| allparse_with(&["compare", "-", "fixtures/automata/anbn.rtn"], grammar);
    with_automaton("S -> aSb | ab").says(0, "they agree");
    with_automaton("S -> aSb | ab | SS").says(1, "a b a b\n  accepted by <stdin>");
}

#[test]
fn generated_text_parses_back() {
    for grammar in [
        "fixtures/json.cfg",
        "fixtures/language.cfg",
        "fixtures/notations/list.abnf",
    ] {
        let sentences = allparse(&["generate", grammar, "--max-sentences", "20"]).stdout;
        allparse_with(
            &["parse", grammar, "--lines", "-", "--output", "accept"],
            sentences,
        )
        .prints(0, &"yes\n".repeat(20));
    }
}

#[test]
fn the_picture_in_the_readme_is_what_draw_makes() {
    let kept =
        std::fs::read_to_string(crate::run::workspace_root().join("docs/forest.svg")).unwrap();
    allparse(&[
        "draw",
        "fixtures/english.cfg",
        "she saw the man with the telescope",
    ])
    .prints(0, &kept);
}

#[test]
fn the_networks_of_a_grammar_with_tokens_are_drawn() {
    allparse(&["draw", "fixtures/json.cfg", "--format", "dot"]).says(0, "<STRING>");
    allparse_with(&["draw", "-"], "%split chars\nS -> 'a b' ' '").says(0, "'a␣b'");
}

#[test]
fn draw_refuses_what_it_cannot_write_and_leaves_the_file() {
    let scratch = Scratch::new();
    let (svg, png) = (
        scratch.file("old.svg", "old"),
        scratch.file("old.png", "old"),
    );
    allparse(&["draw", "fixtures/english.cfg", "she saw", "-o", &svg]).says(1, "expected");
    allparse(&["draw", "fixtures/english.cfg", "-o", &png]).says(2, "cannot draw a .png file");
    assert_eq!(
        [svg, png].map(|path| std::fs::read_to_string(path).unwrap()),
        ["old", "old"]
    );
}
