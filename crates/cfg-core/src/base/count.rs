//! Numbers of derivations.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use crate::LimitExceeded;

/// A number of derivations: exact at any size, or infinite. It displays as decimal digits or `infinite`.
///
/// Nested empty rules can make a number with more digits than memory has bytes. Such a count is
/// [over a limit](Self::limit_exceeded), displays as `limit`, and is neither below nor above any number.
///
/// ```
/// use cfg_core::Count;
///
/// let count: Count = "680425371729975800390".parse()?;
/// assert_eq!((count.to_u64(), count.to_u128()), (None, Some(680425371729975800390)));
/// assert!(count > 1 && count < Count::INFINITE);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Count(pub(crate) Amount);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Amount {
    Finite(BigUint),
    Infinite,
    OverLimit(LimitExceeded),
}

impl Count {
    /// Infinitely many.
    pub const INFINITE: Self = Self(Amount::Infinite);

    /// Returns whether it is infinite.
    pub fn is_infinite(&self) -> bool {
        self.0 == Amount::Infinite
    }

    /// Returns whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.finite() == Some(&BigUint::ZERO)
    }

    /// Returns the number, or `None` if it is infinite, unknown or too large for a `u64`.
    pub fn to_u64(&self) -> Option<u64> {
        self.finite()?.try_into().ok()
    }

    /// Returns the number, or `None` if it is infinite, unknown or too large for a `u128`.
    pub fn to_u128(&self) -> Option<u128> {
        self.finite()?.try_into().ok()
    }

    /// Returns the limit that stopped the counting, if one did. The number is then finite, and unknown.
    pub fn limit_exceeded(&self) -> Option<LimitExceeded> {
        match self.0 {
            Amount::OverLimit(limit) => Some(limit),
            _ => None,
        }
    }

    /// Returns the number, or `None` if it is infinite or unknown.
    pub(crate) fn finite(&self) -> Option<&BigUint> {
        match &self.0 {
            Amount::Finite(number) => Some(number),
            _ => None,
        }
    }
}

/// Converts a number to a count. This is not a `From` impl, so that `BigUint` stays out of the public interface.
pub fn count_of(number: BigUint) -> Count {
    Count(Amount::Finite(number))
}

impl From<u64> for Count {
    fn from(number: u64) -> Self {
        Self(Amount::Finite(number.into()))
    }
}

impl PartialEq<u64> for Count {
    fn eq(&self, other: &u64) -> bool {
        self.to_u64() == Some(*other)
    }
}

impl PartialOrd for Count {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (&self.0, &other.0) {
            (Amount::Finite(a), Amount::Finite(b)) => Some(a.cmp(b)),
            (a, b) if a == b => Some(Ordering::Equal),
            (_, Amount::Infinite) => Some(Ordering::Less),
            (Amount::Infinite, _) => Some(Ordering::Greater),
            _ => None,
        }
    }
}

impl PartialOrd<u64> for Count {
    fn partial_cmp(&self, other: &u64) -> Option<Ordering> {
        self.partial_cmp(&Self::from(*other))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Amount::Finite(number) => number.fmt(f),
            Amount::Infinite => f.pad("infinite"),
            Amount::OverLimit(_) => f.pad("limit"),
        }
    }
}

/// The error of parsing a text that is not a [`Count`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a count is decimal digits or `infinite`")]
#[non_exhaustive]
pub struct NotACount;

impl FromStr for Count {
    type Err = NotACount;

    fn from_str(text: &str) -> Result<Self, NotACount> {
        if text == "infinite" {
            return Ok(Self::INFINITE);
        }
        text.parse()
            .map(|number| Self(Amount::Finite(number)))
            .map_err(|_| NotACount)
    }
}
