//! Merging the equal items of one position.

use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::internal::TrailTuning;

use crate::index::Key;
use crate::pair_map::PairMap;
use crate::state::{StateId, TrieState};

/// The items that have moved over a nonterminal to the present position, each with its [`Step`].
///
/// An *item* is a state of the rule trie and an `Origin`, which tells where its rule began. An engine that runs each
/// item once at each position is at most cubic.
#[derive(Debug, Default)]
pub struct Merger<Origin> {
    steps: PairMap<StateId, Origin, Step>,
}

impl<Origin: Key> Merger<Origin> {
    /// Forgets the items, for the next position.
    #[inline]
    pub fn clear(&mut self) {
        self.steps.clear();
    }

    /// Returns the memory in use.
    pub fn bytes(&self) -> usize {
        self.steps.bytes()
    }

    /// Adds `item`, which is in `state`. It derives from an item whose step is `before`, by moving over `phrase`.
    ///
    /// Returns the new item's step. If the item exists already, it gains this back pointer, and the result is `None`.
    /// Without `RECORD` the trail is not touched, and the step is meaningless.
    #[inline(always)]
    pub fn advance<const RECORD: bool>(
        &mut self,
        trail: &mut Trail,
        state: &TrieState,
        item: (StateId, Origin),
        before: Step,
        phrase: Phrase,
    ) -> Option<Step> {
        // Such an item cannot be reached twice, so it needs no entry in the map.
        if !state.can_split {
            return Some(Trail::first_step(phrase));
        }
        let (id, origin) = item;
        match self.steps.get_or_insert(id, origin, trail.next_step()) {
            None if RECORD => Some(trail.step(before, phrase)),
            None => Some(Step::START),
            Some(equal) => {
                if RECORD {
                    trail.add_to_step(equal, before, phrase);
                }
                None
            }
        }
    }
}
