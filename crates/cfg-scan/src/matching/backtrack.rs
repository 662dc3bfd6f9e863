//! A backtracking matcher with Perl's semantics, for patterns with look-around, atomic groups or back-references.
//!
//! It uses an explicit stack, so a long text cannot overflow the call stack, and it charges every step to the meter.

use cfg_core::{LimitExceeded, Meter, Resource};

use crate::pattern::{AtomicKind, Neighbour, Node, NodeId};
use crate::stacks::{Stack, Stacks};
use crate::table::RuleTable;

const STEPS_PER_NODE: u64 = 3;
const NODES_BETWEEN_CHECKS: u64 = 1 << 12;
/// One match may take this many steps per byte that it has reached, plus `1 / SHARES_OF_WORK` of the work limit.
/// So catastrophic backtracking fails a hundred times sooner than the work limit alone would stop it.
const STEPS_PER_BYTE: u64 = 1000;
const SHARES_OF_WORK: u64 = 100;

/// A configuration of the matcher: an NFA node, a byte offset and a call stack.
#[derive(Clone, Copy, Debug)]
struct Configuration {
    node: NodeId,
    at: u32,
    /// The return nodes of fragment calls, interleaved with the offsets at which the current loop iterations started.
    calls: Stack,
}

/// An entry of the backtracking stack.
#[derive(Clone, Copy, Debug)]
enum BacktrackFrame {
    /// An alternative that has not been tried.
    Retry(Configuration),
    /// The earlier value of a capture slot.
    Restore { slot: usize, previous: Option<u32> },
    /// The body of a look-around or an atomic group is being matched. Matching continues at this configuration after
    /// it.
    Entered(AtomicKind, Configuration),
}

#[derive(Debug, Default)]
pub(super) struct Backtracker {
    frames: Vec<BacktrackFrame>,
    /// The start and end offsets of each capture group. All are `None` between searches.
    slots: Vec<Option<u32>>,
    calls: Stacks,
    /// The nodes visited since the meter was last charged.
    visits: u64,
}

impl Backtracker {
    /// Returns the end of the preferred match at `start`, or `None` if there is none. With `only_empty`, only an empty
    /// match counts.
    pub fn find(
        &mut self,
        table: &RuleTable,
        entry: NodeId,
        (text, start): (&str, usize),
        only_empty: bool,
        meter: &mut Meter,
    ) -> Result<Option<usize>, LimitExceeded> {
        debug_assert!(text.is_char_boundary(start));
        self.slots.resize(2 * table.groups, None);
        let mut config = Configuration {
            node: entry,
            at: start as u32,
            calls: Stack::EMPTY,
        };
        let (spent_before, mut furthest) = (meter.spent(), config.at);
        let end = loop {
            furthest = furthest.max(config.at);
            self.visits += 1;
            if self.visits >= NODES_BETWEEN_CHECKS {
                self.check(spent_before, furthest as usize - start, meter)?;
            }
            let node = table.nfa.node(config.node);
            let next = match node {
                Node::Return if config.calls == Stack::EMPTY => {
                    if !only_empty || config.at as usize == start {
                        break Some(config.at as usize);
                    }
                    None
                }
                // Only a look-around can consume text and still leave the match empty.
                Node::Read(..) if only_empty && self.innermost_atomic().is_none() => None,
                _ => self.step(node, config, text),
            };
            match next.or_else(|| self.backtrack()) {
                Some(next) => config = next,
                None => break None,
            }
        };
        self.undo_to(0);
        meter.work(STEPS_PER_NODE * std::mem::take(&mut self.visits))?;
        Ok(end)
    }

    /// Charges the meter, and fails if this match has used more than its allowance.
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

    /// Executes one node. Returns the next configuration, or `None` if the node fails.
    #[inline]
    fn step(&mut self, node: &Node, config: Configuration, text: &str) -> Option<Configuration> {
        let at = config.at as usize;
        let go = |node, at: usize| Configuration {
            node,
            at: at as u32,
            ..config
        };
        Some(match *node {
            Node::Read(ref set, next) => {
                let character = text[at..]
                    .chars()
                    .next()
                    .filter(|&found| set.contains(found))?;
                go(next, at + character.len_utf8())
            }
            Node::ReadBack(ref set, next) => {
                let character = text[..at]
                    .chars()
                    .next_back()
                    .filter(|&found| set.contains(found))?;
                go(next, at - character.len_utf8())
            }
            Node::Fork {
                ref alternatives, ..
            } => {
                let (&first, later) = alternatives.split_first()?;
                self.visits += later.len() as u64;
                // The later alternatives are pushed in reverse, so that they are popped in order of preference.
                (self.frames).extend(
                    later
                        .iter()
                        .rev()
                        .map(|&alternative| BacktrackFrame::Retry(go(alternative, at))),
                );
                go(first, at)
            }
            Node::Assert(look, next) => {
                let (before, after) = (Neighbour::before(text, at), Neighbour::after(text, at));
                Neighbour::satisfy(look, before, after).then(|| go(next, at))?
            }
            Node::Call(node, next) => Configuration {
                node,
                calls: self.calls.push(config.calls, next),
                ..config
            },
            Node::Return => {
                let (node, calls) = self.calls.pop(config.calls)?;
                Configuration {
                    node,
                    calls,
                    ..config
                }
            }
            Node::StartIteration(node) => Configuration {
                node,
                calls: self.calls.push(config.calls, config.at),
                ..config
            },
            Node::EndIteration { exit, again } => {
                // As in Perl, an iteration that consumed nothing ends the loop.
                let (start, calls) = self.calls.pop(config.calls)?;
                Configuration {
                    node: if start == config.at { exit } else { again },
                    calls,
                    ..config
                }
            }
            Node::Save(slot, next) => {
                let previous = self.slots[slot].replace(config.at);
                self.frames.push(BacktrackFrame::Restore { slot, previous });
                go(next, at)
            }
            Node::BackReference {
                group,
                ignores_case,
                next,
            } => {
                let (start, end) = (self.slots[2 * group]?, self.slots[2 * group + 1]?);
                let captured = text.get(start as usize..end as usize)?;
                go(
                    next,
                    at + self.match_captured(captured, &text[at..], ignores_case)?,
                )
            }
            Node::Enter { kind, body, next } => {
                self.frames
                    .push(BacktrackFrame::Entered(kind, go(next, at)));
                go(body, at)
            }
            Node::Leave(_) => self.leave(config.at)?,
        })
    }

    /// If `text` starts with the characters of `captured`, returns their length in `text`, in bytes.
    fn match_captured(&mut self, captured: &str, text: &str, ignores_case: bool) -> Option<usize> {
        let mut rest = text.chars();
        for wanted in captured.chars() {
            self.visits += 1;
            rest.next().filter(|&found| {
                found == wanted || (ignores_case && found.to_lowercase().eq(wanted.to_lowercase()))
            })?;
        }
        Some(text.len() - rest.as_str().len())
    }

    /// Returns the innermost `Entered` frame, with its index.
    fn innermost_atomic(&mut self) -> Option<(usize, AtomicKind, Configuration)> {
        let mut frames = self.frames.iter().enumerate().rev();
        frames.find_map(|(index, frame)| {
            self.visits += 1;
            match *frame {
                BacktrackFrame::Entered(kind, after) => Some((index, kind, after)),
                _ => None,
            }
        })
    }

    /// Leaves the innermost look-around or atomic group, whose body has matched up to `at`. The body's untried
    /// alternatives are discarded, and its captures are kept. A negated look-around fails instead.
    fn leave(&mut self, at: u32) -> Option<Configuration> {
        let (index, kind, after) = self.innermost_atomic()?;
        if kind.is_negated() {
            self.undo_to(index);
            return None;
        }
        let is_choice =
            |frame: &mut BacktrackFrame| !matches!(frame, BacktrackFrame::Restore { .. });
        self.frames.extract_if(index.., is_choice).for_each(drop);
        Some(match kind {
            AtomicKind::Atomic => Configuration { at, ..after },
            _ => after,
        })
    }

    /// Pops frames up to the most recent untried alternative, and returns it. Returns `None` if there is none.
    fn backtrack(&mut self) -> Option<Configuration> {
        loop {
            match self.frames.pop()? {
                BacktrackFrame::Retry(config) => return Some(config),
                BacktrackFrame::Restore { slot, previous } => self.slots[slot] = previous,
                // The body of a negated look-around has failed, so the look-around succeeds.
                BacktrackFrame::Entered(kind, after) if kind.is_negated() => return Some(after),
                BacktrackFrame::Entered(..) => {}
            }
        }
    }

    /// Truncates the stack to `length`, and restores the capture slots that the removed frames saved.
    fn undo_to(&mut self, length: usize) {
        for frame in self.frames.drain(length..).rev() {
            if let BacktrackFrame::Restore { slot, previous } = frame {
                self.slots[slot] = previous;
            }
        }
    }
}
