//! Bit sets, bit matrices, and their closure over a relation.
//!
//! FIRST, FOLLOW and lookahead sets are all kept in these types. A member is a column number: usually the index of a
//! terminal, with one more column for the end of the input.

use smallvec::{SmallVec, smallvec};

use super::components::Components;
use crate::Lists;

const WORD_BITS: usize = u64::BITS as usize;

/// Returns the number of words in a bit set with this many columns.
#[inline]
pub fn words_for(columns: usize) -> usize {
    columns.div_ceil(WORD_BITS)
}

/// A set of column numbers, with one bit for each.
///
/// `W` holds the words: the set owns them by default, and a row of a [`BitMatrix`] borrows them. A column past the last
/// word panics. Two sets in one operation must have the same number of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BitSet<W = SmallVec<[u64; 2]>>(W);

impl BitSet {
    /// Creates an empty set with room for this many columns.
    #[inline]
    pub fn new(columns: usize) -> Self {
        Self(smallvec![0; words_for(columns)])
    }
}

impl<W: AsRef<[u64]>> BitSet<W> {
    /// Treats existing words as a set. Column 0 is the lowest bit of the first word.
    #[inline]
    pub fn from_words(words: W) -> Self {
        Self(words)
    }

    /// Returns the words.
    #[inline]
    pub fn words(&self) -> &[u64] {
        self.0.as_ref()
    }

    /// Returns whether `column` is a member.
    #[inline]
    pub fn contains(&self, column: usize) -> bool {
        self.words()[column / WORD_BITS] >> (column % WORD_BITS) & 1 != 0
    }

    /// Returns whether the two sets have a common member.
    #[inline]
    pub fn intersects(&self, other: &BitSet<impl AsRef<[u64]>>) -> bool {
        let mut pairs = self.words().iter().zip(other.words());
        pairs.any(|(left, right)| left & right != 0)
    }

    /// Returns the common members of the two sets.
    #[inline]
    pub fn intersection(&self, other: &BitSet<impl AsRef<[u64]>>) -> BitSet {
        let pairs = self.words().iter().zip(other.words());
        BitSet(pairs.map(|(left, right)| left & right).collect())
    }

    /// Returns the members in ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        set_bits(self.words())
    }
}

impl<W: AsRef<[u64]> + AsMut<[u64]>> BitSet<W> {
    /// Adds a member, and returns whether it is new.
    #[inline]
    pub fn insert(&mut self, column: usize) -> bool {
        let is_new = !self.contains(column);
        if is_new {
            self.0.as_mut()[column / WORD_BITS] |= 1 << (column % WORD_BITS);
        }
        is_new
    }

    /// Adds all members of `other`, and returns whether any was new.
    #[inline]
    pub fn union_with(&mut self, other: &BitSet<impl AsRef<[u64]>>) -> bool {
        debug_assert_eq!(self.words().len(), other.words().len());
        let mut new_bits = 0;
        for (word, &added) in self.0.as_mut().iter_mut().zip(other.words()) {
            new_bits |= added & !*word;
            *word |= added;
        }
        new_bits != 0
    }

    /// Removes all members.
    pub fn clear(&mut self) {
        self.0.as_mut().fill(0);
    }
}

/// Returns the positions of the one bits in `words`, in ascending order.
#[inline]
fn set_bits(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| {
        let without_lowest_bit = |&bits: &u64| Some(bits & bits.wrapping_sub(1));
        std::iter::successors(Some(word), without_lowest_bit)
            .take_while(|&bits| bits != 0)
            .map(move |bits| index * WORD_BITS + bits.trailing_zeros() as usize)
    })
}

/// Bit sets of equal width, stored as the rows of one array.
///
/// ```
/// use cfg_core::internal::{BitMatrix, Lists};
///
/// let mut sets = BitMatrix::new(3, 100);
/// sets.insert(1, 7);
/// sets.insert(2, 99);
/// // Row 0 includes row 1, which includes row 2.
/// sets.close_over(&Lists::grouped(3, [(0, 1), (1, 2)]));
/// assert!(sets.members(0).eq([7, 99]));
/// ```
#[derive(Clone, Debug)]
pub struct BitMatrix {
    words: Vec<u64>,
    words_per_row: usize,
}

impl BitMatrix {
    /// Returns the bytes that a matrix of this size takes, so that the caller can check a limit before creating it.
    pub fn bytes_for(rows: usize, columns: usize) -> u64 {
        (rows as u64).saturating_mul((words_for(columns) * size_of::<u64>()) as u64)
    }

    /// Creates a matrix whose rows are all empty.
    pub fn new(rows: usize, columns: usize) -> Self {
        let words_per_row = words_for(columns);
        Self {
            words: vec![0; rows * words_per_row],
            words_per_row,
        }
    }

    /// Returns a row.
    #[inline]
    pub fn row(&self, row: usize) -> BitSet<&[u64]> {
        BitSet(&self.words[row * self.words_per_row..][..self.words_per_row])
    }

    /// Returns a row that can be changed.
    #[inline]
    pub fn row_mut(&mut self, row: usize) -> BitSet<&mut [u64]> {
        BitSet(&mut self.words[row * self.words_per_row..][..self.words_per_row])
    }

    /// Returns whether a row contains `column`, which must be within the width of the matrix.
    #[inline]
    pub fn contains(&self, row: usize, column: usize) -> bool {
        // Parsers call this in their inner loops. Going through `row` would cost two more bounds checks.
        debug_assert!(column / WORD_BITS < self.words_per_row);
        self.words[row * self.words_per_row + column / WORD_BITS] >> (column % WORD_BITS) & 1 != 0
    }

    /// Adds `column` to a row.
    #[inline]
    pub fn insert(&mut self, row: usize, column: usize) {
        self.row_mut(row).insert(column);
    }

    /// Returns the members of a row in ascending order.
    #[inline]
    pub fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        set_bits(self.row(row).0)
    }

    /// Adds to each row the members of all the rows that it reaches in `graph`, where list `r` holds the successors of
    /// row `r`. This is the *digraph* algorithm of DeRemer and Pennello (1982).
    pub fn close_over(&mut self, graph: &Lists<u32>) {
        self.propagate(graph, &Components::new(graph), |vertex| vertex);
    }

    /// Computes the closure over `graph`, in which a vertex has the set in row `row_of(vertex)`.
    ///
    /// The vertices of a strongly connected component reach each other, so their sets end up equal. No edge leads to a
    /// later component, so the sets that a component includes from outside itself are final by the time of its turn.
    fn propagate(
        &mut self,
        graph: &Lists<u32>,
        components: &Components,
        row_of: impl Fn(usize) -> usize,
    ) {
        for component in 0..components.count() {
            let vertices = components.members(component);
            // Collect the union in the row of the first vertex. In a component of several vertices each is the
            // successor of another, so the successors include the component's own sets.
            let union = row_of(vertices[0] as usize);
            for &vertex in vertices {
                for &successor in &graph[vertex as usize] {
                    self.union_rows(union, row_of(successor as usize));
                }
            }
            for &vertex in &vertices[1..] {
                self.union_rows(row_of(vertex as usize), union);
            }
        }
    }

    /// Adds the members of row `source` to row `target`.
    #[inline]
    fn union_rows(&mut self, target: usize, source: usize) {
        let width = self.words_per_row;
        let (target_start, source_start) = (target * width, source * width);
        let (target, source) = match target.cmp(&source) {
            std::cmp::Ordering::Equal => return,
            std::cmp::Ordering::Less => {
                let (front, back) = self.words.split_at_mut(source_start);
                (&mut front[target_start..], &*back)
            }
            std::cmp::Ordering::Greater => {
                let (front, back) = self.words.split_at_mut(target_start);
                (back, &front[source_start..])
            }
        };
        BitSet(&mut target[..width]).union_with(&BitSet(&source[..width]));
    }
}

/// A bit set for each vertex of a graph, which includes the sets of all the vertices that it reaches.
///
/// The sets are those that [`BitMatrix::close_over`] computes, but the vertices of a strongly connected component share
/// one row. That saves memory, and costs a lookup for each query.
#[derive(Clone, Debug)]
pub struct ClosedSets {
    components: Components,
    rows: BitMatrix,
}

impl ClosedSets {
    /// Computes the smallest such sets that contain the `seeds`, which are pairs of a vertex and a column.
    pub fn new(
        graph: &Lists<u32>,
        columns: usize,
        seeds: impl IntoIterator<Item = (usize, usize)>,
    ) -> Self {
        Self::with_components(graph, Components::new(graph), columns, seeds)
    }

    /// Does the same as [`new`](Self::new), for a caller that has already computed the components of `graph`.
    pub(crate) fn with_components(
        graph: &Lists<u32>,
        components: Components,
        columns: usize,
        seeds: impl IntoIterator<Item = (usize, usize)>,
    ) -> Self {
        let mut rows = BitMatrix::new(components.count(), columns);
        for (vertex, column) in seeds {
            rows.insert(components.component_of(vertex), column);
        }
        rows.propagate(graph, &components, |vertex| components.component_of(vertex));
        Self { components, rows }
    }

    /// Returns whether the set of a vertex contains `column`, which must be within the width of the sets.
    #[inline]
    pub fn contains(&self, vertex: usize, column: usize) -> bool {
        self.rows
            .contains(self.components.component_of(vertex), column)
    }

    /// Returns the members of the set of a vertex in ascending order.
    #[inline]
    pub fn members(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.rows.members(self.components.component_of(vertex))
    }
}
