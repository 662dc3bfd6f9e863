//! The one list of allparse's [`engines`](engines()), and `auto`: a [`Parser`] that picks among them for each input and question.
//!
//! ```
//! use cfg_auto::cfg_core::{Engine, Grammar};
//!
//! let grammar: Grammar = "S -> S S | 'a'".parse()?;
//! assert_eq!(cfg_auto::Parser::new(&grammar)?.count("a a a")?, 2);
//! for entry in cfg_auto::engines() {
//!     assert_eq!(entry.prepare(&grammar)?.count("a a a")?, 2);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backoff;
mod costs;
mod dpda;
mod engines;
mod parser;

pub use cfg_core;
pub use engines::{EngineEntry, engines, find_engine};
pub use parser::Parser;
