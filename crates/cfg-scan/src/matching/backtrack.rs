//! Matching by backtracking, as Perl does, for patterns with look-around, atomic groups or back-references.
//!
//! It keeps its own stack, so no text is too long for it, and it counts every step.

use cfg_core::{LimitExceeded, Meter, Resource};

use crate::pattern::{Enclosure, Neighbour, Node, NodeId};
use crate::stacks::{Stack, Stacks};
use crate::table::Table;

const STEPS_PER_NODE: u64 = 3;
const NODES_BETWEEN_CHECKS: u64 = 1 << 12;
/// One match may take this many steps for each byte that it has reached, and beyond that a share of the work limit.
/// A pattern that backtracks without end is thus refused in a hundredth of the time that the limit stands for.
const STEPS_PER_BYTE: u64 = 1000;
const SHARES_OF_WORK: u64 = 100;

/// Where the search stands.
#[derive(Clone, Copy, Debug)]
struct Point {
    node: NodeId,
    at: u32,
    /// The nodes that calls return to, and among them the places where rounds of loops started.
    calls: Stack,
}

/// What backtracking comes back to.
#[derive(Clone, Copy, Debug)]
enum Frame {
    Retry(Point),
    Restore {
        slot: usize,
        place: Option<u32>,
    },
    /// The body of an enclosure is being matched. The point is the one after the enclosure.
    Entered(Enclosure, Point),
}

#[derive(Debug, Default)]
pub(super) struct Backtracker {
    frames: Vec<Frame>,
    /// The start and the end of each group. All are unset between searches.
    slots: Vec<Option<u32>>,
    calls: Stacks,
    /// The nodes visited since the meter was last told.
    visits: u64,
}

impl Backtracker {
    /// The end of the first match from `start`; or with `only_empty`, of the first that ends there too.
    pub fn find(
        &mut self,
        table: &Table,
        entry: NodeId,
        (text, start): (&str, usize),
        only_empty: bool,
        meter: &mut Meter,
    ) -> Result<Option<usize>, LimitExceeded> {
        self.slots.resize(2 * table.groups, None);
        let mut point = Point {
            node: entry,
            at: start as u32,
            calls: Stack::EMPTY,
        };
        let (spent_before, mut reach) = (meter.spent(), point.at);
        let end = loop {
            reach = reach.max(point.at);
            self.visits += 1;
            if self.visits >= NODES_BETWEEN_CHECKS {
                self.check(spent_before, reach as usize - start, meter)?;
            }
            let node = table.nfa.node(point.node);
            let next = match node {
                Node::Return if point.calls == Stack::EMPTY => {
                    if !only_empty || point.at as usize == start {
                        break Some(point.at as usize);
                    }
                    None
                }
                Node::Read(..) if only_empty && self.innermost_enclosure().is_none() => None,
                _ => self.step(node, point, text),
            };
            match next.or_else(|| self.back_up()) {
                Some(next) => point = next,
                None => break None,
            }
        };
        self.undo_to(0);
        meter.work(STEPS_PER_NODE * std::mem::take(&mut self.visits))?;
        Ok(end)
    }

    #[cold]
    fn check(
        &mut self,
        spent_before: u64,
        bytes_reached: usize,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        meter.work(STEPS_PER_NODE * std::mem::take(&mut self.visits))?;
        meter.fits(2 * size_of_val(&self.frames[..]) as u64 + self.calls.bytes())?;
        let share = meter.limits().get(Resource::Work) / SHARES_OF_WORK;
        if meter.spent() - spent_before > share + STEPS_PER_BYTE * bytes_reached as u64 {
            return Err(LimitExceeded::new(Resource::Work, share));
        }
        Ok(())
    }

    /// The point after a node, if it matches.
    #[inline]
    fn step(&mut self, node: &Node, point: Point, text: &str) -> Option<Point> {
        let at = point.at as usize;
        let go = |node, at: usize| Point {
            node,
            at: at as u32,
            ..point
        };
        Some(match *node {
            Node::Read(ref set, next) => {
                let character = text[at..].chars().next().filter(|&one| set.contains(one))?;
                go(next, at + character.len_utf8())
            }
            Node::ReadBack(ref set, next) => {
                let character = text[..at]
                    .chars()
                    .next_back()
                    .filter(|&one| set.contains(one))?;
                go(next, at - character.len_utf8())
            }
            Node::Fork { ref ways, .. } => {
                let (&first, later) = ways.split_first()?;
                self.visits += later.len() as u64;
                (self.frames).extend(later.iter().rev().map(|&way| Frame::Retry(go(way, at))));
                go(first, at)
            }
            Node::Assert(look, next) => {
                let (before, after) = (Neighbour::before(text, at), Neighbour::after(text, at));
                Neighbour::satisfy(look, before, after).then(|| go(next, at))?
            }
            Node::Call(node, next) => Point {
                node,
                calls: self.calls.push(point.calls, next),
                ..point
            },
            Node::Return => {
                let (node, calls) = self.calls.pop(point.calls)?;
                Point {
                    node,
                    calls,
                    ..point
                }
            }
            Node::StartRound(node) => Point {
                node,
                calls: self.calls.push(point.calls, point.at),
                ..point
            },
            Node::EndRound { exit, again } => {
                let (start, calls) = self.calls.pop(point.calls)?;
                Point {
                    node: if start == point.at { exit } else { again },
                    calls,
                    ..point
                }
            }
            Node::Save(slot, next) => {
                let place = self.slots[slot].replace(point.at);
                self.frames.push(Frame::Restore { slot, place });
                go(next, at)
            }
            Node::BackReference {
                group,
                ignores_case,
                next,
            } => {
                let (start, end) = (self.slots[2 * group]?, self.slots[2 * group + 1]?);
                let kept = text.get(start as usize..end as usize)?;
                go(
                    next,
                    at + self.length_of_copy(kept, &text[at..], ignores_case)?,
                )
            }
            Node::Enter { kind, body, next } => {
                self.frames.push(Frame::Entered(kind, go(next, at)));
                go(body, at)
            }
            Node::Leave(_) => self.leave(point.at)?,
        })
    }

    /// The bytes that `text` starts with, if they are the same characters as `kept`.
    fn length_of_copy(&mut self, kept: &str, text: &str, ignores_case: bool) -> Option<usize> {
        let mut rest = text.chars();
        for wanted in kept.chars() {
            self.visits += 1;
            rest.next().filter(|&found| {
                found == wanted || (ignores_case && found.to_lowercase().eq(wanted.to_lowercase()))
            })?;
        }
        Some(text.len() - rest.as_str().len())
    }

    fn innermost_enclosure(&mut self) -> Option<(usize, Enclosure, Point)> {
        let mut frames = self.frames.iter().enumerate().rev();
        frames.find_map(|(index, frame)| {
            self.visits += 1;
            match *frame {
                Frame::Entered(kind, after) => Some((index, kind, after)),
                _ => None,
            }
        })
    }

    /// The body of the innermost enclosure has matched up to `at`. Its other ways are given up, and its groups stay.
    fn leave(&mut self, at: u32) -> Option<Point> {
        let (index, kind, after) = self.innermost_enclosure()?;
        if kind.is_negated() {
            self.undo_to(index);
            return None;
        }
        let is_choice = |frame: &mut Frame| !matches!(frame, Frame::Restore { .. });
        self.frames.extract_if(index.., is_choice).for_each(drop);
        Some(match kind {
            Enclosure::Atomic => Point { at, ..after },
            _ => after,
        })
    }

    /// The last way that is yet to be tried.
    fn back_up(&mut self) -> Option<Point> {
        loop {
            match self.frames.pop()? {
                Frame::Retry(point) => return Some(point),
                Frame::Restore { slot, place } => self.slots[slot] = place,
                Frame::Entered(kind, after) if kind.is_negated() => return Some(after),
                Frame::Entered(..) => {}
            }
        }
    }

    fn undo_to(&mut self, length: usize) {
        for frame in self.frames.drain(length..).rev() {
            if let Frame::Restore { slot, place } = frame {
                self.slots[slot] = place;
            }
        }
    }
}
