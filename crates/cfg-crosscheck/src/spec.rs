//! A mutable description of a grammar, which is easy to generate and to shrink.

use std::collections::BTreeSet;

use cfg_core::{Grammar, GrammarBuilder, Nonterminal, Split, Symbol, Terminal, TerminalDef};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RuleSpec {
    pub(crate) lhs: Nonterminal,
    pub(crate) rhs: Vec<Symbol>,
    pub(crate) weight: Option<f64>,
}

/// Symbols index `names` and `terminals`. Those that no rule uses are left out of the grammar.
#[derive(Clone, Debug)]
pub(crate) struct GrammarSpec {
    pub(crate) names: Vec<String>,
    pub(crate) terminals: Vec<TerminalDef>,
    pub(crate) helpers: BTreeSet<Nonterminal>,
    pub(crate) rules: Vec<RuleSpec>,
    pub(crate) start: Nonterminal,
    pub(crate) split: Split,
}

impl GrammarSpec {
    /// Describes a grammar. The oracle supports neither precedence nor token patterns, so precedence is compiled into
    /// the rules, and each named token becomes a literal word.
    pub(crate) fn from_grammar(grammar: &Grammar) -> Self {
        let grammar = if grammar.precedence_levels().is_empty() {
            grammar
        } else {
            grammar.plain()
        };
        let definition = |terminal: Terminal| match grammar.definition(terminal) {
            TerminalDef::Token { name, .. } => TerminalDef::Literal(name.clone()),
            other => other.clone(),
        };
        let rules = grammar.rules().map(|rule| RuleSpec {
            lhs: rule.lhs(),
            rhs: rule.rhs().to_vec(),
            weight: grammar.is_weighted().then_some(rule.weight()),
        });
        Self {
            names: grammar
                .nonterminals()
                .map(|nonterminal| grammar.name(nonterminal).to_owned())
                .collect(),
            terminals: grammar.terminals().map(definition).collect(),
            helpers: grammar
                .nonterminals()
                .filter(|&nonterminal| grammar.is_helper(nonterminal))
                .collect(),
            rules: rules.collect(),
            start: grammar.start(),
            split: if grammar.needs_lexer() {
                Split::Words
            } else {
                grammar.split()
            },
        }
    }

    pub(crate) fn build(&self) -> Result<Grammar, cfg_core::GrammarError> {
        let mut builder = GrammarBuilder::new();
        let nonterminal = |builder: &mut GrammarBuilder, own: Nonterminal| {
            let built = builder.nonterminal(&self.names[own.index()]);
            if self.helpers.contains(&own) {
                builder.mark_helper(built);
            }
            built
        };
        for rule in &self.rules {
            let lhs = nonterminal(&mut builder, rule.lhs);
            let rhs = rule.rhs.iter().map(|&symbol| match symbol {
                Symbol::Nonterminal(own) => nonterminal(&mut builder, own).into(),
                Symbol::Terminal(own) => {
                    builder.terminal(self.terminals[own.index()].clone()).into()
                }
            });
            let rhs: Vec<Symbol> = rhs.collect();
            builder.rule(lhs, rhs).weight(rule.weight);
        }
        let start = nonterminal(&mut builder, self.start);
        builder.start(start);
        builder.split(self.split);
        builder.build()
    }
}
