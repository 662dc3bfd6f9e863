//! Following Lark's LALR parser, token by token.

use cfg_core::{LimitExceeded, Limits, Meter, Nonterminal, Resource, RuleId};

use crate::automaton::{Action, Automaton, State};
use crate::tokens::Tokens;
use crate::{Failure, Kind, Machine, Step};

/// A text has about as many steps as bytes, so a short one never has to move its steps.
const MOST_ROOM_AT_FIRST: usize = 4096;
const STEPS_PER_ACTION: u64 = 10;
/// The reductions that one token may cause beyond one for each rule and each state on the stack. A table whose
/// conflicts were settled by force may reduce in a circle.
const SPARE_REDUCTIONS: usize = 1 << 20;

/// The states of the parser, from its start state on.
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

/// What came of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fed {
    /// It is on the stack.
    Shifted,
    /// It is the end, and all before it is a sentence.
    Accepted,
    /// The state on top has no action for it.
    Refused,
}

impl Machine {
    /// The stack before the first token. Nothing, if the parser is Earley's or this is none of the start symbols.
    pub fn stack(&self, start: Nonterminal) -> Option<Stack> {
        let state = self
            .automaton
            .as_ref()?
            .starts
            .iter()
            .position(|&one| one == start)?;
        let mut states = Vec::with_capacity(32);
        states.push(state as State);
        Some(Stack(states))
    }

    fn automaton(&self) -> &Automaton {
        self.automaton
            .as_ref()
            .expect("only an automaton gives a stack")
    }

    /// Gives the parser a token, and tells `reduced` of each rule that it ends.
    ///
    /// # Errors
    /// Past a limit.
    #[inline]
    pub fn feed(
        &self,
        Stack(states): &mut Stack,
        kind: Kind,
        meter: &mut Meter,
        mut reduced: impl FnMut(RuleId),
    ) -> Result<Fed, LimitExceeded> {
        let automaton = self.automaton();
        let most =
            SPARE_REDUCTIONS.saturating_add(states.len().saturating_mul(self.grammar.rule_count()));
        for _ in 0..most {
            meter.work(STEPS_PER_ACTION)?;
            let rule = match automaton.action(states[states.len() - 1], kind) {
                None => return Ok(Fed::Refused),
                Some(Action::Shift(next)) => {
                    states.push(next);
                    return Ok(Fed::Shifted);
                }
                Some(Action::Reduce(rule)) => self.grammar.rule(rule),
            };
            states.truncate(states.len() - rule.rhs().len());
            let next = automaton.after(states[states.len() - 1], rule.lhs().into());
            states.push(
                next.expect("a state that a rule starts in has a transition on its left side"),
            );
            reduced(rule.id());
            if kind == self.end()
                && states.len() == 2
                && automaton.starts[states[0] as usize] == rule.lhs()
            {
                return Ok(Fed::Accepted);
            }
        }
        Err(LimitExceeded::new(
            Resource::Work,
            STEPS_PER_ACTION * most as u64,
        ))
    }

    /// The kinds that the state on top has an action for.
    pub fn expected(&self, stack: &Stack) -> Vec<Kind> {
        let has_action = |&kind: &Kind| self.automaton().action(stack.state(), kind).is_some();
        (0..=self.end()).filter(has_action).collect()
    }

    /// Those of them that are not refused after some reductions.
    pub fn accepted(&self, stack: &Stack, limits: &Limits) -> Vec<Kind> {
        let mut kinds = self.expected(stack);
        kinds.retain(|&kind| {
            let fed = self.feed(&mut stack.clone(), kind, &mut limits.meter(), |_| {});
            matches!(fed, Ok(Fed::Shifted | Fed::Accepted))
        });
        kinds
    }

    pub(crate) fn run(
        &self,
        mut stack: Stack,
        tokens: &mut Tokens<'_, '_>,
    ) -> Result<Vec<Step>, Failure> {
        let mut steps = Vec::with_capacity(tokens.scanner.text.len().min(MOST_ROOM_AT_FIRST));
        loop {
            let token = tokens.next(self.words.context(stack.state()))?;
            let kind = token.map_or(self.end(), |token| token.kind);
            let meter = &mut tokens.scanner.meter;
            let fed = self.feed(&mut stack, kind, meter, |rule| {
                steps.push(Step::Reduce(rule))
            })?;
            match (fed, token) {
                (Fed::Shifted, Some(token)) => steps.push(Step::Shift(token)),
                (Fed::Accepted, _) => return Ok(steps),
                (_, Some(token)) => return Err(Failure::Token(token, self.expected(&stack))),
                (_, None) => return Err(Failure::End(self.expected(&stack))),
            }
            meter.fits((steps.capacity() * size_of::<Step>()) as u64)?;
        }
    }
}
