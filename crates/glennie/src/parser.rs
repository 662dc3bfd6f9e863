//! The engine.

use cfg_chart::RuleTrie;
use cfg_core::chart::{Phrase, Trail};
use cfg_core::{Engine, Forest, Grammar, GrammarError, Input, Meter, ParseError, Rejection};

use crate::predict::{self, Prediction};
use crate::recognize;

/// A GLL parser. Prepare it once, and use it from any thread.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    trie: RuleTrie,
}

impl Parser {
    /// Prepares a grammar, in time linear in its size.
    ///
    /// # Errors
    /// It never fails at present. The `Result` allows a limit on preparation to be added later.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let _span = tracing::debug_span!("prepare", engine = "glennie").entered();
        Ok(Self {
            grammar: grammar.clone(),
            trie: RuleTrie::new(grammar),
        })
    }

    /// Parses an input, and returns its forest if `RECORD` is set. At the predictive parser's first conflict, the GLL
    /// parser starts again from the beginning, which at most doubles the work.
    fn run<const RECORD: bool>(
        &self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Option<Forest>, ParseError> {
        let plain = self.grammar.plain();
        let sentence = if input.is_empty() {
            plain
                .is_nullable(plain.start())
                .then(|| (Trail::default(), Phrase::EMPTY))
        } else {
            match predict::run::<RECORD>(&self.trie, input, meter)? {
                Prediction::Accepted(forest) => return Ok(forest),
                Prediction::Rejected => None,
                Prediction::Conflict => recognize::run::<RECORD>(&self.trie, input, meter)?,
            }
        };
        let (trail, root) = sentence.ok_or_else(|| Rejection::new(input))?;
        Ok(RECORD
            .then(|| trail.into_forest(input, root, meter))
            .transpose()?)
    }
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "glennie"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.run::<false>(input, meter).map(drop)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.run::<true>(input, meter)?
            .ok_or_else(|| Rejection::new(input).into())
    }
}
