//! The wording of errors and warnings, for a program that formats its own messages.
//!
//! An [`Error`](crate::Error) uses all of this already.

mod advice;
mod ambiguity;
mod edits;
mod expectation;
mod lexing;
mod predictions;
mod rejection;
mod start_symbol;

pub use advice::unmatchable_word_warning;
pub use ambiguity::describe_ambiguities;
pub(crate) use ambiguity::diagnose_ambiguity;
pub use edits::{describe_repair, errors_of};
pub(crate) use rejection::Explainer;
pub use start_symbol::start_symbol_warning;

/// Makes a user's text safe to show: each character that a terminal would act on is replaced by a visible one.
///
/// ```
/// assert_eq!(allparse::explain::printable("a\u{1b}[2J".chars()), "a␛[2J");
/// ```
pub fn printable(text: impl IntoIterator<Item = char>) -> String {
    cfg_core::internal::printable(text)
}
