//! Finds the guards that each token of an input passes.

use cfg_core::{Input, Terminal};
use hashbrown::HashMap;

use crate::guard::{GuardTable, Lookahead, Row};
use crate::rule_trie::RuleTrie;

/// Gives the [`Lookahead`] of each token during one parse.
#[derive(Debug)]
pub struct Lookaheads<'t> {
    table: &'t GuardTable,
    /// Rows for sets of terminals that are not among the grammar's token kinds. A lexer or a stream can supply any set.
    added_kinds: HashMap<Vec<Terminal>, Row>,
}

impl<'t> Lookaheads<'t> {
    /// Creates the lookaheads for a trie's guards.
    pub fn new(trie: &'t RuleTrie) -> Self {
        Self {
            table: &trie.guards,
            added_kinds: HashMap::default(),
        }
    }

    /// Returns the lookahead of the token with this index. Past the last token, it is that of the end of the input.
    #[inline]
    pub fn at(&mut self, input: &Input, token: usize) -> Lookahead<'_> {
        let Some(&kind) = input.kinds().get(token) else {
            return self.end();
        };
        let table = self.table;
        match table.of_kinds.get(kind.index()) {
            Some(row) => Lookahead(row.get_or_init(|| table.row_of(input.terminals_of_kind(kind)))),
            None => self.of_terminals(input.terminals_of_kind(kind)),
        }
    }

    /// Returns the lookahead of a token that matches these terminals of the trie's grammar.
    pub fn of_terminals(&mut self, terminals: &[Terminal]) -> Lookahead<'_> {
        let table = self.table;
        let make_row = || table.row_of(terminals);
        Lookahead(match *terminals {
            // The kind of token that matches one terminal alone has that terminal's index.
            [only] => table.of_kinds[only.index()].get_or_init(make_row),
            _ => self
                .added_kinds
                .entry_ref(terminals)
                .or_insert_with(make_row),
        })
    }

    /// Returns the lookahead of the end of the input.
    #[inline]
    pub fn end(&self) -> Lookahead<'t> {
        Lookahead(&self.table.of_end)
    }

    /// Returns the lookahead of a token that is not known yet, which passes every guard.
    pub fn any(&self) -> Lookahead<'t> {
        Lookahead(&self.table.all)
    }
}
