//! Many short lists in one flat array.

use std::ops::Index;

/// A sequence of lists stored end to end, for the tables of an engine.
///
/// ```
/// let lists = cfg_core::internal::Lists::grouped(3, [(2, 'a'), (0, 'b'), (2, 'c')]);
/// assert_eq!(lists[2], ['a', 'c']);
/// assert!(lists[1].is_empty());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T> Lists<T> {
    /// Appends a list.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// Returns the number of lists.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Returns whether there is no list.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the items of all lists, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Returns the index among [`items`](Self::items) at which a list begins.
    #[inline]
    pub fn offset(&self, list: usize) -> usize {
        self.starts[list] as usize
    }
}

impl<T: Copy> Lists<T> {
    /// Makes `count` lists from pairs of a list's index and an item. Items keep their order within a list.
    ///
    /// # Panics
    /// Panics if an index is `count` or more.
    pub fn grouped(count: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let pairs: Vec<(u32, T)> = pairs
            .into_iter()
            .map(|(list, item)| (list as u32, item))
            .collect();
        Self::from_pairs(count, &pairs)
    }

    /// Does the same as [`grouped`](Self::grouped), without copying the pairs.
    ///
    /// # Panics
    /// Panics if an index is `count` or more.
    pub fn from_pairs(count: usize, pairs: &[(u32, T)]) -> Self {
        let mut lengths = vec![0u32; count];
        for &(list, _) in pairs {
            lengths[list as usize] += 1;
        }
        let Some(&(_, filler)) = pairs.first() else {
            return Self {
                starts: vec![0; count + 1],
                items: Vec::new(),
            };
        };
        let mut lists = ListsBuilder::new(lengths, filler);
        for &(list, item) in pairs.iter().rev() {
            lists.prepend(list as usize, item);
        }
        lists.finish()
    }
}

/// Builds [`Lists`] whose lengths are known in advance. Each list is filled from its end.
#[derive(Debug)]
pub struct ListsBuilder<T>(Lists<T>);

impl<T: Copy> ListsBuilder<T> {
    /// Allocates lists of these lengths. `filler` is the initial value of every item.
    pub fn new(mut lengths: Vec<u32>, filler: T) -> Self {
        // Each entry of `starts` begins as the end of its list, and reaches the start when the list is full.
        let mut total = 0;
        lengths.push(0);
        for length in &mut lengths {
            total += *length;
            *length = total;
        }
        Self(Lists {
            starts: lengths,
            items: vec![filler; total as usize],
        })
    }

    /// Puts an item before those that a list has so far. The list must not be full.
    #[inline]
    pub fn prepend(&mut self, list: usize, item: T) {
        self.0.starts[list] -= 1;
        self.0.items[self.0.starts[list] as usize] = item;
    }

    /// Returns a list. Both it and the list after it must be full.
    #[inline]
    pub fn full(&self, list: usize) -> &[T] {
        &self.0[list]
    }

    /// Returns the lists, which must all be full.
    pub fn finish(self) -> Lists<T> {
        self.0
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
