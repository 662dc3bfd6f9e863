//! A way for a left-to-right chart parser to hand over its derivations. Users of an engine need none of it.
//!
//! The parser leaves back pointers on a [`Trail`], and only those that lead to the root become the forest. Nothing
//! here holds a parsing strategy.

pub(crate) mod into_forest;
pub(crate) mod trail;

pub use trail::{Phrase, Step, Trail};
