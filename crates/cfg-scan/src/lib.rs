//! Token patterns and their automata: what each lexer rule matches at a position of a text.
//!
//! **This crate serves allparse's own crates, and the stability promise does not cover it.**
//!
//! | module | its job |
//! |---|---|
//! | [`pattern`] | reads regular expressions, and compiles them to one NFA |
//! | [`table`] | a grammar's lexer rules, compiled and grouped by mode |
//! | [`matching`] | the lazy DFA, and the scanner that runs it over a text |
//! | [`choice`] | turns the matches at one position into candidates, in order of preference |
//! | [`sampling`] | sample texts that show how the patterns overlap |
//! | [`stacks`] | interned stacks, for recursive patterns, modes and indentation |
//! | [`text`] | the byte-order mark, and the extent of text that no rule matches |

#![doc(hidden)]

pub mod choice;
pub mod matching;
pub mod pattern;
pub mod sampling;
pub mod stacks;
pub mod table;
pub mod text;
