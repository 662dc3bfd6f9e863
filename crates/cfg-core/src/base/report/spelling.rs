//! "Did you mean".

/// A longer word is no slip of the hand, and would be slow to compare.
const LONGEST_WORD: usize = 64;
/// A slip changes about one letter in three, and never more than this many.
const MOST_EDITS: usize = 3;

/// The candidate that a word is most likely a slip for, whatever its case. Of equals it is the first.
pub fn nearest<'c>(word: &str, candidates: impl Iterator<Item = &'c str>) -> Option<&'c str> {
    let length = word.chars().count();
    if length > LONGEST_WORD {
        return None;
    }
    // At least one letter must be left of the word.
    let most = (length.div_ceil(3).min(MOST_EDITS)).min(length.saturating_sub(1));
    let word = word.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&word, &candidate.to_lowercase());
    candidates
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= most)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= most)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
