//! The depth-first search for the first derivation.
//!
//! Where a prediction leaves several ways, the first is taken and a *fork* keeps the others. A fork stays after its
//! phrase has ended, since any later failure may have to come back to it. As in Warren's abstract machine, frames lie
//! in one array, and one is given up on return only if no fork can lead back into it.

use cfg_core::{Input, LimitExceeded, Meter, Resource};

use crate::memo::{EndId, Memo, NO_END, Outcome};
use crate::predict::{LOOKAHEAD, NO_WAY, Prediction, Predictor};
use crate::program::{
    Address, Callee, ChoiceId, ENTRY, Instruction, Program, Shape, Token, Way, WayId,
};
use crate::sets::Sets;
use crate::trail::{self, Derivation, Event, Trail};

/// A search that adds more events than this for each token is left to an engine. Real grammars take 2 to 100.
const MOST_EVENTS_PER_TOKEN: usize = 2_000;
const FREE_EVENTS: usize = 100_000;
const EVENTS_BETWEEN_CHECKS: u32 = 1 << 12;
const STEPS_PER_EVENT: u64 = 4;
/// What a rule of the derivation takes, here and in the tree.
const BYTES_PER_RULE: u64 = 48;
/// A call that has added fewer events than this is as soon made again as looked up.
const FEWEST_REMEMBERED_EVENTS: u32 = 16;

/// A call of a nonterminal.
#[derive(Clone, Copy)]
struct Frame {
    caller: u32,
    return_address: Address,
    rounds: ChoiceId,
    first_token: u32,
    /// The length of the trail at its start. No other call has the same.
    trail: u32,
    first_end: EndId,
    last_end: EndId,
}

/// Where the search is.
#[derive(Clone, Copy)]
struct Point {
    address: Address,
    frame: u32,
    token: usize,
}

/// What is still to be tried from a point.
#[derive(Clone, Copy)]
enum Rest {
    /// The ways from this place of their list on.
    Ways(u32),
    /// The ends of a remembered call, after which the point's address comes.
    Ends(Outcome),
}

#[derive(Clone, Copy)]
struct Fork {
    point: Point,
    rest: Rest,
    /// The lengths of the frames and of the trail.
    frames: u32,
    trail: u32,
}

/// Why a search stops without a derivation.
enum Stop {
    /// The input is rejected, or is better left to an engine.
    GivenUp,
    Limit(LimitExceeded),
}

/// All that a search needs. It is kept for the next input.
#[derive(Default)]
pub(crate) struct Search {
    predictor: Predictor,
    /// Those of the input, and then the end as far as a prediction can look.
    tokens: Vec<Token>,
    frames: Vec<Frame>,
    forks: Vec<Fork>,
    trail: Trail,
    memo: Memo,
    /// The frames below this have seen a fork, so they are kept when they return.
    kept_frames: u32,
    /// The frames below this were there when the search last went back. Only they can have seen a second path.
    revisited_frames: u32,
    /// The length of the trail when the limits were last checked.
    checked: u32,
}

impl Search {
    pub fn run(
        &mut self,
        program: &Program,
        sets: &Sets,
        input: &Input,
        mut meter: Meter,
    ) -> Result<Option<Derivation>, LimitExceeded> {
        self.begin(program, input);
        match self.descend((program, sets), &mut meter) {
            Ok(()) => {
                meter.work(STEPS_PER_EVENT * u64::from(self.trail.len() - self.checked))?;
                let most_rules = meter.limits().get(Resource::Memory) / BYTES_PER_RULE;
                Ok(self
                    .trail
                    .derivation(most_rules.try_into().unwrap_or(usize::MAX)))
            }
            Err(Stop::GivenUp) => Ok(None),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    pub fn bytes(&self) -> u64 {
        let own = self.tokens.capacity() * size_of::<Token>()
            + self.frames.capacity() * size_of::<Frame>()
            + self.forks.capacity() * size_of::<Fork>();
        (own + self.trail.bytes() + self.memo.bytes() + self.predictor.bytes()) as u64
    }

    fn begin(&mut self, program: &Program, input: &Input) {
        self.predictor.begin_input(program);
        // A token of several terminals has a kind beyond theirs, and is taken for one of none.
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
        self.forks.clear();
        self.trail.clear();
        self.memo.clear();
        // The frame from which the start symbol is called.
        self.frames.push(Frame {
            caller: 0,
            return_address: ENTRY,
            rounds: 0,
            first_token: 0,
            trail: u32::MAX,
            first_end: NO_END,
            last_end: NO_END,
        });
        (self.kept_frames, self.revisited_frames, self.checked) = (0, 0, 0);
    }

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
            let goes_on = match instruction {
                Instruction::Read(token) => {
                    point.token += 1;
                    self.tokens[point.token - 1] == token
                }
                Instruction::Call(callee) => {
                    self.keep_to_limits(meter)?;
                    self.call(tables, callee, &mut point)
                }
                Instruction::Return => self.leave(&mut point),
                Instruction::Loop(_) => self.go_round(tables, &mut point),
                Instruction::ReadEnd => {
                    self.trail.push(Event::END);
                    point.token == length
                }
                Instruction::Finish if point.token == length => return Ok(()),
                Instruction::Finish => false,
            };
            if !goes_on {
                point = self.go_back(program, meter)?;
            }
        }
    }

    /// Each of these moves the point, and tells whether its path goes on.
    #[inline(always)]
    fn call(&mut self, tables: (&Program, &Sets), callee: Callee, point: &mut Point) -> bool {
        let prediction =
            (self.predictor).predict(tables, callee.primaries, &self.tokens, point.token);
        if let Prediction::One(way) = prediction {
            let Way { event, shape, .. } = tables.0.ways[way as usize];
            if let Shape::Trivial { width } = shape {
                self.trail.push(event);
                point.token += usize::from(width);
                return true;
            }
            if shape == Shape::BareLoop
                && (self.predictor).predict(tables, callee.rounds, &self.tokens, point.token)
                    == Prediction::One(tables.0.exit())
            {
                self.trail.push(event.without_rounds());
                return true;
            }
        }
        if let Some(outcome) = self.memo.outcome(callee.rounds, point.token) {
            let resumed = self.take_end(outcome, *point);
            *point = resumed.unwrap_or(*point);
            return resumed.is_some();
        }
        let caller = std::mem::replace(&mut point.frame, self.frames.len() as u32);
        self.frames.push(Frame {
            caller,
            return_address: point.address,
            rounds: callee.rounds,
            first_token: point.token as u32,
            trail: self.trail.len(),
            first_end: NO_END,
            last_end: NO_END,
        });
        self.choose(tables.0, prediction, point)
    }

    #[inline(always)]
    fn go_round(&mut self, tables: (&Program, &Sets), point: &mut Point) -> bool {
        if !self.is_new(*point) {
            return false;
        }
        let rounds = self.frames[point.frame as usize].rounds;
        let prediction = (self.predictor).predict(tables, rounds, &self.tokens, point.token);
        if prediction == Prediction::One(tables.0.exit()) {
            self.trail.push(Event::EXIT);
            return self.leave(point);
        }
        self.choose(tables.0, prediction, point)
    }

    #[inline(always)]
    fn choose(&mut self, program: &Program, prediction: Prediction, point: &mut Point) -> bool {
        let way = match prediction {
            Prediction::One(way) => way,
            Prediction::List(place) => match self.take_way(place, *point) {
                NO_WAY => return false,
                way => way,
            },
        };
        let way = &program.ways[way as usize];
        self.trail.push(way.event);
        point.address = way.start;
        true
    }

    #[inline(always)]
    fn leave(&mut self, point: &mut Point) -> bool {
        let index = point.frame;
        let frame = &mut self.frames[index as usize];
        (point.address, point.frame) = (frame.return_address, frame.caller);
        if index >= self.kept_frames {
            self.frames.truncate(index as usize);
            return true;
        }
        let end = (self.memo).add_end(frame.last_end, point.token as u32, self.trail.len());
        let Some(end) = end else { return false };
        frame.first_end = frame.first_end.min(end);
        frame.last_end = end;
        self.is_new(*point)
    }

    /// Whether no path is known to have failed from a point. The first is never noted, so each is passed twice at most.
    #[inline(always)]
    fn is_new(&mut self, point: Point) -> bool {
        point.frame >= self.revisited_frames || {
            let call = self.frames[point.frame as usize].trail;
            self.memo.visit(call, point.address, point.token)
        }
    }

    #[inline]
    fn fork(&mut self, point: Point, rest: Rest) {
        self.kept_frames = self.frames.len() as u32;
        self.forks.push(Fork {
            point,
            rest,
            frames: self.kept_frames,
            trail: self.trail.len(),
        });
    }

    /// The way at a place of a list. Those after it get a fork.
    #[inline]
    fn take_way(&mut self, place: u32, point: Point) -> WayId {
        let way = self.predictor.way(place);
        if way != NO_WAY && self.predictor.way(place + 1) != NO_WAY {
            self.fork(point, Rest::Ways(place + 1));
        }
        way
    }

    /// The point after the first end of a remembered call. The later ends get a fork.
    fn take_end(&mut self, outcome: Outcome, point: Point) -> Option<Point> {
        if outcome.first_end == NO_END {
            return None;
        }
        let end = self.memo.end(outcome.first_end);
        if end.next != NO_END {
            let first_end = end.next;
            self.fork(
                point,
                Rest::Ends(Outcome {
                    first_end,
                    ..outcome
                }),
            );
        }
        self.trail.reuse(outcome.trail..end.trail);
        let token = end.token as usize;
        Some(Point { token, ..point }).filter(|&after| self.is_new(after))
    }

    /// The next point to go on from, by the latest fork.
    fn go_back(&mut self, program: &Program, meter: &mut Meter) -> Result<Point, Stop> {
        loop {
            self.keep_to_limits(meter)?;
            let fork = self.forks.pop().ok_or(Stop::GivenUp)?;
            // No fork leads back into the calls that were made since, so all their ends are known.
            for frame in self.frames.drain(fork.frames as usize..) {
                if self.trail.len() - frame.trail >= FEWEST_REMEMBERED_EVENTS {
                    let Frame {
                        trail, first_end, ..
                    } = frame;
                    let outcome = Outcome { trail, first_end };
                    self.memo.remember(frame.rounds, frame.first_token, outcome);
                }
            }
            (self.kept_frames, self.revisited_frames) = (fork.frames, fork.frames);
            self.trail.go_back_to(fork.trail);
            let mut point = fork.point;
            let resumed = match fork.rest {
                Rest::Ways(place) => self
                    .choose(program, Prediction::List(place), &mut point)
                    .then_some(point),
                Rest::Ends(outcome) => self.take_end(outcome, point),
            };
            if let Some(point) = resumed {
                return Ok(point);
            }
        }
    }

    #[inline(always)]
    fn keep_to_limits(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        match self.trail.len() - self.checked < EVENTS_BETWEEN_CHECKS {
            true => Ok(()),
            false => self.check_limits(meter),
        }
    }

    #[cold]
    fn check_limits(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let events = self.trail.len() - std::mem::replace(&mut self.checked, self.trail.len());
        (meter.work(STEPS_PER_EVENT * u64::from(events))).map_err(Stop::Limit)?;
        let most_events = FREE_EVENTS + MOST_EVENTS_PER_TOKEN * self.tokens.len();
        // Between two checks, a loop that calls nothing may add an event for each token.
        let room = trail::LONGEST.saturating_sub(2 * self.tokens.len() + FREE_EVENTS);
        // Each array may double.
        let fits = meter.fits(2 * self.bytes()).is_ok();
        match fits && (self.trail.len() as usize) < most_events.min(room) {
            true => Ok(()),
            false => Err(Stop::GivenUp),
        }
    }
}
