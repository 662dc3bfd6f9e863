//! The summed weights of a cycle, by Newton's method.
//!
//! Started at zero, the method converges from below to the least solution of a monotone polynomial system (Etessami and
//! Yannakakis); a linear system takes one step. If there is no solution, a step meets a loop that weighs 1 or more.

use std::collections::BTreeMap;

use super::{Equations, Inside, Viterbi};
use crate::base::sort::CompactSort;
use crate::{LimitExceeded, Meter};

const MAX_ITERATIONS: usize = 200;

/// A loop that comes this close to weighing 1 counts as weighing 1. A double root is only found to about 1e-10, and a
/// loop through it weighs exactly 1.
const MIN_DIAGONAL: f64 = 1e-9;

/// Solves a strongly connected system with no zero in it.
pub(super) fn solve_cycle(
    cycle: &Equations<Inside>,
    meter: &mut Meter,
) -> Result<Vec<Inside>, LimitExceeded> {
    let diverged = || vec![Inside(f64::INFINITY); cycle.len()];
    let best =
        cycle
            .map(|weight| Viterbi(weight.0))
            .relax(|old, new| old.ties_with(*new), None, meter)?;
    let Some(best) = best.filter(|best| best.iter().all(|weight| weight.0.is_finite())) else {
        return Ok(diverged());
    };
    // Scale each variable by the weight of its best derivation. It is then near 1, however small its weight.
    let scale = |(variable, coefficient, factors): (usize, &Inside, &[usize])| {
        (coefficient.0 + factors.iter().map(|&factor| best[factor].0).sum::<f64>()
            - best[variable].0)
            .exp()
    };
    let coefficients: Vec<f64> = cycle.terms().map(scale).collect();
    Ok(match newton_iteration(cycle, &coefficients, meter)? {
        Some(values) => values
            .iter()
            .zip(&best)
            .map(|(value, best)| Inside(value.ln() + best.0))
            .collect(),
        None => diverged(),
    })
}

/// Runs Newton's method on the terms of `system`, with these coefficients. Returns `None` if the values diverge.
fn newton_iteration(
    system: &Equations<Inside>,
    coefficients: &[f64],
    meter: &mut Meter,
) -> Result<Option<Vec<f64>>, LimitExceeded> {
    let is_linear = system.terms().all(|(_, _, factors)| factors.len() < 2);
    let mut values = vec![0.0; system.len()];
    let mut last_step_size = f64::INFINITY;
    for _ in 0..MAX_ITERATIONS {
        // Compute f(x) - x, and the Jacobian of f. A term's derivative by one factor is the product of the others.
        let mut residual: Vec<f64> = values.iter().map(|value| -value).collect();
        let mut jacobian = vec![BTreeMap::new(); system.len()];
        for ((variable, _, factors), &coefficient) in system.terms().zip(coefficients) {
            meter.work(20 * (1 + factors.len() as u64))?;
            let mut after = vec![1.0; factors.len() + 1];
            for (index, &factor) in factors.iter().enumerate().rev() {
                after[index] = after[index + 1] * values[factor];
            }
            let mut before = coefficient;
            for (index, &factor) in factors.iter().enumerate() {
                *jacobian[variable].entry(factor).or_insert(0.0) += before * after[index + 1];
                before *= values[factor];
            }
            residual[variable] += before;
        }
        let relative = |amounts: &[f64]| {
            amounts
                .iter()
                .zip(&values)
                .map(|(a, v)| a.abs() / v.max(1.0))
                .fold(0.0, f64::max)
        };
        let error = relative(&residual);
        if error < 1e-15 {
            break;
        }
        let Some(step) = eliminate(jacobian, residual, meter)? else {
            return Ok((error < 1e-9).then_some(values));
        };
        let step_size = relative(&step);
        // At a double root each step is half of the last, and rounding stops the iteration early: add the rest at once.
        let at_double_root = error < 1e-11 && (step_size / last_step_size - 0.5).abs() < 1e-3;
        for (value, step) in values.iter_mut().zip(&step) {
            *value += if at_double_root { 2.0 * step } else { *step };
        }
        if is_linear || at_double_root || step_size < 1e-15 {
            break;
        }
        last_step_size = step_size;
    }
    Ok(values
        .iter()
        .all(|value| value.is_finite())
        .then_some(values))
}

/// Solves x = rows · x + constants by sparse Gaussian elimination. Returns `None` if a loop weighs 1 or more.
fn eliminate(
    mut rows: Vec<BTreeMap<usize, f64>>,
    mut constants: Vec<f64>,
    meter: &mut Meter,
) -> Result<Option<Vec<f64>>, LimitExceeded> {
    const BYTES_PER_ENTRY: u64 = 48;
    let mut users = vec![Vec::new(); rows.len()];
    for (row, entries) in rows.iter().enumerate() {
        for &column in entries.keys() {
            users[column].push(row);
        }
    }
    // Eliminate the variables with few neighbours first, which limits fill-in.
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.compact_sort_by_key(|&variable| rows[variable].len() * users[variable].len());
    let mut done = vec![false; rows.len()];
    let mut filled = 0;
    for &pivot in &order {
        let mut row = std::mem::take(&mut rows[pivot]);
        let diagonal = 1.0 - row.remove(&pivot).unwrap_or(0.0);
        if diagonal.is_nan() || diagonal <= MIN_DIAGONAL {
            return Ok(None);
        }
        for entry in row.values_mut() {
            *entry /= diagonal;
        }
        constants[pivot] /= diagonal;
        done[pivot] = true;
        for user in std::mem::take(&mut users[pivot])
            .into_iter()
            .filter(|&user| !done[user])
        {
            meter.work(20 * (1 + row.len() as u64))?;
            meter.fits(filled * BYTES_PER_ENTRY)?;
            let share = rows[user].remove(&pivot).unwrap_or(0.0);
            constants[user] += share * constants[pivot];
            for (&column, entry) in &row {
                *rows[user].entry(column).or_insert_with(|| {
                    users[column].push(user);
                    filled += 1;
                    0.0
                }) += share * entry;
            }
        }
        rows[pivot] = row;
    }
    // Back substitution.
    for &pivot in order.iter().rev() {
        constants[pivot] += rows[pivot]
            .iter()
            .map(|(&column, entry)| entry * constants[column])
            .sum::<f64>();
    }
    Ok(Some(constants))
}
