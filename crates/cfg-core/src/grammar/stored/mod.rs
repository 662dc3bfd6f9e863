//! The serde form of a grammar. Symbols and rules keep their ids, so stored trees and forests can refer to them.

mod additions;

use additions::Additions;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::version::Version;
use crate::{
    Associativity, CharClass, Grammar, GrammarBuilder, Nonterminal, Position, Split, Symbol,
    Terminal, TerminalDef,
};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Grammar")]
struct StoredGrammar {
    version: Version<2>,
    start: u32,
    split: StoredSplit,
    nonterminals: Vec<StoredNonterminal>,
    terminals: Vec<StoredTerminal>,
    rules: Vec<StoredRule>,
    #[serde(default)]
    skip: Vec<String>,
    #[serde(default)]
    precedence: Vec<StoredLevel>,
    /// Only in version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    additions: Option<Additions>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredSplit {
    Words,
    Chars,
}

#[derive(Serialize, Deserialize)]
struct StoredNonterminal {
    name: String,
    #[serde(default)]
    helper: bool,
    approximates: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredTerminal {
    Literal(String),
    Caseless(String),
    Class(Vec<(char, char)>),
    Token { name: String, pattern: String },
}

#[derive(Serialize, Deserialize)]
struct StoredRule {
    lhs: u32,
    rhs: Vec<StoredSymbol>,
    weight: Option<f64>,
    precedence: Option<u32>,
    position: Option<(u32, u32)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum StoredSymbol {
    #[serde(rename = "n")]
    Nonterminal(u32),
    #[serde(rename = "t")]
    Terminal(u32),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredLevel {
    Left(Vec<u32>),
    Right(Vec<u32>),
    Nonassoc(Vec<u32>),
    Precedence(Vec<u32>),
}

impl StoredGrammar {
    fn from_grammar(grammar: &Grammar) -> Self {
        let nonterminals = grammar.nonterminals().map(|nonterminal| StoredNonterminal {
            name: grammar.name(nonterminal).to_owned(),
            helper: grammar.is_helper(nonterminal),
            approximates: grammar.approximation(nonterminal).map(str::to_owned),
        });
        let terminals =
            grammar
                .terminals()
                .map(|terminal| match grammar.definition(terminal).clone() {
                    TerminalDef::Literal(text) => StoredTerminal::Literal(text),
                    TerminalDef::Caseless(text) => StoredTerminal::Caseless(text),
                    TerminalDef::Class(class) => {
                        StoredTerminal::Class(class.ranges().map(|r| r.into_inner()).collect())
                    }
                    TerminalDef::Token { name, pattern } => StoredTerminal::Token { name, pattern },
                });

        let rules = grammar.rules().map(|rule| StoredRule {
            lhs: rule.lhs().0,
            rhs: rule.rhs().iter().map(|&symbol| symbol.into()).collect(),
            weight: grammar.is_weighted().then(|| rule.weight()),
            precedence: rule.precedence().map(|terminal| terminal.0),
            position: rule
                .position()
                // The stored form knows only the grammar's own file.
                .filter(|position| position.file() == 0)
                .map(|position| (position.line() as u32, position.column() as u32)),
        });
        let levels = grammar.precedence_levels().iter().map(|level| {
            let operators = level
                .terminals()
                .iter()
                .map(|terminal| terminal.0)
                .collect();
            match level.associativity() {
                Associativity::Left => StoredLevel::Left(operators),
                Associativity::Right => StoredLevel::Right(operators),
                Associativity::NonAssociative => StoredLevel::Nonassoc(operators),
                Associativity::Unspecified => StoredLevel::Precedence(operators),
            }
        });
        let additions = Additions::from_grammar(grammar);
        Self {
            version: if additions.is_some() {
                Version::CURRENT
            } else {
                Version::FIRST
            },
            start: grammar.start().0,
            split: match grammar.split() {
                Split::Words => StoredSplit::Words,
                Split::Chars => StoredSplit::Chars,
            },
            nonterminals: nonterminals.collect(),
            terminals: terminals.collect(),
            rules: rules.collect(),
            skip: grammar.skip_patterns().to_vec(),
            precedence: levels.collect(),
            additions,
        }
    }

    /// Builds the grammar, and checks that its rules keep their ids. The error is the cause for a message.
    fn restore(self) -> Result<Grammar, String> {
        let mut builder = symbols(self.nonterminals, self.terminals)?;
        builder.start(Nonterminal(self.start));
        builder.split(match self.split {
            StoredSplit::Words => Split::Words,
            StoredSplit::Chars => Split::Chars,
        });
        self.skip
            .into_iter()
            .for_each(|pattern| builder.skip(pattern));
        for level in self.precedence {
            let (associativity, operators) = match level {
                StoredLevel::Left(operators) => (Associativity::Left, operators),
                StoredLevel::Right(operators) => (Associativity::Right, operators),
                StoredLevel::Nonassoc(operators) => (Associativity::NonAssociative, operators),
                StoredLevel::Precedence(operators) => (Associativity::Unspecified, operators),
            };
            builder.precedence_level(associativity, operators.into_iter().map(Terminal));
        }
        if self.additions.is_some() && self.version == Version::FIRST {
            return Err("version 1 has no `additions`".into());
        }
        let additions = self.additions.unwrap_or_default();
        additions.restore_symbols(&mut builder)?;
        let mut namings = additions.namings();
        for (index, rule) in self.rules.iter().enumerate() {
            let position = rule
                .position
                .map(|(line, column)| Position::new(line as usize, column as usize));
            let options = builder.rule(Nonterminal(rule.lhs), rule.symbols());
            options
                .weight(rule.weight)
                .at(position)
                .precedence(rule.precedence.map(Terminal));
            options.naming = namings.remove(&index);
        }
        if let Some(index) = namings.keys().next() {
            return Err(format!("there is no rule {index} to name"));
        }
        let grammar = builder.build().map_err(|error| error.to_string())?;
        let keeps_ids = grammar.rule_count() == self.rules.len()
            && grammar.rules().zip(&self.rules).all(|(built, stored)| {
                built.lhs().0 == stored.lhs && built.rhs().iter().copied().eq(stored.symbols())
            });
        if !keeps_ids {
            return Err(
                "a rule is repeated, holds an empty literal, or comes after a helper's rule".into(),
            );
        }
        Ok(grammar)
    }
}

impl StoredRule {
    fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.rhs.iter().map(|&symbol| symbol.into())
    }
}

impl From<Symbol> for StoredSymbol {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Nonterminal(nonterminal) => Self::Nonterminal(nonterminal.0),
            Symbol::Terminal(terminal) => Self::Terminal(terminal.0),
        }
    }
}

impl From<StoredSymbol> for Symbol {
    fn from(symbol: StoredSymbol) -> Self {
        match symbol {
            StoredSymbol::Nonterminal(id) => Nonterminal(id).into(),
            StoredSymbol::Terminal(id) => Terminal(id).into(),
        }
    }
}

/// Creates a builder that has the stored symbols under their stored ids.
fn symbols(
    nonterminals: Vec<StoredNonterminal>,
    terminals: Vec<StoredTerminal>,
) -> Result<GrammarBuilder, String> {
    let mut builder = GrammarBuilder::new();
    for (index, stored) in nonterminals.into_iter().enumerate() {
        let nonterminal = builder.nonterminal(&stored.name);
        if nonterminal.index() != index {
            return Err(format!("the nonterminal `{}` is listed twice", stored.name));
        }
        if stored.helper {
            builder.mark_helper(nonterminal);
        }
        if let Some(description) = stored.approximates {
            builder.mark_approximate(nonterminal, description);
        }
    }
    for (index, stored) in terminals.into_iter().enumerate() {
        let definition = match stored {
            StoredTerminal::Literal(text) => TerminalDef::Literal(text),
            StoredTerminal::Caseless(text) => TerminalDef::Caseless(text),
            StoredTerminal::Class(ranges) if ranges.iter().any(|(low, high)| low > high) => {
                return Err(format!("a range of terminal {index} ends before it starts"));
            }
            StoredTerminal::Class(ranges) => {
                TerminalDef::Class(CharClass::new(ranges.iter().map(|r| r.0..=r.1)))
            }
            StoredTerminal::Token { name, pattern } => TerminalDef::Token { name, pattern },
        };
        if builder.terminal(definition).index() != index {
            return Err(format!("terminal {index} is listed twice"));
        }
    }
    Ok(builder)
}

impl Serialize for Grammar {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredGrammar::from_grammar(self).serialize(serializer)
    }
}

const FIELDS: &[&str] = &[
    "version",
    "start",
    "split",
    "nonterminals",
    "terminals",
    "rules",
    "skip",
    "precedence",
    "additions",
];

/// Reads a stored grammar. In a format that does not name its fields, the version says how many fields there are.
struct StoredGrammarVisitor;

impl<'de> Visitor<'de> for StoredGrammarVisitor {
    type Value = StoredGrammar;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a stored grammar")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<StoredGrammar, A::Error> {
        StoredGrammar::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<StoredGrammar, A::Error> {
        let missing = |index| A::Error::invalid_length(index, &self);
        let version = fields.next_element()?.ok_or_else(|| missing(0))?;
        Ok(StoredGrammar {
            version,
            start: fields.next_element()?.ok_or_else(|| missing(1))?,
            split: fields.next_element()?.ok_or_else(|| missing(2))?,
            nonterminals: fields.next_element()?.ok_or_else(|| missing(3))?,
            terminals: fields.next_element()?.ok_or_else(|| missing(4))?,
            rules: fields.next_element()?.ok_or_else(|| missing(5))?,
            skip: fields.next_element()?.unwrap_or_default(),
            precedence: fields.next_element()?.unwrap_or_default(),
            additions: if version == Version::FIRST {
                None
            } else {
                fields.next_element()?.flatten()
            },
        })
    }
}

/// Checks what it reads as [`GrammarBuilder::build`] does, and refuses a newer format version.
impl<'de> Deserialize<'de> for Grammar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = deserializer.deserialize_struct("Grammar", FIELDS, StoredGrammarVisitor)?;
        stored
            .restore()
            .map_err(|cause| D::Error::custom(format!("the stored grammar is invalid: {cause}")))
    }
}
