//! The engine.

use cfg_core::chart::{Phrase, Trail};
use cfg_core::semiring::Inside;
use cfg_core::{
    ClosedSemiring, Engine, Forest, Grammar, GrammarError, Input, Meter, ParseError, Rejection,
    Rule, Semiring,
};

use crate::Division;
use crate::coefficients::Coefficients;
use crate::multiply::{Work, multiply};
use crate::sums::{Solver, Sums};
use crate::tables::Summands;

/// An algebraic parser. Prepare it once, and use it from any thread.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    tables: Summands,
}

impl Parser {
    /// Prepares a grammar under the default division, in time linear in its size.
    ///
    /// # Errors
    /// It never fails at present. The `Result` allows a limit on preparation to be added later.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Self::with_division(grammar, &Division::default())
    }

    /// Prepares a grammar under a division of its [plain](Grammar::plain) symbols. One that is in both V₁ and V₂
    /// counts as in V₁ only, so that no derivation is summed twice.
    ///
    /// # Errors
    /// It never fails at present. The `Result` allows a limit on preparation to be added later.
    pub fn with_division(grammar: &Grammar, division: &Division) -> Result<Self, GrammarError> {
        let _span = tracing::debug_span!("prepare", engine = "algebraic").entered();
        Ok(Self {
            grammar: grammar.clone(),
            tables: Summands::new(grammar, division),
        })
    }

    /// Returns the work of recognising an input, whether or not it is a sentence.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn work(&self, input: &Input) -> Result<Work, ParseError> {
        Ok(multiply(
            &self.tables,
            input,
            (),
            &mut input.meter_for(&self.grammar)?,
        )?
        .work)
    }

    /// Computes the same value as [`Forest::evaluate`], without a forest. It is zero if the input is not a sentence.
    ///
    /// # Errors
    /// [`ParseError::Infinite`] if the input has infinitely many derivations, [`ParseError::OtherGrammar`] if the input
    /// was made for another grammar, and [`ParseError::Limit`] past the input's limits.
    pub fn evaluate<S: Semiring>(
        &self,
        input: &Input,
        value: impl FnMut(Rule<'_>) -> S,
    ) -> Result<S, ParseError> {
        self.sum(input, value, None, &mut input.meter_for(&self.grammar)?)
    }

    /// Computes the same value as [`Forest::solve`], without a forest. It is zero if the input is not a sentence.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn solve<S: ClosedSemiring>(
        &self,
        input: &Input,
        value: impl FnMut(Rule<'_>) -> S,
    ) -> Result<S, ParseError> {
        self.sum(
            input,
            value,
            Some(S::solve),
            &mut input.meter_for(&self.grammar)?,
        )
    }

    fn sum<S: Semiring, F: FnMut(Rule<'_>) -> S>(
        &self,
        input: &Input,
        value: F,
        solver: Option<Solver<S>>,
        meter: &mut Meter,
    ) -> Result<S, ParseError> {
        if self.grammar.is_approximate() {
            // Only the forest shows whether the answer would depend on an approximate nonterminal.
            self.count_input(input)?;
        }
        let sums = Sums::new(&self.grammar, &self.tables.trie, value, solver);
        match self.sentence(
            input,
            sums,
            Sums::<S, F>::empty_variable(self.grammar.plain().start()),
            meter,
        ) {
            Ok((sums, variable)) => sums.into_value(variable),
            Err(ParseError::Rejected(_)) => Ok(S::zero()),
            Err(other) => Err(other),
        }
    }

    /// Parses an input, and returns the coefficients with the handle of the start symbol's. `empty` is that handle for
    /// the empty input.
    fn sentence<C: Coefficients>(
        &self,
        input: &Input,
        coefficients: C,
        empty: C::Plain,
        meter: &mut Meter,
    ) -> Result<(C, C::Plain), ParseError> {
        let plain = self.grammar.plain();
        let product = multiply(&self.tables, input, coefficients, meter)?;
        let sentence = if input.is_empty() {
            plain.is_nullable(plain.start()).then_some(empty)
        } else {
            product.sentence
        };
        Ok((
            product.coefficients,
            sentence.ok_or_else(|| Rejection::new(input))?,
        ))
    }
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "algebraic"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.sentence(input, (), (), meter).map(drop)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        let (trail, root) = self.sentence(input, Trail::default(), Phrase::EMPTY, meter)?;
        Ok(trail.into_forest(input, root, meter)?)
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        let Inside(sum) = self.sum(
            input,
            |rule| Inside(rule.weight().ln()),
            Some(Inside::solve),
            meter,
        )?;
        if sum == f64::INFINITY {
            Err(ParseError::Diverges)
        } else {
            Ok(sum)
        }
    }
}
