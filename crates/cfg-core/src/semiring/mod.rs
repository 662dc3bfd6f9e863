//! Semirings, for computing a value over all derivations.
//!
//! The value of a derivation is the product of its rules' values, in leftmost order, and that of a forest is the sum
//! over its derivations.
//! [`Forest::evaluate`](crate::Forest::evaluate) takes any [`Semiring`];
//! [`Forest::solve`](crate::Forest::solve) takes infinite forests too, and needs a [`ClosedSemiring`].

mod equations;
mod newton;

pub use equations::Equations;

use crate::base::count::Amount;
use crate::{Count, LimitExceeded, Meter};

/// Values with a sum, for alternatives, and a product, for sequences. The product need not commute.
///
/// ```
/// use cfg_core::Semiring;
///
/// /// The fewest rules in a derivation.
/// #[derive(Clone)]
/// struct Fewest(u32);
///
/// impl Semiring for Fewest {
///     fn zero() -> Self { Fewest(u32::MAX) }
///     fn one() -> Self { Fewest(0) }
///     fn plus(&self, other: &Self) -> Self { Fewest(self.0.min(other.0)) }
///     fn times(&self, other: &Self) -> Self { Fewest(self.0.saturating_add(other.0)) }
/// }
/// ```
pub trait Semiring: Clone {
    /// Returns the value of an empty set of derivations.
    fn zero() -> Self;
    /// Returns the value of an empty product.
    fn one() -> Self;
    /// Returns the sum, which is the value of two alternatives.
    #[must_use]
    fn plus(&self, other: &Self) -> Self;
    /// Returns the product, which is the value of `self` followed by `other`.
    #[must_use]
    fn times(&self, other: &Self) -> Self;
}

/// A commutative semiring that can solve the equations of a cycle, non-linear ones too.
pub trait ClosedSemiring: Semiring {
    /// Returns the least solution. A variable that diverges gets the semiring's infinity.
    ///
    /// A semiring in which traversing a cycle never changes a sum can return [`Equations::iterate`].
    ///
    /// # Errors
    /// Returns an error if the meter passes its limit on work or memory, or the job is cancelled.
    fn solve(equations: &Equations<Self>, meter: &mut Meter) -> Result<Vec<Self>, LimitExceeded>;
}

/// Whether there is a derivation.
impl Semiring for bool {
    fn zero() -> Self {
        false
    }
    fn one() -> Self {
        true
    }
    fn plus(&self, other: &Self) -> Self {
        self | other
    }
    fn times(&self, other: &Self) -> Self {
        self & other
    }
}

impl ClosedSemiring for bool {
    fn solve(equations: &Equations<Self>, meter: &mut Meter) -> Result<Vec<Self>, LimitExceeded> {
        equations.iterate(true, meter)
    }
}

/// How many derivations there are.
impl Semiring for Count {
    fn zero() -> Self {
        0.into()
    }
    fn one() -> Self {
        1.into()
    }
    fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Amount::Finite(a), Amount::Finite(b)) => Self(Amount::Finite(a + b)),
            (Amount::Finite(_), _) | (_, Amount::Infinite) => other.clone(),
            _ => self.clone(),
        }
    }
    fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Amount::Finite(a), Amount::Finite(b)) => Self(Amount::Finite(a * b)),
            _ if self.is_zero() || other.is_zero() => Self::zero(),
            _ => self.plus(other),
        }
    }
}

impl ClosedSemiring for Count {
    fn solve(equations: &Equations<Self>, meter: &mut Meter) -> Result<Vec<Self>, LimitExceeded> {
        equations.by_components(Self::is_zero, meter, |cycle, _| {
            Ok(vec![Self::INFINITE; cycle.len()])
        })
    }
}

/// Returns the product of two weights given as logarithms, in which 0 wins over infinity.
#[inline]
fn ln_product(a: f64, b: f64) -> f64 {
    let product = a + b;
    if product.is_nan() {
        f64::NEG_INFINITY
    } else {
        product
    }
}

/// The greatest weight, as its natural logarithm.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Viterbi(pub f64);

impl Viterbi {
    /// Returns whether two weights differ by no more than rounding can explain. Such weights are a tie.
    #[inline]
    pub fn ties_with(self, other: Self) -> bool {
        let gap = (self.0 - other.0).abs();
        self.0 == other.0
            || (gap.is_finite() && gap <= 1e-12 + 1e-13 * self.0.abs().min(other.0.abs()))
    }
}

impl Semiring for Viterbi {
    #[inline]
    fn zero() -> Self {
        Self(f64::NEG_INFINITY)
    }
    #[inline]
    fn one() -> Self {
        Self(0.0)
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self(ln_product(self.0, other.0))
    }
}

impl ClosedSemiring for Viterbi {
    fn solve(equations: &Equations<Self>, meter: &mut Meter) -> Result<Vec<Self>, LimitExceeded> {
        equations.by_components(
            |weight| *weight == Self::zero(),
            meter,
            |cycle, meter| {
                let converged = cycle.relax(|old, new| old.ties_with(*new), None, meter)?;
                Ok(converged.unwrap_or_else(|| vec![Self(f64::INFINITY); cycle.len()]))
            },
        )
    }
}

/// The least cost, where costs add along a derivation.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Tropical(pub f64);

impl Semiring for Tropical {
    fn zero() -> Self {
        Self(f64::INFINITY)
    }
    fn one() -> Self {
        Self(0.0)
    }
    fn plus(&self, other: &Self) -> Self {
        Self(self.0.min(other.0))
    }
    fn times(&self, other: &Self) -> Self {
        Self(0.0 - ln_product(-self.0, -other.0))
    }
}

impl ClosedSemiring for Tropical {
    fn solve(equations: &Equations<Self>, meter: &mut Meter) -> Result<Vec<Self>, LimitExceeded> {
        let negated = Viterbi::solve(&equations.map(|cost| Viterbi(-cost.0)), meter)?;
        Ok(negated.into_iter().map(|cost| Self(0.0 - cost.0)).collect())
    }
}

/// The summed weight, as its natural logarithm, so that long inputs do not underflow.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Inside(pub f64);

impl Semiring for Inside {
    #[inline]
    fn zero() -> Self {
        Self(f64::NEG_INFINITY)
    }
    #[inline]
    fn one() -> Self {
        Self(0.0)
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let low = self.0.min(other.0);
        let high = self.0.max(other.0);
        Self(if low.is_infinite() || high.is_infinite() {
            high
        } else {
            high + (low - high).exp().ln_1p()
        })
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self(ln_product(self.0, other.0))
    }
}

impl ClosedSemiring for Inside {
    fn solve(equations: &Equations<Self>, meter: &mut Meter) -> Result<Vec<Self>, LimitExceeded> {
        equations.by_components(|weight| *weight == Self::zero(), meter, newton::solve_cycle)
    }
}
