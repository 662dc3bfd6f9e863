//! What a grammar says about cutting text into tokens, beyond plain `%token` and `%skip` patterns.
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

/// The pattern in the definition of a token that has no pattern there. It matches no text.
pub(crate) const NO_TEXT: &str = r"[^\s\S]";

/// The mode in which the lexer starts, and in which a pattern holds unless it names others.
pub const MAIN_MODE: &str = "main";

/// The declarations for the lexer. `T` names a terminal: by its id, by its stored index, or as a file spells it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lexicon<T = Terminal> {
    /// How far the rules decide among the matches at a place.
    pub strategy: Strategy,
    /// Which of the matches at a place is preferred.
    pub choice: Choice,
    /// Which text a pattern matches, where it could match several.
    pub matching: Matching,
    /// In the order of their declarations. A terminal that has one here is not found by its definition.
    #[serde(rename = "lexemes")]
    pub rules: Vec<LexerRule<T>>,
    /// The patterns that others call by name.
    pub fragments: Vec<Fragment>,
    /// Text that one of these matches is no other token.
    pub reserved: Vec<T>,
    /// Whether every literal is reserved.
    pub reserves_literals: bool,
    /// The priorities that are given. The others are 0.
    pub priorities: Vec<(T, i32)>,
    /// The tokens that the layout of lines makes.
    pub indentation: Option<Indentation<T>>,
    /// The opening and closing tokens between which line ends are white space.
    pub brackets: Vec<(T, T)>,
    /// The terminal for the end of the input.
    pub end: Option<T>,
}

/// How far the rules decide among the matches at a place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Strategy {
    /// The preferred match is taken, whatever the rules say.
    #[default]
    Alone,
    /// The first match that the rules can take is taken for good.
    Guided,
    /// The first match that leads to a sentence is taken, and no literal cuts a word in two.
    Contextual,
    /// As `Contextual`, but a literal may cut a word.
    Dynamic,
    /// As `Dynamic`, and each pattern offers its shorter matches too.
    Complete,
}

/// Which of the matches at a place is preferred, among those of one priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Choice {
    /// The longest, and a tie is all of its terminals.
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
    /// The longest; but as in Perl, if it has a lazy repetition, a word boundary, or anything that needs backtracking.
    #[default]
    Longest,
    /// The first that a backtracking search finds.
    Perl,
    /// The longest; but a way through a lazy repetition is dropped once a preferred way has matched.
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
    /// The modes in which it holds. None means the main one.
    pub modes: Vec<String>,
    /// What it does to the mode, in order.
    pub changes: Vec<ModeChange>,
    /// Where its pattern is written.
    #[serde(skip)]
    pub location: SourceLocation,
}

/// What a lexeme matches.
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

/// What becomes of the text that a lexeme matches.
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
    /// Enters a mode, and remembers the present one.
    Push(M),
    /// Goes back to the mode that was last remembered.
    Pop,
    /// Enters a mode in place of the present one.
    Set(M),
}

/// A regular expression that patterns call as `(?&name)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fragment {
    /// What it is called by.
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
    /// Nothing for Python's rule. For Lark's, under which `newline` has a pattern, the spaces that a tab counts for.
    pub lark_tab: Option<u32>,
}

/// Where something is written, and in how many characters. Grammars are equal wherever their parts stood, so all
/// places are equal.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct SourceLocation(pub(crate) Option<(Position, usize)>);

impl PartialEq for SourceLocation {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl SourceLocation {
    /// Puts a diagnostic here, if the place is known.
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
    /// One that holds in the main mode and changes none.
    pub fn new(shape: RulePattern, outcome: LexerAction<T>) -> Self {
        Self {
            pattern: shape,
            action: outcome,
            modes: Vec::new(),
            changes: Vec::new(),
            location: SourceLocation::default(),
        }
    }

    /// The terminal that it finds, if it finds one.
    pub fn terminal(&self) -> Option<&T> {
        match &self.action {
            LexerAction::Token(terminal) => Some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        }
    }

    /// Whether it is a regular expression and no more, so that a token's definition or a plain skip could say it.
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
    /// The same declarations with the terminals named otherwise. They are met in the order in which they print.
    pub(crate) fn map<U>(&self, mut rename: impl FnMut(&T) -> U) -> Lexicon<U> {
        Lexicon {
            strategy: self.strategy,
            choice: self.choice,
            matching: self.matching,
            rules: (self.rules.iter())
                .map(|lexeme| lexeme.map(&mut rename))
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

    /// The terminals that the lexer makes by itself, with no pattern.
    pub fn synthetic_tokens(&self) -> impl Iterator<Item = &T> {
        let of_layout = self.indentation.iter().flat_map(|tokens| {
            let newline = tokens.lark_tab.is_none().then_some(&tokens.newline);
            newline.into_iter().chain([&tokens.indent, &tokens.dedent])
        });
        of_layout.chain(&self.end)
    }
}

impl Lexicon {
    /// Whether it declares nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}
