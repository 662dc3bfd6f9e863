//! Sets of characters.

use crate::base::sort::CompactSort;
use std::fmt::{self, Write};
use std::ops::RangeInclusive;

/// A set of characters. It is stored as ranges, so all of Unicode takes no more room than one letter.
///
/// ```
/// use cfg_core::CharClass;
///
/// let consonants = CharClass::new(['a'..='f']).difference(&CharClass::new(['a'..='a', 'e'..='e']));
/// assert_eq!(consonants.to_string(), "[b-df]");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CharClass {
    /// Sorted, and neither overlapping nor touching.
    ranges: Vec<(char, char)>,
}

/// Returns the next character, skipping the surrogates, or `None` after the last.
pub(crate) fn after(character: char) -> Option<char> {
    (character..=char::MAX).nth(1)
}

fn before(character: char) -> Option<char> {
    ('\0'..character).next_back()
}

impl CharClass {
    /// Creates the union of some ranges, given in any order.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<char>>) -> Self {
        let mut sorted: Vec<_> = ranges
            .into_iter()
            .filter(|r| !r.is_empty())
            .map(RangeInclusive::into_inner)
            .collect();
        sorted.compact_sort();
        let mut ranges: Vec<(char, char)> = Vec::with_capacity(sorted.len());
        for (low, high) in sorted {
            match ranges.last_mut() {
                Some(last) if after(last.1).is_none_or(|next| low <= next) => {
                    last.1 = last.1.max(high)
                }
                _ => ranges.push((low, high)),
            }
        }
        Self { ranges }
    }

    /// Creates the class of a character in both ASCII cases.
    pub(crate) fn either_case(character: char) -> Self {
        Self::new(
            [
                character.to_ascii_lowercase(),
                character.to_ascii_uppercase(),
            ]
            .map(|c| c..=c),
        )
    }

    /// Returns the ranges, in order and as few as possible.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = RangeInclusive<char>> + '_ {
        self.ranges.iter().map(|&(low, high)| low..=high)
    }

    /// Returns whether it holds a character.
    pub fn contains(&self, character: char) -> bool {
        let candidate = self.ranges.partition_point(|&(_, high)| high < character);
        self.ranges
            .get(candidate)
            .is_some_and(|&(low, _)| low <= character)
    }

    /// Returns whether it holds no character.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// Returns the class of all other characters.
    #[must_use]
    pub fn complement(&self) -> Self {
        let lows = [Some('\0')]
            .into_iter()
            .chain(self.ranges.iter().map(|&(_, high)| after(high)));
        let highs = self
            .ranges
            .iter()
            .map(|&(low, _)| before(low))
            .chain([Some(char::MAX)]);
        Self::new(lows.zip(highs).filter_map(|(low, high)| Some(low?..=high?)))
    }

    /// Returns the characters that are in either class.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self::new(self.ranges().chain(other.ranges()))
    }

    /// Returns the characters of this class that `other` lacks.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        self.complement().union(other).complement()
    }
}

impl fmt::Display for CharClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write = |f: &mut fmt::Formatter<'_>, character: char| match character {
            '\\' | '[' | ']' | '^' | '-' => write!(f, "\\{character}"),
            '\t' | '\n' | '\r' => write!(f, "{}", character.escape_default()),
            _ if character.is_ascii_graphic() || character.is_alphanumeric() => {
                f.write_char(character)
            }
            _ => write!(f, "{}", character.escape_unicode()),
        };
        let negated = self.contains('\0') && self.contains(char::MAX);
        let shown = if negated { &self.complement() } else { self };
        f.write_str(if negated { "[^" } else { "[" })?;
        for &(low, high) in &shown.ranges {
            write(f, low)?;
            if low != high {
                if after(low) != Some(high) {
                    f.write_char('-')?;
                }
                write(f, high)?;
            }
        }
        f.write_char(']')
    }
}
