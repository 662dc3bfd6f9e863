//! What the automata of `rtn` and `pda` share: names, input alphabets, and the words of their table files.
//!
//! **This crate serves allparse's own crates, and the stability promise does not cover it.** Any release may change
//! it, which is why those crates ask for its exact version.

#![doc(hidden)]

mod alphabet;
mod names;
mod stored;
mod words;

pub use alphabet::{alphabet, convertible, overlap};
pub use names::Names;
pub use stored::StoredSymbol;
pub use words::{Row, Rows, Word, spell, spell_terminal};
