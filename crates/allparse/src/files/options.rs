//! The options that change a grammar once it is read.

use cfg_core::internal::nearest;
use cfg_core::{
    Diagnostic, Grammar, GrammarError, Limits, Nonterminal, Split, Symbol, Terminal, TerminalDef,
};
use cfg_formats::{LarkOptions, Notation};

/// How many names an error lists when none is close to the wanted one.
const MAX_LISTED_NAMES: usize = 5;

/// How to read a grammar's file, and what to change in its grammar.
#[derive(Clone, Debug, Default)]
pub(crate) struct GrammarOptions {
    pub(crate) notation: Option<Notation>,
    pub(crate) start: Option<String>,
    pub(crate) lark: Option<LarkOptions>,
    pub(crate) split: Option<Split>,
    pub(crate) ignores_precedence: bool,
    pub(crate) takes_predicates_as_true: bool,
    pub(crate) forbids_imports: bool,
    pub(crate) leaves: Vec<String>,
    pub(crate) hidden: Vec<String>,
    pub(crate) limits: Limits,
}

impl GrammarOptions {
    /// Returns the options for Lark's reader. Lark keeps only what the start symbol needs, so they include the start.
    pub(crate) fn for_lark(&self) -> Result<LarkOptions, GrammarError> {
        let lark = self.lark.clone().unwrap_or_default();
        match &self.start {
            Some(start) => (lark.with("start", start))
                .map_err(|error| Diagnostic::error(error.to_string()).into()),
            None => Ok(lark),
        }
    }

    /// Applies the options to a grammar. `notation` is the one that it was read from.
    pub(crate) fn apply(
        &self,
        mut grammar: Grammar,
        notation: Notation,
    ) -> Result<Grammar, GrammarError> {
        if self.ignores_precedence {
            grammar = grammar.without_precedence()?;
        }
        if self.takes_predicates_as_true {
            grammar = grammar.with_true_predicates()?;
        }
        if let Some(split) = self.split {
            grammar = grammar.with_split(split)?;
        }
        if let Some(start) = &self.start {
            let nonterminal = find_rule(start, &grammar, notation).map_err(|help| {
                let message = format!("the start symbol `{start}` has no rule in this grammar");
                Diagnostic::error(message).with_help(help)
            })?;
            grammar = grammar.with_start(grammar.name(nonterminal))?;
        }
        if self.leaves.is_empty() && self.hidden.is_empty() {
            return Ok(grammar);
        }
        let symbols = |names: &[String], flag: &str| {
            let symbol = |name: &String| {
                find_symbol(name, &grammar, notation).map_err(|help| {
                    let message =
                        format!("{flag} names `{name}`, which is no rule or token of this grammar");
                    Diagnostic::error(message).with_help(help)
                })
            };
            names.iter().map(symbol).collect::<Result<Vec<_>, _>>()
        };
        // A token is a leaf already.
        let leaves = symbols(&self.leaves, "--leaves")?
            .into_iter()
            .filter_map(Symbol::nonterminal);
        grammar.with_shown(
            &leaves.collect::<Vec<_>>(),
            &symbols(&self.hidden, "--hide")?,
        )
    }
}

/// Finds a nonterminal, a token or a literal by its name or its text. The error is a help line.
fn find_symbol(wanted: &str, grammar: &Grammar, notation: Notation) -> Result<Symbol, String> {
    let is_wanted = |&terminal: &Terminal| match grammar.definition(terminal) {
        TerminalDef::Token { name, .. } => name == wanted,
        other => other.text() == Some(wanted),
    };
    find_rule(wanted, grammar, notation)
        .map(Symbol::from)
        .or_else(|help| {
            grammar
                .terminals()
                .find(is_wanted)
                .map(Symbol::from)
                .ok_or(help)
        })
}

/// Finds a nonterminal that has a rule. The error is a help line.
fn find_rule(wanted: &str, grammar: &Grammar, notation: Notation) -> Result<Nonterminal, String> {
    let defined = grammar
        .nonterminals()
        .filter(|&nonterminal| grammar.rules_of(nonterminal).len() > 0);
    let ignores_case = notation == Notation::Abnf;
    let is_wanted = |&nonterminal: &Nonterminal| {
        let name = grammar.name(nonterminal);
        name == wanted || (ignores_case && name.eq_ignore_ascii_case(wanted))
    };
    if let Some(found) = defined.clone().find(is_wanted) {
        return Ok(found);
    }
    let is_token = |terminal| matches!(grammar.definition(terminal), TerminalDef::Token { name, .. } if name == wanted);
    if grammar.terminals().any(is_token) {
        return Err("it is a token, and only a rule can be named here".into());
    }
    let written = defined.filter(|&nonterminal| !grammar.is_helper(nonterminal));
    let names = written.map(|nonterminal| grammar.name(nonterminal));
    Err(match nearest(wanted, names.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => {
            let first: Vec<_> = names.take(MAX_LISTED_NAMES).collect();
            format!("its first nonterminals are {}", first.join(", "))
        }
    })
}
