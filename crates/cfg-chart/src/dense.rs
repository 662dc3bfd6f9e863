//! Symbols as indices of dense tables, and sets of nonterminals as rows of bits.

use cfg_core::internal::{BitSet, words_for};
use cfg_core::{Nonterminal, Symbol};

/// Returns the number of words in a row with a bit for each of this many nonterminals.
#[inline]
pub fn row_words(nonterminals: usize) -> usize {
    words_for(nonterminals)
}

/// Returns whether a row contains a nonterminal.
#[inline]
pub fn row_contains(row: &[u64], nonterminal: Nonterminal) -> bool {
    BitSet::from_words(row).contains(nonterminal.index())
}

/// Adds a nonterminal to a row, and returns whether it is new there.
#[inline]
pub fn row_insert(row: &mut [u64], nonterminal: Nonterminal) -> bool {
    BitSet::from_words(row).insert(nonterminal.index())
}

/// Returns a dense index for a symbol of a grammar with this many nonterminals. Nonterminals come before terminals.
#[inline]
pub fn column(nonterminals: usize, symbol: Symbol) -> usize {
    match symbol {
        Symbol::Nonterminal(nonterminal) => nonterminal.index(),
        Symbol::Terminal(terminal) => nonterminals + terminal.index(),
    }
}
