//! What a grammar that was written for Lark says beyond its rules and its lexer: which of Lark's parsers it is for,
//! and how Lark shapes its trees.
//!
//! These notes fit one set of rules, so a transformed grammar has none. Their serde form is part of version 2 of a
//! stored grammar, so the names of fields and variants here stay as they are.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::lexicon::{LexerAction, LexerRule};
use crate::{Diagnostic, Grammar, GrammarBuilder, Nonterminal, Rule, Terminal};

/// The notes of one grammar.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Notes {
    /// The parser that settles ambiguities. The lexicon's strategy says which lexer goes with it.
    pub parser: Parser,
    /// One for each lexeme of the lexicon.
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

/// What Lark knows of a lexeme.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenNote {
    /// Its name, which Lark makes up for a literal and for a skip.
    pub name: String,
    /// The order of the lexemes already follows it.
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
    /// The name of the template that it is made of, which trees show in place of its own.
    pub template: Option<String>,
    /// It is a `?rule`: a node with no alias and one child gives way to that child.
    pub is_collapsible: bool,
    /// It is a `!rule`. Its slots already show that, but Lark also spreads its ambiguities in another way.
    pub keeps_all_tokens: bool,
    /// The number after its name.
    pub priority: Option<i32>,
    /// For each of its rules, the [signs](Slot::sign) of its slots.
    pub children: Vec<String>,
}

/// A symbol of a rule, or something that stands between its symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A symbol that trees show.
    Kept,
    /// A token that trees leave out.
    Filtered,
    /// Python's `None`, for a part of a `[…]` that is not there.
    Placeholder,
    /// Where a repetition with no items would be. Only `deserialize` sees it.
    NoItems,
}

impl Slot {
    const ALL: [Self; 4] = [Self::Kept, Self::Filtered, Self::Placeholder, Self::NoItems];

    /// How it is written in a note.
    pub fn sign(self) -> char {
        match self {
            Self::Kept => '+',
            Self::Filtered => '-',
            Self::Placeholder => '0',
            Self::NoItems => '*',
        }
    }

    fn of(sign: char) -> Option<Self> {
        Self::ALL.into_iter().find(|slot| slot.sign() == sign)
    }

    /// Whether it stands for a symbol of the rule.
    pub fn is_symbol(self) -> bool {
        matches!(self, Self::Kept | Self::Filtered)
    }
}

/// The notes, by the ids of a grammar that they are known to fit.
#[derive(Debug)]
pub struct Lark {
    /// As they were given.
    pub notes: Notes,
    rules: Vec<RuleShape>,
    /// For each terminal, its first lexeme.
    lexemes: Vec<Option<usize>>,
}

/// What Lark makes of one rule.
#[derive(Clone, Debug, Default)]
pub struct RuleShape {
    /// What its node is called, unless it has an alias.
    pub name: String,
    /// A node with one child gives way to that child.
    pub is_collapsible: bool,
    /// Its children stand in its place, unless it is the root.
    pub is_inlined: bool,
    /// As its nonterminal does.
    pub keeps_all_tokens: bool,
    /// That of its nonterminal.
    pub priority: Option<i32>,
    /// In order.
    pub slots: Vec<Slot>,
}

impl Lark {
    pub(super) fn of(notes: Notes, grammar: &Grammar) -> Result<Self, Diagnostic> {
        let misfit = |what: String| {
            Diagnostic::error(format!("the `%lark` lines do not fit {what}"))
                .with_help("change the Lark grammar and convert it again, or remove these lines")
        };
        let declared = &grammar.0.lexicon.rules;
        let is_simple = |lexeme: &LexerRule| {
            lexeme.modes.is_empty()
                && lexeme.changes.is_empty()
                && lexeme.action != LexerAction::More
        };
        if notes.tokens.len() != declared.len()
            || super::lexicon::lexer_rules(grammar).len() != declared.len()
            || !declared.iter().all(is_simple)
            || !grammar.needs_lexer()
        {
            return Err(misfit("the tokens".into()));
        }
        if !grammar.precedence_levels().is_empty() {
            return Err(misfit("a grammar with levels of precedence".into()));
        }
        let mut lexemes = vec![None; grammar.terminal_count()];
        for (index, lexeme) in declared.iter().enumerate() {
            if let Some(terminal) = lexeme.terminal() {
                lexemes[terminal.index()].get_or_insert(index);
            }
        }
        let mut rules = vec![RuleShape::default(); grammar.rule_count()];
        for nonterminal in grammar.nonterminals() {
            let name = grammar.name(nonterminal);
            for (order, rule) in grammar.rules_of(nonterminal).enumerate() {
                let shape = (notes.rules.get(name)).and_then(|note| note.shape(rule, order));
                rules[rule.id().index()] =
                    shape.ok_or_else(|| misfit(format!("the rules of `{name}`")))?;
            }
        }
        Ok(Self {
            notes,
            rules,
            lexemes,
        })
    }

    /// By the indexes of the rules.
    pub fn rules(&self) -> &[RuleShape] {
        &self.rules
    }

    /// The note of a terminal that has a pattern.
    pub fn token(&self, terminal: Terminal) -> Option<&TokenNote> {
        Some(&self.notes.tokens[(*self.lexemes.get(terminal.index())?)?])
    }
}

impl RuleNote {
    /// Nothing, if the note does not fit the rule. `order` is the rule's place among those of its nonterminal.
    fn shape(&self, rule: Rule<'_>, order: usize) -> Option<RuleShape> {
        let signs = self.children.get(order)?.chars();
        let slots: Vec<Slot> = signs.map(Slot::of).collect::<Option<_>>()?;
        let symbols = slots.iter().filter(|slot| slot.is_symbol());
        let fits = self.children.len() == rule.grammar.rules_of(rule.lhs()).len()
            && symbols.clone().count() == rule.rhs().len()
            && (symbols.zip(rule.rhs()))
                .all(|(&slot, symbol)| slot == Slot::Kept || symbol.terminal().is_some());
        let own_name = rule.grammar.name(rule.lhs());
        fits.then(|| RuleShape {
            name: self.template.as_deref().unwrap_or(own_name).to_owned(),
            is_collapsible: self.is_collapsible && rule.label().is_none(),
            is_inlined: own_name.starts_with('_'),
            keeps_all_tokens: self.keeps_all_tokens,
            priority: self.priority,
            slots,
        })
    }
}

/// The notes of a grammar that was written for Lark.
pub fn notes(grammar: &Grammar) -> Option<&Lark> {
    grammar.0.lark.get()
}

/// The limits that a grammar was built under, which also hold for the tables of Lark's parser.
pub fn grammar_limits(grammar: &Grammar) -> &crate::Limits {
    grammar.limits()
}

/// Gives a builder the notes for the rules and lexemes that it will have.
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
