//! Verdicts on grammars whose answer is known.

use cfg_core::{Cancel, Limits};
use cfg_inspect::{AmbiguitySearch, Class, Proof, Verdict, Witness};

use super::grammar;

fn verdict(text: &str) -> Verdict {
    AmbiguitySearch::new(&grammar(text))
        .with_time(std::time::Duration::from_secs(120))
        .run()
        .unwrap()
}

fn witness(text: &str) -> Witness {
    let Verdict::Ambiguous(witness) = verdict(text) else {
        panic!("{text} has no witness")
    };
    *witness
}

#[test]
fn witness_is_a_whole_sentence_and_the_phrase_is_where_the_trees_diverge() {
    let witness = witness("S -> 'let' E 'end'\nE -> E '+' E | 'n'");
    assert_eq!(witness.sentence().text(), "let n + n + n end");
    assert_ne!(witness.trees()[0], witness.trees()[1]);
    assert_eq!(
        witness
            .phrases()
            .map(|phrase| (phrase.name(), phrase.span())),
        [("E", 1..6), ("E", 1..6)]
    );
}

#[test]
fn a_short_ambiguity_does_not_hide_a_longer_one() {
    let witness = witness("S -> 'if' S | 'if' S 'else' S | A | B\nA -> 'x' | 'go'\nB -> 'x'");
    assert_eq!(witness.sentence().text(), "x");
    assert!(
        witness
            .others()
            .iter()
            .any(|other| other.sentence().text().contains("else"))
    );
}

#[test]
fn cycles_and_empty_rules_are_ambiguous() {
    assert_eq!(witness("S -> S | 'a'").sentence().text(), "a");
    assert_eq!(witness("S -> A | B\nA ->\nB ->").sentence().text(), "");
}

#[test]
fn overlapping_terminals_do_not_fool_a_proof() {
    assert_eq!(
        witness("%extended\n%split chars\nS -> [a-m] | [k-z]")
            .sentence()
            .text(),
        "k"
    );
    assert_eq!(
        witness("%extended\n%split chars\nS -> 'ab' | 'a' 'b'")
            .sentence()
            .text(),
        "ab"
    );
    assert_eq!(
        witness("%token NAME /[a-z]+/\nS -> NAME | 'if'")
            .sentence()
            .text(),
        "if"
    );
    assert_eq!(
        witness("%token A /x+y/\n%token B /xxxy*/\nS -> A | B")
            .sentence()
            .text(),
        "xxxy"
    );
    assert!(matches!(
        verdict("%token A /x+y/\n%token B /x+z/\nS -> A | B"),
        Verdict::Unambiguous(_)
    ));
}

#[test]
fn each_kind_of_proof_is_given() {
    let lr1 = "S -> 'a' A 'c' | 'a' B 'd' | 'b' A 'd' | 'b' B 'c'\nA -> 'e'\nB -> 'e'";
    let finite = "S -> A 'x' 'y' | B 'x' 'z'\nA -> 'e'\nB -> 'e'";
    let cases = [
        ("%left '+'\nE -> E '+' E | 'n'", Proof::Table(Class::Lalr1)),
        (lr1, Proof::Table(Class::Lr1)),
        (finite, Proof::Exhaustion),
    ];
    for (text, expected) in cases {
        assert!(
            matches!(verdict(text), Verdict::Unambiguous(proof) if proof == expected),
            "{text}"
        );
    }
}

#[test]
fn palindromes_are_unknown_up_to_the_length_searched() {
    let search = AmbiguitySearch::new(&grammar("S -> 'a' S 'a' | 'b' S 'b' |")).with_time(None);
    assert!(matches!(
        search.clone().with_max_length(12).run(),
        Ok(Verdict::Unknown {
            searched_length: Some(12),
            ..
        })
    ));
    let cancel = Cancel::new();
    let search = search.with_limits(Limits::default().with_cancel(cancel.clone()));
    assert!(matches!(
        search.run_with_progress(|_| cancel.cancel()),
        Ok(Verdict::Unknown { .. })
    ));
}

#[test]
fn an_ambiguity_too_long_to_list_is_found_from_its_conflict() {
    let witness = witness(
        "S -> 'if' C S | 'if' C S 'else' S | 'go'\nC -> W W W W W W W W W W W W\nW -> 'a' | 'b' | 'c' | 'd' | 'e' | 'f'",
    );
    assert_eq!(witness.sentence().tokens().len(), 2 * 13 + 3);
}

#[test]
fn an_approximation_neither_hides_an_ambiguity_nor_makes_one() {
    let prose = "%approximate Prose 'prose'\nS -> Prose | E\nProse -> Prose 'n' | Prose '+' |\n";
    let found = witness(&format!("{prose}E -> E '+' E | 'n'"));
    assert_eq!(found.sentence().text(), "n + n + n");
    assert_eq!(found.phrases().map(|phrase| phrase.rule().number()), [6, 6]);
    let search =
        AmbiguitySearch::new(&grammar(&format!("{prose}E -> E '+' 'n' | 'n'"))).with_max_length(5);
    assert!(matches!(search.run().unwrap(), Verdict::Unknown { .. }));
}
