//! Generating and comparing.

use cfg_core::{Limits, ParseError};
use cfg_inspect::{Comparison, InspectError, RandomSentences, Rounds, Sentences, compare};

use super::grammar;

#[test]
fn rounds_are_those_of_the_glennie_paper() {
    let grammar =
        grammar("S -> B 'c' | S 'b' B\nB -> C 'd' | D 'x'\nC -> 'm' | 'n'\nD -> S 'y' | 'l'");
    let mut rounds = Rounds::new(&grammar, &Limits::default());
    for expected in [
        ["", "", "m n", "l"],
        ["", "lx md nd", "m n", "l"],
        ["lxc mdc ndc", "lx md nd", "m n", "l"],
    ] {
        assert!(rounds.advance().unwrap());
        let found = ["S", "B", "C", "D"].map(|name| {
            let strings = rounds
                .strings(grammar.find_nonterminal(name).unwrap())
                .into_iter();
            let mut texts: Vec<String> = strings
                .map(|s| {
                    s.iter()
                        .map(|&t| grammar.definition(t).to_string())
                        .collect()
                })
                .collect();
            texts.sort();
            texts.join(" ")
        });
        assert_eq!(found, expected);
    }
}

#[test]
fn a_class_is_spelled_out_and_a_finite_list_ends() {
    let sentences = Sentences::new(
        &grammar("%extended\n%split chars\nS -> [a-c] | 'b' | 'zz'"),
        &Limits::default(),
    )
    .unwrap();
    assert_eq!(
        sentences
            .map(|sentence| sentence.unwrap().text())
            .collect::<Vec<_>>(),
        ["a", "b", "c", "zz"]
    );
}

fn share(sentences: RandomSentences, text: &str) -> f64 {
    sentences
        .take(4000)
        .filter(|sentence| sentence.as_ref().unwrap().text() == text)
        .count() as f64
        / 4000.0
}

#[test]
fn samples_follow_the_derivations_or_the_weights() {
    let (grammar, limits) = (
        grammar("S -> A [0.1] | 'b' [0.9]\nA -> 'a' [0.5] | B [0.5]\nB -> 'a' [1]"),
        Limits::default(),
    );
    assert!(
        (share(
            RandomSentences::uniform(&grammar, 1, 1, &limits).unwrap(),
            "a"
        ) - 2.0 / 3.0)
            .abs()
            < 0.03
    );
    assert!(
        (share(
            RandomSentences::by_weight(&grammar, 1, 1, &limits).unwrap(),
            "a"
        ) - 0.1)
            .abs()
            < 0.03
    );
    assert_eq!(
        RandomSentences::uniform(&grammar, 2, 1, &limits).unwrap_err(),
        InspectError::NoSentence(2)
    );
}

#[test]
fn weights_are_summed_over_a_cycle() {
    // The derivations of `a` weigh 0.25 / (1 - 0.75) = 1 together, as much as that of `b`.
    let cyclic = grammar("S -> A [1] | 'b' [1]\nA -> A [0.75] | 'a' [0.25]");
    assert!(
        (share(
            RandomSentences::by_weight(&cyclic, 1, 1, &Limits::default()).unwrap(),
            "a"
        ) - 0.5)
            .abs()
            < 0.03
    );
    let diverging =
        RandomSentences::by_weight(&grammar("S -> S [2] | 'a' [1]"), 1, 1, &Limits::default());
    assert_eq!(
        diverging.unwrap_err(),
        InspectError::Parse(ParseError::Diverges)
    );
}

#[test]
fn a_comparison_sees_inside_classes() {
    let [letters, halves, most] = ["[a-z]", "[a-m] | [n-z]", "[a-p] | [r-z]"]
        .map(|rhs| grammar(&format!("%extended\n%split chars\nS -> {rhs}")));
    assert_eq!(
        compare(&letters, &halves, 5, &Limits::default()),
        Ok(Comparison::Equal)
    );
    assert!(
        matches!(compare(&letters, &most, 5, &Limits::default()), Ok(Comparison::OnlyFirst(only)) if only.text() == "q")
    );
}

#[test]
fn an_exponential_sentence_is_refused() {
    let rules: String = (0..80)
        .map(|level| format!("A{level} -> A{0} A{0}\n", level + 1))
        .collect();
    let mut sentences =
        Sentences::new(&grammar(&(rules + "A80 -> 'a'")), &Limits::default()).unwrap();
    assert!(sentences.next().unwrap().is_err() && sentences.next().is_none());
}
