//! The whole LALR(1) table, built in advance. [`cells`](super::cells) describes its memory layout.
//!
//! The states are the textbook's LR(0) states, and the lookaheads are DeRemer and Pennello's. No conflict is ever
//! resolved: a cell with two actions says [`Action::CONFLICT`], and the parser then tries both on its graph.
//!
//! The table walk relies on one invariant: **following the cells that hold one action always reaches a shift or a
//! stop.** Two sorts of reduction could break it, so their cells say `CONFLICT` even where they are the only action:
//!
//! - one to a nonterminal that can derive itself, which could repeat for ever over the same tokens;
//! - one by an empty rule, in a grammar that [hides left recursion](has_hidden_left_recursion).

use cfg_core::internal::{Components, Lists};
use cfg_core::{Grammar, LimitExceeded, Limits, Meter, Nonterminal, Rule, Symbol, TokenKind};

use super::automaton::{LrAutomaton, NextToken};
use super::cells::{Action, Cells, Column, Reduction, Row, RowMut};
use crate::lr::build::{Lalr, Lr0};
use crate::lr::items::{Item, Items, LrState};

/// Clearing the table costs one step of work for this many cells.
const CELLS_PER_STEP: usize = 2;

/// The LALR(1) table.
#[derive(Debug)]
pub(crate) struct LalrTable {
    /// A row for each state.
    cells: Vec<u32>,
    /// The cells in a row.
    width: usize,
    /// The column of the end of the input. Those of the grammar's token kinds come before it.
    pub(crate) end_column: Column,
    /// By rule.
    pub(crate) reductions: Vec<Reduction>,
    /// By state: whether the symbol that leads to it is a nonterminal. In an LR automaton that symbol is always the
    /// same.
    follows_nonterminal: Vec<bool>,
    /// For the graph: the kernels, and the shifts that a `CONFLICT` hides.
    lr0: Lr0,
    /// By state.
    nullable_moves: Lists<Nonterminal>,
}

impl LalrTable {
    /// Builds the table, and fails if it would take more work or memory than `budget` allows.
    pub(crate) fn new(
        grammar: &Grammar,
        items: &Items,
        budget: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let plain = grammar.plain();
        let meter = &mut budget.meter();
        let end_column = Column::of_end(plain.kind_count());
        let width = end_column.index() + 1 + items.nonterminals;
        let lr0 = Lr0::new(items, width * size_of::<Action>(), meter)?;
        let states = lr0.kernels.len();
        meter.work((states * width / CELLS_PER_STEP) as u64)?;
        let lalr = Lalr::new(items, &lr0, meter)?;

        let mut nullable_moves = Lists::default();
        let mut follows_nonterminal = vec![false; states];
        for state in 0..states {
            let gotos = lr0.moves[state]
                .iter()
                .map_while(|&(symbol, target)| Some((symbol.nonterminal()?, target)));
            for (_, target) in gotos.clone() {
                follows_nonterminal[target.index()] = true;
            }
            nullable_moves.push(
                gotos
                    .map(|(called, _)| called)
                    .filter(|&called| items.is_nullable(called)),
            );
        }
        let mut table = Self {
            cells: Vec::new(),
            width,
            end_column,
            reductions: plain
                .rules()
                .map(|rule| reduction_by(rule, end_column))
                .collect(),
            follows_nonterminal,
            lr0,
            nullable_moves,
        };
        table.cells = table.make_cells(plain, items, &lalr, meter)?;
        Ok(table)
    }

    fn make_cells(
        &self,
        plain: &Grammar,
        items: &Items,
        lalr: &Lalr,
        meter: &mut Meter,
    ) -> Result<Vec<u32>, LimitExceeded> {
        let may_push_for_ever = has_hidden_left_recursion(plain);
        let may_repeat = |rule: Rule<'_>| {
            plain.is_cyclic(rule.lhs()) || (may_push_for_ever && rule.rhs().is_empty())
        };
        // After the kinds of the single terminals comes the one that matches none, and then those that match several.
        let mixed_kinds = (items.terminals + 1..plain.kind_count()).map(TokenKind::from_index);
        let mut cells = vec![0; self.lr0.kernels.len() * self.width];
        for (state, row) in cells.chunks_exact_mut(self.width).enumerate() {
            let mut row = RowMut::new(row, LrState::from_index(state));
            for &(symbol, target) in &self.lr0.moves[state] {
                row.add(self.column_of(symbol), Action::shift(self.row(target)));
            }
            if self.lr0.kernels[state].last() == Some(&items.accept) {
                row.add(self.end_column, Action::ACCEPT);
            }
            let mut max_columns = 0;
            for (rule, reduction) in self.lr0.numbered_reductions(state) {
                let is_left_to_graph = may_repeat(plain.rule(rule));
                let action = if is_left_to_graph {
                    Action::CONFLICT
                } else {
                    Action::reduce(rule)
                };
                let mut columns = 0;
                for terminal in lalr.lookaheads(reduction) {
                    row.add(
                        terminal.map_or(self.end_column, Column::of_terminal),
                        action,
                    );
                    columns += 1;
                }
                if !is_left_to_graph && columns > max_columns {
                    row.set_usual(rule, self.reductions[rule.index()]);
                    max_columns = columns;
                }
            }
            for kind in mixed_kinds.clone() {
                let terminals = plain.terminals_of_kind(kind);
                meter.work(terminals.len() as u64)?;
                row.set_kind(kind, terminals);
            }
        }
        Ok(cells)
    }

    #[inline]
    pub(crate) fn cells(&self) -> Cells<'_> {
        Cells(&self.cells)
    }

    #[inline]
    pub(crate) fn row(&self, state: LrState) -> Row {
        Row::new(state, self.width)
    }

    /// Whether the symbol that leads to a state is a nonterminal.
    #[inline]
    pub(crate) fn follows_nonterminal(&self, state: LrState) -> bool {
        self.follows_nonterminal[state.index()]
    }

    #[inline]
    fn column_of(&self, symbol: Symbol) -> Column {
        match symbol {
            Symbol::Terminal(terminal) => Column::of_terminal(terminal),
            Symbol::Nonterminal(nonterminal) => {
                Column::of_nonterminal(self.end_column, nonterminal)
            }
        }
    }
}

fn reduction_by(rule: Rule<'_>, end_column: Column) -> Reduction {
    let nonterminals = rule.rhs().iter().filter_map(|symbol| symbol.nonterminal());
    Reduction {
        length: rule.rhs().len(),
        nonterminals: nonterminals.count() as u32,
        goto_column: Column::of_nonterminal(end_column, rule.lhs()),
    }
}

/// Whether left recursion hides behind a nullable symbol, as in `S -> A S 'b'` with an empty `A`. A lookahead that LALR
/// lets through could then have the table walk push one empty `A` after another, without end.
fn has_hidden_left_recursion(plain: &Grammar) -> bool {
    let corners = |rule: Rule<'_>| {
        plain
            .left_corners(rule.id())
            .iter()
            .filter_map(|symbol| symbol.nonterminal())
    };
    let edges = plain.useful_rules().flat_map(|rule| {
        corners(rule).map(move |corner| (rule.lhs().index(), corner.index() as u32))
    });
    let components = Components::new(&Lists::grouped(plain.nonterminal_count(), edges));
    let component = |nonterminal: Nonterminal| components.component_of(nonterminal.index());
    plain.useful_rules().any(|rule| {
        let mut hidden_corners = corners(rule).skip(1);
        hidden_corners.any(|corner| component(corner) == component(rule.lhs()))
    })
}

impl LrAutomaton for &LalrTable {
    #[inline(always)]
    fn target(&mut self, _: &Items, state: LrState, symbol: Symbol) -> Option<LrState> {
        let cells = self.cells();
        match cells.action(self.row(state), self.column_of(symbol)) {
            Action::CONFLICT => self.lr0.target(state, symbol),
            action if action.is_shift() => Some(cells.state(action.target())),
            _ => None,
        }
    }

    #[inline]
    fn kernel(&self, state: LrState) -> &[Item] {
        &self.lr0.kernels[state.index()]
    }

    #[inline]
    fn nullable_moves(&self, state: LrState) -> &[Nonterminal] {
        &self.nullable_moves[state.index()]
    }

    #[inline]
    fn has_action(&self, _: &Items, state: LrState, token: NextToken<'_>) -> bool {
        token
            .column
            .is_none_or(|column| self.cells().action(self.row(state), column) != Action::ERROR)
    }
}
