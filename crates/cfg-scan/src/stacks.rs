//! Interned stacks of numbers. Stacks share their lower entries, so a whole stack is copied and compared as one id.

use rustc_hash::FxHashMap;

/// The id of a stack. Two ids from the same [`Stacks`] are equal exactly if the stacks hold the same numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stack(u32);

impl Stack {
    pub const EMPTY: Self = Self(0);

    /// Returns the index of the stack's cell, or `None` for the empty stack.
    fn index(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}

/// The top entry of a non-empty stack.
#[derive(Clone, Copy, Debug)]
struct Cell {
    top: u32,
    below: Stack,
    /// The first stack that was made by pushing on this one, or `EMPTY` if there is none yet. Deep stacks seldom
    /// branch, so most pushes need no hash lookup.
    first_above: Stack,
}

/// The arena that holds all stacks. It never frees one.
#[derive(Debug, Default)]
pub struct Stacks {
    /// The cell of `Stack(n)` has index `n - 1`.
    cells: Vec<Cell>,
    /// The stacks that no `first_above` points to, keyed by their top and the stack below it.
    others: FxHashMap<(u32, Stack), Stack>,
}

impl Stacks {
    /// Returns the stack that has `top` on `below`, and creates it if it is new.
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

    /// Returns the top of a stack and the stack below it, or `None` if the stack is empty.
    pub fn pop(&self, stack: Stack) -> Option<(u32, Stack)> {
        let cell = self.cells[stack.index()?];
        Some((cell.top, cell.below))
    }

    /// Estimates the memory in use.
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
        for list_a in lists {
            for list_b in lists {
                assert_eq!(make(list_a) == make(list_b), list_a == list_b);
            }
        }
    }
}
