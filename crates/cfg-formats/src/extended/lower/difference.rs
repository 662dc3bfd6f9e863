//! Lowers `A - B` to the rules of its automaton, where both operands are regular.

use cfg_core::{CharClass, Nonterminal, Resource};

use super::Lowering;
use crate::extended::regular::{Automaton, DifferenceError};
use crate::extended::repetition::Rhs;
use crate::extended::syntax::{Expr, Span};

impl Lowering<'_, '_> {
    /// Lowers the difference at `at`. If it is not regular, its left operand `kept` becomes an approximate nonterminal.
    pub(super) fn difference(&mut self, kept: &Expr, at: &Span) -> Rhs {
        // The automaton cannot allow for skipped text between the tokens of its operands.
        let automaton = match self.between {
            None => self.differences.automaton(at),
            Some(_) => Err(DifferenceError::Irregular),
        };
        match automaton {
            Ok(automaton) => vec![self.left_linear(&automaton).into()],
            Err(DifferenceError::Irregular) => {
                let rhs = self.rhs(kept);
                self.approximate("difference", at, rhs)
            }
            Err(DifferenceError::TooLarge) => {
                self.report.allows(Resource::GrammarSize, usize::MAX);
                Rhs::new()
            }
        }
    }

    /// Returns a helper for an automaton's language, as a left-linear grammar. Each state has a helper for the texts
    /// that lead to it. So a text has one derivation, and an LR parser reads it with a bounded stack.
    fn left_linear(&mut self, automaton: &Automaton) -> Nonterminal {
        let position = self.helpers.owner.1;
        let whole = self.helpers.fresh("except");
        let states = automaton.states.iter();
        let helpers: Vec<Nonterminal> = states.map(|_| self.helpers.fresh("state")).collect();
        // The start state derives the empty string. An automaton with no states gets a rule that matches nothing.
        let (first, nothing) = match helpers.first() {
            Some(&start) => (start, Rhs::new()),
            None => (whole, self.rhs(&Expr::Set(CharClass::default()))),
        };
        self.helpers.builder.rule(first, nothing).at(position);
        for (state, &helper) in automaton.states.iter().zip(&helpers) {
            if state.accepts {
                self.helpers
                    .builder
                    .rule(whole, [helper.into()])
                    .at(position);
            }
            for (class, target) in &state.moves {
                for terminal in self.differences.terminals(class) {
                    let rhs = [vec![helper.into()], self.rhs(&terminal)].concat();
                    self.helpers
                        .builder
                        .rule(helpers[*target], rhs)
                        .at(position);
                }
            }
        }
        whole
    }
}
