//! The forms that `%ebnf` turns on: groups, options, repetitions, separated lists, names and labels.
//!
//! `read` turns the operators of a right side into [`Forms`]. `lower` gives each form a helper with plain rules. A
//! helper is named by the spelling of its form, such as `(Expr ** ',')`, which is how a grammar can print its forms
//! again.

mod forms;
mod lower;
mod read;

pub(super) use forms::{FormId, Forms, Sequence};
pub(super) use lower::{Lowering, Symbols};
pub(super) use read::{RightSide, is_name, name};
