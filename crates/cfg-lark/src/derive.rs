//! Runs the grammar's lexer and parser on a whole text, or on tokens that were made elsewhere.

use cfg_core::{Limits, Meter, Nonterminal};

use crate::earley;
use crate::lalr::Stack;
use crate::lexer::BASIC_CONTEXT;
use crate::parser::Parser;
use crate::sppf::Sppf;
use crate::token::{DerivationStep, Failure, Lexeme, Token, TokenType};
use crate::token_stream::TokenStream;

impl Parser {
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

    /// Returns the lexeme that starts at a byte. With a `stack` it is what the contextual lexer finds in that state,
    /// and else what the basic lexer finds. The indenter is not applied.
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
