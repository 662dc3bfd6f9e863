//! Tests of the crate as its users see it.

mod automata;
mod dpda;
mod texts;
