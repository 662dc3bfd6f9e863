//! Removes the approximate parts of a grammar.

use cfg_core::{Grammar, GrammarBuilder, GrammarError, Limits};

/// Returns a copy of a grammar in which approximate nonterminals derive nothing. The rules keep their numbers.
///
/// A nonterminal is approximate if its rules only stand in for something that is not context-free, such as prose in
/// ABNF. Every sentence of the result is certain to be in the intended language.
///
/// ```
/// use cfg_core::{Grammar, Limits};
/// use cfg_inspect::{Sentences, exact_part};
///
/// let grammar: Grammar = "%approximate Prose 'prose'\nS -> 'a' | Prose\nProse -> 'b'".parse()?;
/// let exact = exact_part(&grammar, &Limits::default())?;
/// let sentences = Sentences::new(&exact, &Limits::default())?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(sentences.iter().map(|sentence| sentence.text()).collect::<Vec<_>>(), ["a"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the result is over a limit.
pub fn exact_part(grammar: &Grammar, limits: &Limits) -> Result<Grammar, GrammarError> {
    let mut builder = GrammarBuilder::with_symbols_of(grammar);
    // This nonterminal has no rules, so a rule that ends with it is unproductive.
    let unproductive = builder.fresh_nonterminal("nothing");
    for rule in grammar.rules() {
        let blocker = grammar
            .approximation(rule.lhs())
            .map(|_| unproductive.into());
        let copy = builder.rule(rule.lhs(), rule.rhs().iter().copied().chain(blocker));
        copy.weight(grammar.is_weighted().then(|| rule.weight()))
            .at(rule.position())
            .precedence(rule.precedence());
    }
    builder.build_within(limits)
}
