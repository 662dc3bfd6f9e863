use allparse::semiring::Tropical;
use allparse::{ParseError, Tree};

use super::{on_every_engine, on_linear_engines};

#[track_caller]
fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-8,
        "{actual} is not {expected}"
    );
}

#[test]
fn a_unit_cycle_is_summed_as_a_geometric_series() {
    on_every_engine("S -> T [0.5] | 'k' [0.3]\nT -> S [0.5]", |engine| {
        assert_close(engine.inside("k").unwrap(), (0.3f64 / 0.75).ln());
        let forest = engine.parse("k").unwrap();
        let weights: Vec<_> = forest
            .best_trees()
            .unwrap()
            .take(3)
            .map(|tree| tree.ln_weight().exp())
            .collect();
        weights
            .iter()
            .zip([0.3, 0.075, 0.01875])
            .for_each(|(&actual, expected)| assert_close(actual, expected));
        // Each pass through the cycle has probability 1/4.
        let marginals = forest.marginals().unwrap();
        marginals
            .expected_counts()
            .iter()
            .zip([1.0 / 3.0, 1.0, 1.0 / 3.0])
            .for_each(|(&(_, actual), expected)| assert_close(actual, expected));
        assert_close(marginals.outside(forest.root()), (1.0f64 / 0.75).ln());
    });
}

#[test]
fn a_non_linear_cycle_is_solved_even_at_its_double_root() {
    on_every_engine("S -> S S [0.6] | [0.4]", |engine| {
        assert_close(engine.inside("").unwrap(), (2.0f64 / 3.0).ln())
    });
    on_every_engine("S -> S S [0.5] | [0.5]", |engine| {
        assert_close(engine.inside("").unwrap(), 0.0)
    });
}

#[test]
fn a_sum_without_a_limit_is_reported_only_where_the_input_uses_it() {
    on_every_engine("S -> T | 'm' [0.5]\nT -> T [2] | 'k'", |engine| {
        assert_eq!(
            (engine.inside("k"), engine.best("k").err()),
            (Err(ParseError::Diverges), Some(ParseError::Diverges))
        );
        assert_close(engine.inside("m").unwrap(), 0.5f64.ln());
    });
    on_every_engine("S -> S S [0.6] | [0.6]", |engine| {
        assert_eq!(engine.inside(""), Err(ParseError::Diverges))
    });
}

#[test]
fn ten_thousand_tokens_do_not_underflow() {
    on_linear_engines("S -> S 'a' [0.001] | 'a' [0.001]", |engine| {
        assert!(
            (engine.inside(&"a".repeat(10_000)).unwrap() - 10_000.0 * 0.001f64.ln()).abs() < 1e-6
        );
    });
}

#[test]
fn equal_weights_keep_the_order_of_the_trees_and_weightless_trees_come_last() {
    on_every_engine("S -> S S [0.3] | 'a' [0.7] | 'a' 'a' [0]", |engine| {
        let forest = engine.parse("a a a a a").unwrap();
        let (heavy, weightless): (Vec<_>, Vec<_>) = forest
            .trees()
            .partition(|tree| !tree.derivation().contains(&3));
        assert_eq!(engine.best("a a a a a").unwrap().tree(), &heavy[0]);
        assert_eq!(
            forest
                .best_trees()
                .unwrap()
                .map(|tree| tree.into_tree())
                .collect::<Vec<_>>(),
            [heavy, weightless].concat()
        );
    });
}

#[test]
fn tropical_costs_find_the_cheapest_derivation_through_a_cycle() {
    on_every_engine("S -> T | 'k' 'k'\nT -> S | K K\nK -> 'k'", |engine| {
        let cost = |rule: allparse::Rule<'_>| Tropical(if rule.number() == 2 { 9.0 } else { 1.0 });
        assert_eq!(engine.parse("k k").unwrap().solve(cost), Ok(Tropical(4.0)));
    });
}

#[test]
fn samples_follow_their_distribution_and_depend_on_the_seed_alone() {
    let drawn = std::sync::Mutex::new(Vec::new());
    on_every_engine(
        "S -> A A A\nA -> 'a' [0.5] | 'a' 'a' [0.2] | B [0.3]\nB -> 'a' 'a'",
        |engine| {
            let forest = engine.parse("a a a a").unwrap();
            let share = |trees: &[Tree]| {
                trees
                    .iter()
                    .filter(|tree| tree.derivation().contains(&3))
                    .count() as f64
                    / 4_000.0
            };
            let uniform: Vec<_> = forest
                .sample_uniformly(7)
                .unwrap()
                .take(4_000)
                .map(Result::unwrap)
                .collect();
            let weighted: Vec<_> = forest
                .sample_by_weight(7)
                .unwrap()
                .take(4_000)
                .map(Result::unwrap)
                .collect();
            assert!((share(&uniform) - 0.5).abs() < 0.03 && (share(&weighted) - 0.4).abs() < 0.03);
            drawn.lock().unwrap().push((uniform, weighted));
        },
    );
    assert!(
        drawn
            .into_inner()
            .unwrap()
            .windows(2)
            .all(|pair| pair[0] == pair[1])
    );
}

#[test]
fn a_cycle_that_is_fed_by_a_diverging_one_diverges() {
    on_every_engine("S -> S [0.5] | A\nA -> A [2] | 'a'", |engine| {
        assert_eq!(
            (engine.inside("a"), engine.best("a").err()),
            (Err(ParseError::Diverges), Some(ParseError::Diverges))
        );
    });
}
