//! The choices that a search has made.
//!
//! The trail only grows, so that a phrase which was parsed on a failed path can be used again on another. Going back
//! adds a jump, and the derivation is read off backwards by following the jumps.

use std::ops::Range;

use cfg_core::RuleId;

/// A tag in the three low bits, and a rule or a place of the trail above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Event(u32);

/// A primary that neither a round nor an exit follows.
const PLAIN: u32 = 0;
/// A primary, which rounds and an exit follow.
const LOOPING: u32 = 1;
const ROUND: u32 = 2;
const EXIT: u32 = 3;
/// The end of the input was matched.
const END: u32 = 4;
/// What came before this is what comes before a place.
const JUMP: u32 = 5;
/// A phrase whose events end at a place. They start at that of the event before this.
const REUSE: u32 = 6;
const TAG_BITS: u32 = 3;

/// No place of a trail is beyond this.
pub(crate) const LONGEST: usize = 1 << (u32::BITS - TAG_BITS);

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

    pub fn round(rule: RuleId) -> Self {
        Self::new(ROUND, rule.index() as u32)
    }

    /// For a primary whose loop is left at once, one event in place of its own and the exit's.
    pub fn without_rounds(self) -> Self {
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
pub(crate) struct Trail(Vec<Event>);

impl Trail {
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

    /// Takes back all that was pushed since the trail had this length.
    #[inline]
    pub fn go_back_to(&mut self, length: u32) {
        self.push(Event::new(JUMP, length));
    }

    /// Adds a phrase again, by the lengths that the trail had at its start and at its end.
    pub fn reuse(&mut self, phrase: Range<u32>) {
        self.push(Event::new(REUSE, phrase.start));
        self.push(Event::new(REUSE, phrase.end));
    }

    /// Nothing, if it has more than so many rules.
    ///
    /// In a leftmost derivation a loop's rounds come before its primary, the last round first. So each waits on a stack
    /// until the backward walk gets to that primary.
    pub fn derivation(&self, most_rules: usize) -> Option<Derivation> {
        let mut backwards = Vec::with_capacity(self.0.len());
        let (mut waiting, mut end_tokens) = (Vec::new(), 0);
        // The stretches of the trail that are left to walk, the innermost last.
        let mut stretches = vec![(0, self.0.len())];
        while let Some((start, mut at)) = stretches.pop() {
            while at > start {
                at -= 1;
                let event = self.0[at];
                // Most are, and a branch is sooner taken than a jump through a table.
                if event.tag() == PLAIN {
                    backwards.push(RuleId::from_index(event.number()));
                    continue;
                }
                match event.tag() {
                    LOOPING => {
                        backwards.push(RuleId::from_index(event.number()));
                        while let Some(Some(round)) = waiting.pop() {
                            backwards.push(round);
                        }
                    }
                    ROUND => waiting.push(Some(RuleId::from_index(event.number()))),
                    EXIT => waiting.push(None),
                    END => end_tokens += 1,
                    JUMP => at = event.number(),
                    _ => {
                        let phrase = (self.0[at - 1].number(), event.number());
                        stretches.extend([(start, at - 1), phrase]);
                        break;
                    }
                }
            }
            if backwards.len() > most_rules {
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
