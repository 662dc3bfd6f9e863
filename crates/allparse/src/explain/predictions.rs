//! Finds the nonterminals that could start where an input is rejected.
//!
//! FIRST sets cannot tell: after `2 *` a Factor is expected, though an Expr starts with the same tokens. So each
//! nonterminal gets one more rule, whose right side is a marker of its own, which no input holds. The input is rejected
//! at the same token under that grammar, and the markers that are expected there name the nonterminals.

use std::collections::{BTreeMap, BTreeSet};

use cfg_auto::Parser;
use cfg_core::{Engine, Grammar, GrammarBuilder, Input, Nonterminal, Terminal, TerminalDef};

#[derive(Debug)]
pub(super) struct Predictor {
    marked: Parser,
    /// For each marker, the user's nonterminal, and the terminals that this copy of it starts with.
    meanings: BTreeMap<Terminal, (Nonterminal, Vec<Terminal>)>,
}

impl Predictor {
    /// Returns `None` if the grammar is too large.
    pub(super) fn new(grammar: &Grammar) -> Option<Self> {
        let plain = grammar.plain();
        let first = plain.first_sets().ok()?;
        let mut builder = GrammarBuilder::with_symbols_of(plain);
        for rule in plain.rules() {
            builder.rule(rule.lhs(), rule.rhs().iter().copied());
        }
        let mut meanings = BTreeMap::new();
        for copy in plain
            .nonterminals()
            .filter(|&copy| plain.is_productive(copy))
        {
            let rule = plain.rules_of(copy).next()?;
            let original = grammar.rule(grammar.original_rule(rule.id())).lhs();
            if grammar.is_helper(original) {
                continue;
            }
            let marker = builder.terminal(TerminalDef::Token {
                name: format!("the start of nonterminal {}", copy.index()),
                pattern: String::new(),
            });
            builder.rule(copy, [marker.into()]);
            meanings.insert(marker, (original, first.terminals(copy).collect()));
        }
        let marked = Parser::new(&builder.build().ok()?).ok()?;
        Some(Self { marked, meanings })
    }

    /// Returns the nonterminals that could start where an input is rejected, each with its FIRST set.
    pub(super) fn at_rejection(&self, input: &Input) -> BTreeMap<Nonterminal, BTreeSet<Terminal>> {
        let rejection = self
            .marked
            .explain(&input.for_grammar(self.marked.grammar()));
        let rejection = rejection.ok().flatten().unwrap_or_default();
        let mut predictions = BTreeMap::<_, BTreeSet<_>>::new();
        for marker in rejection.expected().unwrap_or_default() {
            if let Some((nonterminal, first)) = self.meanings.get(marker) {
                predictions.entry(*nonterminal).or_default().extend(first);
            }
        }
        predictions
    }
}
