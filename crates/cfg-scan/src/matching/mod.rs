//! Finding what each pattern matches at one place.
//!
//! One lazy automaton (`dfa`, whose states `closure` works out) runs all patterns at once, and `scanner` drives it so
//! that no stretch of text is read again and again. Patterns that no automaton can match go to `backtrack` or `nested`.

mod backtrack;
mod closure;
mod dfa;
mod nested;
mod scanner;

pub use dfa::{Dfa, Quick, StateId, VerdictId};
pub use scanner::Scanner;
