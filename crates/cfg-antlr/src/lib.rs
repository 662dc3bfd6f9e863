//! The native tree of a grammar under `%native antlr`, by recursive descent with full backtracking.
//!
//! **This crate serves allparse's own crates, and the stability promise does not cover it.**
//!
//! ANTLR's tree is the derivation whose choices come first, and a search that tries the ways of each choice in order
//! finds that one first. `Forest::native_tree` picks the same tree from all of them, and the two check each other.
//!
//! | module | its job |
//! |---|---|
//! | `program` | the rules as instructions, with left recursion as loops |
//! | `sets` | the tokens that can come next at each instruction |
//! | `predict` | which ways of a choice the next few tokens leave open |
//! | `search` | trying those ways in order |
//! | `memo` | what keeps the search from doing anything twice, and so polynomial |
//! | `trail` | the choices that were made, and the derivation that they come to |

#![doc(hidden)]

mod memo;
mod predict;
mod program;
mod search;
mod sets;
mod trail;

use std::fmt;
use std::sync::{Mutex, PoisonError};

use cfg_core::internal::antlr::{tree_of_valid_rules, with_end_tokens};
use cfg_core::{Grammar, Input, LimitExceeded, ParseError, Tool, Tree};
use program::Program;
use search::Search;
use sets::Sets;
use trail::Derivation;

/// A search that has taken more memory than this is not kept for the next input.
const MOST_KEPT_BYTES: u64 = 256 << 20;

/// The parser for one grammar. Threads may share it.
pub struct Descent {
    grammar: Grammar,
    program: Program,
    sets: Sets,
    /// One for each thread that is at work at one time, with all that it has predicted so far.
    searches: Mutex<Vec<Search>>,
}

impl fmt::Debug for Descent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Descent")
            .field("grammar", &self.grammar)
            .finish_non_exhaustive()
    }
}

impl Descent {
    /// Nothing for a grammar that is not ANTLR's, has no lexer or has predicates; nor for one that ANTLR refuses
    /// because a descent could go on for ever without reading.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        if grammar.native_tool() != Tool::Antlr
            || !grammar.needs_lexer()
            || grammar.is_approximate()
        {
            return None;
        }
        let _span = tracing::debug_span!("prepare descent").entered();
        let program = Program::new(grammar);
        if !program.always_reads() {
            return None;
        }
        Some(Self {
            grammar: grammar.clone(),
            sets: Sets::new(&program)?,
            program,
            searches: Mutex::default(),
        })
    }

    /// ANTLR's tree of an input. Its input has as many tokens for the end as ANTLR matches, however many were given.
    ///
    /// There is none if the input is rejected, or if the search takes so long that an engine would do better.
    ///
    /// # Errors
    ///
    /// Past a limit, or if the input was made for another grammar.
    pub fn tree(&self, input: &Input) -> Result<Option<Tree>, ParseError> {
        let Some(derivation) = self.derive(input)? else {
            return Ok(None);
        };
        let input = with_end_tokens(input, derivation.end_tokens);
        Ok(Some(tree_of_valid_rules(&input, derivation.rules)?))
    }

    /// The input with as many tokens for its end as ANTLR's tree has, so that its forest holds that tree.
    ///
    /// # Errors
    ///
    /// As for [`tree`](Self::tree).
    pub fn ended(&self, input: &Input) -> Result<Input, ParseError> {
        let derivation = match self.program.has_one_ending {
            true => None,
            false => self.derive(input)?,
        };
        Ok(match derivation {
            Some(derivation) => with_end_tokens(input, derivation.end_tokens),
            None => input.clone(),
        })
    }

    fn derive(&self, input: &Input) -> Result<Option<Derivation>, ParseError> {
        let _span = tracing::debug_span!("descend", tokens = input.len()).entered();
        let meter = input.meter_for(&self.grammar)?;
        let searches = || self.searches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut search = searches().pop().unwrap_or_default();
        let found: Result<_, LimitExceeded> = search.run(&self.program, &self.sets, input, meter);
        if search.bytes() <= MOST_KEPT_BYTES {
            searches().push(search);
        }
        Ok(found?)
    }
}
