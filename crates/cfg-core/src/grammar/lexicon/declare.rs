//! Declaring a lexer through a [`GrammarBuilder`].

use super::{
    Choice, Fragment, Indentation, LexerAction, LexerRule, Lexicon, Matching, ModeChange, NO_TEXT,
    RulePattern, SourceLocation, Strategy,
};
use crate::{Grammar, GrammarBuilder, Position, Terminal, TerminalDef};

/// An option of the `%lexer` directive. The options form three groups, and each replaces any other of its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LexerOption {
    /// Of all tokenizations that form a sentence, take the one with the longest first token, then the longest second
    /// token, and so on.
    Contextual,
    /// In the group of `Contextual`: only the tokens that the rules can accept compete at a position, and the lexer
    /// never backtracks.
    Guided,
    /// Like `Contextual`, but a literal may end in the middle of a word.
    Dynamic,
    /// Like `Dynamic`, and the shorter matches of each pattern are candidates too.
    Complete,
    /// A tie between the longest matches goes to the pattern that was declared first.
    First,
    /// In the group of `First`: the first pattern that matches wins, whatever the lengths.
    Ordered,
    /// Every pattern matches as it would in Perl or Python.
    Perl,
    /// In the group of `Perl`: a lazy repetition is one of ANTLR's non-greedy loops.
    Antlr,
}

impl<T> Lexicon<T> {
    /// Turns an option on, which replaces any other of its group.
    pub(crate) fn set(&mut self, option: LexerOption) {
        match option {
            LexerOption::Contextual => self.strategy = Strategy::Contextual,
            LexerOption::Guided => self.strategy = Strategy::Guided,
            LexerOption::Dynamic => self.strategy = Strategy::Dynamic,
            LexerOption::Complete => self.strategy = Strategy::Complete,
            LexerOption::First => self.choice = Choice::First,
            LexerOption::Ordered => self.choice = Choice::Ordered,
            LexerOption::Perl => self.matching = Matching::Perl,
            LexerOption::Antlr => self.matching = Matching::Antlr,
        }
    }

    /// Returns whether an option is on.
    pub(crate) fn has(&self, option: LexerOption) -> bool {
        let mut alone = Lexicon::<T>::default();
        alone.set(option);
        (alone.strategy != Strategy::default() && alone.strategy == self.strategy)
            || (alone.choice != Choice::default() && alone.choice == self.choice)
            || (alone.matching != Matching::default() && alone.matching == self.matching)
    }
}

/// What the lexer looks for, in which modes, and how a match changes the mode. The first mode is called `main`.
///
/// ```
/// use cfg_core::{GrammarBuilder, Pattern};
///
/// let mut builder = GrammarBuilder::new();
/// let (quote, text) = (builder.declare_token("QUOTE"), builder.declare_token("TEXT"));
/// builder.token_pattern(quote, Pattern::literal("\"").push_mode("string"));
/// builder.token_pattern(quote, Pattern::literal("\"").in_mode("string").pop_mode());
/// builder.token_pattern(text, Pattern::regex("[^\"]+").in_mode("string"));
/// let start = builder.nonterminal("S");
/// builder.rule(start, [quote.into(), text.into(), quote.into()]);
/// assert!(builder.build()?.to_string().contains("%token TEXT in(string) /[^\"]+/"));
/// # Ok::<(), cfg_core::GrammarError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Pattern(LexerRule);

impl Pattern {
    fn new(pattern: RulePattern) -> Self {
        Self(LexerRule::new(pattern, LexerAction::Skip))
    }

    /// Creates a pattern from a regular expression.
    pub fn regex(regex: impl Into<String>) -> Self {
        Self::new(RulePattern::Regex(regex.into()))
    }

    /// Creates a pattern for exactly this text. The lexer treats it like a literal in a rule.
    pub fn literal(text: impl Into<String>) -> Self {
        Self::new(RulePattern::Literal(text.into()))
    }

    /// Creates a pattern for a literal whose ASCII letters match in either case.
    pub fn caseless(text: impl Into<String>) -> Self {
        Self::new(RulePattern::Caseless(text.into()))
    }

    /// Creates a pattern that matches from `open` to the `close` that balances it.
    pub fn nested(open: impl Into<String>, close: impl Into<String>) -> Self {
        Self::new(RulePattern::Nested(open.into(), close.into()))
    }

    /// Adds a mode in which it is active. With no mode, it is active in `main`.
    pub fn in_mode(mut self, mode: impl Into<String>) -> Self {
        self.0.modes.push(mode.into());
        self
    }

    /// Makes a match push the current mode on the mode stack, and enter `mode`.
    pub fn push_mode(mut self, mode: impl Into<String>) -> Self {
        self.0.changes.push(ModeChange::Push(mode.into()));
        self
    }

    /// Makes a match pop the mode stack, and return to the mode that was on top.
    pub fn pop_mode(mut self) -> Self {
        self.0.changes.push(ModeChange::Pop);
        self
    }

    /// Makes a match replace the current mode by `mode`.
    pub fn set_mode(mut self, mode: impl Into<String>) -> Self {
        self.0.changes.push(ModeChange::Set(mode.into()));
        self
    }

    /// Sets its position in its file.
    pub fn at(mut self, position: impl Into<Option<Position>>) -> Self {
        self.0.location = location_at(position.into());
        self
    }
}

fn location_at(position: Option<Position>) -> SourceLocation {
    SourceLocation(position.map(|position| (position, 1)))
}

/// The lexer's declarations. Each method does the same as the `.cfg` directive that it names.
impl GrammarBuilder {
    /// Returns the token with this name and no pattern in its definition, and creates it if it is new: `%declare`.
    pub fn declare_token(&mut self, name: &str) -> Terminal {
        self.terminal(TerminalDef::Token {
            name: name.to_owned(),
            pattern: NO_TEXT.to_owned(),
        })
    }

    /// Adds a pattern for a terminal: `%token`. A terminal that has such patterns is matched by those alone, and not by
    /// its definition. The patterns are ordered as the calls are.
    pub fn token_pattern(&mut self, terminal: Terminal, pattern: Pattern) {
        self.add_lexer_rule(LexerAction::Token(terminal), pattern);
    }

    /// Adds a pattern for text between tokens: `%skip`.
    pub fn skip_pattern(&mut self, pattern: Pattern) {
        self.add_lexer_rule(LexerAction::Skip, pattern);
    }

    /// Adds a pattern whose text becomes the start of whatever matches next: `%more`.
    pub fn more_pattern(&mut self, pattern: Pattern) {
        self.add_lexer_rule(LexerAction::More, pattern);
    }

    fn add_lexer_rule(&mut self, action: LexerAction, Pattern(rule): Pattern) {
        self.lexicon.rules.push(LexerRule { action, ..rule });
    }

    /// Names a regular expression, which patterns and fragments then call as `(?&name)`: `%fragment`.
    pub fn fragment(
        &mut self,
        name: impl Into<String>,
        regex: impl Into<String>,
        position: impl Into<Option<Position>>,
    ) {
        self.lexicon.fragments.push(Fragment {
            name: name.into(),
            regex: regex.into(),
            location: location_at(position.into()),
        });
    }

    /// Sets an option of `%lexer`.
    pub fn lexer_option(&mut self, option: LexerOption) {
        self.lexicon.set(option);
    }

    /// Reserves a terminal, so that its text never matches another token: `%reserved`.
    pub fn reserve(&mut self, terminal: Terminal) {
        self.lexicon.reserved.push(terminal);
    }

    /// Reserves every literal: `%reserved` with no words.
    pub fn reserve_literals(&mut self) {
        self.lexicon.reserves_literals = true;
    }

    /// Makes a terminal win over those of a lower priority, whatever the lengths: `%priority`. The default is 0.
    pub fn priority(&mut self, terminal: Terminal, priority: i32) {
        self.lexicon.priorities.push((terminal, priority));
    }

    /// Makes the lexer generate three [declared](Self::declare_token) tokens by Python's indentation rule: `%indent`.
    pub fn indentation(&mut self, newline: Terminal, indent: Terminal, dedent: Terminal) {
        self.lexicon.indentation = Some(Indentation {
            newline,
            indent,
            dedent,
            lark_tab: None,
        });
    }

    /// Makes the lexer generate `indent` and `dedent` as Lark's indenter does: `%indent … lark(tab)`. The pattern of
    /// `newline` includes the next line's indentation, in which a tab counts as `tab` spaces.
    pub fn lark_indentation(
        &mut self,
        newline: Terminal,
        indent: Terminal,
        dedent: Terminal,
        tab: u32,
    ) {
        self.lexicon.indentation = Some(Indentation {
            newline,
            indent,
            dedent,
            lark_tab: Some(tab),
        });
    }

    /// Adds a pair of tokens between which line ends are white space: `%brackets`.
    pub fn brackets(&mut self, open: Terminal, close: Terminal) {
        self.lexicon.brackets.push((open, close));
    }

    /// Makes a [declared](Self::declare_token) token match the end of the input, as often as the rules need it: `%end`.
    pub fn end_token(&mut self, terminal: Terminal) {
        self.lexicon.end = Some(terminal);
    }

    /// Replaces this builder's lexer declarations by those that another grammar has made through the methods above.
    /// `definition` maps each of its terminals to a definition in this builder. Plain [skips](Self::skip) are not
    /// copied.
    #[doc(hidden)]
    pub fn copy_lexer(
        &mut self,
        grammar: &Grammar,
        mut definition: impl FnMut(Terminal) -> TerminalDef,
    ) {
        self.lexicon = (grammar.0.lexicon).map(|&terminal| self.terminal(definition(terminal)));
        self.pattern_locations
            .clone_from(&grammar.0.pattern_locations);
    }
}
