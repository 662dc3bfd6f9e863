//! The tokens of one text, through Lark's stock indenter if the grammar has one, and from there into an input.

use std::collections::VecDeque;

use cfg_core::internal::lark::{NativeParse, with_native_parse};
use cfg_core::internal::lexicon::{Indentation, InputTuning, LexicalError, LexicalErrorKind};
use cfg_core::{Input, InputBuilder, Limits, ParseError, RuleId, Terminal};

use crate::words::{ALL, Context, Words};
use crate::{Failure, Kind, Machine, Step, Token};
use cfg_scan::matching::Scanner;
use cfg_scan::text::{error_token_length, strip_bom};

/// The kind of text that nothing matches.
const UNKNOWN: Kind = Kind::MAX;

pub(crate) struct Tokens<'s, 'a> {
    words: &'s Words,
    pub scanner: &'s mut Scanner<'a>,
    at: usize,
    /// The last token that a pattern matched.
    last: Token,
    /// What the indenter has made, and the parser has not yet asked for.
    made: VecDeque<Result<Token, Failure>>,
    /// The indentation of each open block.
    levels: Vec<u64>,
    open_brackets: usize,
    /// All tokens that were handed out, if they are wanted.
    record: Option<Vec<Token>>,
}

impl<'s, 'a> Tokens<'s, 'a> {
    pub fn new(words: &'s Words, scanner: &'s mut Scanner<'a>) -> Self {
        Self {
            words,
            scanner,
            at: 0,
            last: Token::default(),
            made: VecDeque::new(),
            levels: Vec::new(),
            open_brackets: 0,
            record: None,
        }
    }

    /// The next token, or nothing at the end. After a failure it can be asked again, from the same place.
    #[inline]
    pub fn next(&mut self, context: Context) -> Result<Option<Token>, Failure> {
        let token = self.find(context)?;
        if let Some(record) = &mut self.record {
            record.extend(token);
        }
        Ok(token)
    }

    #[inline]
    fn find(&mut self, context: Context) -> Result<Option<Token>, Failure> {
        if let Some(made) = self.made.pop_front() {
            return made.map(Some);
        }
        let indentation = self.words.table.lexicon.indentation;
        while self.at < self.scanner.text.len() {
            let (token, is_ignored) = self.words.piece(self.scanner, context, self.at)?;
            self.at = token.end as usize;
            if !is_ignored {
                self.last = token;
                if indentation.is_none_or(|made| self.passes_indenter(token, made)) {
                    return Ok(Some(token));
                }
            }
        }
        let closed = indentation.filter(|_| self.levels.pop().is_some());
        Ok(closed.map(|made| self.borrowing(made.dedent, self.last.end)))
    }

    /// A token of the indenter's, at the place of the last that was matched.
    fn borrowing(&self, terminal: Terminal, text_start: u32) -> Token {
        Token {
            kind: terminal.index() as Kind,
            text_start,
            ..self.last
        }
    }

    /// Whether a token goes on to the parser. The tokens that it calls for are put in line.
    fn passes_indenter(&mut self, token: Token, made: Indentation) -> bool {
        let is = |terminal: Terminal| terminal.index() == token.kind as usize;
        let brackets = &self.words.table.lexicon.brackets;
        if brackets.iter().any(|pair| is(pair.0)) {
            self.open_brackets += 1;
        } else if brackets.iter().any(|pair| is(pair.1)) {
            self.open_brackets = self.open_brackets.saturating_sub(1);
        } else if is(made.newline) && self.open_brackets > 0 {
            return false;
        } else if is(made.newline)
            && let Some((_, line)) =
                self.scanner.text[token.start as usize..self.at].rsplit_once('\n')
        {
            self.indent_to(line, made);
        }
        true
    }

    fn indent_to(&mut self, line: &str, made: Indentation) {
        let count = |blank: char| line.matches(blank).count() as u64;
        let width = count(' ') + count('\t') * u64::from(made.lark_tab.unwrap_or(1));
        let text_start = (self.at - line.len()) as u32;
        let innermost = |levels: &[u64]| levels.last().copied().unwrap_or(0);
        if width > innermost(&self.levels) {
            self.levels.push(width);
            self.made
                .push_back(Ok(self.borrowing(made.indent, text_start)));
        }
        while self.levels.pop_if(|level| *level > width).is_some() {
            self.made
                .push_back(Ok(self.borrowing(made.dedent, text_start)));
        }
        if width != innermost(&self.levels) {
            self.made.push_back(Err(Failure::Dedent(self.at)));
        }
    }

    /// Records what is left after a failure, as the basic lexer cuts it. Returns where a bad dedent is, if there is one.
    fn record_rest(&mut self, failure: Failure) -> Result<Option<usize>, ParseError> {
        let mut bad_dedent = None;
        // Where the contextual lexer found nothing, the basic one may still name the token.
        let mut outcome = match failure {
            Failure::Dedent(_) | Failure::Limit(_) => Err(failure),
            _ => self.next(ALL),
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
            outcome = self.next(ALL);
        }
    }
}

impl Machine {
    /// The tokens of a text, with Lark's derivation if it has one. A dynamic lexer gives only the tokens of a sentence.
    ///
    /// Where Lark gives up, the rest is cut without the parser's lead. So an engine rejects the input at Lark's place,
    /// unless Lark lost a sentence to a conflict.
    pub fn tokenize(&self, whole_text: &str, limits: &Limits) -> Result<Option<Input>, ParseError> {
        let mut builder = InputBuilder::new(&self.grammar, whole_text, limits)?;
        let text = strip_bom(whole_text);
        let offset = whole_text.len() - text.len();
        self.words.scan(text, limits, |scanner| {
            let mut tokens = Tokens::new(&self.words, scanner);
            tokens.record = Some(Vec::new());
            match self.derive_from(&mut tokens, self.grammar.start()) {
                Ok(steps) => {
                    let shifted = steps.iter().filter_map(|step| match step {
                        Step::Shift(token) => Some(*token),
                        Step::Reduce(_) => None,
                    });
                    self.push_all(shifted, offset, &mut builder)?;
                    Ok(Some(with_native_parse(
                        builder.build(),
                        NativeParse::Accepted(self.leftmost(&steps)),
                    )))
                }
                Err(Failure::Limit(limit)) => Err(limit.into()),
                Err(_) if self.is_dynamic() => Ok(None),
                Err(failure) => {
                    if let Some(at) = tokens.record_rest(failure)? {
                        let (byte, kind) = (at + offset, LexicalErrorKind::Dedent);
                        builder.note(LexicalError { byte, kind });
                    }
                    self.push_all(tokens.record.into_iter().flatten(), offset, &mut builder)?;
                    Ok(Some(with_native_parse(
                        builder.build(),
                        NativeParse::Rejected,
                    )))
                }
            }
        })
    }

    fn push_all(
        &self,
        tokens: impl Iterator<Item = Token>,
        offset: usize,
        builder: &mut InputBuilder<'_>,
    ) -> Result<(), ParseError> {
        let made = self
            .words
            .table
            .lexicon
            .indentation
            .map(|made| [made.indent, made.dedent]);
        let mut reached = 0;
        for token in tokens {
            let terminal = self.terminal(token.kind);
            let kind = builder.kind_of(terminal.as_slice());
            // The tokens of an input do not overlap, so those of the indenter are empty.
            let is_made = made
                .zip(terminal)
                .is_some_and(|(made, one)| made.contains(&one));
            reached = reached.max(token.end as usize);
            let start = if is_made {
                reached
            } else {
                token.start as usize
            };
            builder.push_trusted(kind, start + offset..reached + offset)?;
        }
        Ok(())
    }

    /// The rules of a derivation, each before those below it.
    fn leftmost(&self, steps: &[Step]) -> Vec<RuleId> {
        // Backwards, each rule comes before those below it, and the last of those first. So the result can be filled
        // from its end, if a rule waits until all below it are placed.
        let mut backwards = Vec::new();
        let mut waiting: Vec<(RuleId, usize)> = Vec::new();
        for &step in steps.iter().rev() {
            if let Some((_, unmet)) = waiting.last_mut() {
                *unmet -= 1;
            }
            if let Step::Reduce(rule) = step {
                waiting.push((rule, self.grammar.rule(rule).rhs().len()));
            }
            while let Some((rule, _)) = waiting.pop_if(|one| one.1 == 0) {
                backwards.push(rule);
            }
        }
        backwards.reverse();
        backwards
    }
}
