//! Runs Lark's LALR parser, one token at a time.

use cfg_core::{LimitExceeded, Limits, Meter, Nonterminal, RuleId};

use crate::automaton::{Action, Automaton, State};
use crate::parser::Parser;
use crate::token::{DerivationStep, Failure, Token, TokenType};
use crate::token_stream::TokenStream;

/// A text has about as many derivation steps as bytes. Reserving that many spares a short text any reallocation.
const MAX_INITIAL_CAPACITY: usize = 4096;
const STEPS_PER_ACTION: u64 = 10;
/// After this many reductions on one token, the parser starts to look for a cycle.
const MAX_UNCHECKED_REDUCTIONS: usize = 64;

/// The parser's stack of states. The start state is at the bottom, so it is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stack(Vec<State>);

impl Stack {
    /// The state on top.
    pub fn state(&self) -> u32 {
        self.0[self.0.len() - 1]
    }

    /// The number of states.
    pub fn depth(&self) -> usize {
        self.0.len()
    }
}

/// The result of feeding one token to the parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeedResult {
    /// The token was shifted.
    Shifted,
    /// The token is the end of the input, and the tokens before it are a sentence.
    Accepted,
    /// The state on top has no action for it.
    Rejected,
    /// The parser would reduce forever, as a table with resolved conflicts can. The stack is of no further use.
    Cycle,
}

/// Detects an endless run of reductions, by Brent's method.
///
/// While the stack gets no shorter than it was at a checkpoint, the parser's actions depend only on the two states that
/// were on top then. So if those two come to the top again in that time, the same actions repeat forever.
#[derive(Default)]
struct CycleDetector {
    depth: usize,
    top: [State; 2],
    reductions: u64,
}

impl CycleDetector {
    /// Takes the stack after each reduction, and returns whether the parser is in a cycle.
    fn is_repeating(&mut self, states: &[State]) -> bool {
        let top = *states
            .last_chunk()
            .expect("a reduction leaves a state above the start state");
        self.reductions += 1;
        let is_checkpoint_valid = self.reductions > 1 && states.len() >= self.depth;
        if is_checkpoint_valid && top == self.top {
            return true;
        }
        // Moving the checkpoint at ever longer intervals brings it into any cycle, for long enough to see it repeat.
        if !is_checkpoint_valid || self.reductions.is_power_of_two() {
            (self.depth, self.top) = (states.len(), top);
        }
        false
    }
}

impl Parser {
    /// Returns the stack before the first token, or `None` if the parser is Earley's or `start` is not a start symbol.
    pub fn stack(&self, start: Nonterminal) -> Option<Stack> {
        let state = self
            .automaton
            .as_ref()?
            .starts
            .iter()
            .position(|&symbol| symbol == start)?;
        let mut states = Vec::with_capacity(32);
        states.push(state as State);
        Some(Stack(states))
    }

    fn automaton(&self) -> &Automaton {
        self.automaton
            .as_ref()
            .expect("only an automaton gives a stack")
    }

    /// Feeds the parser one token, and calls `reduced` with each rule that it reduces.
    ///
    /// # Errors
    /// Past a limit.
    #[inline]
    pub fn feed(
        &self,
        Stack(states): &mut Stack,
        kind: TokenType,
        meter: &mut Meter,
        mut reduced: impl FnMut(RuleId),
    ) -> Result<FeedResult, LimitExceeded> {
        let automaton = self.automaton();
        let (mut reductions, mut detector) = (0, CycleDetector::default());
        loop {
            meter.work(STEPS_PER_ACTION)?;
            let rule = match automaton.action(states[states.len() - 1], kind) {
                None => return Ok(FeedResult::Rejected),
                Some(Action::Shift(next)) => {
                    states.push(next);
                    return Ok(FeedResult::Shifted);
                }
                Some(Action::Reduce(rule)) => self.grammar.rule(rule),
            };
            debug_assert!(states.len() > rule.rhs().len());
            states.truncate(states.len() - rule.rhs().len());
            let next = automaton.goto(states[states.len() - 1], rule.lhs().into());
            states.push(
                next.expect("a state that a rule starts in has a transition on its left side"),
            );
            reduced(rule.id());
            if kind == self.end()
                && states.len() == 2
                && automaton.starts[states[0] as usize] == rule.lhs()
            {
                return Ok(FeedResult::Accepted);
            }
            reductions += 1;
            if reductions > MAX_UNCHECKED_REDUCTIONS && detector.is_repeating(states) {
                return Ok(FeedResult::Cycle);
            }
        }
    }

    /// Returns the token types for which the top state has an action.
    pub fn expected(&self, stack: &Stack) -> Vec<TokenType> {
        let has_action = |&kind: &TokenType| self.automaton().action(stack.state(), kind).is_some();
        (0..=self.end()).filter(has_action).collect()
    }

    /// Returns the [expected](Self::expected) types that the parser would really take. An LALR parser can reduce on a
    /// token and then reject it.
    pub fn accepted(&self, stack: &Stack, limits: &Limits) -> Vec<TokenType> {
        let mut kinds = self.expected(stack);
        kinds.retain(|&kind| {
            let result = self.feed(&mut stack.clone(), kind, &mut limits.meter(), |_| {});
            matches!(result, Ok(FeedResult::Shifted | FeedResult::Accepted))
        });
        kinds
    }

    /// Parses a text. The contextual lexer finds each token in the state that the parser is in.
    pub(crate) fn run_lalr(
        &self,
        mut stack: Stack,
        tokens: &mut TokenStream<'_, '_>,
    ) -> Result<Vec<DerivationStep>, Failure> {
        let mut steps = Vec::with_capacity(tokens.scanner.text.len().min(MAX_INITIAL_CAPACITY));
        loop {
            let token = tokens.next(self.lexer.context(stack.state()))?;
            self.advance(&mut stack, token, &mut steps, &mut tokens.scanner.meter)?;
            if token.is_none() {
                return Ok(steps);
            }
        }
    }

    /// Parses tokens that were made elsewhere.
    pub(crate) fn run_lalr_on_tokens(
        &self,
        mut stack: Stack,
        tokens: impl Iterator<Item = Token>,
        meter: &mut Meter,
    ) -> Result<Vec<DerivationStep>, Failure> {
        let mut steps = Vec::new();
        for token in tokens.map(Some).chain([None]) {
            self.advance(&mut stack, token, &mut steps, meter)?;
        }
        Ok(steps)
    }

    /// Feeds a token, or with `None` the end of the input, and appends the steps that it causes.
    #[inline(always)]
    fn advance(
        &self,
        stack: &mut Stack,
        token: Option<Token>,
        steps: &mut Vec<DerivationStep>,
        meter: &mut Meter,
    ) -> Result<(), Failure> {
        let kind = token.map_or(self.end(), |token| token.kind);
        let result = self.feed(stack, kind, meter, |rule| {
            steps.push(DerivationStep::Reduce(rule))
        })?;
        match (result, token) {
            (FeedResult::Shifted, Some(token)) => steps.push(DerivationStep::Shift(token)),
            (FeedResult::Accepted, _) => return Ok(()),
            (FeedResult::Cycle, _) => return Err(Failure::Cycle),
            (_, Some(token)) => return Err(Failure::Token(token, self.expected(stack))),
            (_, None) => return Err(Failure::End(self.expected(stack))),
        }
        Ok(meter.fits((steps.capacity() * size_of::<DerivationStep>()) as u64)?)
    }
}
