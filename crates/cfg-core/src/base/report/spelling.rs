//! Spelling suggestions for "did you mean" messages.

/// A longer word is unlikely to be a typo, and would be slow to compare.
const MAX_WORD_CHARS: usize = 64;
/// A typo changes about one letter in three, and never more than this many.
const MAX_EDITS: usize = 3;

/// Returns the candidate of which `word` is most likely a misspelling, ignoring case. A tie goes to the first
/// candidate.
pub fn nearest<'c>(word: &str, candidates: impl Iterator<Item = &'c str>) -> Option<&'c str> {
    let length = word.chars().count();
    if length > MAX_WORD_CHARS {
        return None;
    }
    // At least one letter of the word must remain.
    let max_edits = (length.div_ceil(3).min(MAX_EDITS)).min(length.saturating_sub(1));
    let word = word.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&word, &candidate.to_lowercase());
    candidates
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= max_edits)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= max_edits)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
