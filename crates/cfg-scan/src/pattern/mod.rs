//! Compiles patterns to one NFA over characters.
//!
//! `extensions` rewrites the syntax that `regex-syntax` lacks, and that crate parses the result. `read` and `literal`
//! build an [`Expr`], `properties` finds which matcher it needs, and `nfa` compiles it.

mod expr;
mod extensions;
mod literal;
mod nfa;
mod properties;
mod read;

pub use expr::{AtomicKind, Expr, Neighbour};
pub use literal::literal;
pub use nfa::{Nfa, Node, NodeId};
pub use properties::{FragmentProperties, Properties};
pub use read::PatternReader;
