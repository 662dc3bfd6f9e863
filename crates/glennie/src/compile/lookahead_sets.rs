//! The LL(1) lookahead set of each rule.

use std::collections::{BTreeSet, HashMap};

use cfg_core::{Grammar, Rule, Symbol, Terminal, TokenKind};

use super::CompileError;

/// By rule: the terminals that select it, with `None` for the end of the input.
pub(super) type LookaheadSets = Vec<BTreeSet<Option<Terminal>>>;

/// Computes the lookahead sets, and fails if some token selects two rules. Every rule must be useful.
pub(super) fn compute(grammar: &Grammar) -> Result<LookaheadSets, CompileError> {
    let first = grammar.first_sets()?;
    let follow = grammar.follow_sets()?;
    let choose = |rule: Rule<'_>| {
        let mut chosen = BTreeSet::new();
        for &symbol in grammar.left_corners(rule.id()) {
            match symbol {
                Symbol::Terminal(terminal) => chosen.extend([Some(terminal)]),
                Symbol::Nonterminal(nonterminal) => {
                    chosen.extend(first.terminals(nonterminal).map(Some))
                }
            }
        }
        if rule.rhs().iter().all(|&symbol| grammar.is_nullable(symbol)) {
            chosen.extend(follow.lookaheads(rule.lhs()));
        }
        chosen
    };
    // Overlapping terminals share a token kind, so conflicts are looked for by kind.
    let mut kinds_of = vec![Vec::new(); grammar.terminal_count()];
    for kind in (0..grammar.kind_count()).map(TokenKind::from_index) {
        for terminal in grammar.terminals_of_kind(kind) {
            kinds_of[terminal.index()].push(Some(kind));
        }
    }
    let mut lookahead_sets = Vec::new();
    let mut taken = HashMap::new();
    for rule in grammar.rules() {
        let chosen = choose(rule);
        for &terminal in &chosen {
            for &kind in terminal.map_or(&[None][..], |terminal| &kinds_of[terminal.index()]) {
                let earlier = *taken.entry((rule.lhs(), kind)).or_insert(rule.id());
                if earlier != rule.id() {
                    let lookahead = terminal.map_or("the end of the input".to_owned(), |t| {
                        format!("`{}`", grammar.definition(t))
                    });
                    return Err(CompileError::Conflict {
                        lookahead,
                        first: grammar.rule(earlier).to_string(),
                        second: rule.to_string(),
                    });
                }
            }
        }
        lookahead_sets.push(chosen);
    }
    Ok(lookahead_sets)
}
