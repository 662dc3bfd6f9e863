//! What allparse's own crates share with this one. **The stability promise does not cover it**: any release may change
//! it, which is why those crates ask for this crate's exact version.
//!
//! An item is here only if `cfg-core` itself needs it, or if it needs the private fields of a public type, or if
//! crates other than the engines share it. Whatever else the engines share is in the crates `cfg-chart` and
//! `cfg-automata`.
//!
//! | item | what it is |
//! |---|---|
//! | [`Lists`], [`ListsBuilder`] | many short lists in one flat array |
//! | [`Components`] | the strongly connected components of a graph |
//! | [`BitSet`], [`BitMatrix`], [`ClosedSets`] | sets of terminals, and their closure over a relation |
//! | [`Lalr`] | the LALR(1) automaton as Yacc or Lark builds it |
//! | [`DottedRules`] | a table of dotted rules, for Earley parsers |
//! | [`CompactSort`], [`CollectByInsertion`] | sorting that is compiled once |
//! | [`HugePages`] | asking the kernel for huge pages |
//! | [`Version`] | the first field of a serde form |
//! | [`TrialBudget`], [`TrialMeter`] | running an engine on trial, with a [`Meter`](crate::Meter) |
//! | [`BuilderTuning`] | faster methods to fill a [`ForestBuilder`](crate::ForestBuilder) |
//! | [`TrailTuning`], [`forest_from_trail`] | faster methods to fill and read a [`Trail`](crate::chart::Trail) |
//! | [`disambiguate`] | applying precedence and leaves to a forest that no [`Engine`](crate::Engine) method gave |
//! | [`Derivation`], [`SegmentRun`], [`direct_tree`], [`count_of`] | a tree or a count with no forest |
//! | [`apply_edits`], [`suggesting`], [`long_report`] | a repaired input, and its errors with their edits |
//! | [`antlr`] | what rules and precedence levels mean under `%native antlr` |
//! | [`lexicon`] | a grammar's declarations for its lexer, and the errors that the lexer finds |
//! | [`lark`] | what a grammar for Lark says beyond its rules, and the derivation that Lark gives an input |
//! | [`lines`], [`printable`], `nearest` | a user's text in a message, and "did you mean" |

pub use crate::base::bits::{BitMatrix, BitSet, ClosedSets, words_for};
pub use crate::base::components::Components;
pub use crate::base::count::count_of;
pub use crate::base::diagnostic::{Suggestion, suggesting};
pub use crate::base::huge_pages::HugePages;
pub use crate::base::lists::{Lists, ListsBuilder};
#[cfg(feature = "messages")]
pub use crate::base::report::nearest;
pub use crate::base::report::{lines, long_report, printable};
pub use crate::base::sort::{CollectByInsertion, CompactSort};
pub use crate::base::trial::{TrialBudget, TrialMeter, TrialResult};
pub use crate::base::version::Version;
pub use crate::chart::into_forest::forest_from_trail;
pub use crate::chart::trail::TrailTuning;
pub use crate::engine::one_tree::{decided_native_tree, direct_tree, native_tree_by_forest};
pub use crate::forest::{BuilderTuning, disambiguate};
pub use crate::grammar::dotted::{DottedRule, DottedRuleId, DottedRules};
pub use crate::grammar::lalr::{Lalr, LalrOptions, LalrReduction, LalrState};
pub use crate::input::edits::{Edit, apply_edits};
pub use crate::tree::rightmost::{Derivation, SegmentRun, are_exact};

/// What rules and precedence levels mean under `%native antlr`.
pub mod antlr {
    pub use crate::grammar::antlr::{
        RulePrecedence, is_lazy, is_left_recursive, iteration_order, rule_precedences,
    };
    pub use crate::input::ending::with_end_tokens;
    pub use crate::tree::tree_of_valid_rules;
}

/// What a grammar for Lark says beyond its rules, and the derivation that Lark gives an input.
pub mod lark {
    pub use crate::grammar::lark::{
        Lark, Notes, Parser, Remark, RuleNote, RuleShape, Slot, TokenNote, annotate,
        grammar_limits, notes,
    };
    pub use crate::input::native::{NativeParse, native_parse, with_native_parse};
    pub use crate::tree::lark::{indenter_text, node_shape, placeholders, root_token};
    pub use crate::tree::native::known_native_tree;
}

/// What a grammar declares for its lexer, and what the lexer leaves with an input.
pub mod lexicon {
    pub use crate::grammar::lexicon::{
        Choice, Fragment, Indentation, LexerAction, LexerRule, Lexicon, MAIN_MODE, Matching,
        ModeChange, RulePattern, SourceLocation, Strategy, is_declared, lexer_rules,
    };
    pub use crate::input::lexical_error::{
        LexicalError, LexicalErrorKind, lexical_error_at, lexical_errors,
    };
    pub use crate::input::tuning::InputTuning;

    /// Returns the declarations of a grammar.
    pub fn lexicon(grammar: &crate::Grammar) -> &Lexicon {
        &grammar.0.lexicon
    }
}
