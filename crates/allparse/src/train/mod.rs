//! Learns rule weights: as relative frequencies from a treebank, or by inside-outside from plain sentences.
//!
//! ```
//! use allparse::train::{Treebank, TreebankStyle};
//!
//! let mut treebank = Treebank::new(TreebankStyle::default());
//! treebank.read("(S (NP she) (VP sleeps)) (S (NP he) (VP sleeps))")?;
//! assert!(treebank.grammar()?.to_string().contains("'she' [0.5]"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod inside_outside;
mod treebank;

pub use inside_outside::{Round, TrainingError, normalized, reestimate};
pub use treebank::{Treebank, TreebankStyle};
