//! Many short lists in one flat array.

use std::ops::Index;

/// A sequence of lists stored end to end, for the tables of an engine.
///
/// ```
/// let lists = cfg_core::Lists::grouped(3, [(2, 'a'), (0, 'b'), (2, 'c')]);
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
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Appends a list.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// The number of lists.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no list.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items of all lists, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where a list begins among [`items`](Self::items).
    #[inline]
    pub fn offset(&self, list: usize) -> usize {
        self.starts[list] as usize
    }
}

impl<T: Copy> Lists<T> {
    /// Makes `count` lists from pairs of a list's index and an item. Items keep their order within a list.
    ///
    /// # Panics
    /// If an index is `count` or more.
    pub fn grouped(count: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let pairs: Vec<(u32, T)> = pairs.into_iter().map(|(list, item)| (list as u32, item)).collect();
        let mut starts = vec![0u32; count + 1];
        for &(list, _) in &pairs {
            starts[..count][list as usize] += 1;
        }
        for list in 0..count {
            starts[list + 1] += starts[list];
        }
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(list, item) in pairs.iter().rev() {
            starts[list as usize] -= 1;
            items[starts[list as usize] as usize] = item;
        }
        Self { starts, items }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
