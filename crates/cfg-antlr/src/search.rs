//! The depth-first search for the first derivation.
//!
//! Where prediction leaves several alternatives, the first is taken and a *choice point* keeps the others. A choice point
//! outlives the call that made it, since any later failure may have to backtrack to it. As in Warren's abstract machine,
//! frames lie in one array, and a frame is popped on return only if no choice point can lead back into it.

use cfg_core::{Input, LimitExceeded, Meter, Resource};

use crate::log::{self, Derivation, Event, EventLog};
use crate::memo::{CallResult, Memo, NO_RETURN, ReturnId};
use crate::predict::{LOOKAHEAD, NO_ALTERNATIVE, Prediction, Predictor};
use crate::program::{
    Address, Alternative, AlternativeId, Callee, ChoiceId, ENTRY, FastPath, Instruction, Program,
    Token,
};
use crate::sets::Sets;

/// A search that logs more events than this for each token is left to an engine. Real grammars take 2 to 100.
const MAX_EVENTS_PER_TOKEN: usize = 2_000;
const FREE_EVENTS: usize = 100_000;
const EVENTS_BETWEEN_CHECKS: u32 = 1 << 12;
const STEPS_PER_EVENT: u64 = 4;
/// The memory that one rule of the derivation takes, here and in the tree.
const BYTES_PER_RULE: u64 = 48;
/// A call that has logged fewer events than this is cheaper to repeat than to memoize.
const MIN_MEMOIZED_EVENTS: u32 = 16;

/// A call of a nonterminal.
#[derive(Clone, Copy)]
struct Frame {
    caller: u32,
    return_address: Address,
    loop_choice: ChoiceId,
    first_token: u32,
    /// The length of the event log at the start of the call. It identifies the call, since the log only grows.
    log: u32,
    first_return: ReturnId,
    last_return: ReturnId,
}

/// Where the search is.
#[derive(Clone, Copy)]
struct Point {
    address: Address,
    frame: u32,
    token: usize,
}

/// What a choice point has left to try.
#[derive(Clone, Copy)]
enum Untried {
    /// The alternatives of a predicted list, from this index on.
    Alternatives(u32),
    /// The remaining returns of a memoized call. The search goes on at the point's address after each.
    Returns(CallResult),
}

#[derive(Clone, Copy)]
struct ChoicePoint {
    point: Point,
    untried: Untried,
    /// The lengths of the frame array and of the event log when it was made.
    frames: u32,
    log: u32,
}

/// Why a search stops without a derivation.
enum Stop {
    /// The input is rejected, or is better left to an engine.
    GivenUp,
    Limit(LimitExceeded),
}

/// The buffers of one search. They are reused for the next input.
#[derive(Default)]
pub(crate) struct Search {
    predictor: Predictor,
    /// The input's tokens without `EOF`, padded with [`LOOKAHEAD`] end tokens so that prediction needs no bounds check.
    tokens: Vec<Token>,
    frames: Vec<Frame>,
    choice_points: Vec<ChoicePoint>,
    log: EventLog,
    memo: Memo,
    /// The frames below this index are older than some choice point, so they are not popped when they return.
    kept_frames: u32,
    /// The frames below this index existed when the search last backtracked. Only they can be reached by a second path.
    revisited_frames: u32,
    /// The length of the event log when the limits were last checked.
    checked: u32,
}

impl Search {
    /// Returns the first derivation of an input, or `None` if the search gives up.
    pub fn run(
        &mut self,
        program: &Program,
        sets: &Sets,
        input: &Input,
        mut meter: Meter,
    ) -> Result<Option<Derivation>, LimitExceeded> {
        self.reset(program, input);
        match self.descend((program, sets), &mut meter) {
            Ok(()) => {
                meter.work(STEPS_PER_EVENT * u64::from(self.log.len() - self.checked))?;
                let max_rules = meter.limits().get(Resource::Memory) / BYTES_PER_RULE;
                Ok(self
                    .log
                    .derivation(max_rules.try_into().unwrap_or(usize::MAX)))
            }
            Err(Stop::GivenUp) => Ok(None),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    pub fn bytes(&self) -> u64 {
        let own = self.tokens.capacity() * size_of::<Token>()
            + self.frames.capacity() * size_of::<Frame>()
            + self.choice_points.capacity() * size_of::<ChoicePoint>();
        (own + self.log.bytes() + self.memo.bytes() + self.predictor.bytes()) as u64
    }

    fn reset(&mut self, program: &Program, input: &Input) {
        self.predictor.begin_input(program);
        // A token that matches several terminals has a kind beyond theirs. It is treated as matching none, so the search
        // fails and leaves the input to an engine.
        let (terminal_count, unknown) = (program.token_count - 2, program.token_count - 1);
        let tokens = input.kinds().iter().map(|kind| match kind.index() {
            terminal if terminal < terminal_count => terminal as Token,
            _ => unknown as Token,
        });
        self.tokens.clear();
        self.tokens.extend(tokens);
        while self.tokens.pop_if(|last| *last == program.end).is_some() {}
        self.tokens.extend([program.end; LOOKAHEAD]);
        self.frames.clear();
        self.choice_points.clear();
        self.log.clear();
        self.memo.clear();
        // The frame from which the start symbol is called.
        self.frames.push(Frame {
            caller: 0,
            return_address: ENTRY,
            loop_choice: 0,
            first_token: 0,
            log: u32::MAX,
            first_return: NO_RETURN,
            last_return: NO_RETURN,
        });
        (self.kept_frames, self.revisited_frames, self.checked) = (0, 0, 0);
    }

    /// The interpreter loop. It returns `Ok` as soon as the start symbol has matched the whole input.
    fn descend(&mut self, tables: (&Program, &Sets), meter: &mut Meter) -> Result<(), Stop> {
        let (program, length) = (tables.0, self.tokens.len() - LOOKAHEAD);
        let mut point = Point {
            address: ENTRY,
            frame: 0,
            token: 0,
        };
        loop {
            let instruction = program.instructions[point.address as usize];
            point.address += 1;
            let succeeds = match instruction {
                Instruction::Read(token) => {
                    point.token += 1;
                    self.tokens[point.token - 1] == token
                }
                Instruction::Call(callee) => {
                    self.check_limits_if_due(meter)?;
                    self.call(tables, callee, &mut point)
                }
                Instruction::Return => self.leave(&mut point),
                Instruction::Loop(_) => self.iterate(tables, &mut point),
                Instruction::ReadEnd => {
                    self.log.push(Event::END);
                    point.token == length
                }
                Instruction::Finish if point.token == length => return Ok(()),
                Instruction::Finish => false,
                Instruction::Decline => return Err(Stop::GivenUp),
            };
            if !succeeds {
                point = self.backtrack(program, meter)?;
            }
        }
    }

    /// Executes a call. Like `iterate`, `choose` and `leave`, it moves `point`, and returns `false` if the path fails.
    #[inline(always)]
    fn call(&mut self, tables: (&Program, &Sets), callee: Callee, point: &mut Point) -> bool {
        let prediction =
            (self.predictor).predict(tables, callee.primaries, &self.tokens, point.token);
        // The two commonest kinds of call need no frame: a rule of at most one token, and a loop that exits at once.
        if let Prediction::One(alternative) = prediction {
            let Alternative {
                event, fast_path, ..
            } = tables.0.alternatives[alternative as usize];
            if let FastPath::Trivial { width } = fast_path {
                self.log.push(event);
                point.token += usize::from(width);
                return true;
            }
            if fast_path == FastPath::BareLoop
                && (self.predictor).predict(tables, callee.loop_choice, &self.tokens, point.token)
                    == Prediction::One(tables.0.exit())
            {
                self.log.push(event.with_immediate_exit());
                return true;
            }
        }
        if let Some(result) = self.memo.result(callee.loop_choice, point.token) {
            let resumed = self.take_return(result, *point);
            *point = resumed.unwrap_or(*point);
            return resumed.is_some();
        }
        let caller = std::mem::replace(&mut point.frame, self.frames.len() as u32);
        self.frames.push(Frame {
            caller,
            return_address: point.address,
            loop_choice: callee.loop_choice,
            first_token: point.token as u32,
            log: self.log.len(),
            first_return: NO_RETURN,
            last_return: NO_RETURN,
        });
        self.choose(tables.0, prediction, point)
    }

    /// Executes the end of a looping rule: chooses another iteration or the exit.
    #[inline(always)]
    fn iterate(&mut self, tables: (&Program, &Sets), point: &mut Point) -> bool {
        if !self.is_new(*point) {
            return false;
        }
        let loop_choice = self.frames[point.frame as usize].loop_choice;
        let prediction = (self.predictor).predict(tables, loop_choice, &self.tokens, point.token);
        if prediction == Prediction::One(tables.0.exit()) {
            self.log.push(Event::EXIT);
            return self.leave(point);
        }
        self.choose(tables.0, prediction, point)
    }

    /// Enters the first alternative that a prediction leaves.
    #[inline(always)]
    fn choose(&mut self, program: &Program, prediction: Prediction, point: &mut Point) -> bool {
        let alternative = match prediction {
            Prediction::One(alternative) => alternative,
            Prediction::List(index) => match self.take_alternative(index, *point) {
                NO_ALTERNATIVE => return false,
                alternative => alternative,
            },
        };
        let alternative = &program.alternatives[alternative as usize];
        self.log.push(alternative.event);
        point.address = alternative.entry;
        true
    }

    /// Executes a return.
    #[inline(always)]
    fn leave(&mut self, point: &mut Point) -> bool {
        let index = point.frame;
        let frame = &mut self.frames[index as usize];
        (point.address, point.frame) = (frame.return_address, frame.caller);
        if index >= self.kept_frames {
            self.frames.truncate(index as usize);
            return true;
        }
        // The search may backtrack into this call, so its returns are recorded for the memo.
        let end = (self.memo).add_return(frame.last_return, point.token as u32, self.log.len());
        let Some(end) = end else { return false };
        frame.first_return = frame.first_return.min(end);
        frame.last_return = end;
        self.is_new(*point)
    }

    /// Whether no path is known to have failed from a point. The first visit is not recorded, which keeps the common case
    /// free of hashing, so each point is passed at most twice.
    #[inline(always)]
    fn is_new(&mut self, point: Point) -> bool {
        point.frame >= self.revisited_frames || {
            let call = self.frames[point.frame as usize].log;
            self.memo.visit(call, point.address, point.token)
        }
    }

    #[inline]
    fn push_choice_point(&mut self, point: Point, untried: Untried) {
        self.kept_frames = self.frames.len() as u32;
        self.choice_points.push(ChoicePoint {
            point,
            untried,
            frames: self.kept_frames,
            log: self.log.len(),
        });
    }

    /// Returns the alternative at an index of a predicted list, and makes a choice point for those after it.
    #[inline]
    fn take_alternative(&mut self, index: u32, point: Point) -> AlternativeId {
        let alternative = self.predictor.alternative(index);
        if alternative != NO_ALTERNATIVE && self.predictor.alternative(index + 1) != NO_ALTERNATIVE
        {
            self.push_choice_point(point, Untried::Alternatives(index + 1));
        }
        alternative
    }

    /// Returns the point after the first return of a memoized call, and makes a choice point for the later returns.
    /// Returns `None` if the call never returns, or if the search has already failed from there.
    fn take_return(&mut self, result: CallResult, point: Point) -> Option<Point> {
        if result.first_return == NO_RETURN {
            return None;
        }
        let end = self.memo.get_return(result.first_return);
        if end.next != NO_RETURN {
            let first_return = end.next;
            self.push_choice_point(
                point,
                Untried::Returns(CallResult {
                    first_return,
                    ..result
                }),
            );
        }
        self.log.reuse(result.log..end.log);
        let token = end.token as usize;
        Some(Point { token, ..point }).filter(|&after| self.is_new(after))
    }

    /// Resumes at the latest choice point that has something left to try.
    fn backtrack(&mut self, program: &Program, meter: &mut Meter) -> Result<Point, Stop> {
        loop {
            self.check_limits_if_due(meter)?;
            let choice_point = self.choice_points.pop().ok_or(Stop::GivenUp)?;
            debug_assert!(choice_point.frames as usize <= self.frames.len());
            // No choice point leads back into the calls that were made since, so all their returns are known.
            for frame in self.frames.drain(choice_point.frames as usize..) {
                if self.log.len() - frame.log >= MIN_MEMOIZED_EVENTS {
                    let Frame {
                        log, first_return, ..
                    } = frame;
                    let result = CallResult { log, first_return };
                    self.memo
                        .memoize(frame.loop_choice, frame.first_token, result);
                }
            }
            (self.kept_frames, self.revisited_frames) = (choice_point.frames, choice_point.frames);
            self.log.backtrack_to(choice_point.log);
            let mut point = choice_point.point;
            let resumed = match choice_point.untried {
                Untried::Alternatives(index) => self
                    .choose(program, Prediction::List(index), &mut point)
                    .then_some(point),
                Untried::Returns(result) => self.take_return(result, point),
            };
            if let Some(point) = resumed {
                return Ok(point);
            }
        }
    }

    #[inline(always)]
    fn check_limits_if_due(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        match self.log.len() - self.checked < EVENTS_BETWEEN_CHECKS {
            true => Ok(()),
            false => self.check_limits(meter),
        }
    }

    #[cold]
    fn check_limits(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let events = self.log.len() - std::mem::replace(&mut self.checked, self.log.len());
        (meter.work(STEPS_PER_EVENT * u64::from(events))).map_err(Stop::Limit)?;
        let max_events = FREE_EVENTS + MAX_EVENTS_PER_TOKEN * self.tokens.len();
        // Between two checks, a loop that calls nothing may log an event for each token.
        let room = log::MAX_LENGTH.saturating_sub(2 * self.tokens.len() + FREE_EVENTS);
        // Each array may double.
        let fits = meter.fits(2 * self.bytes()).is_ok();
        match fits && (self.log.len() as usize) < max_events.min(room) {
            true => Ok(()),
            false => Err(Stop::GivenUp),
        }
    }
}
