//! What a Lark grammar says beyond its rules and its lexer: which of Lark's parsers it is for, and how Lark shapes its
//! trees. These facts are the grammar's *notes*.
//!
//! Notes fit one set of rules, so a transformed grammar has none. Their serde form is part of version 2 of a stored
//! grammar, so the names of fields and variants here stay as they are.

mod shape;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
pub use shape::{RuleShape, Slot};

use super::lexicon::{LexerAction, LexerRule};
use crate::{Diagnostic, Grammar, GrammarBuilder, Nonterminal, Terminal};

/// The notes of one grammar.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Notes {
    /// The parser that resolves ambiguities. The lexicon's strategy says which lexer goes with it.
    pub parser: Parser,
    /// One for each lexer rule.
    pub tokens: Vec<TokenNote>,
    /// By the name of each nonterminal that has a rule.
    pub rules: BTreeMap<String, RuleNote>,
}

/// One of Lark's parsers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parser {
    /// Priorities decide, and then the earlier alternative.
    #[default]
    Earley,
    /// A shift wins, and priorities decide between reductions.
    Lalr,
}

/// What Lark knows of a lexer rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenNote {
    /// Its name, which Lark makes up for a literal and for a skip.
    pub name: String,
    /// Its priority. The lexer rules are already sorted by it.
    pub priority: i32,
    /// Its text, if it is written as a string.
    pub text: Option<String>,
    /// The letters after its string or its regular expression.
    pub flags: String,
    /// Its regular expression as Python reads it, for programs that list a grammar's terminals.
    #[serde(skip)]
    pub source: Remark,
}

/// Text that is not stored, and that changes nothing about a grammar. So all remarks are equal.
#[derive(Clone, Debug, Default, Eq)]
pub struct Remark(pub String);

impl PartialEq for Remark {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// What Lark knows of a nonterminal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RuleNote {
    /// The name of the template that it instantiates, which trees show in place of its own.
    pub template: Option<String>,
    /// Whether it is a `?rule`.
    pub is_collapsible: bool,
    /// Whether it is a `!rule`.
    pub keeps_all_tokens: bool,
    /// The priority that is written after its name.
    pub priority: Option<i32>,
    /// For each of its rules, the [signs](Slot::sign) of its slots.
    pub children: Vec<String>,
}

/// A grammar's notes, checked against its rules and indexed by its ids.
#[derive(Debug)]
pub struct Lark {
    /// The notes as they were given.
    pub notes: Notes,
    rules: Vec<RuleShape>,
    /// For each terminal, the index of its first lexer rule.
    lexer_rule_of_terminal: Vec<Option<usize>>,
}

impl Lark {
    /// Fails if the notes do not fit the grammar, as happens when a converted file is edited.
    pub(super) fn new(notes: Notes, grammar: &Grammar) -> Result<Self, Diagnostic> {
        let mismatch = |what: String| {
            Diagnostic::error(format!("the `%lark` lines do not fit {what}"))
                .with_help("change the Lark grammar and convert it again, or remove these lines")
        };
        let declared = &grammar.0.lexicon.rules;
        let is_simple = |lexer_rule: &LexerRule| {
            lexer_rule.modes.is_empty()
                && lexer_rule.changes.is_empty()
                && lexer_rule.action != LexerAction::More
        };
        if notes.tokens.len() != declared.len()
            || super::lexicon::lexer_rules(grammar).len() != declared.len()
            || !declared.iter().all(is_simple)
            || !grammar.needs_lexer()
        {
            return Err(mismatch("the tokens".into()));
        }
        if !grammar.precedence_levels().is_empty() {
            return Err(mismatch("a grammar with levels of precedence".into()));
        }
        let mut lexer_rule_of_terminal = vec![None; grammar.terminal_count()];
        for (index, lexer_rule) in declared.iter().enumerate() {
            if let Some(terminal) = lexer_rule.terminal() {
                lexer_rule_of_terminal[terminal.index()].get_or_insert(index);
            }
        }
        let mut rules = vec![RuleShape::default(); grammar.rule_count()];
        for nonterminal in grammar.nonterminals() {
            let name = grammar.name(nonterminal);
            for (index, rule) in grammar.rules_of(nonterminal).enumerate() {
                let shape =
                    (notes.rules.get(name)).and_then(|note| RuleShape::new(note, rule, index));
                rules[rule.id().index()] =
                    shape.ok_or_else(|| mismatch(format!("the rules of `{name}`")))?;
            }
        }
        Ok(Self {
            notes,
            rules,
            lexer_rule_of_terminal,
        })
    }

    /// The shape of each rule, indexed by rule.
    pub fn rules(&self) -> &[RuleShape] {
        &self.rules
    }

    /// The note of a terminal that has a pattern.
    pub fn token(&self, terminal: Terminal) -> Option<&TokenNote> {
        Some(&self.notes.tokens[(*self.lexer_rule_of_terminal.get(terminal.index())?)?])
    }
}

/// Returns the notes of a grammar, or `None` if it was not written for Lark.
pub fn notes(grammar: &Grammar) -> Option<&Lark> {
    grammar.0.lark.get()
}

/// The limits that a grammar was built under, which also hold for the tables of Lark's parser.
pub fn grammar_limits(grammar: &Grammar) -> &crate::Limits {
    grammar.limits()
}

/// Gives a builder the notes for the rules and lexer rules that it will have.
pub fn annotate(builder: &mut GrammarBuilder, notes: Notes) {
    builder.native_tool(crate::Tool::Lark);
    builder.lark = Some(notes);
}

impl Grammar {
    /// What trees call the nodes of a nonterminal.
    pub(crate) fn shown_name(&self, nonterminal: Nonterminal) -> &str {
        let shape = || Some(&notes(self)?.rules[self.rules_of(nonterminal).next()?.id().index()]);
        shape().map_or_else(|| self.name(nonterminal), |shape| &shape.name)
    }

    /// Lark's name for a terminal that has a pattern.
    pub(crate) fn lark_name(&self, terminal: Terminal) -> Option<&str> {
        Some(&notes(self)?.token(terminal)?.name)
    }
}
