//! Runs a check on a series of generated grammars, and prints a summary.

use std::ops::Range;

use rayon::prelude::*;

const MAX_FAILURES_SHOWN: usize = 3;
const MAX_NUMBERS_SHOWN: usize = 30;

/// Returns whether every grammar passed. `check` returns the number of cases of one grammar, or what is wrong with it.
pub fn check_each(
    name: &str,
    numbers: Range<u64>,
    check: impl Fn(u64) -> Result<usize, String> + Sync,
) -> bool {
    let run = |number| {
        check(number).map_err(|problem| format!("FAILED {name}, grammar {number}: {problem}"))
    };
    let first = numbers.start;
    let outcomes: Vec<_> = numbers.into_par_iter().map(run).collect();
    let passed: usize = outcomes.iter().flatten().sum();
    let failures: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.as_ref().err())
        .collect();
    for failure in failures.iter().take(MAX_FAILURES_SHOWN) {
        println!("{failure}");
    }
    if failures.len() > MAX_FAILURES_SHOWN {
        let numbers = (first..)
            .zip(&outcomes)
            .filter(|(_, outcome)| outcome.is_err());
        let numbers: Vec<u64> = numbers
            .map(|(number, _)| number)
            .take(MAX_NUMBERS_SHOWN)
            .collect();
        println!("the first grammars that fail are {numbers:?}");
    }
    println!("{name}: {passed} passed, {} failed", failures.len());
    failures.is_empty()
}
