//! Compares tokenizations by preference.
//!
//! A tokenization is stored as the list of its *deviations*: the points where it does not take the first viable step.
//! To compare two tokenizations from the same start, find the first deviation that they do not share. The one that
//! does not deviate there is preferred, or if both do, the one with the lower choice. Extending both in the same way
//! keeps that order, so a chart needs only the best tokenization of each item. Most tokenizations have no deviation,
//! and comparing those costs nothing.

use std::cmp::Reverse;

/// One point at which a tokenization takes something other than the first viable step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Deviation {
    /// The vertex of the search graph. Vertices are numbered in the order of the text.
    pub vertex: u32,
    /// How many tokens of the step from that vertex have been read.
    pub token_index: u32,
    /// The step's index among the vertex's edges, or [`Self::EMPTY_TOKEN`].
    pub choice: u32,
}

impl Deviation {
    /// Inserts an empty token. That is the shortest match of all, and so the last choice.
    pub const EMPTY_TOKEN: u32 = u32::MAX;

    /// A later deviation costs less, and at the same point a lower choice does.
    fn cost(self) -> impl Ord {
        (Reverse((self.vertex, self.token_index)), self.choice)
    }
}

/// A list of deviations in the order of the text, as an index into [`Tokenizations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tokenization(u32);

impl Tokenization {
    /// The tokenization with no deviation.
    pub const PREFERRED: Self = Self(u32::MAX);
}

/// A non-empty list of deviations, as a tree that makes concatenation take constant time.
#[derive(Clone, Copy, Debug)]
enum Rope {
    Leaf(Deviation),
    Concat(Tokenization, Tokenization),
}

/// The arena of all tokenizations of one search.
#[derive(Debug, Default)]
pub(super) struct Tokenizations {
    /// A rope's two halves have lower indexes than the rope itself.
    ropes: Vec<Rope>,
    /// The comparison steps made since the caller last reset this count.
    pub visits: u64,
}

impl Tokenizations {
    fn add(&mut self, rope: Rope) -> Tokenization {
        self.ropes.push(rope);
        Tokenization((self.ropes.len() - 1) as u32)
    }

    /// Returns the tokenization that has just this deviation.
    pub fn single(&mut self, deviation: Deviation) -> Tokenization {
        self.add(Rope::Leaf(deviation))
    }

    /// Concatenates the tokenizations of two adjacent stretches of text.
    #[inline]
    pub fn join(&mut self, first: Tokenization, second: Tokenization) -> Tokenization {
        match (first, second) {
            (Tokenization::PREFERRED, only) | (only, Tokenization::PREFERRED) => only,
            _ => self.add(Rope::Concat(first, second)),
        }
    }

    /// Returns whether `left` is strictly preferred to `right`. Both must start at the same point.
    #[inline]
    pub fn is_better(&mut self, left: Tokenization, right: Tokenization) -> bool {
        if left == right || left == Tokenization::PREFERRED || right == Tokenization::PREFERRED {
            return left != right && left == Tokenization::PREFERRED;
        }
        // Each stack holds the ropes still to be compared, the first on top. A rope on top of both is skipped whole.
        let (mut lefts, mut rights) = (vec![left], vec![right]);
        while let (Some(&left), Some(&right)) = (lefts.last(), rights.last()) {
            self.visits += 1;
            // Of two concatenations the newer is expanded, since it may contain the older.
            let (expanded, first, second) =
                match (self.ropes[left.0 as usize], self.ropes[right.0 as usize]) {
                    (Rope::Leaf(left_first), Rope::Leaf(right_first))
                        if left_first != right_first =>
                    {
                        return left_first.cost() < right_first.cost();
                    }
                    (Rope::Concat(first, second), Rope::Leaf(_)) => (&mut lefts, first, second),
                    (Rope::Concat(first, second), _) if left.0 > right.0 => {
                        (&mut lefts, first, second)
                    }
                    (_, Rope::Concat(first, second)) if left != right => {
                        (&mut rights, first, second)
                    }
                    _ => {
                        lefts.pop();
                        rights.pop();
                        continue;
                    }
                };
            expanded.pop();
            expanded.extend([second, first]);
        }
        // One list is a prefix of the other, and the one with fewer deviations is preferred.
        !rights.is_empty()
    }

    /// Returns the deviations of a tokenization, from left to right.
    pub fn deviations(&self, tokenization: Tokenization) -> impl Iterator<Item = Deviation> {
        let mut pending = if tokenization == Tokenization::PREFERRED {
            Vec::new()
        } else {
            vec![tokenization]
        };
        std::iter::from_fn(move || {
            loop {
                match self.ropes[pending.pop()?.0 as usize] {
                    Rope::Leaf(deviation) => return Some(deviation),
                    Rope::Concat(first, second) => pending.extend([second, first]),
                }
            }
        })
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.ropes[..]) as u64
    }
}
