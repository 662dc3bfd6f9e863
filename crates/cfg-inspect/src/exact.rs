//! The part of a grammar that says just what is meant.

use cfg_core::{Grammar, GrammarBuilder, GrammarError, Limits};

/// The grammar in which approximate nonterminals derive nothing. Its rules keep their numbers.
///
/// # Errors
///
/// If that is over a limit.
pub fn exact_part(grammar: &Grammar, limits: &Limits) -> Result<Grammar, GrammarError> {
    let mut builder = GrammarBuilder::with_symbols_of(grammar);
    let nothing = builder.fresh_nonterminal("nothing");
    for rule in grammar.rules() {
        let block = grammar.approximation(rule.lhs()).map(|_| nothing.into());
        let copy = builder.rule(rule.lhs(), rule.rhs().iter().copied().chain(block));
        copy.weight(grammar.is_weighted().then(|| rule.weight()))
            .at(rule.position())
            .precedence(rule.precedence());
    }
    builder.build_within(limits)
}
