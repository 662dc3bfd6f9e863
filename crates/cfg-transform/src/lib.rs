//! Normal forms and rewrites of context-free grammars, each with an inverse mapping to the original's trees.
//!
//! A [`Transform`] keeps the language, the empty word, and each sentence's summed weight. It returns a
//! [`Transformed`]: the new grammar, and the means to turn its derivations into those of the original, without parsing
//! again. One new tree stands for one original tree, or after `epsilon` and `unit` for several or infinitely many, and
//! each original tree belongs to exactly one new tree.
//!
//! ```
//! use cfg_core::Grammar;
//! use cfg_transform::Transform;
//!
//! let grammar: Grammar = "S -> 'a' S 'b' S |".parse()?;
//! let cnf = Transform::Cnf.apply(&grammar)?;
//! assert!(Transform::Cnf.holds_for(cnf.grammar()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default methods are polynomial. [`Options::with_textbook`] follows the published constructions instead.

// The modules form layers, and each imports only from those before it:
//
// 1. `error`, `options` and `step`: plain data.
// 2. `draft`, the grammar while it is rewritten, and `analysis` and `weights`, which compute on it.
// 3. The rewrites, one to a module, from `useless` and `shorten` up to `back_up`; then `forms`, which tells what a
//    draft is already, and `normal_forms`, which chains rewrites.
// 4. `inverse`, which undoes the stages that a draft recorded, and knows no rewrite.
// 5. `transformed` and `transform`: what users call.
mod analysis;
mod back_up;
mod draft;
mod epsilon;
mod error;
mod forms;
mod inverse;
mod left_corner;
mod left_factor;
mod left_recursion;
mod normal_forms;
mod options;
mod right_recursion;
mod shorten;
mod step;
mod substitute;
mod transform;
mod transformed;
mod unit;
mod useless;
mod weights;

pub use cfg_core;
pub use error::TransformError;
pub use options::Options;
pub use step::Step;
pub use transform::{Transform, UnknownTransform, transform};
pub use transformed::Transformed;
