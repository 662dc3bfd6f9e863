//! The GLR parser, determinised lazily: one table lookup for each token, even where the grammar has conflicts.
//!
//! A grammar that is written by character has conflicts everywhere. Under RFC 8259, each space between two brackets
//! may belong to either of them, and a graph-structured stack pays for that at every space. But such conflicts are
//! *local*: a few stacks are alive, they differ only near their tops, and the same few come again and again. So the
//! subset construction applies.
//!
//! - A state of the automaton is a *window*: the tops of all LR stacks that are alive, called *threads*. They share
//!   their lowest entry.
//! - What lies under the window is common to all threads, and is kept on an ordinary stack, in *segments*.
//! - A *step* is all that the threads do for one token. It is built when it is first needed, and cached.
//!
//! Within a regular part of the grammar, such as a string or a run of spaces, the stack is not touched, and the parser
//! is a finite automaton. It logs the *edge* of each step, which says where each thread came from. The first tree and
//! the number of derivations are read off that log, with no forest, and the nodes inside a leaf are never made.
//!
//! Where the threads grow with the input, as for palindromes or `E -> E '+' E`, the automaton gives up, and [`Parser`]
//! falls back on the [GLR parser](crate::Parser). It also does so for a forest. The answers are the same either way.
//!
//! ```
//! use pda::{Engine, Grammar};
//!
//! let grammar: Grammar = "%split chars\nS -> W W\nW -> W ' ' | ε".parse()?;
//! let parser = pda::dpda::Parser::new(&grammar)?;
//! assert_eq!(parser.count(&" ".repeat(100_000))?, 100_001);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod automaton;
mod count;
mod derivation;
mod explore;
pub(crate) mod lazy;
mod log;
mod merge;
mod probe;
mod run;
mod stacks;
mod step;

use std::sync::OnceLock;

use cfg_core::internal::Derivation;
use cfg_core::{Count, Engine, Forest, Grammar, GrammarError, Input, Meter, ParseError};
use lazy::LazyDpda;

/// The *credit* is the work that an input may spend on building the automaton: a fixed part, and a part for each token.
const BASE_CREDIT: u64 = 2_000_000;
const CREDIT_PER_TOKEN: u64 = 400;

/// A GLR parser that is determinised lazily. Prepare it once, and use it from any thread.
#[derive(Debug)]
pub struct Parser {
    lazy: LazyDpda,
    glr: OnceLock<crate::Parser>,
}

impl Parser {
    /// Prepares a grammar, in time linear in its size. States are made as inputs reach them.
    ///
    /// # Errors
    /// It never fails. It returns a `Result` as every engine's `new` does, so that they are interchangeable.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self {
            lazy: LazyDpda::new(grammar),
            glr: OnceLock::new(),
        })
    }

    fn glr(&self) -> &crate::Parser {
        self.glr
            .get_or_init(|| crate::Parser::infallible(self.grammar()))
    }
}

fn credit(input: &Input) -> u64 {
    BASE_CREDIT + CREDIT_PER_TOKEN * input.len() as u64
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "dpda"
    }

    fn grammar(&self) -> &Grammar {
        self.lazy.grammar()
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        match self.lazy.recognize(input, credit(input), meter)? {
            Some(()) => Ok(()),
            None => self.glr().run_recognize(input, meter),
        }
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.glr().run_parse(input, meter)
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        match self.lazy.count(input, credit(input), meter)? {
            Some(count) => Ok(count),
            None => self.glr().run_count(input, meter),
        }
    }

    fn run_first(
        &self,
        input: &Input,
        must_be_only: bool,
        meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        self.lazy.first(input, must_be_only, credit(input), meter)
    }
}
