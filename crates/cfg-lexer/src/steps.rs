//! Taking an offer: the tokens that it comes to, and the state that it leaves the lexer in.

use cfg_core::internal::lexicon::{
    LexerAction, LexicalError, LexicalErrorKind, ModeChange, Strategy,
};
use cfg_core::{LimitExceeded, Tool};

use crate::layout::{BadDedent, Layout, Page, Token, Tokens};
use cfg_scan::choice::{Match, Offer, Terminals};
use cfg_scan::matching::Scanner;
use cfg_scan::stacks::{Stack, Stacks};
use cfg_scan::table::{LexerRuleId, ModeId};
use cfg_scan::text::error_token_length;

/// Patterns that match nothing may change the mode this often in a row. More than that is taken for a circle.
const MOST_EMPTY_STEPS: u8 = 16;

/// A place between two pieces, with all that the text before it means for the rest. Every step leads to a greater one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct State {
    pub at: usize,
    /// The steps in a row that have read nothing.
    empty_steps: u8,
    pub mode: ModeId,
    /// The modes to go back to.
    remembered: Stack,
    /// Where the next piece really starts, after a `%more`.
    pub more_from: Option<u32>,
    layout: Layout,
}

impl State {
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

#[derive(Debug)]
pub(crate) struct Step {
    pub tokens: Tokens,
    pub next: State,
}

#[derive(Debug)]
pub(crate) struct Stepper<'a> {
    pub scanner: Scanner<'a>,
    stacks: Stacks,
    /// The first flaw of each kind.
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

    /// The preferred step before the end of the text. Text that nothing matches is a token that no rule takes.
    pub fn first_step(&mut self, state: State) -> Result<Step, LimitExceeded> {
        let mut offer = self.scanner.first_offer(state.mode, state.at)?;
        self.note_unfinished(state, offer.is_some());
        if offer.is_none() {
            offer = self.empty_offers(state)?.into_iter().next();
        }
        self.scanner.meter.fits(self.stacks.bytes())?;
        Ok(match offer {
            Some(offer) => self.take(state, offer),
            None => {
                let end = state.at + error_token_length(&self.scanner.text[state.at..]);
                let next = State {
                    more_from: None,
                    ..state.moved_to(end)
                };
                self.unknown(state.at, next)
            }
        })
    }

    /// The steps before the end of the text that the rules may choose from, in the order of preference.
    pub fn steps(&mut self, state: State) -> Result<Vec<Step>, LimitExceeded> {
        if self.scanner.table.lexicon.strategy == Strategy::Alone {
            return Ok(vec![self.first_step(state)?]);
        }
        self.scanner.scan(state.mode, state.at)?;
        self.note_unfinished(state, !self.scanner.offers.is_empty());
        let mut offers = std::mem::take(&mut self.scanner.offers);
        offers.extend(self.empty_offers(state)?);
        let steps = offers
            .drain(..)
            .map(|offer| self.take(state, offer))
            .collect();
        self.scanner.offers = offers;
        Ok(steps)
    }

    /// ANTLR's lexer tries its rules once more at the end, if the text is empty or a `%more` is open. One that reads
    /// that end comes before one that just matches nothing.
    pub fn step_at_end(&mut self, state: State) -> Result<Option<Step>, LimitExceeded> {
        let (table, mut found) = (self.scanner.table, Vec::new());
        let is_open = state.at == 0 || state.more_from.is_some();
        if !is_open || table.grammar.native_tool() != Tool::Antlr {
            return Ok(None);
        }
        for &id in &table.mode(state.mode).lexemes {
            let traits = table.lexeme(id).traits;
            if traits.is_nullable && self.scanner.matches_empty(id, state.at)? {
                found.push((!traits.has_assertion, id));
            }
        }
        Ok(found.into_iter().min().map(|(_, id)| {
            let offer = Offer {
                first: Match::new(id, state.at),
                terminals: table.lexeme(id).terminal().into_iter().collect(),
            };
            self.take(state, offer)
        }))
    }

    /// The tokens that the end of the text comes to.
    pub fn last_tokens(&mut self, state: State) -> Tokens {
        let mut tokens = Tokens::new();
        match state.more_from {
            Some(start) => {
                self.note(
                    start as usize,
                    LexicalErrorKind::Unclosed(Some("token".into())),
                );
                tokens.push(Token::unknown(start as usize..state.at));
            }
            None => state.layout.finish(&mut self.page(&mut tokens)),
        }
        tokens
    }

    /// The terminals of an empty token at a place, in the mode of `state`. There may be none.
    pub fn empty_token(&mut self, state: State, at: usize) -> Result<Terminals, LimitExceeded> {
        let (table, mut terminals) = (self.scanner.table, Terminals::new());
        if state.more_from.is_some() {
            return Ok(terminals);
        }
        for &lexeme in &table.mode(state.mode).empty_tokens {
            if self.scanner.matches_empty(lexeme, at)? {
                terminals.extend(table.lexeme(lexeme).terminal());
            }
        }
        terminals.extend(table.lexicon.end.filter(|_| at == self.scanner.text.len()));
        terminals.sort_unstable();
        terminals.dedup();
        Ok(terminals)
    }

    /// The offers that read nothing and change the mode. They come after all others.
    fn empty_offers(&mut self, state: State) -> Result<Vec<Offer>, LimitExceeded> {
        let (table, mut offers) = (self.scanner.table, Vec::new());
        for &lexeme in &table.mode(state.mode).empty_changes {
            if state.empty_steps < MOST_EMPTY_STEPS
                && self.scanner.matches_empty(lexeme, state.at)?
            {
                offers.push(Offer {
                    first: Match::new(lexeme, state.at),
                    terminals: table.lexeme(lexeme).terminal().into_iter().collect(),
                });
            }
        }
        Ok(offers)
    }

    fn take(&mut self, state: State, Offer { first, terminals }: Offer) -> Step {
        let lexeme = self.scanner.table.lexeme(first.lexeme);
        let start = state.more_from.map_or(state.at, |start| start as usize);
        let mut next = State {
            more_from: None,
            ..state.moved_to(first.end)
        };
        next.empty_steps += u8::from(first.end == state.at);
        if first.is_unclosed {
            self.note_unclosed(start, first.lexeme);
            return self.unknown(start, next);
        }
        for change in &lexeme.changes {
            (next.mode, next.remembered) = match (change, self.stacks.pop(next.remembered)) {
                (&ModeChange::Push(mode), _) => {
                    (mode, self.stacks.push(next.remembered, next.mode))
                }
                (&ModeChange::Set(mode), _) => (mode, next.remembered),
                (ModeChange::Pop, Some(earlier)) => earlier,
                (ModeChange::Pop, None) => {
                    self.note(start, LexicalErrorKind::EmptyModeStack);
                    return self.unknown(start, next);
                }
            };
        }
        let (mut tokens, bytes) = (Tokens::new(), start..first.end);
        match lexeme.outcome {
            LexerAction::More => next.more_from = Some(start as u32),
            LexerAction::Skip => next.layout.skip(&mut self.page(&mut tokens), bytes),
            LexerAction::Token(_) => {
                let token = Token { terminals, bytes };
                if let Err(BadDedent { at }) = next.layout.token(&mut self.page(&mut tokens), token)
                {
                    // Whether the blocks could end here is beside the point.
                    let dedent = self
                        .scanner
                        .table
                        .lexicon
                        .indentation
                        .map(|made| made.dedent);
                    tokens.retain(|token| token.terminals.first().copied() != dedent);
                    self.note(at, LexicalErrorKind::Dedent);
                    tokens.push(Token::unknown(at..first.end));
                }
            }
        }
        Step { tokens, next }
    }

    fn page<'p>(&'p mut self, tokens: &'p mut Tokens) -> Page<'p> {
        Page {
            lexicon: &self.scanner.table.lexicon,
            text: self.scanner.text,
            stacks: &mut self.stacks,
            tokens,
        }
    }

    fn unknown(&self, start: usize, next: State) -> Step {
        Step {
            tokens: Tokens::from_buf([Token::unknown(start..next.at)]),
            next,
        }
    }

    /// A pattern that runs into the end of the text, past the word at hand, has been left open. Where something else
    /// matches, that is worth a remark only for a comment.
    fn note_unfinished(&mut self, state: State, has_offer: bool) {
        let (table, rest) = (self.scanner.table, &self.scanner.text[state.at..]);
        let is_telling = |&id: &LexerRuleId| {
            let lexeme = table.lexeme(id);
            !lexeme.is_literal && (!has_offer || lexeme.outcome == LexerAction::Skip)
        };
        if let Some(lexeme) = self.scanner.unfinished().iter().copied().find(is_telling)
            && (has_offer || error_token_length(rest) < rest.len())
            && rest.chars().nth(1).is_some()
        {
            self.note_unclosed(state.at, lexeme);
        }
    }

    fn note_unclosed(&mut self, byte: usize, lexeme: LexerRuleId) {
        let table = self.scanner.table;
        let name = match table.lexeme(lexeme).outcome {
            LexerAction::Token(terminal) => Some(table.grammar.definition(terminal).to_string()),
            LexerAction::More => Some("token".into()),
            LexerAction::Skip => None,
        };
        self.note(byte, LexicalErrorKind::Unclosed(name));
    }

    fn note(&mut self, byte: usize, kind: LexicalErrorKind) {
        if self
            .lexical_errors
            .iter()
            .all(|lexical_error| lexical_error.kind != kind)
        {
            self.lexical_errors.push(LexicalError { byte, kind });
        }
    }
}
