//! [`WithLexer`]: an engine combined with a lexer.

use cfg_core::{
    Count, Engine, Forest, Grammar, GrammarError, Input, Limits, Meter, ParseError, WeightedTree,
};

use crate::Lexer;

/// An engine whose `parse`, `count` and the rest take raw text, whether or not its grammar has token patterns.
#[derive(Debug)]
pub struct WithLexer {
    engine: Box<dyn Engine>,
    lexer: Lexer,
}

impl WithLexer {
    /// Compiles the patterns of the engine's grammar.
    ///
    /// # Errors
    /// As for [`Lexer::new`].
    pub fn new(engine: impl Engine + 'static) -> Result<Self, GrammarError> {
        Ok(Self {
            lexer: Lexer::new(engine.grammar())?,
            engine: Box::new(engine),
        })
    }
}

impl Engine for WithLexer {
    fn name(&self) -> &str {
        self.engine.name()
    }

    fn grammar(&self) -> &Grammar {
        self.engine.grammar()
    }

    fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        self.lexer.tokenize_with(&self.engine, text, limits)
    }

    fn parse(&self, text: &str) -> Result<Forest, ParseError> {
        let parse = |input: &Input| self.parse_input(input);
        let (_, result) = self
            .lexer
            .tokenize_for(text, &self.default_limits(), parse)?;
        result
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.engine.run_recognize(input, meter)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.engine.run_parse(input, meter)
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        self.engine.run_count(input, meter)
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        self.engine.run_best(input, meter)
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        self.engine.run_inside(input, meter)
    }
}
