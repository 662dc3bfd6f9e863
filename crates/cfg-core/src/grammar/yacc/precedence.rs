//! The precedence of tokens and of rules.

use crate::{Associativity, Grammar, Rule, Terminal};

/// A precedence level, from 1 for the loosest, with its associativity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precedence {
    pub(crate) level: u32,
    pub(crate) associativity: Associativity,
}

/// The precedence of each terminal of a grammar.
#[derive(Debug)]
pub(crate) struct Precedences {
    of_terminals: Vec<Option<Precedence>>,
}

impl Precedence {
    /// Returns the minimum level of a rule that may be reduced before a token of this precedence.
    pub(crate) fn min_level_to_reduce(self) -> u32 {
        let shifts = matches!(
            self.associativity,
            Associativity::Right | Associativity::NonAssociative
        );
        self.level + u32::from(shifts)
    }

    /// Returns the minimum level of a token that may be shifted where a rule of this precedence could be reduced.
    pub(crate) fn min_level_to_shift(self) -> u32 {
        let reduces = matches!(
            self.associativity,
            Associativity::Left | Associativity::NonAssociative
        );
        self.level + u32::from(reduces)
    }
}

impl Precedences {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let mut of_terminals = vec![None; grammar.terminal_count()];
        for (level, declared) in (1..).zip(grammar.precedence_levels()) {
            let associativity = declared.associativity();
            for terminal in declared.terminals() {
                of_terminals[terminal.index()] = Some(Precedence {
                    level,
                    associativity,
                });
            }
        }
        Self { of_terminals }
    }

    pub(crate) fn of_terminal(&self, terminal: Terminal) -> Option<Precedence> {
        self.of_terminals[terminal.index()]
    }

    /// Returns the precedence of a rule: that of its `%prec`, or else that of its last terminal, even if that terminal
    /// has none.
    pub(crate) fn of_rule(&self, rule: Rule<'_>) -> Option<Precedence> {
        let last = || rule.rhs().iter().rev().find_map(|symbol| symbol.terminal());
        self.of_terminal(rule.precedence().or_else(last)?)
    }
}
