//! Two published methods of parsing with a pushdown automaton.
//!
//! [`Machine`] is the backtracking algorithm of Carvalho's *On the Use of Pushdown Automata for the Parsing of
//! Sentences of Context-Free Languages*, and [`tasks()`] is example 2.4 of Steels' *Parsing Systems for Regular and
//! Context-Free Languages*. Both may take exponential time.
//!
//! ```
//! use pda::textbook::Machine;
//! use pda::{Engine, Grammar};
//!
//! let grammar: Grammar = "S -> aa | bb | aSa | bSb".parse()?;
//! assert_eq!(Machine::new(&grammar)?.parse("abbbba")?.first_tree()?.derivation(), [3, 4, 2]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backtrack;
mod frames;
mod matrices;
mod tasks;

use backtrack::Search;
pub use backtrack::{Event, Step};
use cfg_core::{
    Engine, Forest, Frames, Grammar, GrammarError, Input, Meter, ParseError, Rejection, Textbook,
};
use cfg_transform::{Transform, Transformed};
pub use matrices::Matrices;
pub use tasks::{Task, tasks};

/// Carvalho's parser for one grammar.
#[derive(Debug)]
pub struct Machine {
    normal: Transformed,
    matrices: Matrices,
}

impl Machine {
    /// Drops the grammar's useless rules. One with an empty rule or a cycle, which the length bound cannot handle, is
    /// made proper.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the rewritten grammar or its matrices are larger than the default limits allow.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let plain = grammar.plain();
        let needs_proper_form = plain
            .nonterminals()
            .any(|symbol| plain.is_cyclic(symbol) || plain.is_nullable(symbol));
        let normal = if needs_proper_form {
            Transform::Proper
        } else {
            Transform::Useless
        }
        .prepare(grammar)?;
        Ok(Self {
            matrices: Matrices::new(normal.grammar())?,
            normal,
        })
    }

    /// Returns the matrices, with the grammar that they and the steps refer to.
    pub fn matrices(&self) -> &Matrices {
        &self.matrices
    }

    /// Returns every step of the search. Carvalho's algorithm ends at the first [`Event::Accept`]; this goes on to the
    /// last.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn steps(&self, input: &Input) -> Result<Vec<Step>, ParseError> {
        let mut meter = input.meter_for(self.grammar())?;
        let mut search = self.search(input);
        let mut steps = Vec::new();
        while let Some(event) = search.next(&mut meter)? {
            steps.push(search.step(event, &mut meter)?);
        }
        Ok(steps)
    }

    fn search(&self, input: &Input) -> Search<'_> {
        Search::new(&self.matrices, self.normal.input(input))
    }
}

impl Engine for Machine {
    fn name(&self) -> &str {
        "pda-textbook"
    }

    fn grammar(&self) -> &Grammar {
        self.normal.original()
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        let mut search = self.search(input);
        while let Some(event) = search.next(meter)? {
            if event == Event::Accept {
                return Ok(());
            }
        }
        Err(Rejection::new(input).into())
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        let mut search = self.search(input);
        let mut derivations = Vec::new();
        while let Some(event) = search.next(meter)? {
            if event == Event::Accept {
                let derivation = search.derivation();
                meter.work(20 * derivation.len() as u64)?;
                meter.hold(64 + size_of_val(&derivation[..]) as u64)?;
                derivations.push(derivation);
            }
        }
        if derivations.is_empty() {
            return Err(Rejection::new(input).into());
        }
        self.normal.restore_derivations(input, derivations)
    }
}

impl Textbook for Machine {
    fn running_grammar(&self) -> &Grammar {
        self.normal.grammar()
    }

    fn run_trace(
        &self,
        input: &Input,
        meter: &mut Meter,
        frames: &mut Frames,
    ) -> Result<(), ParseError> {
        frames::grammar(&self.matrices, self.normal.is_changed(), frames, meter)?;
        if frames::search(self.search(input), frames, meter)? {
            Ok(())
        } else {
            Err(Rejection::new(input).into())
        }
    }
}
