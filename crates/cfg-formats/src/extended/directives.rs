//! The directives of the `.cfg` notation inside another one: as lines of an EBNF file, or anywhere as a comment
//! that starts with `allparse:`.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use cfg_core::{
    Associativity, Diagnostic, Grammar, GrammarBuilder, GrammarError, Limits, Split, TerminalDef,
};

/// What marks a comment as a directive.
pub(crate) const PRAGMA: &str = "allparse: ";

const KEYWORDS: [&str; 21] = [
    "%token",
    "%skip",
    "%more",
    "%fragment",
    "%declare",
    "%lexer",
    "%reserved",
    "%priority",
    "%indent",
    "%brackets",
    "%end",
    "%start",
    "%split",
    "%left",
    "%right",
    "%nonassoc",
    "%precedence",
    "%helper",
    "%leaf",
    "%hide",
    "%extended",
];

#[derive(Default)]
pub(crate) struct Directives {
    keywords: BTreeSet<String>,
    pub start: Option<String>,
    pub split: Option<Split>,
    pub tokens: BTreeMap<String, String>,
    pub skips: Vec<String>,
    /// The directives as a grammar with no rules, if any of them concerns the lexer.
    pub lexer: Option<Grammar>,
    pub levels: Vec<(Associativity, Vec<TerminalDef>)>,
    pub helpers: HashSet<String>,
    pub leaves: Vec<String>,
    /// The names of the hidden rules and tokens.
    pub hidden: Vec<String>,
    pub hidden_literals: Vec<TerminalDef>,
}

fn keyword(directive: &str) -> Option<&str> {
    directive
        .split_whitespace()
        .next()
        .filter(|word| KEYWORDS.contains(word))
}

/// Returns the directive on a line, and the number of characters before it. With `bare`, it need not be in a comment.
fn directive_of(line: &str, bare: bool) -> Option<(&str, usize)> {
    let visible = line.trim_start();
    let comment = [";", "#", "//", "/*", "(*"]
        .iter()
        .find_map(|open| visible.strip_prefix(open));
    let directive = match comment {
        Some(comment) => comment.trim_start().strip_prefix(PRAGMA)?,
        None => Some(visible).filter(|_| bare)?,
    };
    let indent = line[..line.len() - directive.len()].chars().count();
    let is_closed = visible.starts_with(['(', '/']) && !visible.starts_with("//");
    let inside = directive
        .trim_end()
        .strip_suffix([')', '/'])
        .and_then(|rest| rest.strip_suffix('*'));
    let directive = if is_closed { inside? } else { directive };
    keyword(directive).map(|_| (directive, indent))
}

impl Directives {
    /// Separates a text into its rules and its directives. Both keep their lines and columns, for messages.
    pub fn take(text: &str, bare: bool, limits: &Limits) -> Result<(String, Self), GrammarError> {
        let (mut rules, mut declared) = (String::with_capacity(text.len()), String::new());
        let mut keywords = HashSet::new();
        for line in text.split('\n') {
            match directive_of(line, bare) {
                Some((directive, indent)) => {
                    keywords.extend(keyword(directive));
                    declared += &(" ".repeat(indent) + directive);
                }
                None => rules += line,
            }
            rules.push('\n');
            declared.push('\n');
        }
        if keywords.is_empty() {
            return Ok((rules, Self::default()));
        }
        // The `.cfg` reader parses the directives. It needs a start symbol, since there are no rules.
        if !keywords.contains("%start") {
            declared += "%start <unnamed>\n";
        }
        let grammar = Grammar::read_within(&declared, limits)?;
        let tokens =
            grammar
                .terminals()
                .filter_map(|terminal| match grammar.definition(terminal) {
                    TerminalDef::Token { name, pattern } => Some((name.clone(), pattern.clone())),
                    _ => None,
                });
        let levels = grammar.precedence_levels().iter().map(|level| {
            (
                level.associativity(),
                level
                    .terminals()
                    .iter()
                    .map(|&t| grammar.definition(t).clone())
                    .collect(),
            )
        });
        let helpers = grammar
            .nonterminals()
            .filter(|&nonterminal| grammar.is_helper(nonterminal));
        let name = |nonterminal| grammar.name(nonterminal).to_owned();
        let leaves = grammar
            .nonterminals()
            .filter(|&symbol| grammar.is_leaf(symbol));
        let hidden = grammar
            .nonterminals()
            .filter(|&symbol| grammar.is_hidden(symbol));
        let hidden_literals = grammar
            .terminals()
            .filter(|&symbol| grammar.is_hidden(symbol));
        let directives = Self {
            keywords: keywords.iter().map(|&keyword| keyword.into()).collect(),
            leaves: leaves.map(name).collect(),
            hidden: hidden.map(name).collect(),
            hidden_literals: hidden_literals
                .map(|symbol| grammar.definition(symbol).clone())
                .collect(),
            start: keywords
                .contains("%start")
                .then(|| grammar.name(grammar.start()).into()),
            split: keywords.contains("%split").then(|| grammar.split()),
            tokens: tokens.collect(),
            skips: grammar.skip_patterns().to_vec(),
            lexer: grammar.needs_lexer().then(|| grammar.clone()),
            levels: levels.collect(),
            helpers: helpers.map(|helper| grammar.name(helper).into()).collect(),
        };
        Ok((rules, directives))
    }

    /// Returns a directive keyword that the file uses and that is not `allowed`.
    pub fn keyword_beside(&self, allowed: &[&str]) -> Option<&str> {
        let mut keywords = self.keywords.iter().map(String::as_str);
        keywords.find(|keyword| !allowed.contains(keyword))
    }

    /// Marks the leaves and the hidden symbols, once the builder has every rule. A name may differ in case, as in ABNF.
    pub fn mark_leaves_and_hidden(
        &self,
        builder: &mut GrammarBuilder,
        names: &[&str],
        token: impl Fn(&str) -> Option<TerminalDef>,
    ) {
        let marks = self
            .leaves
            .iter()
            .map(|name| (name, true))
            .chain(self.hidden.iter().map(|name| (name, false)));
        for (name, is_leaf) in marks {
            let alike = || names.iter().find(|known| known.eq_ignore_ascii_case(name));
            let found = builder
                .find_nonterminal(name)
                .or_else(|| builder.find_nonterminal(alike()?));
            match (found, token(name)) {
                (_, Some(_)) if is_leaf => {}
                (_, Some(token)) => {
                    let token = builder.terminal(token);
                    builder.mark_hidden(token);
                }
                (Some(nonterminal), None) if is_leaf => builder.mark_leaf(nonterminal),
                (Some(nonterminal), None) => builder.mark_hidden(nonterminal),
                (None, None) => {
                    let warning = Diagnostic::warning(format!("no rule names `{name}`"));
                    builder.warn(warning.with_help(
                        "so `%leaf` or `%hide` has no effect on it; check its spelling",
                    ));
                }
            }
        }
        for literal in &self.hidden_literals {
            let terminal = builder.terminal(literal.clone());
            builder.mark_hidden(terminal);
        }
    }

    pub fn need_lexer(&self) -> bool {
        self.lexer.is_some()
    }
}
