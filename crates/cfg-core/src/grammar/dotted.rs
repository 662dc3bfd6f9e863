//! A table of dotted rules, for the Earley parsers that are not engines: Lark's, the lexer's search and error repair.

use std::ops::Index;

use crate::{Nonterminal, Symbol};

/// The index of a dotted rule in its table. Adding 1 moves the dot over the next symbol.
pub type DottedRuleId = u32;

/// A rule with a dot before one of its symbols, or at its end.
#[derive(Clone, Copy, Debug)]
pub struct DottedRule<T> {
    /// The left side of the rule.
    pub lhs: Nonterminal,
    /// The symbol after the dot, or `None` if the rule is complete.
    pub next: Option<Symbol>,
    /// Whatever else the parser needs in its inner loop.
    pub extra: T,
}

/// The dotted rules of some rules, in the order in which those were added.
///
/// ```
/// use cfg_core::internal::DottedRules;
/// use cfg_core::{Nonterminal, Terminal};
///
/// let (lhs, terminal) = (Nonterminal::from_index(0), Terminal::from_index(0));
/// let mut table = DottedRules::default();
/// let first = table.push_rule(lhs, &[terminal.into()], |dot| dot);
/// assert_eq!(table[first].next, Some(terminal.into()));
/// assert_eq!((table[first + 1].next, table[first + 1].extra), (None, 1));
/// assert!(table.follows_terminal(first + 1) && !table.follows_terminal(first));
/// ```
#[derive(Clone, Debug)]
pub struct DottedRules<T>(Vec<DottedRule<T>>);

impl<T> Default for DottedRules<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> DottedRules<T> {
    /// Adds a dotted rule for each position of the dot, from 0 to `rhs.len()`, and returns the id of the first.
    /// `extra` is called with each position.
    pub fn push_rule(
        &mut self,
        lhs: Nonterminal,
        rhs: &[Symbol],
        mut extra: impl FnMut(usize) -> T,
    ) -> DottedRuleId {
        let first = self.count() as DottedRuleId;
        self.0.extend((0..=rhs.len()).map(|dot| DottedRule {
            lhs,
            next: rhs.get(dot).copied(),
            extra: extra(dot),
        }));
        first
    }

    /// Returns the number of dotted rules.
    #[inline]
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Returns all dotted rules, in the order of their ids.
    pub fn as_slice(&self) -> &[DottedRule<T>] {
        &self.0
    }

    /// Returns whether the symbol before the dot is a terminal.
    #[inline]
    pub fn follows_terminal(&self, id: DottedRuleId) -> bool {
        // If the dot is at the start, the entry before it is a complete rule, which has no next symbol.
        id > 0 && matches!(self[id - 1].next, Some(Symbol::Terminal(_)))
    }
}

impl<T> Index<DottedRuleId> for DottedRules<T> {
    type Output = DottedRule<T>;

    #[inline]
    fn index(&self, id: DottedRuleId) -> &DottedRule<T> {
        &self.0[id as usize]
    }
}
