//! Writes rules in ABNF, W3C EBNF or BNF. What those cannot express goes into comments that our readers understand.

use std::collections::{BTreeMap, HashSet};

use cfg_core::{Grammar, GrammarBuilder, Nonterminal, Split, Symbol, Terminal, TerminalDef};

use super::{WriteError, terminals};
use crate::Notation;
use crate::extended::PRAGMA;

/// Alternatives share a line up to this width.
const LINE_WIDTH: usize = 72;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Abnf,
    Ebnf,
    Bnf,
}

impl Dialect {
    pub fn notation(self) -> Notation {
        match self {
            Self::Abnf => Notation::Abnf,
            Self::Ebnf => Notation::Ebnf,
            Self::Bnf => Notation::Bnf,
        }
    }

    pub fn bar(self) -> &'static str {
        if self == Self::Abnf { "/" } else { "|" }
    }

    fn spelled(self, name: &str) -> String {
        if self == Self::Bnf {
            format!("<{name}>")
        } else {
            name.into()
        }
    }

    /// Formats a `.cfg` directive as a line of this dialect, normally inside a comment.
    fn directive(self, directive: &str) -> String {
        match self {
            // A pattern or a literal may contain `*/`, so these are written as bare lines.
            Self::Ebnf
                if directive.starts_with("%token")
                    || directive.starts_with("%skip")
                    || directive.contains("*/") =>
            {
                format!("{directive}\n")
            }
            Self::Ebnf => format!("/* {PRAGMA}{directive} */\n"),
            Self::Abnf | Self::Bnf => format!("; {PRAGMA}{directive}\n"),
        }
    }
}

/// Allocates unique names that the dialect allows.
struct Names {
    dialect: Dialect,
    taken: HashSet<String>,
}

impl Names {
    /// Returns an unused, valid name that is as close to `wanted` as possible. ABNF's names ignore case.
    fn take(&mut self, wanted: &str) -> String {
        let is_abnf = self.dialect == Dialect::Abnf;
        let joiner = if is_abnf { "-" } else { "_" };
        let is_letter = |c: char| {
            if is_abnf {
                c.is_ascii_alphanumeric()
            } else {
                c.is_alphanumeric() || c == '-'
            }
        };
        let words = wanted
            .split(|c| !is_letter(c))
            .map(|word| word.trim_matches('-'))
            .filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join(joiner).replace("--", joiner);
        if !stem.starts_with(char::is_alphabetic) {
            stem.insert(0, 'N');
        }
        let mut name = stem.clone();
        while !self.taken.insert(if is_abnf {
            name.to_ascii_lowercase()
        } else {
            name.clone()
        }) {
            name = format!(
                "{}{joiner}{}",
                if name == stem { &stem } else { &name },
                self.taken.len()
            );
        }
        name
    }
}

pub(crate) fn write(dialect: Dialect, original: &Grammar) -> Result<String, WriteError> {
    // No other notation has `%prec`, so precedence is written as the rules that it stands for.
    let grammar = if original.precedence_levels().is_empty() {
        original
    } else {
        original.plain()
    };
    let mut names = Names {
        dialect,
        taken: HashSet::new(),
    };
    let nonterminals: Vec<String> = grammar
        .nonterminals()
        .map(|id| names.take(grammar.name(id)))
        .collect();
    let used: HashSet<Symbol> = grammar
        .rules()
        .flat_map(|rule| rule.rhs())
        .copied()
        .collect();
    let rule_names = names.taken.clone();
    let literals_are_tokens = grammar.needs_lexer() || grammar.split() == Split::Words;
    let (mut tokens, mut spellings) = (BTreeMap::new(), Vec::new());
    for terminal in grammar.terminals() {
        spellings.push(match grammar.definition(terminal) {
            TerminalDef::Token { name, pattern } => {
                let name = names.take(name);
                tokens.insert(
                    terminal,
                    TerminalDef::Token {
                        name: name.clone(),
                        pattern: pattern.clone(),
                    },
                );
                dialect.spelled(&name)
            }
            _ if !used.contains(&terminal.into()) => String::new(),
            other => terminals::spell(dialect, other, literals_are_tokens, &rule_names)?,
        });
    }
    let mut text = directives(dialect, grammar, tokens, &nonterminals)?;
    let name = |nonterminal: Nonterminal| dialect.spelled(&nonterminals[nonterminal.index()]);
    let spelled = |symbol: &Symbol| match *symbol {
        Symbol::Nonterminal(nonterminal) => name(nonterminal),
        Symbol::Terminal(terminal) => spellings[terminal.index()].clone(),
    };
    // The start symbol must come first. Then come the other left sides, and last the used names that have no rule.
    let mut written = HashSet::new();
    let order = [grammar.start()]
        .into_iter()
        .chain(grammar.rules().map(|rule| rule.lhs()));
    let order = order.chain(
        grammar
            .nonterminals()
            .filter(|&nonterminal| used.contains(&nonterminal.into())),
    );
    for lhs in order.filter(|&lhs| written.insert(lhs)) {
        let alternatives: Vec<String> = match grammar.approximation(lhs) {
            Some(description) => vec![prose(dialect, description)],
            // A rule that refers only to itself derives nothing, just as a name with no rule does.
            None if grammar.rules_of(lhs).len() == 0 => vec![name(lhs)],
            None => (grammar.rules_of(lhs))
                .map(|rule| rule.rhs().iter().map(spelled).collect::<Vec<_>>().join(" "))
                .map(|side| if side.is_empty() { "\"\"".into() } else { side })
                .collect(),
        };
        text += &definition(dialect, &name(lhs), &alternatives);
    }
    Ok(text)
}

/// Formats one definition, wrapping its alternatives at [`LINE_WIDTH`].
fn definition(dialect: Dialect, name: &str, alternatives: &[String]) -> String {
    let mut text = format!(
        "{name} {}",
        if dialect == Dialect::Abnf { "=" } else { "::=" }
    );
    let mut line_start = 0;
    for (index, alternative) in alternatives.iter().enumerate() {
        if index > 0 && text.len() - line_start + alternative.len() > LINE_WIDTH {
            line_start = text.len() + 1;
            text += "\n   ";
        }
        let separator = if index > 0 {
            format!(" {}", dialect.bar())
        } else {
            String::new()
        };
        text += &format!("{separator} {alternative}");
    }
    text + "\n"
}

/// Formats the description of an approximate nonterminal as prose.
fn prose(dialect: Dialect, description: &str) -> String {
    let words: String = description
        .chars()
        .filter(|&c| matches!(c, ' '..='~') && !"<>?".contains(c))
        .collect();
    if dialect == Dialect::Abnf {
        format!("<{words}>")
    } else {
        format!("?prose {words}?")
    }
}

/// Returns the directive lines for the grammar's lexer, helpers, leaves and hidden symbols.
fn directives(
    dialect: Dialect,
    grammar: &Grammar,
    tokens: BTreeMap<Terminal, TerminalDef>,
    names: &[String],
) -> Result<String, WriteError> {
    let mut lines = Vec::new();
    match (grammar.split(), grammar.needs_lexer()) {
        (Split::Words, false) => lines.push("%split words".to_owned()),
        (Split::Chars, true) => lines.push("%split chars".to_owned()),
        _ => {}
    }
    // Print a grammar that has only the lexer, since the `.cfg` printer knows how to write patterns.
    let mut builder = GrammarBuilder::new();
    let start = builder.nonterminal("<unnamed>");
    builder.start(start);
    for token in tokens.values() {
        builder.terminal(token.clone());
    }
    builder.copy_lexer(grammar, |terminal| {
        (tokens
            .get(&terminal)
            .unwrap_or(grammar.definition(terminal)))
        .clone()
    });
    grammar
        .skip_patterns()
        .iter()
        .for_each(|pattern| builder.skip(pattern));
    let printed = builder
        .build()
        .map_err(|error| WriteError::cannot_say(dialect.notation(), error.to_string()))?
        .to_string();
    lines.extend(
        printed
            .lines()
            .filter(|line| !line.starts_with("%start"))
            .map(String::from),
    );
    type Predicate = fn(&Grammar, cfg_core::Nonterminal) -> bool;
    let listings: [(&str, Predicate); 3] = [
        ("%helper", Grammar::is_helper),
        ("%leaf", Grammar::is_leaf),
        ("%hide", Grammar::is_hidden),
    ];
    for (keyword, is_listed) in listings {
        let listed = grammar
            .nonterminals()
            .filter(|&nonterminal| is_listed(grammar, nonterminal));
        let listed: Vec<&str> = listed
            .map(|nonterminal| names[nonterminal.index()].as_str())
            .collect();
        lines.extend(
            listed
                .chunks(4)
                .map(|chunk| format!("{keyword} {}", chunk.join(" "))),
        );
    }
    Ok(lines.iter().map(|line| dialect.directive(line)).collect())
}
