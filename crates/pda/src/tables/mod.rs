//! The LR automaton as the parser uses it.
//!
//! It comes in two forms. [`LalrTable`] is the dense LALR(1) table, which is built beforehand if a budget allows it.
//! [`LazyLr0`] makes its states as inputs reach them. The graph-structured stack runs on either, through
//! [`LrAutomaton`]; the table walk needs the whole table.

mod automaton;
mod cells;
mod lalr;
mod lazy;

pub(crate) use automaton::{LrAutomaton, NextToken};
pub(crate) use cells::{Action, Cells, Column, Reduction, Row};
pub(crate) use lalr::LalrTable;
pub(crate) use lazy::LazyLr0;
