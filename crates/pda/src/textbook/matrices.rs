//! Carvalho's matrices, which say what a nonterminal can begin with.

use cfg_core::internal::{BitMatrix, ClosedSets, Lists};
use cfg_core::{Grammar, LimitExceeded, Limits, Nonterminal, Symbol, Terminal};

/// The Boolean matrices A, B and C of a grammar without empty rules.
#[derive(Debug)]
pub struct Matrices {
    grammar: Grammar,
    c: ClosedSets,
}

impl Matrices {
    pub(super) fn new(grammar: &Grammar) -> Result<Self, LimitExceeded> {
        let rows = grammar.nonterminal_count();
        let columns = grammar.terminal_count() + 1;
        Limits::default()
            .meter()
            .hold(2 * BitMatrix::bytes_for(rows, columns))?;
        let firsts = grammar
            .rules()
            .filter_map(|rule| Some((rule.lhs().index(), *rule.rhs().first()?)));
        let b = firsts
            .clone()
            .filter_map(|(row, first)| Some((row, first.nonterminal()?.index() as u32)));
        let a = firsts.filter_map(|(row, first)| Some((row, first.terminal()?.index())));
        Ok(Self {
            grammar: grammar.clone(),
            // Closing the rows of A under B gives C = B⁺A ∪ A without the powers of B.
            c: ClosedSets::new(&Lists::grouped(rows, b), columns, a),
        })
    }

    /// Returns the grammar that the matrices refer to.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn has_rule(&self, row: Nonterminal, first: Symbol) -> bool {
        self.grammar
            .rules_of(row)
            .any(|rule| rule.rhs().first() == Some(&first))
    }

    /// Whether a rule of `row` begins with the terminal `column`.
    pub fn a(&self, row: Nonterminal, column: Terminal) -> bool {
        self.has_rule(row, column.into())
    }

    /// Whether a rule of `row` begins with the nonterminal `column`.
    pub fn b(&self, row: Nonterminal, column: Nonterminal) -> bool {
        self.has_rule(row, column.into())
    }

    /// Whether `row` derives something that begins with `column`.
    pub fn c(&self, row: Nonterminal, column: Terminal) -> bool {
        self.c.contains(row.index(), column.index())
    }
}
