//! Stacks of numbers that share their lower parts, so that one is copied and compared as a single number.

use rustc_hash::FxHashMap;

/// One stack. Two of the same [`Stacks`] are equal exactly if they hold the same numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stack(u32);

impl Stack {
    pub const EMPTY: Self = Self(0);

    /// That of its cell.
    fn index(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}

/// A stack that is not empty.
#[derive(Clone, Copy, Debug)]
struct Cell {
    top: u32,
    below: Stack,
    /// The first stack that was made by a push on this one, or else the empty one. Deep stacks seldom branch, so this spares them
    /// the hash table.
    first_above: Stack,
}

#[derive(Debug, Default)]
pub struct Stacks {
    /// By the number of a stack, less one.
    cells: Vec<Cell>,
    /// The stacks that are no cell's first, by their top and what lies below.
    others: FxHashMap<(u32, Stack), Stack>,
}

impl Stacks {
    pub fn push(&mut self, below: Stack, top: u32) -> Stack {
        let fresh = Stack(self.cells.len() as u32 + 1);
        let first = below
            .index()
            .map(|index| (index, self.cells[index].first_above));
        let stack = match first {
            Some((index, Stack::EMPTY)) => {
                self.cells[index].first_above = fresh;
                fresh
            }
            Some((_, first)) if self.pop(first) == Some((top, below)) => first,
            _ => *self.others.entry((top, below)).or_insert(fresh),
        };
        if stack == fresh {
            self.cells.push(Cell {
                top,
                below,
                first_above: Stack::EMPTY,
            });
        }
        stack
    }

    /// The top, and what lies below.
    pub fn pop(&self, stack: Stack) -> Option<(u32, Stack)> {
        let cell = self.cells[stack.index()?];
        Some((cell.top, cell.below))
    }

    pub fn bytes(&self) -> u64 {
        const BYTES_PER_CELL: u64 = 48;
        self.cells.len() as u64 * BYTES_PER_CELL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacks_are_equal_exactly_if_their_numbers_are() {
        let mut stacks = Stacks::default();
        let lists: [&[u32]; 6] = [&[1], &[2], &[1, 1], &[1, 2], &[2, 1], &[1, 2, 1]];
        let mut make =
            |list: &[u32]| (list.iter()).fold(Stack::EMPTY, |below, &top| stacks.push(below, top));
        for one in lists {
            for other in lists {
                assert_eq!(make(one) == make(other), one == other);
            }
        }
    }
}
