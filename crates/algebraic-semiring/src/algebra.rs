//! The algebra of Weiss and Stanat's §III: monoids, the free half-group, and polynomials.
//!
//! ```
//! use algebraic_semiring::algebra::{HalfGroup, Letter, Monoid};
//!
//! let [a, bar] = [Letter::Plain('a'), Letter::Barred('a')].map(HalfGroup::from);
//! assert_eq!(bar.then(&a), HalfGroup::identity());
//! assert_eq!(a.then(&bar).letters().len(), 2);
//! ```

use std::collections::BTreeMap;

use cfg_core::Semiring;

/// Values with an associative product that has an identity.
pub trait Monoid: Clone {
    /// Returns the identity, which the paper writes Λ or 1.
    fn identity() -> Self;
    /// Returns the product of `self` and `other`, in that order.
    #[must_use]
    fn then(&self, other: &Self) -> Self;
}

/// The free monoid: strings under concatenation.
impl<T: Clone> Monoid for Vec<T> {
    fn identity() -> Self {
        Vec::new()
    }

    fn then(&self, other: &Self) -> Self {
        [&self[..], other].concat()
    }
}

/// The product monoid, which multiplies component by component.
impl<A: Monoid, B: Monoid> Monoid for (A, B) {
    fn identity() -> Self {
        (A::identity(), B::identity())
    }

    fn then(&self, other: &Self) -> Self {
        (self.0.then(&other.0), self.1.then(&other.1))
    }
}

/// A letter of the extended alphabet Σ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Letter<T> {
    /// A symbol that has been found.
    Plain(T),
    /// A symbol that is still expected. The paper writes it with a bar.
    Barred(T),
}

/// An element of the free half-group, in which a barred letter cancels the same plain letter on its right, and not
/// the other way round.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HalfGroup<T>(Vec<Letter<T>>);

impl<T> HalfGroup<T> {
    /// Returns its letters, after all possible cancellations.
    pub fn letters(&self) -> &[Letter<T>] {
        &self.0
    }
}

impl<T> From<Letter<T>> for HalfGroup<T> {
    fn from(letter: Letter<T>) -> Self {
        Self(vec![letter])
    }
}

impl<T: PartialEq> FromIterator<Letter<T>> for HalfGroup<T> {
    fn from_iter<I: IntoIterator<Item = Letter<T>>>(letters: I) -> Self {
        let mut reduced = Vec::new();
        for letter in letters {
            match (reduced.last(), &letter) {
                (Some(Letter::Barred(wanted)), Letter::Plain(found)) if wanted == found => {
                    drop(reduced.pop())
                }
                _ => reduced.push(letter),
            }
        }
        Self(reduced)
    }
}

impl<T: Clone + PartialEq> Monoid for HalfGroup<T> {
    fn identity() -> Self {
        Self(Vec::new())
    }

    fn then(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }
}

/// A finite sum of terms, each an element of a monoid with a coefficient that is not zero. Polynomials are a
/// [`Semiring`] in turn, whose product commutes only if the monoid's does. The paper's coefficients are Boolean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial<M, S = bool>(BTreeMap<M, S>);

impl<M: Monoid + Ord, S: Semiring + PartialEq> Polynomial<M, S> {
    /// Returns the terms, in the order of their elements.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&M, &S)> + Clone {
        self.0.iter()
    }

    /// Returns the coefficient of an element, which is zero if it has no term.
    pub fn coefficient(&self, element: &M) -> S {
        self.0.get(element).cloned().unwrap_or_else(S::zero)
    }

    /// Returns the product of `exponent` copies of the polynomial.
    #[must_use]
    pub fn power(&self, exponent: usize) -> Self {
        (0..exponent).fold(Self::one(), |product, _| product.times(self))
    }
}

/// Sums some terms. Like terms are combined.
impl<M: Ord, S: Semiring + PartialEq> FromIterator<(M, S)> for Polynomial<M, S> {
    fn from_iter<I: IntoIterator<Item = (M, S)>>(terms: I) -> Self {
        let mut sum = BTreeMap::new();
        for (element, coefficient) in terms {
            sum.entry(element)
                .and_modify(|like: &mut S| *like = like.plus(&coefficient))
                .or_insert(coefficient);
        }
        sum.retain(|_, coefficient| *coefficient != S::zero());
        Self(sum)
    }
}

impl<M: Monoid + Ord, S: Semiring + PartialEq> Semiring for Polynomial<M, S> {
    fn zero() -> Self {
        Self(BTreeMap::new())
    }

    fn one() -> Self {
        [(M::identity(), S::one())].into_iter().collect()
    }

    fn plus(&self, other: &Self) -> Self {
        self.terms()
            .chain(other.terms())
            .map(|(element, coefficient)| (element.clone(), coefficient.clone()))
            .collect()
    }

    fn times(&self, other: &Self) -> Self {
        self.terms()
            .flat_map(|(a, x)| other.terms().map(move |(b, y)| (a.then(b), x.times(y))))
            .collect()
    }
}
