//! The levels of tokens and of rules.

use crate::{Associativity, Grammar, Rule, Terminal};

/// A level of precedence, from 1 for the loosest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rank {
    pub(crate) level: u32,
    pub(crate) associativity: Associativity,
}

#[derive(Debug)]
pub(crate) struct Ranks {
    of_terminals: Vec<Option<Rank>>,
}

impl Rank {
    /// Before a token of this rank, the loosest level whose rule may be reduced.
    pub(crate) fn loosest_before(self) -> u32 {
        let shifts = matches!(
            self.associativity,
            Associativity::Right | Associativity::NonAssociative
        );
        self.level + u32::from(shifts)
    }

    /// Where a rule of this rank could be reduced, the loosest level whose token may be shifted.
    pub(crate) fn loosest_after(self) -> u32 {
        let reduces = matches!(
            self.associativity,
            Associativity::Left | Associativity::NonAssociative
        );
        self.level + u32::from(reduces)
    }
}

impl Ranks {
    pub(crate) fn of(grammar: &Grammar) -> Self {
        let mut of_terminals = vec![None; grammar.terminal_count()];
        for (level, declared) in (1..).zip(grammar.precedence_levels()) {
            let associativity = declared.associativity();
            for terminal in declared.terminals() {
                of_terminals[terminal.index()] = Some(Rank {
                    level,
                    associativity,
                });
            }
        }
        Self { of_terminals }
    }

    pub(crate) fn of_terminal(&self, terminal: Terminal) -> Option<Rank> {
        self.of_terminals[terminal.index()]
    }

    /// That of its `%prec`, else of its last terminal, whether or not that has one.
    pub(crate) fn of_rule(&self, rule: Rule<'_>) -> Option<Rank> {
        let last = || rule.rhs().iter().rev().find_map(|symbol| symbol.terminal());
        self.of_terminal(rule.precedence().or_else(last)?)
    }
}
