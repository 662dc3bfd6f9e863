//! Runs a network in polynomial time: each state is visited once for each position and each open call.

use cfg_core::{Input, LimitExceeded, Limits, Meter, ParseError};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arc, Label, Network, State};

/// One step of a path through a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Takes an arc. If it is a call, the steps up to the matching `Return` are in the called network.
    Take(Arc),
    /// Leaves a called network from a final state.
    Return,
}

/// How an item was first reached. `before` and `last` are indices of items, and `arc` is the index of an arc.
#[derive(Clone, Copy)]
enum BackPointer {
    /// It is the first item of a call.
    Entry,
    /// From the item `before`, over an arc that is not a call.
    Arc { before: usize, arc: usize },
    /// From the item `before`, over a call that ended in the item `last`.
    Call {
        before: usize,
        arc: usize,
        last: usize,
    },
}

/// A state that is reached at a position, within a call. Call 0 is the outermost network.
#[derive(Clone, Copy)]
struct Item {
    call: usize,
    state: State,
    position: usize,
    back_pointer: BackPointer,
}

/// One network, called at one position.
#[derive(Default)]
struct Call {
    /// Items, each with its calling arc.
    callers: Vec<(usize, usize)>,
    /// One final item for each position where it can end.
    ends: Vec<usize>,
}

struct Search<'a> {
    network: &'a Network,
    items: Vec<Item>,
    seen: FxHashSet<(usize, State, usize)>,
    meter: Meter,
}

impl Search<'_> {
    fn add(
        &mut self,
        call: usize,
        state: State,
        position: usize,
        back_pointer: BackPointer,
    ) -> Result<(), LimitExceeded> {
        self.meter.work(25)?;
        if self.seen.insert((call, state, position)) {
            self.meter.hold(3 * size_of::<Item>() as u64)?;
            self.items.push(Item {
                call,
                state,
                position,
                back_pointer,
            });
        }
        Ok(())
    }

    /// Continues a caller after its call has reached the final item `last`.
    fn resume(&mut self, (before, arc): (usize, usize), last: usize) -> Result<(), LimitExceeded> {
        let back_pointer = BackPointer::Call { before, arc, last };
        self.add(
            self.items[before].call,
            self.network.arc(arc).to,
            self.items[last].position,
            back_pointer,
        )
    }

    /// Searches breadth-first, and returns the index of the first item that accepts the input.
    fn accepting_item(&mut self, input: &Input) -> Result<Option<usize>, LimitExceeded> {
        let network = self.network;
        let mut calls = vec![Call::default()];
        let mut called = FxHashMap::default();
        let mut ended = FxHashSet::default();
        self.add(0, network.start(), 0, BackPointer::Entry)?;
        let mut before = 0;
        while let Some(&Item {
            call,
            state,
            position,
            ..
        }) = self.items.get(before)
        {
            if network.is_final(state) && call == 0 && position == input.len() {
                return Ok(Some(before));
            }
            if network.is_final(state) && call > 0 && ended.insert((call, position)) {
                calls[call].ends.push(before);
                calls[call]
                    .callers
                    .iter()
                    .try_for_each(|&caller| self.resume(caller, before))?;
            }
            for &arc in &network.outgoing[state.index()] {
                let Arc { label, to, .. } = network.arc(arc);
                let back_pointer = BackPointer::Arc { before, arc };
                match label {
                    Label::Empty => self.add(call, to, position, back_pointer)?,
                    Label::Read(terminal) if input.matches(position, terminal) => {
                        self.add(call, to, position + 1, back_pointer)?
                    }
                    Label::Read(_) => self.meter.work(3)?,
                    Label::Call(entry) => {
                        self.meter.hold(2 * size_of::<Call>() as u64)?;
                        let inner = *called.entry((entry, position)).or_insert(calls.len());
                        calls.resize_with(calls.len().max(inner + 1), Call::default);
                        self.add(inner, entry, position, BackPointer::Entry)?;
                        calls[inner].callers.push((before, arc));
                        calls[inner]
                            .ends
                            .iter()
                            .try_for_each(|&last| self.resume((before, arc), last))?;
                    }
                }
            }
            before += 1;
        }
        Ok(None)
    }

    /// Follows the back pointers from an accepting item, and returns the path to it.
    fn path(&mut self, mut item: usize) -> Result<Vec<Step>, LimitExceeded> {
        let mut steps = Vec::new();
        let mut open = Vec::new();
        loop {
            self.meter.hold(2 * size_of::<Step>() as u64)?;
            let (before, arc) = match self.items[item].back_pointer {
                BackPointer::Arc { before, arc } => (before, arc),
                BackPointer::Call { before, arc, last } => {
                    steps.push(Step::Return);
                    open.push((before, arc));
                    item = last;
                    continue;
                }
                BackPointer::Entry => match open.pop() {
                    Some(caller) => caller,
                    None => break,
                },
            };
            steps.push(Step::Take(self.network.arc(arc)));
            item = before;
        }
        steps.reverse();
        Ok(steps)
    }
}

impl Network {
    fn search(&self, input: &Input) -> Result<Search<'_>, ParseError> {
        Ok(Search {
            network: self,
            items: Vec::new(),
            seen: FxHashSet::default(),
            meter: input.meter_for(self.alphabet())?,
        })
    }

    /// Whether it accepts a text. This always halts, whatever loops, empty arcs or left recursion there are: in linear
    /// time for a finite automaton, and at most cubic time otherwise.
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
        Ok(self.search(input)?.accepting_item(input)?.is_some())
    }

    /// Returns one path that accepts the input, or `None` if there is none.
    ///
    /// # Errors
    /// As [`accepts_input`](Self::accepts_input).
    pub fn run(&self, input: &Input) -> Result<Option<Vec<Step>>, ParseError> {
        let mut search = self.search(input)?;
        Ok(search
            .accepting_item(input)?
            .map(|item| search.path(item))
            .transpose()?)
    }
}
