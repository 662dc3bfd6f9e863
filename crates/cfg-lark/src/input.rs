//! From Lark's parser to an engine's [`Input`], which then holds Lark's derivation too.

use std::borrow::Cow;

use cfg_core::internal::lark::{NativeParse, native_parse, with_native_parse};
use cfg_core::internal::lexicon::{InputTuning, LexicalError, LexicalErrorKind};
use cfg_core::{Input, InputBuilder, Limits, ParseError, RuleId, Terminal};
use cfg_scan::text::strip_bom;

use crate::derive::indexed_tokens;
use crate::parser::Parser;
use crate::token::{DerivationStep, Failure, Token, TokenType};
use crate::token_stream::{Ending, TokenStream};

impl Parser {
    /// Tokenizes a text, and stores the parser's result with the tokens. Returns `None` if a dynamic lexer finds no
    /// sentence, since it then has no one tokenization. It is for allparse's own crates.
    ///
    /// Where Lark gives up, the basic lexer tokenizes the rest. So an engine rejects the input where Lark does, unless
    /// Lark lost a sentence to a conflict.
    ///
    /// # Errors
    /// Past a limit.
    #[doc(hidden)]
    pub fn tokenize(&self, text: &str, limits: &Limits) -> Result<Option<Input>, ParseError> {
        self.tokenize_until(Ending::EndOfText, text, limits)
    }

    /// As [`tokenize`](Self::tokenize), for a text that more may follow: the indenter leaves its blocks open. Returns
    /// `None` for any text if the lexer is dynamic. It is for allparse's own crates.
    ///
    /// # Errors
    /// Past a limit.
    #[doc(hidden)]
    pub fn tokenize_prefix(
        &self,
        text: &str,
        limits: &Limits,
    ) -> Result<Option<Input>, ParseError> {
        match self.is_dynamic() {
            true => Ok(None),
            false => self.tokenize_until(Ending::EndOfPrefix, text, limits),
        }
    }

    fn tokenize_until(
        &self,
        ending: Ending,
        whole_text: &str,
        limits: &Limits,
    ) -> Result<Option<Input>, ParseError> {
        let mut builder = InputBuilder::new(&self.grammar, whole_text, limits)?;
        let text = strip_bom(whole_text);
        let bom_length = whole_text.len() - text.len();
        self.lexer.scan(text, limits, |scanner| {
            let mut tokens = TokenStream::recording(&self.lexer, scanner, ending);
            let result = match self.derive_stream(&mut tokens, self.grammar.start()) {
                Ok(steps) => {
                    let shifted = steps.iter().filter_map(|step| match step {
                        DerivationStep::Shift(token) => Some(*token),
                        DerivationStep::Reduce(_) => None,
                    });
                    self.push_tokens(shifted, bom_length, &mut builder)?;
                    NativeParse::Accepted(self.leftmost(&steps))
                }
                Err(Failure::Limit(limit)) => return Err(limit.into()),
                Err(_) if self.is_dynamic() => return Ok(None),
                Err(failure) => {
                    if let Some(at) = tokens.record_rest(failure)? {
                        let (byte, kind) = (at + bom_length, LexicalErrorKind::Dedent);
                        builder.note(LexicalError { byte, kind });
                    }
                    self.push_tokens(tokens.into_record().into_iter(), bom_length, &mut builder)?;
                    NativeParse::Rejected
                }
            };
            Ok(Some(with_native_parse(builder.build(), result)))
        })
    }

    /// Runs the parser on tokens that it has not seen, such as repaired ones, and stores its result with them. It is
    /// for allparse's own crates.
    ///
    /// # Errors
    /// Past a limit, or if the input was made for another grammar.
    #[doc(hidden)]
    pub fn with_native_parse<'i>(&self, input: &'i Input) -> Result<Cow<'i, Input>, ParseError> {
        let mut meter = input.meter_for(&self.grammar)?;
        if native_parse(input).is_some() {
            return Ok(Cow::Borrowed(input));
        }
        // A token of Lark's has one type, so its parser cannot take one that matches several terminals, or none.
        let type_of = |token| match input.terminals_at(token) {
            [only] => Some(only.index() as TokenType),
            _ => None,
        };
        let Some(types) = (0..input.len()).map(type_of).collect::<Option<Vec<_>>>() else {
            return Ok(Cow::Borrowed(input));
        };
        let start = self.grammar.start();
        let steps = match self.stack(start) {
            Some(stack) => self.run_lalr_on_tokens(stack, indexed_tokens(&types), &mut meter),
            None => self
                .forest_of_tokens(&types, start, input.limits())
                .and_then(|sppf| Ok(sppf.preferred(self, &mut meter)?)),
        };
        let result = match steps {
            Ok(steps) => NativeParse::Accepted(self.leftmost(&steps)),
            Err(Failure::Limit(limit)) => return Err(limit.into()),
            Err(_) => NativeParse::Rejected,
        };
        Ok(Cow::Owned(with_native_parse(input.clone(), result)))
    }

    fn push_tokens(
        &self,
        tokens: impl Iterator<Item = Token>,
        bom_length: usize,
        builder: &mut InputBuilder<'_>,
    ) -> Result<(), ParseError> {
        let indentation = self.lexer.table.lexicon.indentation;
        let mut end = 0;
        for token in tokens {
            let terminal =
                (token.kind < self.end()).then(|| Terminal::from_index(token.kind as usize));
            let kind = builder.kind_of(terminal.as_slice());
            // Lark gives a token of the indenter the offsets of the one before. The tokens of an input may not overlap,
            // so here it is empty.
            let is_synthetic = indentation.is_some_and(|tokens| {
                terminal == Some(tokens.indent) || terminal == Some(tokens.dedent)
            });
            end = end.max(token.end as usize);
            let start = if is_synthetic {
                end
            } else {
                token.start as usize
            };
            builder.push_trusted(kind, start + bom_length..end + bom_length)?;
        }
        Ok(())
    }

    /// Returns the rules of a bottom-up derivation in leftmost order, which is preorder.
    fn leftmost(&self, steps: &[DerivationStep]) -> Vec<RuleId> {
        // Read backwards, the steps are a preorder that visits the last child first. The order in which rules end in
        // that walk is the reverse of the wanted one.
        let mut ended = Vec::new();
        // Each rule that has begun, with the number of its symbols that have not.
        let mut open: Vec<(RuleId, usize)> = Vec::new();
        for &step in steps.iter().rev() {
            if let Some((_, symbols_left)) = open.last_mut() {
                *symbols_left -= 1;
            }
            if let DerivationStep::Reduce(rule) = step {
                open.push((rule, self.grammar.rule(rule).rhs().len()));
            }
            while let Some((rule, _)) = open.pop_if(|(_, symbols_left)| *symbols_left == 0) {
                ended.push(rule);
            }
        }
        debug_assert!(open.is_empty());
        ended.reverse();
        ended
    }
}
