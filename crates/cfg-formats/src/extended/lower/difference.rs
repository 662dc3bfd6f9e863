//! From `A - B` to rules: those of its automaton, where both sides are regular.

use cfg_core::{CharClass, Nonterminal, Resource};

use super::Lowering;
use crate::extended::regular::{Automaton, Obstacle};
use crate::extended::repetition::Side;
use crate::extended::syntax::{At, Expr};

impl Lowering<'_, '_> {
    pub(super) fn difference(&mut self, kept: &Expr, at: &At) -> Side {
        // What lies between tokens is no part of either side.
        let automaton = match self.between {
            None => self.differences.automaton(at),
            Some(_) => Err(Obstacle::Irregular),
        };
        match automaton {
            Ok(automaton) => vec![self.left_linear(&automaton).into()],
            Err(Obstacle::Irregular) => {
                let side = self.side(kept);
                self.approximate("difference", at, side)
            }
            Err(Obstacle::TooLarge) => {
                self.report.allows(Resource::GrammarSize, usize::MAX);
                Side::new()
            }
        }
    }

    /// A helper for an automaton's texts. Each state has a helper for the texts that lead to it, so a text has one
    /// derivation, and an LR parser reads it with no stack.
    fn left_linear(&mut self, automaton: &Automaton) -> Nonterminal {
        let position = self.helpers.owner.1;
        let whole = self.helpers.fresh("except");
        let states = automaton.states.iter();
        let helpers: Vec<Nonterminal> = states.map(|_| self.helpers.fresh("state")).collect();
        let (first, nothing) = match helpers.first() {
            Some(&start) => (start, Side::new()),
            None => (whole, self.side(&Expr::Set(CharClass::default()))),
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
                    let side = [vec![helper.into()], self.side(&terminal)].concat();
                    self.helpers
                        .builder
                        .rule(helpers[*target], side)
                        .at(position);
                }
            }
        }
        whole
    }
}
