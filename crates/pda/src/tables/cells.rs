//! The memory layout of the dense LALR(1) table.
//!
//! The textbook's ACTION and GOTO tables are one array of 32-bit *cells*, with a row for each state:
//!
//! ```text
//! |              head              |          ACTION          |     GOTO     |
//! | state | action | length | goto | each kind of token | end | nonterminals |
//!         |  the usual reduction   |
//! ```
//!
//! Three things differ from the textbook, all to shorten the chain of loads in the table walk.
//!
//! - A shift or a goto holds the next state's [`Row`], the offset where its cells start, and not its number. So finding
//!   a cell takes no multiplication.
//! - The columns are *kinds* of token, not terminals. A kind is a set of terminals that one token can match at once,
//!   such as a letter and the classes that hold it. Its cell merges the actions of them all.
//! - The *head* of a row repeats the state's *usual reduction*, the one that fills most of its cells. Unlike Yacc's
//!   default reduction, it is made only if the token's own cell agrees. But the processor can predict that it will, and
//!   start on it at once.

use cfg_core::{Nonterminal, RuleId, Terminal, TokenKind};

use crate::lr::items::LrState;

// The number of cells in a row's head, and the index of each.
const HEAD: usize = 4;
const STATE: usize = 0;
const USUAL_ACTION: usize = 1;
const USUAL_LENGTH: usize = 2;
const USUAL_GOTO: usize = 3;

/// A state, as the offset where its cells start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Row(u32);

impl Row {
    /// Returns the row of a state, in a table with `width` cells to a row.
    #[inline]
    pub(super) fn new(state: LrState, width: usize) -> Self {
        Self((state.index() * width) as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index into a row, after its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Column(u32);

impl Column {
    /// Returns the column of a token kind, or `end` if `kind` is `None`. A kind that a lexer has added to the grammar's
    /// own has no column.
    #[inline]
    pub(crate) fn of_token(kind: Option<&TokenKind>, end: Self) -> Option<Self> {
        let Some(&kind) = kind else { return Some(end) };
        let column = Self::of_kind(kind);
        (column < end).then_some(column)
    }

    #[inline]
    fn of_kind(kind: TokenKind) -> Self {
        Self((HEAD + kind.index()) as u32)
    }

    /// The first kinds are those that match one terminal alone, in the order of the terminals.
    #[inline]
    pub(super) fn of_terminal(terminal: Terminal) -> Self {
        Self((HEAD + terminal.index()) as u32)
    }

    /// Returns the column of the end of the input, for a grammar with this many token kinds.
    pub(super) fn of_end(kinds: usize) -> Self {
        Self((HEAD + kinds) as u32)
    }

    #[inline]
    pub(super) fn of_nonterminal(end: Self, nonterminal: Nonterminal) -> Self {
        Self(end.0 + 1 + nonterminal.index() as u32)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a state does before a token.
///
/// | value | meaning |
/// |---|---|
/// | 0 | [`ERROR`](Self::ERROR). It is no shift, since no move leads to the start state, whose row is 0. |
/// | below 2³¹ | Shift, and go to this row. A goto is written in the same way. |
/// | 2³¹ and a rule's index | Reduce by that rule. |
/// | the last few | [`ACCEPT`](Self::ACCEPT) and [`CONFLICT`](Self::CONFLICT) |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Action(u32);

impl Action {
    pub(crate) const ERROR: Self = Self(0);
    pub(crate) const ACCEPT: Self = Self(u32::MAX - 1);
    /// There are several actions, or one that the table walk must leave to the graph.
    pub(crate) const CONFLICT: Self = Self(u32::MAX);
    /// In the head of a row: the state has no usual reduction. It equals the action in no column.
    const NO_REDUCTION: Self = Self(u32::MAX - 2);
    const FIRST_REDUCTION: u32 = 1 << 31;

    pub(super) fn shift(to: Row) -> Self {
        let action = Self(to.0);
        debug_assert!(
            action.is_shift(),
            "the budget for tables keeps rows below 2³¹"
        );
        action
    }

    pub(super) fn reduce(rule: RuleId) -> Self {
        Self(Self::FIRST_REDUCTION + rule.index() as u32)
    }

    /// Whether it is above 0 and below the first reduction. Taking 1 away turns 0 into the largest number, so that one
    /// comparison does for both.
    #[inline]
    pub(crate) fn is_shift(self) -> bool {
        self.0.wrapping_sub(1) < Self::FIRST_REDUCTION - 1
    }

    /// Returns the target of a shift.
    #[inline]
    pub(crate) fn target(self) -> Row {
        debug_assert!(self.is_shift());
        Row(self.0)
    }

    /// Returns the rule of a reduction. For any other action it is an index that no grammar has, being 2³⁰ or more.
    #[inline]
    pub(crate) fn rule(self) -> RuleId {
        RuleId::from_index(self.0.wrapping_sub(Self::FIRST_REDUCTION) as usize)
    }

    /// Returns the content of a cell that has both actions.
    #[inline]
    pub(super) fn merge(self, other: Self) -> Self {
        match (self, other) {
            (Self::ERROR, only) | (only, Self::ERROR) => only,
            _ => Self::CONFLICT,
        }
    }
}

/// What the table walk needs to know of a rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reduction {
    /// The symbols on its right side.
    pub(crate) length: usize,
    /// How many of them are nonterminals.
    pub(crate) nonterminals: u32,
    /// The column of its left side.
    pub(crate) goto_column: Column,
}

/// A state's usual reduction. The other fields mean something only once `action` has matched a token's cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UsualReduction {
    pub(crate) action: Action,
    pub(crate) length: usize,
    pub(crate) goto_column: Column,
}

/// A read-only view of a table's cells. It is a bare slice, so that a loop can keep it in registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cells<'t>(pub(super) &'t [u32]);

impl Cells<'_> {
    #[inline]
    pub(crate) fn state(self, row: Row) -> LrState {
        LrState::from_index(self.0[row.index() + STATE] as usize)
    }

    #[inline]
    pub(crate) fn usual(self, row: Row) -> UsualReduction {
        let head = &self.0[row.index()..row.index() + HEAD];
        UsualReduction {
            action: Action(head[USUAL_ACTION]),
            length: head[USUAL_LENGTH] as usize,
            goto_column: Column(head[USUAL_GOTO]),
        }
    }

    #[inline]
    pub(crate) fn action(self, row: Row, column: Column) -> Action {
        Action(self.0[row.index() + column.index()])
    }

    /// Returns the row after a nonterminal. The state must have a move on it, as any that a reduction uncovers does.
    #[inline]
    pub(crate) fn goto(self, row: Row, column: Column) -> Row {
        // Adding in 32 bits spares the hot loop an instruction.
        Action(self.0[(row.0 + column.0) as usize]).target()
    }

    /// Returns the action for a token that matches several terminals.
    #[inline]
    pub(crate) fn action_of_terminals(self, row: Row, terminals: &[Terminal]) -> Action {
        let mut merged = Action::ERROR;
        for &terminal in terminals {
            let action = self.action(row, Column::of_terminal(terminal));
            if action != merged {
                merged = merged.merge(action);
            }
        }
        merged
    }
}

/// One row of a table that is being built.
pub(super) struct RowMut<'t>(&'t mut [u32]);

impl<'t> RowMut<'t> {
    /// Gives a state these cells, which must all be 0: errors.
    pub(super) fn new(cells: &'t mut [u32], state: LrState) -> Self {
        cells[STATE] = state.index() as u32;
        cells[USUAL_ACTION] = Action::NO_REDUCTION.0;
        Self(cells)
    }

    #[inline]
    pub(super) fn add(&mut self, column: Column, action: Action) {
        let cell = &mut self.0[column.index()];
        *cell = Action(*cell).merge(action).0;
    }

    pub(super) fn set_usual(&mut self, rule: RuleId, reduction: Reduction) {
        self.0[USUAL_ACTION] = Action::reduce(rule).0;
        self.0[USUAL_LENGTH] = reduction.length as u32;
        self.0[USUAL_GOTO] = reduction.goto_column.0;
    }

    /// Fills the cell of a kind from those of its terminals, which must be final.
    #[inline]
    pub(super) fn set_kind(&mut self, kind: TokenKind, terminals: &[Terminal]) {
        let action = Cells(self.0).action_of_terminals(Row(0), terminals);
        self.0[Column::of_kind(kind).index()] = action.0;
    }
}
