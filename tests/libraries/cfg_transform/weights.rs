use cfg_core::Grammar;
use cfg_transform::{Options, Transform, TransformError, transform};

fn apply(step: Transform, text: &str) -> Result<Grammar, TransformError> {
    step.apply(&text.parse().unwrap())
        .map(|new| new.grammar().clone())
}

fn weights(grammar: &Grammar) -> Vec<f64> {
    grammar
        .rules()
        .map(|rule| (rule.weight() * 1e9).round() / 1e9)
        .collect()
}

#[test]
fn a_unit_cycle_is_summed_to_its_limit() {
    // 0.3 (1 + 0.5 + 0.25 + …)
    assert_eq!(
        weights(&apply(Transform::Unit, "S -> S [0.5] | 'a' [0.3]").unwrap()),
        [0.6]
    );
}

#[test]
fn empty_derivations_are_summed_through_a_quadratic_equation() {
    // The least root of x = 0.4 x² + 0.4 is 0.5.
    let new = apply(
        Transform::Proper,
        "S -> 'a' E [0.5]\nE -> E E [0.4] | [0.4]",
    )
    .unwrap();
    assert_eq!(weights(&new), [0.25]);
}

#[test]
fn a_sum_that_diverges_is_reported_unless_no_sentence_has_it() {
    let error = apply(Transform::Unit, "S -> T [1]\nT -> T [1] | 'a' [1]").unwrap_err();
    assert!(
        matches!(&error, TransformError::Diverges { nonterminal, .. } if nonterminal == "T"),
        "{error}"
    );
    assert!(apply(Transform::Unit, "S -> 'a' [1]\nT -> T [1] | 'a' [1]").is_ok());
}

#[test]
fn a_loop_through_a_double_root_diverges() {
    // A derives nothing with the weight x = 0.25 x² + 0.5 x + 0.25, so x = 1, and its loop then weighs exactly 1.
    let text = "S -> A [0.5] | [1]\nA -> S A [0.5] | [0.1] | B [0.3]\nB -> [0.5] | 'a' [2.5]";
    for textbook in [false, true] {
        let options = Options::default().with_textbook(textbook);
        let result = transform(&text.parse().unwrap(), &[Transform::Cnf], &options);
        assert!(
            matches!(result, Err(TransformError::Diverges { .. })),
            "{result:?}"
        );
    }
}

#[test]
fn a_probabilistic_grammar_stays_one() {
    for &step in Transform::ALL {
        let new = apply(
            step,
            "S -> S 'b' A [0.3] | 'a' 'c' [0.5] | 'a' [0.2]\nA -> 'd' A [0.4] | [0.6]",
        )
        .unwrap();
        for name in new.nonterminals() {
            let sum: f64 = new.rules_of(name).map(|rule| rule.weight()).sum();
            assert!((sum - 1.0).abs() < 1e-9, "{step}:\n{new}");
        }
    }
}

#[test]
fn an_unweighted_grammar_stays_unweighted() {
    assert!(Transform::ALL.iter().all(|&step| {
        !apply(step, "S -> S | A A 'b'\nA -> 'a' |")
            .unwrap()
            .is_weighted()
    }));
}
