//! Splitting a long ASCII text into words.
//!
//! Words are short, so a loop over their bytes spends its time on mispredicted branches. Here the offsets at which
//! white space starts and stops come from a bit mask of 64 bytes at a time, and a short word is looked up in a cache as
//! one integer.

use std::ops::Range;

use super::InputBuilder;
use crate::{ParseError, TokenKind};

/// For a shorter text, setting up the cache of recent words costs more than it saves.
pub(super) const MIN_BYTES: usize = 4096;
const SLOT_BITS: u32 = 10;
/// The multiplier of Fibonacci hashing: 2⁶⁴ over the golden ratio.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Returns a mask with a bit for each of up to 64 bytes that is not white space.
fn word_bytes(block: &[u8]) -> u64 {
    let mut flags = [0; 64];
    for (flag, &byte) in flags.iter_mut().zip(block) {
        *flag = u8::from(byte != b' ' && !(b'\t'..=b'\r').contains(&byte));
    }
    // The product gathers the low bit of each of eight bytes in its top byte.
    let gather =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let eights = flags.as_chunks().0.iter().rev();
    eights.fold(0, |mask, eight| mask << 8 | gather(eight))
}

/// Packs a word of up to seven bytes into a nonzero integer that no other word has. Returns `None` for a longer word,
/// and for one that starts within the last seven bytes of the text.
#[inline]
fn key_of(text: &[u8], word: &Range<usize>) -> Option<u64> {
    let eight = text[word.start..]
        .first_chunk()
        .filter(|_| word.len() < 8)?;
    let past_end = 1 << (8 * word.len());
    Some(u64::from_le_bytes(*eight) & (past_end - 1) | past_end)
}

impl InputBuilder<'_> {
    /// Adds a token for each word of the text, which must be ASCII.
    pub(super) fn split_ascii_words(&mut self) -> Result<(), ParseError> {
        let text = self.text;
        let mut recent = vec![(0, TokenKind(0)); 1 << SLOT_BITS];
        let mut take = |word: Range<usize>| {
            let kind = match key_of(text.as_bytes(), &word) {
                Some(key) => {
                    let slot = &mut recent
                        [(key.wrapping_mul(MULTIPLIER) >> (u64::BITS - SLOT_BITS)) as usize];
                    if slot.0 != key {
                        *slot = (key, self.kind_of_word(&text[word.clone()]));
                    }
                    slot.1
                }
                None => self.kind_of_word(&text[word.clone()]),
            };
            self.push_kind(kind, word)
        };
        // The start of the word that has not ended yet.
        let mut start = None;
        for (index, block) in text.as_bytes().chunks(64).enumerate() {
            let mask = word_bytes(block);
            let mut changes = mask ^ (mask << 1 | u64::from(start.is_some()));
            while changes != 0 {
                let at = 64 * index + changes.trailing_zeros() as usize;
                changes &= changes - 1;
                match start.take() {
                    Some(start) => take(start..at)?,
                    None => start = Some(at),
                }
            }
        }
        start.map_or(Ok(()), |start| take(start..text.len()))
    }
}
