//! A [`Language`] as an [`Engine`]: each method has the plan prepare the input, and then asks the plan's engine.

use cfg_core::internal::Derivation;
use cfg_core::{Count, Engine, Forest, Grammar, Input, Limits, Meter, ParseError, WeightedTree};

use super::Language;

/// The methods that take text work under the language's own limits.
impl Engine for Language {
    fn name(&self) -> &str {
        self.plan.engine().name()
    }

    fn grammar(&self) -> &Grammar {
        self.plan.grammar()
    }

    fn default_limits(&self) -> Limits {
        self.limits.clone()
    }

    fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        self.plan.tokenize(text, limits)
    }

    fn parse(&self, text: &str) -> Result<Forest, ParseError> {
        let parse = |input: &Input| self.parse_input(input);
        self.plan.query(text, &self.limits, parse)?.result
    }

    /// Any derivation will do for a verdict, so the input needs no preparation.
    fn recognize_input(&self, input: &Input) -> Result<bool, ParseError> {
        self.plan.engine().recognize_input(input)
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.plan.engine().run_recognize(input, meter)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        let input = self.plan.prepare_for_forest(input)?;
        self.plan.engine().run_parse(&input, meter)
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        let input = self.plan.with_native_ending(input)?;
        self.plan.engine().run_count(&input, meter)
    }

    fn run_first(
        &self,
        input: &Input,
        must_be_only: bool,
        meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        // The caller applies the derivation to its own input, so that must be the one that is parsed.
        if self.plan.with_native_ending(input)?.len() != input.len() {
            return Ok(None);
        }
        self.plan.engine().run_first(input, must_be_only, meter)
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        let input = self.plan.with_native_ending(input)?;
        self.plan.engine().run_best(&input, meter)
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        let input = self.plan.with_native_ending(input)?;
        self.plan.engine().run_inside(&input, meter)
    }
}
