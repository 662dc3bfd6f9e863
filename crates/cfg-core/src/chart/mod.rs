//! Building a forest from the back pointers of a left-to-right chart parser. Users of an engine need none of this.
//!
//! The parser leaves back pointers on a [`Trail`], and only those that the root reaches become the forest. Nothing here
//! depends on a parsing strategy.

pub(crate) mod into_forest;
pub(crate) mod trail;

pub use trail::{Phrase, Step, Trail};
