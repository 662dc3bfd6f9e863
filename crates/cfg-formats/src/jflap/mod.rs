//! JFLAP's `.jff` files: grammars, finite automata and pushdown automata.
//!
//! An [`Automaton`] is plain data, as the file has it; the `rtn` and `pda` crates have the machines that run.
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
pub(crate) mod write;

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

/// Reads a `.jff` file. Other machines, and grammars that are not context-free, are refused by name.
pub fn read(text: &str) -> Result<Structure, GrammarError> {
    read_within(text, &Limits::default())
}

/// Reads a `.jff` file under other limits than the default ones.
pub fn read_within(text: &str, limits: &Limits) -> Result<Structure, GrammarError> {
    read::read(&crate::report::clean(text)?, limits)
}

/// JFLAP writes the empty string as an empty tag, or as one of these.
const EMPTY_SIGNS: [&str; 2] = ["λ", "ε"];
