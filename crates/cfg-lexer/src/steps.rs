//! Lexer steps. A *step* applies one candidate: it emits zero or more tokens, and leads to a new lexer state.

use cfg_core::internal::CompactSort;
use cfg_core::internal::lexicon::{
    LexerAction, LexicalError, LexicalErrorKind, ModeChange, Strategy,
};
use cfg_core::{LimitExceeded, Tool};

use crate::layout::{BadDedent, Layout, LayoutContext, Token, Tokens};
use cfg_scan::choice::{Candidate, Match, Terminals};
use cfg_scan::matching::Scanner;
use cfg_scan::stacks::{Stack, Stacks};
use cfg_scan::table::{LexerRuleId, ModeId};
use cfg_scan::text::error_token_length;

/// The limit on consecutive mode changes by empty matches. More are assumed to be a cycle.
const MAX_EMPTY_STEPS: u8 = 16;

/// A position between two lexemes, with everything about the earlier text that affects the rest.
///
/// Every step leads to a greater state in the derived order, which the search relies on. So `at` and `empty_steps`
/// must stay the first fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LexerState {
    pub at: usize,
    /// The number of consecutive steps that have consumed nothing.
    empty_steps: u8,
    pub mode: ModeId,
    /// The modes that `pop` returns to.
    mode_stack: Stack,
    /// After a `%more`, the offset at which the next lexeme really starts.
    pub more_from: Option<u32>,
    layout: Layout,
}

impl LexerState {
    /// Returns this state at another offset.
    pub fn moved_to(self, at: usize) -> Self {
        if at == self.at {
            self
        } else {
            Self {
                at,
                empty_steps: 0,
                ..self
            }
        }
    }
}

/// The tokens that one lexeme emits, and the state after it.
#[derive(Debug)]
pub(crate) struct LexerStep {
    pub tokens: Tokens,
    pub next: LexerState,
}

/// Computes the steps from any lexer state of one text.
#[derive(Debug)]
pub(crate) struct Stepper<'a> {
    pub scanner: Scanner<'a>,
    stacks: Stacks,
    /// The first error of each kind.
    pub lexical_errors: Vec<LexicalError>,
}

impl<'a> Stepper<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Self {
            scanner,
            stacks: Stacks::default(),
            lexical_errors: Vec::new(),
        }
    }

    /// Returns the preferred step from a state before the end of the text. Unmatched text becomes an error token.
    pub fn first_step(&mut self, state: LexerState) -> Result<LexerStep, LimitExceeded> {
        let mut candidate = self.scanner.first_candidate(state.mode, state.at)?;
        self.record_unfinished(state, candidate.is_some());
        if candidate.is_none() {
            candidate = self.empty_candidates(state)?.into_iter().next();
        }
        self.scanner.meter.fits(self.stacks.bytes())?;
        Ok(match candidate {
            Some(candidate) => self.apply(state, candidate),
            None => {
                let end = state.at + error_token_length(&self.scanner.text[state.at..]);
                let next = LexerState {
                    more_from: None,
                    ..state.moved_to(end)
                };
                self.error(state.at, next)
            }
        })
    }

    /// Returns the steps that the grammar may choose from, in order of preference. The state must be before the end.
    pub fn steps(&mut self, state: LexerState) -> Result<Vec<LexerStep>, LimitExceeded> {
        if self.scanner.table.lexicon.strategy == Strategy::Alone {
            return Ok(vec![self.first_step(state)?]);
        }
        self.scanner.scan(state.mode, state.at)?;
        self.record_unfinished(state, !self.scanner.candidates.is_empty());
        let mut candidates = std::mem::take(&mut self.scanner.candidates);
        candidates.extend(self.empty_candidates(state)?);
        let steps = candidates
            .drain(..)
            .map(|candidate| self.apply(state, candidate))
            .collect();
        self.scanner.candidates = candidates;
        Ok(steps)
    }

    /// ANTLR's lexer tries its rules once more at the end of the text, if the text is empty or a `%more` is open.
    /// Returns that step, if there is one. A rule that consumes `EOF` beats one that merely matches the empty string.
    pub fn step_at_end(&mut self, state: LexerState) -> Result<Option<LexerStep>, LimitExceeded> {
        let (table, mut found) = (self.scanner.table, Vec::new());
        let is_open = state.at == 0 || state.more_from.is_some();
        if !is_open || table.grammar.native_tool() != Tool::Antlr {
            return Ok(None);
        }
        for &id in &table.mode(state.mode).rules {
            let properties = table.rule(id).properties;
            if properties.is_nullable && self.scanner.matches_empty(id, state.at)? {
                found.push((!properties.has_assertion, id));
            }
        }
        Ok(found.into_iter().min().map(|(_, id)| {
            let candidate = Candidate {
                first: Match::new(id, state.at),
                terminals: table.rule(id).terminal().into_iter().collect(),
            };
            self.apply(state, candidate)
        }))
    }

    /// Returns the tokens that the end of the text emits: the last `NEWLINE` and `DEDENT`s, or an error token for an
    /// open `%more`.
    pub fn last_tokens(&mut self, state: LexerState) -> Tokens {
        let mut tokens = Tokens::new();
        match state.more_from {
            Some(start) => {
                self.record_error(
                    start as usize,
                    LexicalErrorKind::Unclosed(Some("token".into())),
                );
                tokens.push(Token::error(start as usize..state.at));
            }
            None => state.layout.finish(&mut self.context(&mut tokens)),
        }
        tokens
    }

    /// Returns the terminals that an empty token has at `at`, in the mode of `state`. There may be none.
    pub fn empty_token(
        &mut self,
        state: LexerState,
        at: usize,
    ) -> Result<Terminals, LimitExceeded> {
        let (table, mut terminals) = (self.scanner.table, Terminals::new());
        if state.more_from.is_some() {
            return Ok(terminals);
        }
        for &rule in &table.mode(state.mode).nullable_tokens {
            if self.scanner.matches_empty(rule, at)? {
                terminals.extend(table.rule(rule).terminal());
            }
        }
        terminals.extend(table.lexicon.end.filter(|_| at == self.scanner.text.len()));
        terminals.compact_sort();
        terminals.dedup();
        Ok(terminals)
    }

    /// Returns the candidates that consume nothing and change the mode. They rank after all others.
    fn empty_candidates(&mut self, state: LexerState) -> Result<Vec<Candidate>, LimitExceeded> {
        let (table, mut candidates) = (self.scanner.table, Vec::new());
        for &rule in &table.mode(state.mode).nullable_mode_changes {
            if state.empty_steps < MAX_EMPTY_STEPS && self.scanner.matches_empty(rule, state.at)? {
                candidates.push(Candidate {
                    first: Match::new(rule, state.at),
                    terminals: table.rule(rule).terminal().into_iter().collect(),
                });
            }
        }
        Ok(candidates)
    }

    /// Applies a candidate: first its mode changes, and then its lexer action.
    fn apply(&mut self, state: LexerState, Candidate { first, terminals }: Candidate) -> LexerStep {
        debug_assert!(first.end >= state.at);
        let rule = self.scanner.table.rule(first.rule);
        let start = state.more_from.map_or(state.at, |start| start as usize);
        let mut next = LexerState {
            more_from: None,
            ..state.moved_to(first.end)
        };
        next.empty_steps += u8::from(first.end == state.at);
        if first.is_unclosed {
            self.record_unclosed(start, first.rule);
            return self.error(start, next);
        }
        for change in &rule.changes {
            (next.mode, next.mode_stack) = match (change, self.stacks.pop(next.mode_stack)) {
                (&ModeChange::Push(mode), _) => {
                    (mode, self.stacks.push(next.mode_stack, next.mode))
                }
                (&ModeChange::Set(mode), _) => (mode, next.mode_stack),
                (ModeChange::Pop, Some(earlier)) => earlier,
                (ModeChange::Pop, None) => {
                    self.record_error(start, LexicalErrorKind::EmptyModeStack);
                    return self.error(start, next);
                }
            };
        }
        let (mut tokens, bytes) = (Tokens::new(), start..first.end);
        match rule.action {
            LexerAction::More => next.more_from = Some(start as u32),
            LexerAction::Skip => next.layout.skip(&mut self.context(&mut tokens), bytes),
            LexerAction::Token(_) => {
                let token = Token { terminals, bytes };
                if let Err(BadDedent { at }) =
                    next.layout.token(&mut self.context(&mut tokens), token)
                {
                    // Drop the `DEDENT`s, so that the parser reports the indentation error and not an early block end.
                    let dedent = self
                        .scanner
                        .table
                        .lexicon
                        .indentation
                        .map(|indentation| indentation.dedent);
                    tokens.retain(|token| token.terminals.first().copied() != dedent);
                    self.record_error(at, LexicalErrorKind::Dedent);
                    tokens.push(Token::error(at..first.end));
                }
            }
        }
        LexerStep { tokens, next }
    }

    /// Borrows what [`Layout`] needs to append to `tokens`.
    fn context<'p>(&'p mut self, tokens: &'p mut Tokens) -> LayoutContext<'p> {
        LayoutContext {
            lexicon: &self.scanner.table.lexicon,
            text: self.scanner.text,
            stacks: &mut self.stacks,
            tokens,
        }
    }

    /// Returns a step that emits one error token, from `start` up to the state `next`.
    fn error(&self, start: usize, next: LexerState) -> LexerStep {
        LexerStep {
            tokens: Tokens::from_buf([Token::error(start..next.at)]),
            next,
        }
    }

    /// Records an "unclosed" error if a pattern was still matching at the end of the text, beyond the current word.
    /// If some other rule matched here, only an unclosed skip, such as a comment, is worth reporting.
    fn record_unfinished(&mut self, state: LexerState, has_candidate: bool) {
        let (table, rest) = (self.scanner.table, &self.scanner.text[state.at..]);
        let is_reportable = |&id: &LexerRuleId| {
            let rule = table.rule(id);
            !rule.is_literal && (!has_candidate || rule.action == LexerAction::Skip)
        };
        if let Some(rule) = self
            .scanner
            .unfinished()
            .iter()
            .copied()
            .find(is_reportable)
            && (has_candidate || error_token_length(rest) < rest.len())
            && rest.chars().nth(1).is_some()
        {
            self.record_unclosed(state.at, rule);
        }
    }

    fn record_unclosed(&mut self, byte: usize, rule: LexerRuleId) {
        let table = self.scanner.table;
        let name = match table.rule(rule).action {
            LexerAction::Token(terminal) => Some(table.grammar.definition(terminal).to_string()),
            LexerAction::More => Some("token".into()),
            LexerAction::Skip => None,
        };
        self.record_error(byte, LexicalErrorKind::Unclosed(name));
    }

    /// Records an error, unless one of its kind is recorded already.
    fn record_error(&mut self, byte: usize, kind: LexicalErrorKind) {
        if self
            .lexical_errors
            .iter()
            .all(|lexical_error| lexical_error.kind != kind)
        {
            self.lexical_errors.push(LexicalError { byte, kind });
        }
    }
}
