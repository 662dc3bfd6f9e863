//! Runs any automaton in polynomial time.
//!
//! A move is split into single pops and pushes. What happens above a pushed symbol does not depend on what lies below
//! it, so it is computed once, as a *frame*, for all stacks that push that symbol at the same control point and
//! position. There are finitely many frames and points, so an automaton that pushes for ever only comes back to a known
//! frame.

use cfg_core::{Input, LimitExceeded, Limits, Meter, ParseError};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Computation, Pushdown, StackSymbol, State};

/// A control point: a state, or a point inside a move.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ControlPoint {
    At(State),
    /// In a move, after this many of its pops and pushes. The index past the last move pushes the initial stack.
    Within {
        step: u32,
        done: u32,
    },
}

/// How an item was first reached. `before` and `last` are indices of items, and `step` is the index of a move.
#[derive(Clone, Copy)]
enum BackPointer {
    Start,
    Move {
        before: u32,
        step: u32,
    },
    Push {
        before: u32,
    },
    /// `before` pushed a symbol, and `last` popped it.
    Pop {
        before: u32,
        last: u32,
    },
}

/// A control point that is reached at a position, within a frame.
#[derive(Clone, Copy)]
struct Item {
    frame: u32,
    point: ControlPoint,
    position: u32,
    back_pointer: BackPointer,
}

/// The computations above one pushed symbol. Each pair of a pusher and a popper yields an item of the pusher's frame.
struct Frame {
    /// `None` for the empty stack.
    top: Option<StackSymbol>,
    /// The items that push the top.
    pushers: Vec<u32>,
    /// The items that pop the top, each with the point after that.
    poppers: Vec<(u32, ControlPoint)>,
}

struct Search<'a> {
    automaton: &'a Pushdown,
    items: Vec<Item>,
    seen: FxHashSet<(u32, ControlPoint, u32)>,
    meter: Meter,
}

impl<'a> Search<'a> {
    fn new(automaton: &'a Pushdown, input: &Input) -> Result<Self, ParseError> {
        Ok(Self {
            automaton,
            items: Vec::new(),
            seen: FxHashSet::default(),
            meter: input.meter_for(automaton.alphabet())?,
        })
    }

    /// Returns what a move pops and pushes, and its target state.
    fn effect(&self, step: u32) -> (&'a [StackSymbol], &'a [StackSymbol], State) {
        match self.automaton.moves.get(step as usize) {
            Some(step) => (&step.pop, &step.push, step.to),
            None => (&[], &self.automaton.initial_stack, self.automaton.start()),
        }
    }

    fn point(&self, step: u32, done: u32) -> ControlPoint {
        let (pop, push, to) = self.effect(step);
        if done as usize == pop.len() + push.len() {
            ControlPoint::At(to)
        } else {
            ControlPoint::Within { step, done }
        }
    }

    fn add(
        &mut self,
        frame: u32,
        point: ControlPoint,
        position: u32,
        back_pointer: BackPointer,
    ) -> Result<(), LimitExceeded> {
        self.meter.work(25)?;
        if self.seen.insert((frame, point, position)) {
            self.meter.hold(3 * size_of::<Item>() as u64)?;
            self.items.push(Item {
                frame,
                point,
                position,
                back_pointer,
            });
        }
        Ok(())
    }

    fn pop(
        &mut self,
        before: u32,
        (last, point): (u32, ControlPoint),
    ) -> Result<(), LimitExceeded> {
        let frame = self.items[before as usize].frame;
        let position = self.items[last as usize].position;
        self.add(frame, point, position, BackPointer::Pop { before, last })
    }

    /// Searches breadth-first, and returns the index of the first item that accepts the input.
    fn accepting_item(&mut self, input: &Input) -> Result<Option<u32>, LimitExceeded> {
        let automaton = self.automaton;
        let mut frames = vec![Frame {
            top: None,
            pushers: vec![],
            poppers: vec![],
        }];
        let mut known = FxHashMap::default();
        self.add(
            0,
            self.point(automaton.moves.len() as u32, 0),
            0,
            BackPointer::Start,
        )?;
        let mut before = 0;
        while let Some(&Item {
            frame,
            point,
            position,
            ..
        }) = self.items.get(before as usize)
        {
            let top = frames[frame as usize].top;
            match point {
                ControlPoint::At(state)
                    if position as usize == input.len()
                        && automaton.is_accepting(state, top.is_none()) =>
                {
                    return Ok(Some(before));
                }
                ControlPoint::At(state) => {
                    self.meter
                        .work(2 * automaton.outgoing[state.index()].len() as u64)?;
                    for &index in &automaton.outgoing[state.index()] {
                        let candidate = &automaton.moves[index];
                        let step = index as u32;
                        if candidate
                            .pop
                            .first()
                            .is_none_or(|&first| top == Some(first))
                            && candidate
                                .read
                                .is_none_or(|read| input.matches(position as usize, read))
                        {
                            let position = position + u32::from(candidate.read.is_some());
                            self.add(
                                frame,
                                self.point(step, 0),
                                position,
                                BackPointer::Move { before, step },
                            )?;
                        }
                    }
                }
                ControlPoint::Within { step, done } => {
                    let (pop, push, _) = self.effect(step);
                    let next = self.point(step, done + 1);
                    match pop.get(done as usize) {
                        Some(&wanted) if top == Some(wanted) => {
                            let frame = &mut frames[frame as usize];
                            frame.poppers.push((before, next));
                            frame
                                .pushers
                                .iter()
                                .try_for_each(|&pusher| self.pop(pusher, (before, next)))?;
                        }
                        Some(_) => {}
                        None => {
                            let symbol = push[pop.len() + push.len() - 1 - done as usize];
                            let above = *known
                                .entry((symbol, next, position))
                                .or_insert(frames.len());
                            if above == frames.len() {
                                self.meter.hold(4 * size_of::<Frame>() as u64)?;
                                frames.push(Frame {
                                    top: Some(symbol),
                                    pushers: vec![],
                                    poppers: vec![],
                                });
                                self.add(
                                    above as u32,
                                    next,
                                    position,
                                    BackPointer::Push { before },
                                )?;
                            }
                            frames[above].pushers.push(before);
                            frames[above]
                                .poppers
                                .iter()
                                .try_for_each(|&popper| self.pop(before, popper))?;
                        }
                    }
                }
            }
            before += 1;
        }
        Ok(None)
    }

    /// Follows the back pointers from an accepting item, and returns the moves that lead to it.
    fn moves_to(&mut self, mut item: u32) -> Result<Vec<usize>, LimitExceeded> {
        let mut moves = Vec::new();
        let mut pushers = Vec::new();
        loop {
            self.meter.work(10)?;
            item = match self.items[item as usize].back_pointer {
                BackPointer::Start => break,
                BackPointer::Move { before, step } => {
                    self.meter.hold(2 * size_of::<usize>() as u64)?;
                    moves.push(step as usize);
                    before
                }
                // A symbol that is never popped may have been pushed by anyone, so the first will do.
                BackPointer::Push { before } => pushers.pop().unwrap_or(before),
                BackPointer::Pop { before, last } => {
                    pushers.push(before);
                    last
                }
            };
        }
        moves.reverse();
        Ok(moves)
    }
}

impl Pushdown {
    /// Whether it accepts a text. This always halts: in at most cubic time, and in linear time if it is deterministic.
    ///
    /// # Errors
    /// [`ParseError::Limit`] if the text or the search passes the default limits.
    pub fn accepts(&self, text: &str) -> Result<bool, ParseError> {
        self.accepts_input(&Input::from_text(
            self.alphabet(),
            text,
            &Limits::default(),
        )?)
    }

    /// [`accepts`](Self::accepts) for an input that is made with its [alphabet](Self::alphabet).
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was not made with the automaton's alphabet, and [`ParseError::Limit`]
    /// past the input's limits.
    pub fn accepts_input(&self, input: &Input) -> Result<bool, ParseError> {
        Ok(Search::new(self, input)?.accepting_item(input)?.is_some())
    }

    /// Returns one computation that accepts the input, or `None` if there is none.
    ///
    /// # Errors
    /// As [`accepts_input`](Self::accepts_input).
    pub fn run(&self, input: &Input) -> Result<Option<Computation<'_>>, ParseError> {
        let mut search = Search::new(self, input)?;
        let moves = search
            .accepting_item(input)?
            .map(|item| search.moves_to(item))
            .transpose()?;
        Ok(moves.map(|moves| Computation {
            automaton: self,
            moves,
        }))
    }
}
