//! The native half of `allparse.lark`.
//!
//! - `parser` compiles a grammar, and lexes and parses with Lark's algorithms.
//! - `lalr` is the LALR parser that is fed one token at a time.
//! - `builder` turns derivations into trees, and `objects` creates the instances of Lark's classes.
//! - `text` computes the positions of tokens.

mod builder;
mod lalr;
mod objects;
mod parser;
mod text;

pub use builder::Builder;
pub use lalr::LalrState;
pub use parser::LarkParser;
pub use text::Text;
