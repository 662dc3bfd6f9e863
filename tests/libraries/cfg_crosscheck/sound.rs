use cfg_core::Grammar;
use cfg_crosscheck::{Crosscheck, Outcome};

use super::simple_engine::{Bug, contender};

#[test]
fn a_sound_engine_passes_cases_of_every_kind() {
    let report = Crosscheck::new([contender(Bug::None)])
        .with_first(100)
        .with_grammars(600)
        .run();
    assert_eq!(report.failed(), 0, "{report}");
    for outcome in [
        Outcome::Rejected,
        Outcome::Unambiguous,
        Outcome::Ambiguous,
        Outcome::Infinite,
    ] {
        assert!(report.cases("simple", outcome) > 200, "{report}");
    }
}

#[test]
fn the_transforms_and_their_chains_pass() {
    let report = Crosscheck::new([])
        .with_transforms(true)
        .with_grammars(1000)
        .run();
    assert_eq!(report.failed(), 0, "{report}");
    assert!(report.cases("chains", Outcome::Infinite) > 200, "{report}");
}

#[test]
fn a_given_grammar_gets_its_own_inputs() {
    let grammar: Grammar = "E -> E '+' E | 'n'".parse().unwrap();
    let report = Crosscheck::new([contender(Bug::None)])
        .with_grammar(&grammar)
        .with_grammars(10)
        .run();
    assert!(
        report.failed() == 0 && report.cases("simple", Outcome::Ambiguous) > 0,
        "{report}"
    );
    assert_eq!(report.cases("simple", Outcome::Infinite), 0);
}
