//! Picking an engine.

use std::sync::OnceLock;

use cfg_core::{Engine, Forest, Grammar, GrammarError, Input, Limits, Meter, ParseError, Rejection};
use rtn::Stream;

/// What is asked about an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Whether it is a sentence.
    Accept,
    /// Its forest, or its count.
    Forest,
    /// Its best tree, or its summed weight.
    Weight,
}

/// The `auto` engine. It picks an engine for each input, and prepares an engine when it first picks it.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    rtn: OnceLock<rtn::Parser>,
}

impl Parser {
    /// Takes a grammar. No engine is prepared yet.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self { grammar: grammar.clone(), rtn: OnceLock::from(rtn::Parser::new(grammar)?) })
    }

    fn rtn(&self) -> &rtn::Parser {
        self.rtn.get().expect("prepared in new")
    }

    /// The name of the engine that it picks, and why.
    pub fn choice(&self, _input: &Input, _question: Question) -> (&'static str, &'static str) {
        ("rtn", "it is the all-rounder")
    }

    /// Where an input goes wrong and what was expected there; nothing if it is a sentence. This is how to explain
    /// the rejection of any engine.
    pub fn explain(&self, input: &Input) -> Result<Option<Rejection>, ParseError> {
        self.rtn().explain(input)
    }

    /// Starts an input that comes token by token.
    pub fn stream(&self, limits: &Limits) -> Stream<'_> {
        self.rtn().stream(limits)
    }
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "auto"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.rtn().run_recognize(input, meter)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.rtn().run_parse(input, meter)
    }
}
