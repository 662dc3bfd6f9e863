//! A computation, and its configurations.

use super::{Move, Pushdown, StackSymbol, State};

/// A state, a position in the input and a stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Configuration {
    /// The state.
    pub state: State,
    /// How many tokens have been read.
    pub position: usize,
    /// The stack, the top first.
    pub stack: Vec<StackSymbol>,
}

impl Configuration {
    pub(crate) fn initial(automaton: &Pushdown) -> Self {
        Self {
            state: automaton.start(),
            position: 0,
            stack: automaton.initial_stack().to_vec(),
        }
    }

    /// Returns the configuration after a move, which must be possible in this one.
    pub(crate) fn after(&self, step: &Move) -> Self {
        let stack = [&step.push, &self.stack[step.pop.len()..]].concat();
        Self {
            state: step.to,
            position: self.position + usize::from(step.read.is_some()),
            stack,
        }
    }
}

/// The moves by which an automaton accepts an input.
#[derive(Clone, Debug)]
pub struct Computation<'a> {
    pub(super) automaton: &'a Pushdown,
    pub(super) moves: Vec<usize>,
}

impl Computation<'_> {
    /// Returns its moves, as indices into [`Pushdown::moves`].
    pub fn moves(&self) -> &[usize] {
        &self.moves
    }

    /// Returns the initial configuration, and the one after each move.
    pub fn configurations(&self) -> impl Iterator<Item = Configuration> {
        let mut moves = self.moves.iter().map(|&index| &self.automaton.moves[index]);
        std::iter::successors(Some(Configuration::initial(self.automaton)), move |last| {
            Some(last.after(moves.next()?))
        })
    }
}
