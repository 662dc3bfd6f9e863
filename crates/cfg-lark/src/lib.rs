//! Cutting a text as Lark does. **The stability promise does not cover this module**, which serves the Python package.
//!
//! Lark's lexers take their lead from its parsers: the contextual one from the state of an LALR(1) automaton, and the
//! dynamic ones from the derivation that an Earley parser prefers. So to cut a text as Lark does is to follow its parser,
//! and the derivation that Lark builds is found on the way. The engines still get plain tokens, and find all others.
//!
//! `words` matches patterns, and `tokens` makes a stream of them. `automaton` is the LALR(1) table, which `lalr` runs.
//! `earley` fills a `packed` forest, of which `explicit` shows all readings.

#![doc(hidden)]

mod automaton;
mod earley;
mod explicit;
mod lalr;
mod packed;
mod tokens;
mod words;

use std::ops::Range;

pub use automaton::Conflict;
use cfg_core::internal::lark::{Lark, Parser, notes};
use cfg_core::internal::lexicon::Strategy;
use cfg_core::{Grammar, LimitExceeded, Limits, Meter, Nonterminal, RuleId, Terminal};
pub use explicit::TreeBuilder;
pub use lalr::{Fed, Stack};
pub use packed::Packed;

use automaton::Automaton;
use cfg_scan::table::Table;
use tokens::Tokens;
use words::Words;

/// What Lark calls the type of a token: a terminal by its index, then the end of the input, and then each lexeme.
/// Only a lexeme that is ignored has tokens of its own kind, and no rule takes those.
pub type Kind = u32;

/// A token, with the places that Lark gives it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token {
    /// Its type.
    pub kind: Kind,
    /// Its first byte. A token that the indenter makes has the place of the token before it.
    pub start: u32,
    /// The byte after its last.
    pub end: u32,
    /// Where its text starts, which is after `start` only if the indenter made it.
    pub text_start: u32,
}

impl Token {
    fn new(kind: Kind, bytes: Range<usize>) -> Self {
        Self {
            kind,
            start: bytes.start as u32,
            end: bytes.end as u32,
            text_start: bytes.start as u32,
        }
    }
}

/// One step of a derivation, from the bottom up and from left to right.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// The next token.
    Shift(Token),
    /// A rule, whose symbols are the last that were made.
    Reduce(RuleId),
}

/// Why Lark gives no tree.
#[derive(Clone, Debug)]
pub enum Failure {
    /// Nothing that may stand at a byte matches there.
    Characters {
        /// The byte.
        at: usize,
        /// What was tried.
        allowed: Vec<Kind>,
    },
    /// The parser cannot take a token, and could have taken these.
    Token(Token, Vec<Kind>),
    /// The text ends where one of these must come.
    End(Vec<Kind>),
    /// The line that starts before this byte is indented less than the one before, and unlike any open block.
    Dedent(usize),
    /// The job is over a limit.
    Limit(LimitExceeded),
}

impl From<LimitExceeded> for Failure {
    fn from(limit: LimitExceeded) -> Self {
        Self::Limit(limit)
    }
}

/// The lexer and the parser that one grammar was written for. Threads may share it.
#[derive(Debug)]
pub struct Machine {
    grammar: Grammar,
    words: Words,
    /// Nothing for Earley's parser.
    automaton: Option<Automaton>,
    rules: earley::Rules,
}

impl Machine {
    /// Nothing, if the grammar was not written for Lark. The contextual lexer tries the terminals that are named by
    /// `always_accepted` in every state.
    ///
    /// # Errors
    /// If a pattern is wrong, or the tables are over a limit.
    pub fn new(
        grammar: &Grammar,
        always_accepted: &[String],
        limits: &Limits,
    ) -> Result<Option<Self>, cfg_core::GrammarError> {
        if notes(grammar).is_none() {
            return Ok(None);
        }
        let table = Table::new(grammar)?;
        let _span = tracing::debug_span!("build Lark's tables").entered();
        let grammar = grammar.clone();
        let is_lalr = lark_of(&grammar).notes.parser == Parser::Lalr;
        let automaton = is_lalr
            .then(|| Automaton::build(&grammar, &mut limits.meter()))
            .transpose()?;
        Ok(Some(Self {
            words: Words::new(table, automaton.as_ref(), always_accepted, limits)?,
            rules: earley::Rules::new(&grammar),
            automaton,
            grammar,
        }))
    }

    /// The grammar's notes.
    pub fn lark(&self) -> &Lark {
        lark_of(&self.grammar)
    }

    /// The grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Lark's name of each kind.
    pub fn names(&self) -> &[String] {
        &self.words.names
    }

    /// The kind of the end of the input.
    pub fn end(&self) -> Kind {
        self.grammar.terminal_count() as Kind
    }

    /// The conflicts of the LALR(1) automaton that no priority settles. Earley's parser has none.
    pub fn conflicts(&self) -> &[Conflict] {
        self.automaton
            .as_ref()
            .map_or(&[], |automaton| &automaton.conflicts)
    }

    /// Lark's derivation of a text from one of the grammar's start symbols.
    ///
    /// # Errors
    /// If Lark rejects the text, or past a limit.
    pub fn derive(
        &self,
        text: &str,
        start: Nonterminal,
        limits: &Limits,
    ) -> Result<Vec<Step>, Failure> {
        self.words.scan(text, limits, |scanner| {
            self.derive_from(&mut Tokens::new(&self.words, scanner), start)
        })
    }

    fn derive_from(
        &self,
        tokens: &mut Tokens<'_, '_>,
        start: Nonterminal,
    ) -> Result<Vec<Step>, Failure> {
        match self.stack(start) {
            Some(stack) => self.run(stack, tokens),
            None => {
                let packed = self.pack(tokens, start)?;
                Ok(packed.preferred(self, &mut tokens.scanner.meter)?)
            }
        }
    }

    /// All that Lark's Earley parser finds in a text.
    ///
    /// # Errors
    /// If it rejects the text, or past a limit.
    pub fn forest(
        &self,
        text: &str,
        start: Nonterminal,
        limits: &Limits,
    ) -> Result<Packed, Failure> {
        self.words.scan(text, limits, |scanner| {
            self.pack(&mut Tokens::new(&self.words, scanner), start)
        })
    }

    /// The same for tokens that were made elsewhere. Only their kinds are looked at.
    ///
    /// # Errors
    /// If it rejects the tokens, or past a limit.
    pub fn forest_of(
        &self,
        tokens: &[Token],
        start: Nonterminal,
        limits: &Limits,
    ) -> Result<Packed, Failure> {
        let mut tokens = tokens.iter().copied();
        earley::parse_tokens(self, start, &mut limits.meter(), || Ok(tokens.next()))
    }

    fn pack(&self, tokens: &mut Tokens<'_, '_>, start: Nonterminal) -> Result<Packed, Failure> {
        let mut meter: Meter = tokens.scanner.meter.limits().meter();
        match self.is_dynamic() {
            true => earley::parse_text(self, start, &mut meter, tokens.scanner),
            false => earley::parse_tokens(self, start, &mut meter, || tokens.next(words::ALL)),
        }
    }

    fn is_dynamic(&self) -> bool {
        self.automaton.is_none()
            && matches!(
                self.words.table.lexicon.strategy,
                Strategy::Dynamic | Strategy::Complete
            )
    }

    /// The next piece of a text from a byte on, and whether it is ignored. It is found as the contextual lexer would in
    /// the state of `stack`, or else as the basic one would. There is no indenter.
    ///
    /// # Errors
    /// If nothing matches there, or past a limit.
    ///
    /// # Panics
    /// If no character starts at that byte.
    pub fn piece(
        &self,
        text: &str,
        at: usize,
        stack: Option<&Stack>,
        limits: &Limits,
    ) -> Result<(Token, bool), Failure> {
        let context = stack.map_or(words::ALL, |stack| self.words.context(stack.state()));
        self.words.scan(text, limits, |scanner| {
            self.words.piece(scanner, context, at)
        })
    }

    fn terminal(&self, kind: Kind) -> Option<Terminal> {
        (kind < self.end()).then(|| Terminal::from_index(kind as usize))
    }
}

fn lark_of(grammar: &Grammar) -> &Lark {
    notes(grammar).expect("only a grammar with notes gets a machine")
}
