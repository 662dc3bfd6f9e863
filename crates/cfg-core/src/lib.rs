//! Grammars, inputs, forests and the interface that every allparse engine implements. This crate parses no input:
//! depend on an engine (`cyk`, `pda`, `rtn`, `algebraic-semiring`, `glennie`) or on `allparse`, which re-export it.
//!
//! # Glossary
//!
//! - A **grammar** has numbered **rules** over **symbols**: **nonterminals** and **terminals**.
//! - A **helper** is a nonterminal that trees do not show, such as the one behind a repetition. Its **form**
//!   says whether it is a group, an option or a list.
//! - The **plain** grammar is what engines see: one token for each terminal, and precedence rewritten into rules.
//! - An **input** is a sequence of **tokens**. A token may match several terminals; tokens that match the same
//!   terminals are of one **kind**.
//! - A **derivation** is a parse **tree**. A **forest** holds all derivations of one input as **nodes** (a
//!   nonterminal and a span), each with its **alternatives** (a rule and children).
//!
//! # Writing an engine
//!
//! Implement [`Engine`], report to the [`Meter`], and deliver the derivations through a [`ForestBuilder`] or the types
//! in [`chart`]. [`analysis`] describes what a grammar knows about its symbols.

// The modules form layers, and each imports only from lower ones: `base`; `grammar` and `semiring`; `notation` and
// `input`; `tree`; `forest`; `chart` and `engine`; `internal`.
mod base;
pub mod chart;
mod engine;
mod forest;
mod grammar;
mod input;
#[doc(hidden)]
pub mod internal;
mod notation;
pub mod semiring;
mod tree;

pub use base::count::{Count, NotACount};
pub use base::diagnostic::{Diagnostic, DiagnosticKind, GrammarError, Position, Severity};
pub use base::ids::{Nonterminal, RuleId, Terminal, TokenKind};
pub use base::limits::{Cancel, LimitExceeded, Limits, Meter, Resource};
pub(crate) use base::lists::Lists;
pub use base::report::{Report, Source};
pub use engine::{Engine, Frame, Frames, Textbook, Trace};
pub use forest::{
    Alternative, BestTrees, Forest, ForestBuilder, Marginals, Node, NodeId, Samples, Trees,
    WeightedTree,
};
pub use grammar::analysis;
pub use grammar::{
    Associativity, CharClass, Form, Grammar, GrammarBuilder, LexerOption, Pattern, PrecedenceLevel,
    Rule, RuleOptions, Split, Symbol, TerminalDef, Tool,
};
pub use input::{Input, InputBuilder, ParseError, Rejection};
pub use notation::{DecodeError, Encoding, decode};
pub use semiring::{ClosedSemiring, Semiring};
pub use tree::{
    Child, Cursor, DeserializeError, DeserializeErrorKind, Leaf, Piece, Spanned, Subtree, Syntax,
    Tree,
};

/// What a user of an engine needs. Each engine crate re-exports it.
pub mod prelude {
    pub use crate::{
        Cancel, Child, ClosedSemiring, Count, Engine, Forest, Grammar, GrammarBuilder,
        GrammarError, Input, Leaf, LimitExceeded, Limits, Node, Nonterminal, ParseError, Rejection,
        Rule, RuleId, Semiring, Subtree, Symbol, Terminal, Textbook, Tree, WeightedTree, semiring,
    };
}
