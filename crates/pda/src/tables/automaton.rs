//! The interface between the GLR parser and an LR automaton.

use cfg_chart::Lookahead;
use cfg_core::{Nonterminal, Symbol, Terminal};

use super::cells::Column;
use crate::lr::items::{Item, Items, LrState};

/// The next token, or the end of the input, in each form that an automaton may want.
#[derive(Clone, Copy)]
pub(crate) struct NextToken<'a> {
    /// The terminals that it matches.
    pub(crate) terminals: &'a [Terminal],
    pub(crate) lookahead: Lookahead<'a>,
    /// Its column in the whole table, if there is a table and it has one for the token's kind.
    pub(crate) column: Option<Column>,
}

/// An LR(0) automaton, with a test that lets the GLR parser skip states which the next token rules out.
pub(crate) trait LrAutomaton {
    /// Returns the state after a symbol: the textbook's GOTO.
    fn target(&mut self, items: &Items, state: LrState, symbol: Symbol) -> Option<LrState>;

    /// Returns a state's items that have read a symbol, sorted.
    fn kernel(&self, state: LrState) -> &[Item];

    /// Returns the nullable nonterminals on which a state has a move.
    fn nullable_moves(&self, state: LrState) -> &[Nonterminal];

    /// Returns `false` only if the state has no action for this token.
    fn has_action(&self, items: &Items, state: LrState, token: NextToken<'_>) -> bool;
}
