//! Running a check on a series of generated grammars, and saying how it went.

use std::ops::Range;

use rayon::prelude::*;

const MAX_FAILURES_SHOWN: usize = 3;

/// Whether every grammar passed. `check` gives the number of cases that one has, or what is wrong with it.
pub fn check_each(
    name: &str,
    numbers: Range<u64>,
    check: impl Fn(u64) -> Result<usize, String> + Sync,
) -> bool {
    let run = |number| {
        check(number).map_err(|problem| format!("FAILED {name}, grammar {number}: {problem}"))
    };
    let outcomes: Vec<_> = numbers.into_par_iter().map(run).collect();
    let passed: usize = outcomes.iter().flatten().sum();
    let failures: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.as_ref().err())
        .collect();
    for failure in failures.iter().take(MAX_FAILURES_SHOWN) {
        println!("{failure}");
    }
    println!("{name}: {passed} passed, {} failed", failures.len());
    failures.is_empty()
}
