//! The native tree of a grammar under `%native antlr`, by recursive descent with full backtracking.
//!
//! **This crate serves allparse's own crates, and the stability promise does not cover it.**
//!
//! ANTLR's tree is the derivation whose choices come first, so a depth-first search that tries the alternatives of each
//! choice in order finds that one first. `Forest::native_tree` picks the same tree from all derivations, and the two
//! check each other.
//!
//! | module | its job |
//! |---|---|
//! | `program` | compiles the rules to instructions, with left recursion as loops |
//! | `sets` | FIRST and FOLLOW sets of the instructions |
//! | `predict` | which alternatives of a choice the next few tokens leave viable |
//! | `search` | tries those alternatives in order |
//! | `memo` | memoizes calls and failures, which keeps the search polynomial |
//! | `log` | records the choices that were made, and turns them into a derivation |

#![doc(hidden)]

mod log;
mod memo;
mod predict;
mod program;
mod search;
mod sets;

use std::borrow::Cow;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use cfg_core::internal::antlr::{tree_of_valid_rules, with_end_tokens};
use cfg_core::internal::are_exact;
use cfg_core::{Grammar, Input, LimitExceeded, ParseError, Tool, Tree};
use log::Derivation;
use program::Program;
use search::Search;
use sets::Sets;

/// A search whose buffers have grown past this is dropped, and not reused for the next input.
const MAX_POOLED_BYTES: u64 = 256 << 20;

/// The parser for one grammar. Threads may share it.
pub struct Descent {
    grammar: Grammar,
    program: Program,
    sets: Sets,
    /// A pool, with one search for each thread that parses at one time. Each keeps the lookahead DFAs that it has built.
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
    /// Returns `None` for a grammar that is not ANTLR's or has no lexer, and for one whose lookahead sets are too large.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        if grammar.native_tool() != Tool::Antlr || !grammar.needs_lexer() {
            return None;
        }
        let _span = tracing::debug_span!("prepare descent").entered();
        let program = Program::new(grammar);
        Some(Self {
            grammar: grammar.clone(),
            sets: Sets::new(&program)?,
            program,
            searches: Mutex::default(),
        })
    }

    /// Returns ANTLR's tree of an input. The tree's input has as many `EOF` tokens as ANTLR matches, however many were
    /// given.
    ///
    /// Returns `None` if the search cannot decide: the input is rejected, the first derivation passes a predicate, the
    /// search enters a loop that reads no token, or it takes so long that an engine would do better. A predicate or such
    /// a loop elsewhere in the grammar does not matter.
    ///
    /// # Errors
    ///
    /// Past a limit, or if the input was made for another grammar.
    pub fn tree(&self, input: &Input) -> Result<Option<Tree>, ParseError> {
        let derivation = self.derive(input)?;
        // The search takes every predicate as true. If the derivation that it finds has none, then all earlier ones fail
        // whatever the predicates say, and so that derivation is ANTLR's.
        let Some(derivation) = derivation.filter(|found| are_exact(&self.grammar, &found.rules))
        else {
            return Ok(None);
        };
        let input = with_end_tokens(input, derivation.end_tokens);
        Ok(Some(tree_of_valid_rules(&input, derivation.rules)?))
    }

    /// Returns the input with as many `EOF` tokens as ANTLR's tree has, so that an engine's forest holds that tree.
    ///
    /// # Errors
    ///
    /// As for [`tree`](Self::tree).
    pub fn with_native_ending<'i>(&self, input: &'i Input) -> Result<Cow<'i, Input>, ParseError> {
        if self.program.has_fixed_end_count {
            return Ok(Cow::Borrowed(input));
        }
        Ok(match self.derive(input)? {
            Some(derivation) => Cow::Owned(with_end_tokens(input, derivation.end_tokens)),
            None => Cow::Borrowed(input),
        })
    }

    /// Returns the first derivation with every predicate taken as true, or `None` if the search finds none.
    fn derive(&self, input: &Input) -> Result<Option<Derivation>, ParseError> {
        let _span = tracing::debug_span!("descend", tokens = input.len()).entered();
        let meter = input.meter_for(&self.grammar)?;
        let searches = || self.searches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut search = searches().pop().unwrap_or_default();
        let found: Result<_, LimitExceeded> = search.run(&self.program, &self.sets, input, meter);
        if search.bytes() <= MAX_POOLED_BYTES {
            searches().push(search);
        }
        Ok(found?)
    }
}
