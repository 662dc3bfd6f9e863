//! The tokens of one text, passed through Lark's stock indenter if the grammar has one.

use std::collections::VecDeque;

use cfg_core::internal::lexicon::Indentation;
use cfg_core::{ParseError, Terminal};
use cfg_scan::matching::Scanner;
use cfg_scan::text::error_token_length;

use crate::lexer::{BASIC_CONTEXT, Context, Lexer};
use crate::token::{Failure, Lexeme, Token, TokenType};

/// The type of an error token, whose text no rule matches.
const UNKNOWN: TokenType = TokenType::MAX;

/// What the end of a stream's text means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The indenter closes every open block.
    EndOfText,
    /// More text may follow, so the blocks stay open.
    EndOfPrefix,
}

pub(crate) struct TokenStream<'s, 'a> {
    lexer: &'s Lexer,
    pub scanner: &'s mut Scanner<'a>,
    at: usize,
    /// The last token that a pattern matched.
    last: Token,
    /// The tokens and errors that the indenter has produced, and that the parser has not yet asked for.
    queue: VecDeque<Result<Token, Failure>>,
    /// The indentation of each open block.
    levels: Vec<u64>,
    open_brackets: usize,
    ending: Ending,
    /// All tokens returned so far, if the stream is recording.
    record: Option<Vec<Token>>,
}

impl<'s, 'a> TokenStream<'s, 'a> {
    pub fn new(lexer: &'s Lexer, scanner: &'s mut Scanner<'a>) -> Self {
        Self {
            lexer,
            scanner,
            at: 0,
            last: Token::new(0, 0..0),
            queue: VecDeque::new(),
            levels: Vec::new(),
            open_brackets: 0,
            ending: Ending::EndOfText,
            record: None,
        }
    }

    /// As [`new`](Self::new), but the stream keeps a record of its tokens.
    pub fn recording(lexer: &'s Lexer, scanner: &'s mut Scanner<'a>, ending: Ending) -> Self {
        Self {
            ending,
            record: Some(Vec::new()),
            ..Self::new(lexer, scanner)
        }
    }

    pub fn into_record(self) -> Vec<Token> {
        self.record.unwrap_or_default()
    }

    /// Returns the next token, or `None` at the end. After a failure it can be called again, from the same offset.
    #[inline]
    pub fn next(&mut self, context: Context) -> Result<Option<Token>, Failure> {
        let token = self.find(context)?;
        if let Some(record) = &mut self.record {
            record.extend(token);
        }
        Ok(token)
    }

    /// As [`next`](Self::next), but without recording the token.
    #[inline]
    fn find(&mut self, context: Context) -> Result<Option<Token>, Failure> {
        if let Some(queued) = self.queue.pop_front() {
            return queued.map(Some);
        }
        let indentation = self.lexer.table.lexicon.indentation;
        while self.at < self.scanner.text.len() {
            let Lexeme { token, is_ignored } =
                self.lexer.lexeme_at(self.scanner, context, self.at)?;
            debug_assert!(token.end as usize > self.at, "Lark has no empty tokens");
            self.at = token.end as usize;
            if !is_ignored {
                self.last = token;
                if indentation.is_none_or(|indentation| self.passes_indenter(token, indentation)) {
                    return Ok(Some(token));
                }
            }
        }
        // At the end of the text, each call closes one open block.
        let closed =
            indentation.filter(|_| self.ending == Ending::EndOfText && self.levels.pop().is_some());
        Ok(closed.map(|indentation| self.indenter_token(indentation.dedent, self.last.end)))
    }

    /// Makes a token of the indenter. As in Lark, it has the offsets of the last matched token.
    fn indenter_token(&self, terminal: Terminal, text_start: u32) -> Token {
        Token {
            kind: terminal.index() as TokenType,
            text_start,
            ..self.last
        }
    }

    /// Runs the indenter on a token, and queues the `INDENT` or `DEDENT`s that follow it. Returns `false` if the token
    /// is dropped, as a newline between brackets is.
    fn passes_indenter(&mut self, token: Token, indentation: Indentation) -> bool {
        let is = |terminal: Terminal| terminal.index() == token.kind as usize;
        let brackets = &self.lexer.table.lexicon.brackets;
        if brackets.iter().any(|pair| is(pair.0)) {
            self.open_brackets += 1;
        } else if brackets.iter().any(|pair| is(pair.1)) {
            self.open_brackets = self.open_brackets.saturating_sub(1);
        } else if is(indentation.newline) && self.open_brackets > 0 {
            return false;
        } else if is(indentation.newline)
            && let Some((_, line)) =
                self.scanner.text[token.start as usize..self.at].rsplit_once('\n')
        {
            self.indent_to(line, indentation);
        }
        true
    }

    /// Queues the tokens that make the indentation `line` the innermost one, or an error if no open block has it.
    fn indent_to(&mut self, line: &str, indentation: Indentation) {
        let count = |blank: char| line.matches(blank).count() as u64;
        let width = count(' ') + count('\t') * u64::from(indentation.lark_tab.unwrap_or(1));
        let text_start = (self.at - line.len()) as u32;
        let innermost = |levels: &[u64]| levels.last().copied().unwrap_or(0);
        if width > innermost(&self.levels) {
            self.levels.push(width);
            self.queue
                .push_back(Ok(self.indenter_token(indentation.indent, text_start)));
        }
        while self.levels.pop_if(|level| *level > width).is_some() {
            self.queue
                .push_back(Ok(self.indenter_token(indentation.dedent, text_start)));
        }
        debug_assert!(innermost(&self.levels) <= width);
        if width != innermost(&self.levels) {
            self.queue.push_back(Err(Failure::Dedent(self.at)));
        }
    }

    /// After a failure, records the remaining tokens as the basic lexer finds them. Returns the offset of the first bad
    /// dedent, if there is one.
    pub fn record_rest(&mut self, failure: Failure) -> Result<Option<usize>, ParseError> {
        let mut bad_dedent = None;
        // Where the contextual lexer found nothing, the basic one may still name the token.
        let mut outcome = match failure {
            Failure::Dedent(_) | Failure::Limit(_) => Err(failure),
            _ => self.next(BASIC_CONTEXT),
        };
        loop {
            let start = self.at;
            match outcome {
                Ok(None) => return Ok(bad_dedent),
                Ok(Some(_)) => {}
                Err(Failure::Limit(limit)) => return Err(limit.into()),
                Err(failure) => {
                    match failure {
                        Failure::Dedent(at) => bad_dedent = bad_dedent.or(Some(at)),
                        _ => self.at += error_token_length(&self.scanner.text[start..]),
                    }
                    self.record
                        .get_or_insert_default()
                        .push(Token::new(UNKNOWN, start..self.at));
                }
            }
            outcome = self.next(BASIC_CONTEXT);
        }
    }
}
