//! Reading the first derivation off a log, from its end.

use cfg_core::internal::{Derivation, HugePages, Lists, SegmentRun};

use super::automaton::{Automaton, Piece};
use super::log::Log;

/// In the table of a derivation's pieces: it has no copy of this one yet.
const NOT_COPIED: u32 = u32::MAX;

/// Follows the accepted thread back to the start. Reductions, read backwards, are a rightmost derivation.
pub(super) fn first_derivation(automaton: &Automaton, log: &Log) -> Derivation {
    let (mut pieces, mut runs) = (Lists::default(), Vec::with_capacity(log.runs().len()));
    HugePages::default().advise(&runs);
    let mut copies = vec![NOT_COPIED; automaton.pieces.len()];
    let (mut thread, mut is_ambiguous) = (0, false);
    for (edge, mut times_left) in log.runs().rev() {
        let origins = automaton.edges.get(edge.index());
        while times_left > 0 {
            let origin = &origins[thread as usize];
            // A thread that comes from itself does so for all of the run that is left.
            let times = if origin.source == thread {
                times_left.min(SegmentRun::MAX_REPEATS)
            } else {
                1
            };
            times_left -= times;
            thread = origin.source;
            is_ambiguous |= origin.is_merged;
            if origin.piece == Piece::NONE {
                continue;
            }
            let copy = &mut copies[origin.piece.index()];
            if *copy == NOT_COPIED {
                *copy = pieces.len() as u32;
                pieces.push(automaton.pieces.get(origin.piece.index()).iter().copied());
            }
            runs.push(SegmentRun::new(*copy, times));
        }
    }
    Derivation {
        segments: pieces,
        runs,
        is_ambiguous,
    }
}
