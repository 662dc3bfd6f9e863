//! What a search has tried already.
//!
//! Two things keep backtracking polynomial. Once a call has been backtracked out of, all the places where it can end are
//! known, so a later call of the same kind at the same place just takes them in turn. And of two paths that come to one
//! point of one call at one token, the later is cut off, since the earlier has failed from there.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Address, ChoiceId};

/// An index among the ends.
pub(crate) type EndId = u32;
pub(crate) const NO_END: EndId = EndId::MAX;

/// One way in which a call has returned.
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub token: u32,
    /// The length that the trail had then.
    pub trail: u32,
    /// The way in which it returned next.
    pub next: EndId,
}

/// All that a call came to.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    /// The length that the trail had at its start.
    pub trail: u32,
    pub first_end: EndId,
}

#[derive(Default)]
pub(crate) struct Memo {
    ends: Vec<End>,
    /// By the rounds of the callee, and its first token.
    outcomes: FxHashMap<(ChoiceId, u32), Outcome>,
    /// No outcome starts at this token or later.
    horizon: usize,
    /// A call by the length of the trail at its start, an address in it, and a token.
    visited: FxHashSet<(u32, Address, u32)>,
}

impl Memo {
    pub fn clear(&mut self) {
        /// Clearing a table takes as long as it is large, which a short input should not pay for.
        const MOST_KEPT: usize = 1 << 14;
        self.ends.clear();
        self.outcomes.clear();
        self.outcomes.shrink_to(MOST_KEPT);
        self.visited.clear();
        self.visited.shrink_to(MOST_KEPT);
        self.horizon = 0;
    }

    pub fn bytes(&self) -> usize {
        self.ends.capacity() * size_of::<End>()
            + self.outcomes.capacity() * size_of::<(ChoiceId, u32, Outcome)>()
            + self.visited.capacity() * size_of::<(u32, Address, u32)>()
    }

    #[inline]
    pub fn end(&self, id: EndId) -> End {
        self.ends[id as usize]
    }

    /// Adds an end after a call's `last` one, and returns the new last. Ending at the same token again leads nowhere
    /// new, so that gives nothing.
    #[inline]
    pub fn add_end(&mut self, last: EndId, token: u32, trail: u32) -> Option<EndId> {
        let id = self.ends.len() as EndId;
        if let Some(earlier) = self.ends.get_mut(last as usize) {
            if earlier.token == token {
                return None;
            }
            earlier.next = id;
        }
        let next = NO_END;
        self.ends.push(End { token, trail, next });
        Some(id)
    }

    pub fn remember(&mut self, rounds: ChoiceId, token: u32, outcome: Outcome) {
        self.outcomes.insert((rounds, token), outcome);
        self.horizon = self.horizon.max(token as usize + 1);
    }

    #[inline]
    pub fn outcome(&self, rounds: ChoiceId, token: usize) -> Option<Outcome> {
        if token >= self.horizon {
            return None;
        }
        self.outcomes.get(&(rounds, token as u32)).copied()
    }

    /// Notes that a path has come to a point, and tells whether it is the first to be noted there.
    pub fn visit(&mut self, call: u32, address: Address, token: usize) -> bool {
        self.visited.insert((call, address, token as u32))
    }
}
