use cfg_crosscheck::{Crosscheck, Failure, Outcome};

use super::simple_engine::{Bug, contender};

/// Checks that the cross-check finds the bug, and shrinks it to at most this many rules and tokens.
#[track_caller]
fn caught(bug: Bug, rules: usize, tokens: usize, words: &str) -> Failure {
    let report = Crosscheck::new([contender(bug)])
        .with_first(100)
        .with_grammars(140)
        .run();
    assert!(
        report.failed() > 0
            && report
                .to_string()
                .ends_with(&format!("passed, {} failed", report.failed()))
    );
    let failure = report.failures()[0].clone();
    assert!(
        failure.grammar().rule_count() <= rules && failure.tokens().len() <= tokens,
        "{failure}"
    );
    assert!(failure.problem().contains(words), "{failure}");
    failure
}

#[test]
fn a_dropped_derivation_is_caught_and_shrunk() {
    caught(Bug::Drops, 3, 3, "drops");
}

#[test]
fn a_doubled_derivation_is_caught_and_shrunk() {
    caught(Bug::Doubles, 3, 1, "count says 3, and should say 2");
}

#[test]
fn an_invented_derivation_is_caught_and_shrunk() {
    caught(Bug::Invents, 2, 3, "recognize says true");
}

#[test]
fn trees_out_of_order_are_caught_and_shrunk() {
    caught(Bug::Misorders, 3, 3, "before");
}

#[test]
fn a_panic_is_caught_and_shrunk() {
    caught(Bug::Panics, 3, 3, "it panics: two splits");
}

#[test]
fn a_token_that_matches_two_terminals_is_reached() {
    caught(Bug::MissesOverlaps, 2, 2, "");
}

#[test]
fn wrong_weights_are_caught() {
    caught(Bug::IgnoresWeights, 3, 2, "best gives");
    caught(Bug::MaximisesInside, 3, 2, "the inside weight");
}

#[test]
fn a_wrong_explanation_is_caught() {
    caught(Bug::ExpectsAnything, 1, 1, "token");
}

#[test]
fn only_a_textbook_machine_may_go_over_a_limit() {
    caught(Bug::GivesUp, 3, 3, "it gives up");
    let report = Crosscheck::new([contender(Bug::GivesUp).with_textbook(true)])
        .with_grammars(40)
        .run();
    assert!(
        report.failed() == 0 && report.cases("simple", Outcome::Skipped) > 0,
        "{report}"
    );
}

#[test]
fn a_failure_repeats_from_its_number_alone() {
    let failure = caught(Bug::Drops, 3, 3, "drops");
    let again = Crosscheck::new([contender(Bug::Drops)])
        .with_first(failure.number())
        .with_grammars(1)
        .with_command("check")
        .run();
    assert_eq!(again.failures()[0].grammar(), failure.grammar());
    assert!(again.to_string().contains(&format!(
        "repeat: check --seed 0 --first {} --grammars 1",
        failure.number()
    )));
}

#[test]
#[should_panic(expected = "it panics: no grammar suits me")]
fn the_one_call_for_tests_panics_with_the_failure() {
    cfg_crosscheck::assert_engine::<super::simple_engine::Simple>(|_| {
        panic!("no grammar suits me")
    });
}
