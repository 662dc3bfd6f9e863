//! Taking the preferred offer at every place, into an [`Input`].

use cfg_core::internal::lexicon::{InputTuning, LexerAction, LexicalError};
use cfg_core::{Grammar, Input, InputBuilder, Limits, ParseError, TokenKind};

use crate::layout::Token;
use crate::steps::{State, Stepper};
use cfg_scan::matching::{Quick, VerdictId};
use cfg_scan::text::strip_bom;

/// The meter is told of quick matches once for this many bytes.
const BYTES_BETWEEN_REPORTS: usize = 1 << 16;

/// What the tight loop does on a verdict.
#[derive(Clone, Copy, Debug)]
enum Action {
    Skip,
    Push(TokenKind),
    /// It changes the lexer's state, so the loop ends.
    Leave,
    NotYetKnown,
}

#[derive(Debug)]
pub(crate) struct Output<'a> {
    builder: InputBuilder<'a>,
    /// The length of the byte-order mark.
    offset: usize,
    /// By verdict. The kind of a token with several terminals belongs to one input, so these are not kept longer.
    actions: Vec<Action>,
}

impl<'a> Output<'a> {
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

    pub fn build(mut self, stepper: &Stepper<'_>) -> Input {
        for LexicalError { byte, kind } in stepper.lexical_errors.iter().cloned() {
            let byte = byte + self.offset;
            self.builder.note(LexicalError { byte, kind });
        }
        self.builder.build()
    }

    /// Adds the tokens from `state` on, and returns the state at the end of the text.
    pub fn push_rest(
        &mut self,
        stepper: &mut Stepper<'_>,
        mut state: State,
    ) -> Result<State, ParseError> {
        let has_layout = stepper.scanner.table.has_layout();
        while state.at < stepper.scanner.text.len() {
            if !has_layout && state.more_from.is_none() && state.at >= stepper.scanner.horizon {
                let end = self.push_quick_matches(stepper, state)?;
                stepper.scanner.meter.work((end - state.at) as u64)?;
                state = state.moved_to(end);
            }
            let step = stepper.first_step(state)?;
            step.tokens.iter().try_for_each(|token| self.push(token))?;
            state = step.next;
        }
        if let Some(step) = stepper.step_at_end(state)? {
            step.tokens.iter().try_for_each(|token| self.push(token))?;
            state = step.next;
        }
        Ok(state)
    }

    /// The tight loop: it takes pieces that a quick match settles and that change nothing but the place, and returns
    /// where it stopped. A quick match needs a character after its piece, so that is before the end of the text.
    #[inline(never)]
    fn push_quick_matches(
        &mut self,
        stepper: &mut Stepper<'_>,
        state: State,
    ) -> Result<usize, ParseError> {
        let (table, text) = (stepper.scanner.table, stepper.scanner.text);
        let (mut at, offset) = (state.at, self.offset);
        let mut start = stepper.scanner.dfa.start(table, state.mode, text, at);
        let last = at + BYTES_BETWEEN_REPORTS;
        while at < last {
            let Quick::Won { verdict, end } = stepper.scanner.dfa.quick_match(start, text, at)
            else {
                break;
            };
            match self.actions.get(usize::from(verdict)) {
                Some(Action::Skip) => {}
                Some(&Action::Push(kind)) => {
                    self.builder.push_trusted(kind, at + offset..end + offset)?
                }
                Some(Action::Leave) => break,
                Some(Action::NotYetKnown) | None => {
                    self.learn(stepper, verdict);
                    continue;
                }
            }
            at = end;
            if table.has_assertions {
                start = stepper.scanner.dfa.start(table, state.mode, text, at);
            }
        }
        Ok(at)
    }

    #[cold]
    fn learn(&mut self, stepper: &Stepper<'_>, verdict: VerdictId) {
        let offer = stepper.scanner.dfa.verdict(verdict);
        let lexeme = stepper.scanner.table.lexeme(offer.first.lexeme);
        let index = usize::from(verdict);
        let length = self.actions.len().max(index + 1);
        self.actions.resize(length, Action::NotYetKnown);
        self.actions[index] = match lexeme.outcome {
            _ if !lexeme.changes.is_empty() => Action::Leave,
            LexerAction::More => Action::Leave,
            LexerAction::Skip => Action::Skip,
            LexerAction::Token(_) => Action::Push(self.builder.kind_of(&offer.terminals)),
        };
    }
}
