//! The engine.

use cfg_chart::Lookaheads;
use cfg_core::chart::Phrase;
use cfg_core::internal::forest_from_trail;
use cfg_core::{Engine, Forest, Grammar, GrammarError, Input, Meter, ParseError, Rejection};

use crate::recognize::Recognizer;
use crate::tables::NetworkTables;

/// An Earley parser on the grammar's transition networks. Prepare it once, and use it from any thread.
#[derive(Debug)]
pub struct Parser {
    pub(crate) grammar: Grammar,
    pub(crate) tables: NetworkTables,
}

impl Parser {
    /// Prepares a grammar, in time linear in its size.
    ///
    /// # Errors
    /// It never fails at present. The `Result` allows a limit on preparation to be added later.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self::infallible(grammar))
    }

    /// Like `new`, for `auto`, which prepares engines lazily. It is hidden so that preparation may become fallible.
    #[doc(hidden)]
    pub fn infallible(grammar: &Grammar) -> Self {
        let _span = tracing::debug_span!("prepare", engine = "rtn").entered();
        Self {
            grammar: grammar.clone(),
            tables: NetworkTables::new(grammar),
        }
    }

    /// Explains why an input is not in the language: the first token that no sentence can have there, and exactly the
    /// terminals that could. Returns `None` if the input is a sentence. It costs no more than recognising.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn explain(&self, input: &Input) -> Result<Option<Rejection>, ParseError> {
        match self.run_recognize(input, &mut input.meter_for(&self.grammar)?) {
            Err(ParseError::Rejected(rejection)) => Ok(Some(rejection)),
            other => other.map(|()| None),
        }
    }

    /// Runs the recogniser over the input. Returns it with the phrase of the whole sentence.
    fn run<const RECORD: bool>(
        &self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<(Recognizer<'_, RECORD>, Phrase), ParseError> {
        let mut recognizer = Recognizer::new(&self.tables, input.len());
        let mut lookaheads = Lookaheads::new(&self.tables.trie);
        let mut token = 0;
        while token < input.len()
            && recognizer.read(
                input.terminals_at(token),
                lookaheads.at(input, token),
                meter,
            )?
        {
            token += 1;
        }
        if token == input.len() {
            recognizer.end(lookaheads.end(), meter)?;
            recognizer.report(meter)?;
            if let Some(sentence) = recognizer.sentence {
                return Ok((recognizer, sentence));
            }
        }
        let expected = recognizer.expected(lookaheads.any(), meter)?;
        Err(Rejection::expecting(input, token, expected, recognizer.sentence.is_some()).into())
    }
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "rtn"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.run::<false>(input, meter).map(drop)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        // The rest of the recogniser is freed here.
        let (
            Recognizer {
                history,
                trail,
                mut jumps,
                ..
            },
            sentence,
        ) = self.run::<true>(input, meter)?;
        // Only jumps need the history. Without them its memory is freed before the forest is built.
        let history = (!jumps.is_empty()).then_some(history);
        let forest = forest_from_trail(trail, input, sentence, meter, |trail, phrase, end| {
            if let Some(history) = &history {
                jumps.unfold(history, trail, phrase, end);
            }
        });
        Ok(forest?)
    }
}
