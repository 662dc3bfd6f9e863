//! A stable sort that costs almost nothing to compile.
//!
//! Each call of the standard library's sort instantiates several kilobytes of code for its own element and closure
//! types. Here the generic part is an insertion sort, which is also what the standard library runs on a short slice. A
//! longer slice is sorted by its indexes, in one function that takes the comparison as a `dyn FnMut`. That is a few
//! times slower, so code that sorts long slices while it parses keeps the standard sort.

use std::cmp::Ordering;

/// The longest slice that is sorted by insertion.
const MAX_INSERTION_SORT_LENGTH: usize = 16;

/// Stable sorting for short slices and for code that is not hot. The methods match the standard library's.
pub trait CompactSort<T> {
    /// Sorts by a comparison.
    fn compact_sort_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// Sorts by a key that is computed for each comparison.
    fn compact_sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.compact_sort_by(|left, right| key(left).cmp(&key(right)));
    }

    /// Sorts by a key that is computed once for each element.
    fn compact_sort_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    /// Sorts in the elements' own order.
    fn compact_sort(&mut self)
    where
        T: Ord,
    {
        self.compact_sort_by(T::cmp);
    }
}

impl<T> CompactSort<T> for [T] {
    #[inline]
    fn compact_sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > MAX_INSERTION_SORT_LENGTH {
            let order = sorted_indexes(self.len(), &mut |a, b| compare(&self[a], &self[b]));
            return permute(order, &mut |a, b| self.swap(a, b));
        }
        for end in 1..self.len() {
            let mut at = end;
            while at > 0 && compare(&self[at], &self[at - 1]).is_lt() {
                self.swap(at, at - 1);
                at -= 1;
            }
        }
    }

    fn compact_sort_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys: Vec<K> = self.iter().map(key).collect();
        let order = sorted_indexes(keys.len(), &mut |a, b| keys[a].cmp(&keys[b]));
        permute(order, &mut |a, b| self.swap(a, b));
    }
}

/// Returns the numbers below `length` in the order of `compare`, and equal ones in their own order.
#[inline(never)]
fn sorted_indexes(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indexes: Vec<usize> = (0..length).collect();
    indexes.sort_by(|&a, &b| compare(a, b));
    indexes
}

/// Swaps elements until each index `i` holds what was at `sources[i]`.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        // Follow one cycle of the permutation. An index that is done is marked as its own source.
        let mut at = start;
        while sources[at] != start {
            let source = std::mem::replace(&mut sources[at], at);
            swap(at, source);
            at = source;
        }
        sources[at] = at;
    }
}

/// Collecting into a `BTreeSet` or a `BTreeMap` without instantiating the standard sort, as their `from_iter` does.
pub trait CollectByInsertion: Iterator + Sized {
    /// Inserts each item into an empty collection.
    fn collect_by_insertion<C: Default + Extend<Self::Item>>(self) -> C {
        let mut collection = C::default();
        collection.extend(self);
        collection
    }
}

impl<I: Iterator> CollectByInsertion for I {}
