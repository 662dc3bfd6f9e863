//! JFLAP's `.jff` files, and the `.jflap` files of its version 8: grammars, finite automata and pushdown automata.
//!
//! An [`Automaton`] is plain data, as in the file. The `rtn` and `pda` crates have the machines that run it.
//!
//! ```
//! use cfg_formats::jflap::{self, Automaton, Kind, Structure};
//!
//! let mut automaton = Automaton::new(Kind::Finite, "even");
//! let odd = automaton.add_state("odd");
//! automaton.set_final(odd);
//! automaton.add_transition(automaton.start(), odd, "a");
//!
//! let Structure::Automaton(again) = jflap::read(&automaton.to_jff()?)? else { unreachable!() };
//! assert_eq!(again.transitions()[0].read(), "a");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod automaton;
mod read;
mod version8;
pub(crate) mod write;
mod xml;

pub use automaton::{Automaton, INITIAL_STACK, Kind, State, Transition};
use cfg_core::{Grammar, GrammarError, Limits};

/// What a `.jff` file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Structure {
    /// A grammar in which each character is a symbol, and capitals are nonterminals.
    Grammar(Grammar),
    /// A finite or a pushdown automaton.
    Automaton(Automaton),
}

/// Reads a file of any version of JFLAP.
///
/// # Errors
/// [`GrammarError::Invalid`] if it is not JFLAP's XML, or holds another machine or a grammar that is not context-free,
/// which the error names. [`GrammarError::Limit`] past a default limit.
pub fn read(text: &str) -> Result<Structure, GrammarError> {
    read_within(text, &Limits::default())
}

/// Reads a `.jff` file under other limits than the default ones.
///
/// # Errors
/// As [`read()`].
pub fn read_within(text: &str, limits: &Limits) -> Result<Structure, GrammarError> {
    read::read(&crate::report::clean(text)?, limits)
}

/// JFLAP writes the empty string as an empty tag, or as one of these.
const EMPTY_SIGNS: [&str; 2] = ["λ", "ε"];

/// Returns the range that JFLAP 7 finds in a finite automaton's label: from the first character after a `[` to the
/// third, whatever else the label holds.
fn range_of(label: &str) -> Option<(char, char)> {
    let mut after = label.split_once('[')?.1.chars();
    after.next().zip(after.nth(1))
}
