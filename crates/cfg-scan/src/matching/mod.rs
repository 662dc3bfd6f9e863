//! Finds what each lexer rule matches at one position.
//!
//! One lazy DFA (`dfa`, with the epsilon closures from `closure`) runs all patterns at once. `scanner` drives it, and
//! memoizes long scans so that tokenization stays linear. Patterns that a DFA cannot match go to `backtrack` or
//! `nested`.

mod backtrack;
mod closure;
mod dfa;
mod nested;
mod scanner;

pub use dfa::{Dfa, FastMatch, StateId, WinnerId};
pub use scanner::Scanner;
