//! Lists every tokenization of a short text that is a viable prefix, in order of preference.
//!
//! It is a backtracking search that shares no code with the lexer. An engine's stream decides which tokens are viable.

use std::collections::BTreeSet;
use std::ops::Range;

use allparse::cfg_core::{Grammar, Terminal};
use anyhow::Result;
use rtn::Stream;

use super::candidates::{Candidate, candidates, empty_token};
use super::spec::{GrammarSpec, LexerAction, ModeChange};

/// Longer runs of empty tokens are not tried.
pub const MAX_EMPTY_TOKENS: usize = 3;
/// The search gives up after trying this many tokens.
const MAX_TRIES: usize = 3000;

/// The names of its terminals, and its bytes.
pub type Token = (BTreeSet<String>, Range<usize>);

/// The lexer's state between two lexemes.
#[derive(Clone, Debug, Default)]
struct LexerState {
    at: usize,
    mode: usize,
    mode_stack: Vec<usize>,
    /// The start of the text that `%more` rules have accumulated.
    more_from: Option<usize>,
    /// The stack of indentation widths.
    indents: Vec<usize>,
    line_start: usize,
    line_has_token: bool,
}

/// The results of the search.
#[derive(Debug, Default)]
pub struct Tokenizations {
    /// The first tokenization that is a sentence, and how many there are.
    pub sentence: Option<Vec<Token>>,
    pub sentences: usize,
    /// What can follow the text, if some sentence starts with it.
    pub expected: Option<BTreeSet<Terminal>>,
    /// Whether every tokenization was tried, and none had an empty token.
    pub is_exhaustive: bool,
    /// Whether the first sentence uses a match that is not the preferred one at its position, or an empty token.
    pub needs_search: bool,
}

pub struct Oracle<'a> {
    spec: &'a GrammarSpec,
    grammar: &'a Grammar,
    text: &'a str,
    stream: Stream<'a>,
    tokens: Vec<Token>,
    /// Positive if the current tokenization uses a match that is not the preferred one, or an empty token.
    later_choices: usize,
    tries: usize,
    tokenizations: Tokenizations,
}

fn named(name: &str, bytes: Range<usize>) -> Token {
    (BTreeSet::from([name.to_owned()]), bytes)
}

impl<'a> Oracle<'a> {
    /// Runs the search. Returns `None` if it gave up before it found a sentence.
    pub fn list(
        spec: &'a GrammarSpec,
        grammar: &'a Grammar,
        stream: Stream<'a>,
        text: &'a str,
    ) -> Result<Option<Tokenizations>> {
        let tokenizations = Tokenizations {
            is_exhaustive: true,
            ..Tokenizations::default()
        };
        let mut oracle = Self {
            spec,
            grammar,
            text,
            stream,
            tokens: Vec::new(),
            later_choices: 0,
            tries: 0,
            tokenizations,
        };
        oracle.search_from(&LexerState::default(), 0)?;
        let has_ended = oracle.tries < MAX_TRIES;
        oracle.tokenizations.is_exhaustive &= has_ended;
        Ok((has_ended || oracle.tokenizations.sentence.is_some()).then_some(oracle.tokenizations))
    }

    /// Tries every continuation from `state`. `empty_tokens` counts the empty tokens that directly precede it.
    fn search_from(&mut self, state: &LexerState, empty_tokens: usize) -> Result<()> {
        if state.at < self.text.len() {
            let candidates = candidates(self.spec, state.mode, self.text, state.at);
            let count = if self.spec.strategy.is_empty() {
                1
            } else {
                candidates.len()
            };
            for (index, candidate) in candidates.iter().take(count).enumerate() {
                let Some((tokens, next)) = self.step(state, candidate) else {
                    continue;
                };
                self.later_choices += index;
                let is_accepted = self.read(&tokens, state, Some(&next))?;
                self.later_choices -= index;
                if is_accepted && self.spec.strategy == "guided" {
                    break;
                }
            }
        } else if state.more_from.is_none() {
            (self.tokenizations.expected.get_or_insert_default()).extend(self.stream.expected()?);
            let end = state.at..state.at;
            let line_end = state.line_has_token.then(|| named("NL", end.clone()));
            let tokens: Vec<_> = (line_end.into_iter())
                .chain(state.indents.iter().map(|_| named("OUT", end.clone())))
                .collect();
            self.read(&tokens, state, None)?;
        }
        self.with_empty_token(state, state.at, empty_tokens, |oracle| {
            oracle.search_from(state, empty_tokens + 1)
        })
    }

    /// Feeds the tokens of one lexeme, and then continues from `next`, or ends the input if that is `None`. Returns
    /// whether the parser accepted those tokens.
    fn read(
        &mut self,
        tokens: &[Token],
        state: &LexerState,
        next: Option<&LexerState>,
    ) -> Result<bool> {
        let Some((first, rest)) = tokens.split_first() else {
            match next {
                Some(next) => self.search_from(next, 0)?,
                None => self.end()?,
            }
            return Ok(true);
        };
        let mut is_accepted = false;
        self.with_token(first.clone(), |oracle| {
            is_accepted = oracle.read_within_step(rest, state, next, 0)?;
            Ok(())
        })?;
        Ok(is_accepted)
    }

    /// Like [`read`](Self::read), but also tries empty tokens before the first of `tokens`.
    fn read_within_step(
        &mut self,
        tokens: &[Token],
        state: &LexerState,
        next: Option<&LexerState>,
        empty_tokens: usize,
    ) -> Result<bool> {
        let is_accepted = self.read(tokens, state, next)?;
        let position =
            (tokens.first().map(|token| token.1.start)).or(next.is_none().then_some(state.at));
        if let Some(position) = position {
            self.with_empty_token(state, position, empty_tokens, |oracle| {
                oracle
                    .read_within_step(tokens, state, next, empty_tokens + 1)
                    .map(drop)
            })?;
        }
        Ok(is_accepted)
    }

    /// Records the current tokens if they are a sentence.
    fn end(&mut self) -> Result<()> {
        if self.stream.is_sentence()? {
            self.tokenizations.sentences += 1;
            if self.tokenizations.sentence.is_none() {
                self.tokenizations.sentence = Some(self.tokens.clone());
                self.tokenizations.needs_search = self.later_choices > 0;
            }
        }
        Ok(())
    }

    /// Feeds an empty token if one can match at `at`, calls `then`, and backtracks.
    fn with_empty_token(
        &mut self,
        state: &LexerState,
        at: usize,
        so_far: usize,
        then: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let names = empty_token(self.spec, state.mode, self.text, at);
        if so_far == MAX_EMPTY_TOKENS || state.more_from.is_some() || names.is_empty() {
            return Ok(());
        }
        self.later_choices += 1;
        self.with_token((names, at..at), |oracle| {
            oracle.tokenizations.is_exhaustive = false;
            then(oracle)
        })?;
        self.later_choices -= 1;
        Ok(())
    }

    /// Feeds a token if it is viable, calls `then`, and backtracks.
    fn with_token(
        &mut self,
        token: Token,
        then: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let is_named = |&terminal: &Terminal| {
            token
                .0
                .contains(&self.grammar.definition(terminal).to_string())
        };
        let terminals: Vec<_> = self.grammar.terminals().filter(is_named).collect();
        let before = self.stream.checkpoint();
        self.tries += 1;
        if self.tries < MAX_TRIES && self.stream.feed(&terminals)? {
            self.tokens.push(token);
            then(self)?;
            self.tokens.pop();
            self.stream.rewind(before)?;
        }
        Ok(())
    }

    /// Returns the tokens that a match produces, and the state after it. Returns `None` if it is a lexing error.
    fn step(&self, state: &LexerState, candidate: &Candidate) -> Option<(Vec<Token>, LexerState)> {
        let start = state.more_from.unwrap_or(state.at);
        let mut next = LexerState {
            at: candidate.end,
            more_from: None,
            ..state.clone()
        };
        match candidate.change {
            Some(ModeChange::Push(mode)) => next
                .mode_stack
                .push(std::mem::replace(&mut next.mode, mode)),
            Some(ModeChange::Set(mode)) => next.mode = mode,
            Some(ModeChange::Pop) => next.mode = next.mode_stack.pop()?,
            None => {}
        }
        let mut tokens = Vec::new();
        match candidate.outcome {
            LexerAction::More => next.more_from = Some(start),
            LexerAction::Skip => {
                for at in (start..candidate.end).filter(|&at| self.text.as_bytes()[at] == b'\n') {
                    tokens.extend(next.line_has_token.then(|| named("NL", at..at + 1)));
                    (next.line_has_token, next.line_start) = (false, at + 1);
                }
            }
            LexerAction::Token(_) => {
                if self.spec.has_indentation && !std::mem::replace(&mut next.line_has_token, true) {
                    let width = self.text[next.line_start..start]
                        .bytes()
                        .take_while(|&byte| byte == b' ')
                        .count();
                    if width > next.indents.last().copied().unwrap_or(0) {
                        next.indents.push(width);
                        tokens.push(named("IN", start..start));
                    } else if width > 0 && !next.indents.contains(&width) {
                        return None;
                    }
                    while next.indents.pop_if(|level| *level > width).is_some() {
                        tokens.push(named("OUT", start..start));
                    }
                }
                tokens.push((candidate.names.clone(), start..candidate.end));
            }
        }
        (!candidate.is_unclosed).then_some((tokens, next))
    }
}
