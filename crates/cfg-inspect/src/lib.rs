//! Analyses a context-free grammar: its [`lints()`] and [`Classes`], whether it is [ambiguous](AmbiguitySearch), how it
//! [differs](compare()) from another, and its [`Sentences`].
//!
//! ```
//! use cfg_core::{Grammar, Limits};
//! use cfg_inspect::{AmbiguitySearch, Class, Classes, Verdict};
//!
//! let grammar: Grammar = "S -> 'if' S | 'if' S 'else' S | 'go'".parse()?;
//! assert_eq!(Classes::of(&grammar, &Limits::default())?.get(Class::Lr1).is_member(), Some(false));
//! let Verdict::Ambiguous(witness) = AmbiguitySearch::new(&grammar).run()? else { panic!() };
//! assert_eq!(witness.sentence().text(), "if if go else go");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ambiguity;
mod classes;
mod compare;
mod error;
mod exact;
mod generate;
mod language;
mod lark;
mod lints;
mod naming;
mod random;
mod rounds;
mod table;
mod tokens;

pub use ambiguity::{AmbiguitySearch, Proof, Verdict, Witness};
pub use cfg_core;
pub use classes::{Class, Classes, Conflict, Membership};
pub use compare::{Comparison, compare};
pub use error::InspectError;
pub use exact::exact_part;
pub use generate::Sentences;
pub use language::{LanguageSize, Sentence};
pub use lints::{Lint, LintKind, lints};
pub use random::RandomSentences;
pub use rounds::Rounds;
pub use table::ParseTable;
