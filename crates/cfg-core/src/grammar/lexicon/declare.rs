//! Declaring a lexer through a [`GrammarBuilder`].

use super::{
    Choice, Fragment, Indentation, LexerAction, LexerRule, Lexicon, Matching, ModeChange, NO_TEXT,
    RulePattern, SourceLocation, Strategy,
};
use crate::{Grammar, GrammarBuilder, Position, Terminal, TerminalDef};

/// A word of the `%lexer` directive. They form three groups, and an option takes the place of any other of its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LexerOption {
    /// Of all the ways to cut the text into a sentence, the one with the longest first token is taken, and so on.
    Contextual,
    /// In the group of `Contextual`: only what the rules can take competes at a place, and no choice is taken back.
    Guided,
    /// As `Contextual`, but a literal may end in the middle of a word.
    Dynamic,
    /// As `Dynamic`, and each pattern offers its shorter matches too.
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
    fn new(shape: RulePattern) -> Self {
        Self(LexerRule::new(shape, LexerAction::Skip))
    }

    /// A regular expression.
    pub fn regex(regex: impl Into<String>) -> Self {
        Self::new(RulePattern::Regex(regex.into()))
    }

    /// Exactly this text. To the lexer it is a literal, like one that stands in a rule.
    pub fn literal(text: impl Into<String>) -> Self {
        Self::new(RulePattern::Literal(text.into()))
    }

    /// A literal whose ASCII letters match in either case.
    pub fn caseless(text: impl Into<String>) -> Self {
        Self::new(RulePattern::Caseless(text.into()))
    }

    /// From `open` to the `close` that balances it.
    pub fn nested(open: impl Into<String>, close: impl Into<String>) -> Self {
        Self::new(RulePattern::Nested(open.into(), close.into()))
    }

    /// Adds a mode in which it holds. With none, it holds in `main`.
    pub fn in_mode(mut self, mode: impl Into<String>) -> Self {
        self.0.modes.push(mode.into());
        self
    }

    /// Makes a match enter a mode, and remember the present one.
    pub fn push_mode(mut self, mode: impl Into<String>) -> Self {
        self.0.changes.push(ModeChange::Push(mode.into()));
        self
    }

    /// Makes a match go back to the mode that was last remembered.
    pub fn pop_mode(mut self) -> Self {
        self.0.changes.push(ModeChange::Pop);
        self
    }

    /// Makes a match enter a mode in place of the present one.
    pub fn set_mode(mut self, mode: impl Into<String>) -> Self {
        self.0.changes.push(ModeChange::Set(mode.into()));
        self
    }

    /// Says where it stands in its file.
    pub fn at(mut self, position: impl Into<Option<Position>>) -> Self {
        self.0.location = place_at(position.into());
        self
    }
}

fn place_at(position: Option<Position>) -> SourceLocation {
    SourceLocation(position.map(|position| (position, 1)))
}

/// The lexer's declarations. Each does what the directive of the `.cfg` notation does that it names.
impl GrammarBuilder {
    /// The token with this name and no pattern in its definition, made if it is new: `%declare`.
    pub fn declare_token(&mut self, name: &str) -> Terminal {
        self.terminal(TerminalDef::Token {
            name: name.to_owned(),
            pattern: NO_TEXT.to_owned(),
        })
    }

    /// Adds a pattern that finds a terminal: `%token`. A terminal that is given any is found by those alone, and not by
    /// its definition. The order of these patterns is the order of the calls.
    pub fn token_pattern(&mut self, terminal: Terminal, pattern: Pattern) {
        self.add_lexeme(LexerAction::Token(terminal), pattern);
    }

    /// Adds a pattern for text between tokens: `%skip`.
    pub fn skip_pattern(&mut self, pattern: Pattern) {
        self.add_lexeme(LexerAction::Skip, pattern);
    }

    /// Adds a pattern whose text becomes the start of whatever matches next: `%more`.
    pub fn more_pattern(&mut self, pattern: Pattern) {
        self.add_lexeme(LexerAction::More, pattern);
    }

    fn add_lexeme(&mut self, outcome: LexerAction, Pattern(lexeme): Pattern) {
        self.lexicon.rules.push(LexerRule {
            action: outcome,
            ..lexeme
        });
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
            location: place_at(position.into()),
        });
    }

    /// Sets an option of `%lexer`.
    pub fn lexer_option(&mut self, option: LexerOption) {
        self.lexicon.set(option);
    }

    /// Makes the text of a terminal no other token: `%reserved`.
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

    /// Has three [declared](Self::declare_token) tokens made by Python's rule: `%indent`.
    pub fn indentation(&mut self, newline: Terminal, indent: Terminal, dedent: Terminal) {
        self.lexicon.indentation = Some(Indentation {
            newline,
            indent,
            dedent,
            lark_tab: None,
        });
    }

    /// Has `indent` and `dedent` made as Lark's indenter makes them: `%indent … lark(tab)`. The pattern of `newline`
    /// takes in the next line's indentation, in which a tab counts for `tab` spaces.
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

    /// Makes a [declared](Self::declare_token) token stand for the end of the input, as often as the rules ask: `%end`.
    pub fn end_token(&mut self, terminal: Terminal) {
        self.lexicon.end = Some(terminal);
    }

    /// Takes over all that another grammar has declared through the methods above, in place of this builder's own.
    /// `definition` says what each of its terminals is here. Plain [skips](Self::skip) are not copied.
    #[doc(hidden)]
    pub fn copy_lexer(
        &mut self,
        grammar: &Grammar,
        mut definition: impl FnMut(Terminal) -> TerminalDef,
    ) {
        self.lexicon = (grammar.0.lexicon).map(|&terminal| self.terminal(definition(terminal)));
        self.pattern_places.clone_from(&grammar.0.pattern_places);
    }
}
