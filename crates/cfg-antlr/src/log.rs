//! The log of the choices that a search has made.
//!
//! The log only grows, so that a phrase which was parsed on a failed path can be reused on another. Backtracking appends
//! a jump, and the derivation is read backwards by following the jumps.

use std::ops::Range;

use cfg_core::RuleId;

/// A tag in the three low bits, and a rule or an index into the log above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Event(u32);

/// A primary rule of a nonterminal with no loop, or whose loop exits at once.
const PLAIN: u32 = 0;
/// A primary rule, which any number of iterations and an exit follow.
const LOOPING: u32 = 1;
/// A left-recursive rule.
const ITERATION: u32 = 2;
const EXIT: u32 = 3;
/// The end of the input was matched.
const END: u32 = 4;
/// The search backtracked: the events from the given index up to here are not part of the derivation.
const JUMP: u32 = 5;
/// Two of these in a row stand for a reused phrase. They give the indexes where its events start and end.
const REUSE: u32 = 6;
const TAG_BITS: u32 = 3;

/// The largest index that fits an event.
pub(crate) const MAX_LENGTH: usize = 1 << (u32::BITS - TAG_BITS);

impl Event {
    pub const EXIT: Self = Self(EXIT);
    pub const END: Self = Self(END);

    fn new(tag: u32, number: u32) -> Self {
        Self(number << TAG_BITS | tag)
    }

    pub fn plain(rule: RuleId) -> Self {
        Self::new(PLAIN, rule.index() as u32)
    }

    pub fn looping(rule: RuleId) -> Self {
        Self::new(LOOPING, rule.index() as u32)
    }

    pub fn iteration(rule: RuleId) -> Self {
        Self::new(ITERATION, rule.index() as u32)
    }

    /// For a primary whose loop exits at once, returns one event to replace its own and the exit's.
    pub fn with_immediate_exit(self) -> Self {
        Self::new(PLAIN, self.0 >> TAG_BITS)
    }

    fn tag(self) -> u32 {
        self.0 & ((1 << TAG_BITS) - 1)
    }

    fn number(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }
}

pub(crate) struct Derivation {
    /// In leftmost order.
    pub rules: Vec<RuleId>,
    /// How often it matches the end of the input.
    pub end_tokens: usize,
}

#[derive(Default)]
pub(crate) struct EventLog(Vec<Event>);

impl EventLog {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<Event>()
    }

    #[inline]
    pub fn push(&mut self, event: Event) {
        self.0.push(event);
    }

    /// Discards from the derivation all that was pushed since the log had this length.
    #[inline]
    pub fn backtrack_to(&mut self, length: u32) {
        self.push(Event::new(JUMP, length));
    }

    /// Appends a phrase that was logged before, given the range of its events.
    pub fn reuse(&mut self, phrase: Range<u32>) {
        self.push(Event::new(REUSE, phrase.start));
        self.push(Event::new(REUSE, phrase.end));
    }

    /// Returns the derivation that the log stands for, or `None` if it has more than `max_rules` rules.
    ///
    /// In a leftmost derivation a loop's iterations come before its primary rule, the last iteration first. So each
    /// iteration waits on a stack until the backward walk reaches that primary. `None` on that stack ends one loop.
    pub fn derivation(&self, max_rules: usize) -> Option<Derivation> {
        let mut backwards = Vec::with_capacity(self.0.len());
        let (mut waiting, mut end_tokens) = (Vec::new(), 0);
        // The ranges of the log that are left to walk, the innermost last.
        let mut ranges = vec![(0, self.0.len())];
        while let Some((start, mut at)) = ranges.pop() {
            while at > start {
                at -= 1;
                let event = self.0[at];
                // Most events are plain, and this branch is cheaper than a jump table.
                if event.tag() == PLAIN {
                    backwards.push(RuleId::from_index(event.number()));
                    continue;
                }
                match event.tag() {
                    LOOPING => {
                        backwards.push(RuleId::from_index(event.number()));
                        while let Some(Some(iteration)) = waiting.pop() {
                            backwards.push(iteration);
                        }
                    }
                    ITERATION => waiting.push(Some(RuleId::from_index(event.number()))),
                    EXIT => waiting.push(None),
                    END => end_tokens += 1,
                    JUMP => at = event.number(),
                    _ => {
                        let phrase = (self.0[at - 1].number(), event.number());
                        ranges.extend([(start, at - 1), phrase]);
                        break;
                    }
                }
            }
            if backwards.len() > max_rules {
                return None;
            }
        }
        backwards.reverse();
        Some(Derivation {
            rules: backwards,
            end_tokens,
        })
    }
}
