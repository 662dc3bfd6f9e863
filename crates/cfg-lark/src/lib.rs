//! A model of Lark's lexers and parsers: it tokenizes a text as Lark does, and finds the derivation that Lark builds.
//!
//! Most programs need only `allparse::Language`, which uses this crate for a `.lark` grammar. [`Parser`] is for a
//! program that stands in for Lark itself, and so needs Lark's own errors, token types and parser states.
//!
//! Lark's lexers depend on its parsers. The contextual lexer tries the terminals that the LALR(1) state allows, and the
//! dynamic lexers leave the choice of tokens to the Earley parser. So tokenizing a text as Lark does means running its
//! parser, and that finds Lark's derivation too.

// `lexer` matches one lexeme, and `token_stream` adds the indenter. `automaton` is the LALR(1) table, which `lalr`
// runs. `earley` fills an `sppf`, from which `explicit` makes a tree of all derivations. `derive` chooses between the
// two parsers, and `input` stores the result with an engine's input. `shape` gives a tree builder Lark's shaping rules.

mod automaton;
mod derive;
mod earley;
mod earley_rules;
mod explicit;
mod input;
mod lalr;
mod lexer;
mod parser;
mod shape;
mod sppf;
mod token;
mod token_stream;

pub use automaton::Conflict;
pub use explicit::TreeBuilder;
pub use lalr::{FeedResult, Stack};
pub use parser::{Parser, TerminalInfo};
pub use shape::{Shape, ShapedChild};
pub use sppf::Sppf;
pub use token::{DerivationStep, Failure, Lexeme, Token, TokenType};
