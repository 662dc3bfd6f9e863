//! Checks parsers against an oracle, on generated grammars.
//!
//! The oracle is written from the definition of a derivation, and shares no code with any engine or with the forest.
//! For each grammar and input it gives the whole set of derivations, their order, their weights, and for a rejection
//! the position and the expected terminals. A wrong answer is shrunk to a small grammar and input.
//!
//! An engine of your own needs one call in a test:
//!
//! ```
//! # use cfg_core::{Engine, Grammar, GrammarError};
//! # fn test<MyParser: Engine + 'static>(new_parser: fn(&Grammar) -> Result<MyParser, GrammarError>) {
//! cfg_crosscheck::assert_engine(new_parser);
//! # }
//! ```
//!
//! [`Crosscheck`] takes several engines, other seeds and more grammars, and returns a [`Report`].

mod compare;
mod expectation;
mod generate;
#[doc(hidden)]
pub mod lark;
mod oracle;
mod report;
mod run;
mod shrink;
mod spec;
mod subject;

pub use cfg_core;
use cfg_core::{Engine, Grammar, GrammarError};
pub use report::{Failure, Outcome, Report};
pub use run::Crosscheck;
pub use subject::Contender;

/// Checks an engine on 1,000 generated grammars.
///
/// # Panics
/// If an answer is wrong. The message has the shrunk grammar and input.
#[track_caller]
pub fn assert_engine<E: Engine + 'static>(
    prepare: impl Fn(&Grammar) -> Result<E, GrammarError> + Send + Sync + 'static,
) {
    let contender = Contender::new(std::any::type_name::<E>(), prepare);
    let report = Crosscheck::new([contender]).run();
    assert!(report.failed() == 0, "\n{report}");
}
