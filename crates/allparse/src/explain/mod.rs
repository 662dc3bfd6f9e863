//! The wording of what a person is told, for a program that lays out its own messages.
//!
//! An [`Error`](crate::Error) uses all of this already.

mod advice;
mod edits;
mod expectation;
mod lexing;
mod places;
mod predictions;
mod rejection;
mod start_symbol;

#[doc(hidden)]
pub use advice::doubt_of_words;
pub use edits::{describe_repair, errors_of};
pub use places::describe_ambiguities;
pub(crate) use places::diagnose_ambiguity;
pub(crate) use rejection::Explainer;
#[doc(hidden)]
pub use start_symbol::doubt_of_start;
