//! Greedy tokenization: takes the preferred candidate at every position, and writes the tokens to an [`Input`].

use cfg_core::internal::lexicon::{InputTuning, LexerAction, LexicalError};
use cfg_core::{Grammar, Input, InputBuilder, Limits, ParseError, TokenKind};

use crate::layout::Token;
use crate::steps::{LexerState, Stepper};
use cfg_scan::matching::{FastMatch, WinnerId};
use cfg_scan::text::strip_bom;

/// The fast loop returns after this many bytes, so that the meter can be charged.
const BYTES_BETWEEN_CHARGES: usize = 1 << 16;

/// What the fast loop does with one of the DFA's winners.
#[derive(Clone, Copy, Debug)]
enum FastAction {
    Skip,
    Push(TokenKind),
    /// The rule changes the lexer's state, so the fast loop ends.
    Leave,
    NotYetKnown,
}

/// Collects tokens into an [`Input`].
#[derive(Debug)]
pub(crate) struct TokenWriter<'a> {
    builder: InputBuilder<'a>,
    /// The length of the byte-order mark. Tokens arrive with offsets that exclude it.
    offset: usize,
    /// Indexed by [`WinnerId`]. The kind of a token with several terminals is valid only in one input, so these are
    /// not cached between texts.
    actions: Vec<FastAction>,
}

impl<'a> TokenWriter<'a> {
    pub fn new(grammar: &'a Grammar, text: &'a str, limits: &Limits) -> Result<Self, ParseError> {
        Ok(Self {
            builder: InputBuilder::new(grammar, text, limits)?,
            offset: text.len() - strip_bom(text).len(),
            actions: Vec::new(),
        })
    }

    pub fn push(&mut self, token: &Token) -> Result<(), ParseError> {
        let kind = self.builder.kind_of(&token.terminals);
        let bytes = token.bytes.start + self.offset..token.bytes.end + self.offset;
        self.builder.push_trusted(kind, bytes)
    }

    /// Returns the input, with the lexical errors that the stepper has recorded.
    pub fn build(mut self, stepper: &Stepper<'_>) -> Input {
        for LexicalError { byte, kind } in stepper.lexical_errors.iter().cloned() {
            let byte = byte + self.offset;
            self.builder.note(LexicalError { byte, kind });
        }
        self.builder.build()
    }

    /// Tokenizes greedily from `state` on, and returns the state at the end of the text.
    pub fn push_rest(
        &mut self,
        stepper: &mut Stepper<'_>,
        mut state: LexerState,
    ) -> Result<LexerState, ParseError> {
        let has_layout = stepper.scanner.table.has_layout();
        while state.at < stepper.scanner.text.len() {
            // The fast loop takes as many lexemes as it can. One general step then handles the lexeme that stopped it.
            if !has_layout
                && state.more_from.is_none()
                && state.at >= stepper.scanner.full_scan_until
            {
                let end = self.push_fast_matches(stepper, state)?;
                stepper.scanner.meter.work((end - state.at) as u64)?;
                state = state.moved_to(end);
            }
            let step = stepper.first_step(state)?;
            debug_assert!(step.next > state, "every step makes progress");
            step.tokens.iter().try_for_each(|token| self.push(token))?;
            state = step.next;
        }
        if let Some(step) = stepper.step_at_end(state)? {
            step.tokens.iter().try_for_each(|token| self.push(token))?;
            state = step.next;
        }
        Ok(state)
    }

    /// The fast loop. It takes lexemes while a fast match decides them and they change only the position, and returns
    /// the offset where it stopped. A fast match needs a character after its lexeme, so that is before the text's end.
    #[inline(never)]
    fn push_fast_matches(
        &mut self,
        stepper: &mut Stepper<'_>,
        state: LexerState,
    ) -> Result<usize, ParseError> {
        let (table, text) = (stepper.scanner.table, stepper.scanner.text);
        let (mut at, offset) = (state.at, self.offset);
        let mut start = stepper.scanner.dfa.start(table, state.mode, text, at);
        let last = at + BYTES_BETWEEN_CHARGES;
        while at < last {
            let FastMatch::Decided { winner, end } =
                stepper.scanner.dfa.fast_match(start, text, at)
            else {
                break;
            };
            match self.actions.get(usize::from(winner)) {
                Some(FastAction::Skip) => {}
                Some(&FastAction::Push(kind)) => {
                    self.builder.push_trusted(kind, at + offset..end + offset)?
                }
                Some(FastAction::Leave) => break,
                Some(FastAction::NotYetKnown) | None => {
                    self.cache_action(stepper, winner);
                    continue;
                }
            }
            at = end;
            if table.has_assertions {
                start = stepper.scanner.dfa.start(table, state.mode, text, at);
            }
        }
        debug_assert!(at < text.len());
        Ok(at)
    }

    /// Works out the action for a winner that this input has not met before.
    #[cold]
    fn cache_action(&mut self, stepper: &Stepper<'_>, winner: WinnerId) {
        let candidate = stepper.scanner.dfa.winner(winner);
        let rule = stepper.scanner.table.rule(candidate.first.rule);
        let index = usize::from(winner);
        let length = self.actions.len().max(index + 1);
        self.actions.resize(length, FastAction::NotYetKnown);
        self.actions[index] = match rule.action {
            _ if !rule.changes.is_empty() => FastAction::Leave,
            LexerAction::More => FastAction::Leave,
            LexerAction::Skip => FastAction::Skip,
            LexerAction::Token(_) => FastAction::Push(self.builder.kind_of(&candidate.terminals)),
        };
    }
}
