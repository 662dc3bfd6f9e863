//! Counts the derivations of a log.
//!
//! Each edge is a small matrix: the number of paths from each thread to each next one. The count is their product.
//! Whenever one thread is left, its number is a factor of the count and is set aside. So the working numbers stay
//! small wherever ambiguity is local, and the large product is taken once, in balanced halves.

use cfg_core::{LimitExceeded, Meter};
use num_bigint::BigUint;

use super::automaton::{Automaton, Predecessor};
use super::log::Log;

const WORK_PER_SUM: u64 = 3;

/// A count of derivations. It needs no allocation while it fits a machine word.
#[derive(Clone, Debug)]
enum Number {
    Small(u64),
    Large(BigUint),
}

impl Number {
    fn into_large(self) -> BigUint {
        match self {
            Self::Small(number) => number.into(),
            Self::Large(number) => number,
        }
    }

    fn words(&self) -> u64 {
        match self {
            Self::Small(_) => 1,
            Self::Large(number) => words(number),
        }
    }

    /// Returns `self + paths * other`, where `paths` is a number of paths.
    #[inline]
    fn plus(self, paths: u64, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(sum), &Self::Small(other)) => {
                let sum = u128::from(sum) + u128::from(paths) * u128::from(other);
                u64::try_from(sum).map_or_else(|_| Self::Large(sum.into()), Self::Small)
            }
            (sum, Self::Large(other)) if paths == 1 => Self::Large(sum.into_large() + other),
            (sum, other) => Self::Large(sum.into_large() + other.clone().into_large() * paths),
        }
    }
}

fn words(number: &BigUint) -> u64 {
    number.bits().div_ceil(u64::BITS.into())
}

/// Returns the number of derivations, or `None` if one step had more paths than a machine word holds.
pub(super) fn count(
    automaton: &Automaton,
    log: &Log,
    meter: &mut Meter,
) -> Result<Option<BigUint>, LimitExceeded> {
    let (mut numbers, mut next) = (vec![Number::Small(1)], Vec::new());
    let mut factors = Vec::new();
    for (edge, times) in log.runs() {
        let predecessors = automaton.edges.get(edge.index());
        let is_identity = |(thread, predecessor): (usize, &Predecessor)| {
            !predecessor.is_merged && predecessor.source as usize == thread
        };
        if predecessors.len() == numbers.len() && predecessors.iter().enumerate().all(is_identity) {
            continue;
        }
        for _ in 0..times {
            let mut words = 0;
            for predecessor in predecessors.iter() {
                let mut sum = Number::Small(0);
                let paths_by_thread = automaton.paths.get(predecessor.paths as usize);
                debug_assert_eq!(
                    paths_by_thread.len(),
                    numbers.len(),
                    "an edge starts from the threads that the one before it made"
                );
                for (&paths, number) in paths_by_thread.iter().zip(&numbers) {
                    match paths {
                        0 => continue,
                        u64::MAX => return Ok(None),
                        _ => sum = sum.plus(paths, number),
                    }
                    words += number.words();
                }
                next.push(sum);
            }
            meter.work(WORK_PER_SUM * predecessors.len() as u64 + words / 2)?;
            std::mem::swap(&mut numbers, &mut next);
            next.clear();
            if let [only @ Number::Large(_)] = &mut numbers[..] {
                factors.push(std::mem::replace(only, Number::Small(1)).into_large());
            }
        }
    }
    factors.extend(numbers.into_iter().map(Number::into_large));
    product(&factors, meter).map(Some)
}

/// Multiplies one or more factors, in balanced halves.
fn product(factors: &[BigUint], meter: &mut Meter) -> Result<BigUint, LimitExceeded> {
    if let [only] = factors {
        return Ok(only.clone());
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    let (left, right) = (product(left, meter)?, product(right, meter)?);
    // Toom's multiplication takes about the length to the power 1.5.
    let length = words(&left) + words(&right);
    meter.work(length * length.isqrt())?;
    Ok(left * right)
}
