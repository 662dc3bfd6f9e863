//! What a grammar says about tokenization, beyond plain `%token` and `%skip` patterns.
//!
//! This crate only keeps the declarations; `cfg-lexer` acts on them. Their serde form is part of version 2 of a stored
//! grammar, so the names of fields and variants here stay as they are.

mod declare;
mod rules;
mod validate;

use serde::{Deserialize, Serialize};

pub use declare::{LexerOption, Pattern};
pub use rules::{is_declared, lexer_rules};

use crate::{Diagnostic, Position, Terminal};

/// The pattern in the definition of a token that is only declared. It matches no text.
pub(crate) const NO_TEXT: &str = r"[^\s\S]";

/// The mode in which the lexer starts. A pattern that names no mode is active in this one.
pub const MAIN_MODE: &str = "main";

/// The declarations for the lexer. `T` names a terminal: by its id, by its stored index, or as a file spells it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lexicon<T = Terminal> {
    /// How much the grammar's rules influence the choice among the matches at a position.
    pub strategy: Strategy,
    /// Which of the matches at a position is preferred.
    pub choice: Choice,
    /// Which text a pattern matches, where it could match several.
    pub matching: Matching,
    /// The lexer rules, in the order of their declarations. A terminal that has one is not matched by its definition.
    #[serde(rename = "lexemes")]
    pub rules: Vec<LexerRule<T>>,
    /// The patterns that others call by name.
    pub fragments: Vec<Fragment>,
    /// The terminals whose text never matches another token.
    pub reserved: Vec<T>,
    /// Whether every literal is reserved.
    pub reserves_literals: bool,
    /// The priorities that are given. The others are 0.
    pub priorities: Vec<(T, i32)>,
    /// The tokens that are generated from indentation.
    pub indentation: Option<Indentation<T>>,
    /// The opening and closing tokens between which line ends are white space.
    pub brackets: Vec<(T, T)>,
    /// The terminal for the end of the input.
    pub end: Option<T>,
}

/// How much the grammar's rules influence the choice among the matches at a position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Strategy {
    /// The preferred match is taken, whatever the rules say.
    #[default]
    Alone,
    /// The first match that the rules can accept is taken, with no backtracking.
    Guided,
    /// The first match that leads to a sentence is taken, and no literal splits a word.
    Contextual,
    /// Like `Contextual`, but a literal may split a word.
    Dynamic,
    /// Like `Dynamic`, and the shorter matches of each pattern are candidates too.
    Complete,
}

/// Which of the matches at a position is preferred, among those of one priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Choice {
    /// The longest. In a tie, the token matches all the tied terminals.
    #[default]
    Longest,
    /// The longest, and a tie goes to the first pattern.
    First,
    /// The first pattern, whatever the lengths.
    Ordered,
}

/// Which text a pattern matches, where it could match several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Matching {
    /// The longest. But a pattern with a lazy repetition, a word boundary or anything that needs backtracking matches
    /// as in Perl.
    #[default]
    Longest,
    /// The first that a backtracking search finds.
    Perl,
    /// The longest, but a lazy repetition stops as early as it can: a path through it is dropped once a preferred path
    /// has matched.
    Antlr,
}

/// One rule of the lexer: a pattern, and what a match of it does.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LexerRule<T = Terminal> {
    /// What it matches.
    #[serde(rename = "shape")]
    pub pattern: RulePattern,
    /// What becomes of the text.
    #[serde(rename = "outcome")]
    pub action: LexerAction<T>,
    /// The modes in which it is active. An empty list means the main mode.
    pub modes: Vec<String>,
    /// What it does to the mode, in order.
    pub changes: Vec<ModeChange>,
    /// Where its pattern is written.
    #[serde(skip)]
    pub location: SourceLocation,
}

/// What a lexer rule matches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RulePattern {
    /// A regular expression.
    Regex(String),
    /// This text.
    Literal(String),
    /// This text, with its ASCII letters in either case.
    Caseless(String),
    /// From an opening text to the closing text that balances it.
    Nested(String, String),
}

/// What becomes of the text that a lexer rule matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LexerAction<T = Terminal> {
    /// It is a token.
    Token(T),
    /// It lies between tokens.
    Skip,
    /// It is the start of whatever matches next.
    More,
}

/// A change of the lexer's mode. `M` names a mode.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ModeChange<M = String> {
    /// Pushes the current mode on the mode stack, and enters this one.
    Push(M),
    /// Pops the mode stack, and returns to the mode that was on top.
    Pop,
    /// Replaces the current mode.
    Set(M),
}

/// A regular expression that patterns call as `(?&name)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fragment {
    /// The name by which patterns call it.
    pub name: String,
    /// What it matches.
    pub regex: String,
    /// Where that is written.
    #[serde(skip)]
    pub location: SourceLocation,
}

/// The three tokens of a language whose blocks are marked by indentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Indentation<T = Terminal> {
    /// The end of a line.
    pub newline: T,
    /// The start of a block.
    pub indent: T,
    /// The end of a block.
    pub dedent: T,
    /// `None` for Python's rule. For Lark's rule, under which `newline` has a pattern, the number of spaces in a tab.
    pub lark_tab: Option<u32>,
}

/// The position of some source text, and its length in characters. All locations compare equal, so that they do
/// not affect the equality of grammars.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct SourceLocation(pub(crate) Option<(Position, usize)>);

impl PartialEq for SourceLocation {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl SourceLocation {
    /// Gives a diagnostic this location, if it is known.
    pub fn mark(self, diagnostic: Diagnostic) -> Diagnostic {
        match self.0 {
            Some((position, width)) => diagnostic.at(position).with_width(width),
            None => diagnostic,
        }
    }
}

impl<T> Default for Lexicon<T> {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            choice: Choice::default(),
            matching: Matching::default(),
            rules: Vec::new(),
            fragments: Vec::new(),
            reserved: Vec::new(),
            reserves_literals: false,
            priorities: Vec::new(),
            indentation: None,
            brackets: Vec::new(),
            end: None,
        }
    }
}

impl<T> LexerRule<T> {
    /// Creates a rule that is active in the main mode and does not change the mode.
    pub fn new(pattern: RulePattern, action: LexerAction<T>) -> Self {
        Self {
            pattern,
            action,
            modes: Vec::new(),
            changes: Vec::new(),
            location: SourceLocation::default(),
        }
    }

    /// Returns the terminal that it produces, or `None` if it produces no token.
    pub fn terminal(&self) -> Option<&T> {
        match &self.action {
            LexerAction::Token(terminal) => Some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        }
    }

    /// Returns whether it is just a regular expression, so that a token's definition or a plain skip could express it.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.pattern, RulePattern::Regex(_))
            && !matches!(self.action, LexerAction::More)
            && self.modes.is_empty()
            && self.changes.is_empty()
    }

    fn map<U>(&self, rename: impl FnOnce(&T) -> U) -> LexerRule<U> {
        LexerRule {
            pattern: self.pattern.clone(),
            action: match &self.action {
                LexerAction::Token(terminal) => LexerAction::Token(rename(terminal)),
                LexerAction::Skip => LexerAction::Skip,
                LexerAction::More => LexerAction::More,
            },
            modes: self.modes.clone(),
            changes: self.changes.clone(),
            location: self.location,
        }
    }
}

impl<T> Lexicon<T> {
    /// Returns the same declarations with each terminal converted by `rename`, which is called in the order of
    /// printing.
    pub(crate) fn map<U>(&self, mut rename: impl FnMut(&T) -> U) -> Lexicon<U> {
        Lexicon {
            strategy: self.strategy,
            choice: self.choice,
            matching: self.matching,
            rules: (self.rules.iter())
                .map(|rule| rule.map(&mut rename))
                .collect(),
            fragments: self.fragments.clone(),
            reserved: self.reserved.iter().map(&mut rename).collect(),
            reserves_literals: self.reserves_literals,
            priorities: (self.priorities.iter())
                .map(|(terminal, priority)| (rename(terminal), *priority))
                .collect(),
            indentation: self.indentation.as_ref().map(|tokens| Indentation {
                newline: rename(&tokens.newline),
                indent: rename(&tokens.indent),
                dedent: rename(&tokens.dedent),
                lark_tab: tokens.lark_tab,
            }),
            brackets: (self.brackets.iter())
                .map(|(open, close)| (rename(open), rename(close)))
                .collect(),
            end: self.end.as_ref().map(rename),
        }
    }

    /// Returns the terminals that the lexer generates without a pattern: those of indentation, and the end token.
    pub fn synthetic_tokens(&self) -> impl Iterator<Item = &T> {
        let of_layout = self.indentation.iter().flat_map(|tokens| {
            let newline = tokens.lark_tab.is_none().then_some(&tokens.newline);
            newline.into_iter().chain([&tokens.indent, &tokens.dedent])
        });
        of_layout.chain(&self.end)
    }
}

impl Lexicon {
    /// Returns whether it declares nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}
