//! Compiles a grammar into a recursive-descent parser, as Glennie and Conway did.

mod lookahead_sets;
mod write;

use cfg_core::{Grammar, LimitExceeded, TerminalDef};
use cfg_transform::{Options, Transform, transform};

/// Why a grammar cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// One token of lookahead does not decide between two rules, even after loop and back-up prevention.
    #[error(
        "the grammar is not LL(1), nor does prevention make it so: before {lookahead}, both `{first}` and `{second}` apply"
    )]
    #[non_exhaustive]
    Conflict {
        /// The token, or the end of the input.
        lookahead: String,
        /// The first of the conflicting rules.
        first: String,
        /// The second of the conflicting rules.
        second: String,
    },
    /// The grammar needs something that a module with no dependency cannot do.
    #[error("a compiled parser cannot match {0}")]
    Unsupported(String),
    /// The grammar is too large.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

/// Writes one Rust module, with no dependency, that parses an LL(1) grammar by recursive descent.
///
/// If the grammar is not LL(1), left recursion is removed and it is left-factored first (Glennie's loop and back-up
/// prevention). The module's rules are then those of the result. Its `parse` and `parse_text` return the leftmost
/// derivation, or the position of an error and what was expected.
///
/// ```
/// let grammar: glennie::Grammar = "List -> List ',' 'x' | 'x'".parse()?;
/// assert!(glennie::to_rust(&grammar)?.contains("pub fn parse("));
/// assert!(glennie::to_rust(&"E -> E '+' E | 'n'".parse()?).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`CompileError::Conflict`] if the grammar is not LL(1) even after prevention. [`CompileError::Unsupported`] if it
/// has token patterns, words that match in either case, or a part that is not context-free. [`CompileError::Limit`] if
/// it is too large.
pub fn to_rust(grammar: &Grammar) -> Result<String, CompileError> {
    let plain = grammar.plain();
    let is_caseless_word = |t| matches!(plain.definition(t), TerminalDef::Caseless(text) if text.chars().nth(1).is_some());
    if grammar.needs_lexer() {
        return Err(CompileError::Unsupported("token patterns".to_owned()));
    }
    if plain
        .rules()
        .flat_map(|rule| rule.rhs())
        .filter_map(|symbol| symbol.terminal())
        .any(is_caseless_word)
    {
        return Err(CompileError::Unsupported("words in either case".to_owned()));
    }
    if let Some(construct) = grammar
        .nonterminals()
        .find_map(|nonterminal| grammar.approximation(nonterminal))
    {
        return Err(CompileError::Unsupported(construct.to_owned()));
    }
    let options = Options::default().with_weights(false);
    let transformed = |steps: &[Transform]| {
        transform(grammar, steps, &options)
            .ok()
            .map(|new| new.grammar().clone())
    };
    let useful = plain
        .rules()
        .all(|rule| plain.is_useful(rule.id()))
        .then(|| plain.clone())
        .or_else(|| transformed(&[Transform::Useless]));
    let compile = |grammar: &Grammar| {
        lookahead_sets::compute(grammar)
            .map(|lookahead_sets| write::module(grammar, &lookahead_sets))
    };
    compile(useful.as_ref().unwrap_or(plain)).or_else(|conflict| {
        let preventions: [&[Transform]; 2] = [
            &[
                Transform::LeftRecursion,
                Transform::LeftFactor,
                Transform::Useless,
            ],
            &[Transform::BackUp, Transform::Useless],
        ];
        preventions
            .into_iter()
            .find_map(|steps| compile(&transformed(steps)?).ok())
            .ok_or(conflict)
    })
}
