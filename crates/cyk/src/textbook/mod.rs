//! The CYK algorithm as lectures give it: a table of sets N(i,k), over a grammar in Chomsky normal form.
//!
//! N(i,k) holds the nonterminals that derive the k tokens from the i-th on. Any other grammar is first brought into
//! the normal form, and its trees are restored. Time and memory are cubic, since every back pointer is kept.
//!
//! ```
//! use cfg_core::{Engine, Grammar, Limits};
//! use cyk::textbook::Machine;
//!
//! let grammar: Grammar = "S -> AB | BC\nA -> BA | a\nB -> CC | b\nC -> AB | a".parse()?;
//! let machine = Machine::new(&grammar)?;
//! let table = machine.table(&machine.tokenize("baaba", &Limits::default())?)?;
//! let names: Vec<_> = table.set(1, 5).iter().map(|&name| table.grammar().name(name)).collect();
//! assert_eq!(names, ["S", "A", "C"]);
//! assert_eq!(machine.count("baaba")?, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod frames;
mod table;

use cfg_core::{
    Engine, Forest, Frames, Grammar, GrammarError, Input, Meter, ParseError, Rejection, Textbook,
};
use cfg_transform::{Transform, Transformed};
pub use table::{BackPointer, Table};

/// The textbook CYK parser for one grammar.
#[derive(Debug)]
pub struct Machine {
    normal: Transformed,
    rules: table::Rules,
}

impl Machine {
    /// Brings a grammar into Chomsky normal form, unless it has that form.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the rewritten grammar is larger than the default limits allow.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let normal = Transform::Cnf.prepare(grammar)?;
        Ok(Self {
            rules: table::Rules::new(normal.grammar()),
            normal,
        })
    }

    /// Returns the table for an input, whether or not it is a sentence.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn table(&self, input: &Input) -> Result<Table, ParseError> {
        self.fill(input, &mut input.meter_for(self.grammar())?)
    }

    fn fill(&self, input: &Input, meter: &mut Meter) -> Result<Table, ParseError> {
        Ok(Table::fill(self.normal.input(input), &self.rules, meter)?)
    }
}

fn verdict(table: &Table, input: &Input) -> Result<(), ParseError> {
    if table.accepts() {
        Ok(())
    } else {
        Err(Rejection::new(input).into())
    }
}

impl Engine for Machine {
    fn name(&self) -> &str {
        "cyk-textbook"
    }

    fn grammar(&self) -> &Grammar {
        self.normal.original()
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        verdict(&self.fill(input, meter)?, input)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        let table = self.fill(input, meter)?;
        verdict(&table, input)?;
        let forest = table.into_forest(meter)?;
        self.normal.restore(&forest)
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
        if self.normal.is_changed() {
            frames.push(
                "The grammar in Chomsky normal form",
                &self.normal.grammar().to_string(),
                meter,
            )?;
        }
        let table = self.fill(input, meter)?;
        frames::push_frames(&table, frames, meter)?;
        verdict(&table, input)
    }
}
