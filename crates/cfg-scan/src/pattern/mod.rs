//! From the text of patterns to one nondeterministic automaton over characters.
//!
//! `regex-syntax` reads a regular expression, once `extensions` has taken out what that crate does not know. `read` and
//! `literal` make an [`Expr`], `traits` finds what kind of matching it needs, and `nfa` compiles it.

mod expr;
mod extensions;
mod literal;
mod nfa;
mod read;
mod traits;

pub use expr::{Enclosure, Expr, Neighbour};
pub use literal::literal;
pub use nfa::{Nfa, Node, NodeId};
pub use read::Reader;
pub use traits::{Fragments, Traits};
