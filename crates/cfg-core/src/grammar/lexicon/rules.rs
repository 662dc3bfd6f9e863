//! All the rules of a grammar's lexer in one list: those that are declared, and those that definitions imply.

use super::{LexerAction, LexerRule, NO_TEXT, RulePattern};
use crate::base::sort::CompactSort;
use crate::{CharClass, Grammar, Symbol, TerminalDef};

/// Returns whether this is a token whose definition has no pattern.
pub fn is_declared(definition: &TerminalDef) -> bool {
    matches!(definition, TerminalDef::Token { pattern, .. } if pattern == NO_TEXT)
}

/// Returns all lexer rules in the order that breaks ties: the literals and classes of the grammar's rules, the tokens
/// with a pattern in their definition, the declared patterns, and the plain skips.
pub fn lexer_rules(grammar: &Grammar) -> Vec<LexerRule> {
    let lexicon = &grammar.0.lexicon;
    let located = |regex: &String, action| LexerRule {
        location: (grammar.0.pattern_locations.get(regex).copied()).unwrap_or_default(),
        ..LexerRule::new(RulePattern::Regex(regex.clone()), action)
    };
    // A literal that only names a precedence level is not a word of the language.
    let mut is_word = vec![false; grammar.terminal_count()];
    let in_rules = grammar.rules().flat_map(|rule| rule.rhs());
    let in_rules = in_rules.copied().filter_map(Symbol::terminal);
    for terminal in in_rules.chain(lexicon.reserved.iter().copied()) {
        is_word[terminal.index()] = true;
    }
    let mut has_pattern = vec![false; grammar.terminal_count()];
    for terminal in lexicon.rules.iter().filter_map(LexerRule::terminal) {
        has_pattern[terminal.index()] = true;
    }

    let (mut words, mut tokens) = (Vec::new(), Vec::new());
    for terminal in grammar
        .terminals()
        .filter(|terminal| !has_pattern[terminal.index()])
    {
        let action = LexerAction::Token(terminal);
        let rule_pattern = match grammar.definition(terminal) {
            definition if is_declared(definition) => continue,
            TerminalDef::Token { pattern, .. } => {
                tokens.push(located(pattern, action));
                continue;
            }
            definition if !is_word[terminal.index()] || definition.text() == Some("") => continue,
            TerminalDef::Literal(text) => RulePattern::Literal(text.clone()),
            TerminalDef::Caseless(text) => RulePattern::Caseless(text.clone()),
            TerminalDef::Class(class) => RulePattern::Regex(regex_of(class)),
        };
        words.push(LexerRule::new(rule_pattern, action));
    }
    words.compact_sort_by(|left, right| {
        specificity_key(&left.pattern).cmp(&specificity_key(&right.pattern))
    });
    let skips = grammar.skip_patterns().iter();
    (words.into_iter().chain(tokens))
        .chain(lexicon.rules.iter().cloned())
        .chain(skips.map(|regex| located(regex, LexerAction::Skip)))
        .collect()
}

/// Returns a sort key that puts literals before caseless literals, and those before patterns. The order must not depend
/// on ids, which printing and transforms may change.
fn specificity_key(rule_pattern: &RulePattern) -> (u8, &str) {
    match rule_pattern {
        RulePattern::Literal(text) => (0, text),
        RulePattern::Caseless(text) => (1, text),
        RulePattern::Regex(text) | RulePattern::Nested(text, _) => (2, text),
    }
}

/// Converts a character class to a regular expression.
fn regex_of(class: &CharClass) -> String {
    if class.is_empty() {
        return NO_TEXT.to_owned();
    }
    let ranges = class.ranges().map(|range| {
        let (low, high) = range.into_inner();
        format!(r"\x{{{:x}}}-\x{{{:x}}}", u32::from(low), u32::from(high))
    });
    format!("[{}]", ranges.collect::<String>())
}
