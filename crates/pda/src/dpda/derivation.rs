//! Reads the first derivation off a log, from its end.

use cfg_core::internal::{Derivation, HugePages, Lists, SegmentRun};

use super::automaton::{Automaton, ReductionsId};
use super::log::Log;

/// Marks a list of reductions that has not been copied into the derivation yet.
const NOT_COPIED: u32 = u32::MAX;

/// Follows the accepted thread back to the start. Reductions, read backwards, are a rightmost derivation.
pub(super) fn first_derivation(automaton: &Automaton, log: &Log) -> Derivation {
    let (mut reduction_lists, mut runs) = (Lists::default(), Vec::with_capacity(log.runs().len()));
    HugePages::default().advise(&runs);
    let mut copies = vec![NOT_COPIED; automaton.reduction_lists.len()];
    let (mut thread, mut is_ambiguous) = (0, false);
    for (edge, mut times_left) in log.runs().rev() {
        let predecessors = automaton.edges.get(edge.index());
        while times_left > 0 {
            let predecessor = &predecessors[thread as usize];
            // A thread that comes from itself does so for all of the run that is left.
            let times = if predecessor.source == thread {
                times_left.min(SegmentRun::MAX_REPEATS)
            } else {
                1
            };
            times_left -= times;
            thread = predecessor.source;
            is_ambiguous |= predecessor.is_merged;
            if predecessor.reductions == ReductionsId::NONE {
                continue;
            }
            let copy = &mut copies[predecessor.reductions.index()];
            if *copy == NOT_COPIED {
                *copy = reduction_lists.len() as u32;
                reduction_lists.push(
                    automaton
                        .reduction_lists
                        .get(predecessor.reductions.index())
                        .iter()
                        .copied(),
                );
            }
            runs.push(SegmentRun::new(*copy, times));
        }
    }
    debug_assert_eq!(thread, 0, "the start state has one thread");
    Derivation {
        segments: reduction_lists,
        runs,
        is_ambiguous,
    }
}
