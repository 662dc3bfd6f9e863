//! Lints, sizes and classes.

use cfg_core::Limits;
use cfg_inspect::{Class, Classes, LanguageSize, LintKind, lints};

use super::grammar;

#[test]
fn each_lint_is_at_its_line() {
    let found = lints(&grammar(
        "S -> Nuon | L | U | C\nNoun -> 'n'\nL -> 'l' | L 'l'\nU -> 'u' U\nC -> 'c'\nC -> 'c'\nC -> C",
    ));
    let lines: Vec<_> = found
        .iter()
        .map(|lint| (lint.kind(), lint.diagnostic().position().unwrap().line()))
        .collect();
    use LintKind::*;
    assert_eq!(
        lines,
        [
            (Undefined, 1),
            (Unreachable, 2),
            (LeftRecursion, 3),
            (Unproductive, 4),
            (Repeated, 6),
            (Cycle, 7)
        ]
    );
    assert_eq!(found[0].diagnostic().help(), Some("did you mean `Noun`?"));
    assert_eq!(
        lints(&grammar("S -> 'a' [0.5] | 'b' [0.25]"))[0].kind(),
        Weights
    );
    assert_eq!(lints(&grammar("S -> 'a' [0.5] | 'b' [0.5]")), []);
}

#[test]
fn only_a_useful_loop_that_adds_tokens_makes_a_language_infinite() {
    use LanguageSize::*;
    let cases = [
        ("S -> 'a' S", Empty),
        ("S -> S S |", Finite),
        ("S -> S | 'a'\nT -> 'a' T |", Finite),
        ("S -> S S | 'a'", Infinite),
    ];
    for (text, size) in cases {
        assert_eq!(LanguageSize::of(&grammar(text)), size, "{text}");
    }
}

#[test]
fn textbook_grammars_separate_the_classes() {
    let cases = [
        ("S -> '(' S ')' | 'x'", [true, true, true, true, true]),
        (
            "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'id'",
            [false, false, true, true, true],
        ),
        (
            "S -> L '=' R | R\nL -> '*' R | 'id'\nR -> L",
            [false, false, false, true, true],
        ),
        (
            "S -> 'a' A 'd' | 'b' B 'd' | 'a' B 'e' | 'b' A 'e'\nA -> 'c'\nB -> 'c'",
            [false, false, false, false, true],
        ),
        ("S -> S | 'a'", [false; 5]),
    ];
    for (text, expected) in cases {
        let classes = Classes::of(&grammar(text), &Limits::default()).unwrap();
        let found: Vec<_> = Class::ALL
            .iter()
            .map(|&class| classes.get(class).is_member().unwrap())
            .collect();
        assert_eq!(found, expected, "{text}");
    }
}

#[test]
fn an_lr1_conflict_has_an_input_after_which_its_lookahead_can_come() {
    let classes = Classes::of(
        &grammar("S -> 'if' S | 'if' S 'else' S | 'go'"),
        &Limits::default(),
    )
    .unwrap();
    let conflict = &classes.get(Class::Lr1).conflicts()[0];
    assert_eq!(
        (
            conflict.prefix().unwrap().text().as_str(),
            conflict.lookahead()
        ),
        ("if if go", Some("else"))
    );
    assert_eq!(
        (
            conflict.rules()[0].number(),
            conflict.shift_rules()[0].number()
        ),
        (1, 2)
    );
}

#[test]
fn a_table_over_the_limit_leaves_its_class_undecided() {
    let classes = Classes::of(
        &grammar("S -> '(' S ')' | 'x'"),
        &Limits::default().with_work(20),
    )
    .unwrap();
    assert_eq!(classes.get(Class::Lr1).is_member(), None);
}

#[test]
fn mixed_linear_rules_are_not_regular() {
    for (text, is_regular) in [
        ("S -> 'a' S | 'b'", true),
        ("S -> S 'a' 'b' |", true),
        ("S -> 'a' T |\nT -> S 'b'", false),
    ] {
        assert_eq!(
            Classes::of(&grammar(text), &Limits::default())
                .unwrap()
                .is_regular(),
            is_regular,
            "{text}"
        );
    }
}
