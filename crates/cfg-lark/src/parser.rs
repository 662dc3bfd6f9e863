//! [`Parser`]: the lexer and the parser that one Lark grammar was written for.

use cfg_core::internal::lark::{Lark, Parser as Algorithm, notes};
use cfg_core::internal::lexicon::Strategy;
use cfg_core::{Grammar, GrammarError, Limits, Meter, Nonterminal};
use cfg_scan::table::RuleTable;

use crate::automaton::{Automaton, Conflict};
use crate::earley;
use crate::lalr::Stack;
use crate::lexer::{BASIC_CONTEXT, Lexer};
use crate::shape::Shape;
use crate::sppf::Sppf;
use crate::token::{DerivationStep, Failure, Lexeme, Token, TokenType};
use crate::token_stream::TokenStream;

/// The lexer and the parser that one grammar was written for. Threads may share it.
///
/// ```
/// use cfg_core::Limits;
/// use cfg_lark::{DerivationStep, Parser};
///
/// let grammar = cfg_formats::Notation::Lark.read("start: \"a\" \"b\"")?;
/// let parser = Parser::new(&grammar, &[], &Limits::default())?.expect("the grammar is Lark's");
/// let steps = parser.derive("ab", grammar.start(), &Limits::default()).expect("it is a sentence");
/// assert!(matches!(steps[..], [DerivationStep::Shift(_), DerivationStep::Shift(_), DerivationStep::Reduce(_)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Parser {
    pub(crate) grammar: Grammar,
    pub(crate) lexer: Lexer,
    /// It is `None` if the parser is Earley's.
    pub(crate) automaton: Option<Automaton>,
    pub(crate) rules: earley::Rules,
}

/// What Lark knows of one of a grammar's terminals.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TerminalInfo<'p> {
    /// Its name, which Lark makes up for an anonymous one.
    pub name: &'p str,
    /// The priority that is written after its name, or 0.
    pub priority: i32,
    /// Whether it is written as a string, and not as a regular expression.
    pub is_string: bool,
    /// Its pattern, as Python reads it.
    pub pattern: &'p str,
    /// The letters after its string or its regular expression.
    pub flags: &'p str,
    /// Whether `%ignore` names it.
    pub is_ignored: bool,
}

impl Parser {
    /// Builds the tables, or returns `None` if the grammar was not written for Lark. The contextual lexer tries the
    /// terminals that `always_accepted` names in every state.
    ///
    /// # Errors
    /// If a pattern is wrong, or the tables are over a limit.
    pub fn new(
        grammar: &Grammar,
        always_accepted: &[String],
        limits: &Limits,
    ) -> Result<Option<Self>, GrammarError> {
        let Some(lark) = notes(grammar) else {
            return Ok(None);
        };
        let table = RuleTable::new(grammar)?;
        let _span = tracing::debug_span!("build Lark's tables").entered();
        let automaton = match lark.notes.parser {
            Algorithm::Lalr => Some(Automaton::build(grammar, &mut limits.meter())?),
            Algorithm::Earley => None,
        };
        Ok(Some(Self {
            lexer: Lexer::new(table, automaton.as_ref(), always_accepted, limits)?,
            rules: earley::Rules::new(grammar),
            automaton,
            grammar: grammar.clone(),
        }))
    }

    pub(crate) fn lark(&self) -> &Lark {
        notes(&self.grammar).expect("only a grammar with notes gets a parser")
    }

    /// The grammar that it was built for.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Lark's name for each [`TokenType`].
    pub fn type_names(&self) -> &[String] {
        &self.lexer.names
    }

    /// The type of the end of the input.
    pub fn end(&self) -> TokenType {
        self.grammar.terminal_count() as TokenType
    }

    /// The terminals that have a pattern, in the order in which Lark's lexer tries them.
    pub fn terminals(&self) -> impl Iterator<Item = TerminalInfo<'_>> {
        (0..)
            .zip(&self.lark().notes.tokens)
            .map(|(rule, note)| TerminalInfo {
                name: &note.name,
                priority: note.priority,
                is_string: note.text.is_some(),
                pattern: &note.source.0,
                flags: &note.flags,
                is_ignored: self.lexer.is_ignored(rule),
            })
    }

    /// Returns how Lark shapes the node of a rule.
    #[inline]
    pub fn shape(&self, rule: cfg_core::RuleId) -> Shape<'_> {
        Shape(&self.lark().rules()[rule.index()])
    }

    /// The conflicts of the LALR(1) table that no priority resolves. Earley's parser has none.
    pub fn conflicts(&self) -> &[Conflict] {
        self.automaton
            .as_ref()
            .map_or(&[], |automaton| &automaton.conflicts)
    }

    /// Returns Lark's derivation of a text from one of the grammar's start symbols.
    ///
    /// # Errors
    /// If Lark rejects the text, or past a limit.
    pub fn derive(
        &self,
        text: &str,
        start: Nonterminal,
        limits: &Limits,
    ) -> Result<Vec<DerivationStep>, Failure> {
        self.lexer.scan(text, limits, |scanner| {
            self.derive_stream(&mut TokenStream::new(&self.lexer, scanner), start)
        })
    }

    pub(crate) fn derive_stream(
        &self,
        tokens: &mut TokenStream<'_, '_>,
        start: Nonterminal,
    ) -> Result<Vec<DerivationStep>, Failure> {
        match self.stack(start) {
            Some(stack) => self.run_lalr(stack, tokens),
            None => {
                let sppf = self.run_earley(tokens, start)?;
                Ok(sppf.preferred(self, &mut tokens.scanner.meter)?)
            }
        }
    }

    /// Returns all derivations that Lark's Earley parser finds in a text.
    ///
    /// # Errors
    /// If it rejects the text, or past a limit.
    pub fn forest(&self, text: &str, start: Nonterminal, limits: &Limits) -> Result<Sppf, Failure> {
        self.lexer.scan(text, limits, |scanner| {
            self.run_earley(&mut TokenStream::new(&self.lexer, scanner), start)
        })
    }

    /// As [`forest`](Self::forest), for the types of tokens that were made elsewhere. In the result, a token's `start`
    /// is its index.
    ///
    /// # Errors
    /// If it rejects the tokens, or past a limit.
    pub fn forest_of_tokens(
        &self,
        types: &[TokenType],
        start: Nonterminal,
        limits: &Limits,
    ) -> Result<Sppf, Failure> {
        let mut tokens = indexed_tokens(types);
        earley::parse_tokens(self, start, &mut limits.meter(), &mut || Ok(tokens.next()))
    }

    fn run_earley(
        &self,
        tokens: &mut TokenStream<'_, '_>,
        start: Nonterminal,
    ) -> Result<Sppf, Failure> {
        let mut meter: Meter = tokens.scanner.meter.limits().meter();
        match self.is_dynamic() {
            true => earley::parse_text(self, start, &mut meter, tokens.scanner),
            false => {
                earley::parse_tokens(self, start, &mut meter, &mut || tokens.next(BASIC_CONTEXT))
            }
        }
    }

    /// Whether the lexer is `dynamic` or `dynamic_complete`.
    pub(crate) fn is_dynamic(&self) -> bool {
        let strategy = self.lexer.table.lexicon.strategy;
        self.automaton.is_none() && matches!(strategy, Strategy::Dynamic | Strategy::Complete)
    }

    /// Returns the lexeme that starts at a byte. With a `stack` it is what the contextual lexer finds in that state, and
    /// else what the basic lexer finds. The indenter is not applied.
    ///
    /// # Errors
    /// If nothing matches there, or past a limit.
    ///
    /// # Panics
    /// If no character starts at that byte.
    pub fn lexeme_at(
        &self,
        text: &str,
        at: usize,
        stack: Option<&Stack>,
        limits: &Limits,
    ) -> Result<Lexeme, Failure> {
        let context = stack.map_or(BASIC_CONTEXT, |stack| self.lexer.context(stack.state()));
        self.lexer.scan(text, limits, |scanner| {
            self.lexer.lexeme_at(scanner, context, at)
        })
    }
}

/// Makes a token of each type, with its index in place of its offsets.
pub(crate) fn indexed_tokens(types: &[TokenType]) -> impl Iterator<Item = Token> {
    let token = |(index, &kind)| Token::new(kind, index..index + 1);
    types.iter().enumerate().map(token)
}
