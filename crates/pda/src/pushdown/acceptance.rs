//! Converts between acceptance by final state and by empty stack.

use cfg_core::{GrammarError, Limits};

use super::{Acceptance, Pushdown, PushdownBuilder};

impl Pushdown {
    /// Returns the same automaton with another acceptance condition. The language may change.
    #[must_use]
    pub fn judged_by(self, acceptance: Acceptance) -> Self {
        Self { acceptance, ..self }
    }

    /// Returns an automaton with the same language and this acceptance condition.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the result is larger than `limits` allow a grammar.
    pub fn converted_to(
        &self,
        acceptance: Acceptance,
        limits: &Limits,
    ) -> Result<Self, GrammarError> {
        if acceptance == self.acceptance {
            return Ok(self.clone());
        }
        let mut builder = PushdownBuilder {
            states: self.states.clone(),
            symbols: self.symbols.clone(),
            finals: Vec::new(),
            initial_stack: self.initial_stack.clone(),
            acceptance,
            moves: self.moves.clone(),
            reads: self
                .moves
                .iter()
                .map(|step| step.read.map(|read| self.definition(read).clone()))
                .collect(),
            split: self.alphabet.split(),
        };
        // No old move can pop the new bottom, so it shows when the old stack is empty and keeps the new one from being
        // so.
        let bottom = builder.symbols.fresh("⊥");
        let below = builder.intern_symbols(&[&bottom]);
        builder.initial_stack.extend(below);
        if acceptance == Acceptance::FinalState {
            let end = builder.states.fresh("accept");
            for state in self.states() {
                builder.add(self.name(state), None, &[&bottom], &end, &[]);
            }
            builder.state(&end, true);
        } else {
            let drain = builder.states.fresh("drain");
            for state in self.states().filter(|&state| self.is_final(state)) {
                builder.add(self.name(state), None, &[], &drain, &[]);
            }
            for symbol in self.symbols.list().iter().chain([&bottom]) {
                builder.add(&drain, None, &[symbol], &drain, &[]);
            }
        }
        builder.build_within(limits)
    }
}
