//! Warnings about the conflicts of Lark's LALR parser, which can make it reject a sentence.

use std::collections::BTreeMap;

use cfg_core::internal::lark::notes;
use cfg_core::{Diagnostic, Grammar, Nonterminal, RuleId};
use cfg_lexer::Lexer;

/// A warning names no more tokens than this.
const MAX_TOKENS_NAMED: usize = 6;

/// Returns one warning for each rule that loses to a shift or to another rule, with that rule's left side.
pub(crate) fn conflicts(grammar: &Grammar) -> Vec<(Nonterminal, Diagnostic)> {
    let lexer = notes(grammar).and_then(|_| Lexer::new(grammar).ok());
    let Some(parser) = lexer.as_ref().and_then(Lexer::lark) else {
        return Vec::new();
    };
    let mut tokens: BTreeMap<(RuleId, Option<RuleId>), Vec<String>> = BTreeMap::new();
    for conflict in parser.conflicts() {
        let terminal = grammar.terminals().nth(conflict.kind as usize);
        let name = terminal.map_or("the end".into(), |terminal| {
            format!("`{}`", grammar.definition(terminal))
        });
        tokens
            .entry((conflict.loser, conflict.winner))
            .or_default()
            .push(name);
    }
    let warn = |((loser, winner), mut names): ((RuleId, Option<RuleId>), Vec<String>)| {
        if names.len() > MAX_TOKENS_NAMED {
            let more = names.split_off(MAX_TOKENS_NAMED - 1).len();
            names.push(format!("{more} more"));
        }
        let (rule, names) = (grammar.rule(loser), names.join(", "));
        let warning = match winner.map(|winner| grammar.rule(winner)) {
            None => Diagnostic::warning(format!("Lark's LALR parser shifts {names}, where it could end `{rule}`"))
                .with_help("Lark rejects a sentence that needs the rule to end there, and allparse may accept it"),
            Some(winner) => Diagnostic::warning(format!("before {names}, both `{winner}` and `{rule}` could end"))
                .with_help("Lark's LALR parser refuses this grammar: give one of the rules a priority"),
        };
        (rule.lhs(), warning.at(rule.position()))
    };
    tokens.into_iter().map(warn).collect()
}
