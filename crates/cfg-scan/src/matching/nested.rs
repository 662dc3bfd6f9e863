//! Matches a `nested` rule: from an opening delimiter to the closing delimiter that balances it.

use cfg_core::{LimitExceeded, Meter};
use rustc_hash::FxHashMap;

use crate::choice::Match;
use crate::table::LexerRuleId;

#[derive(Debug, Default)]
pub(super) struct NestedMatcher {
    /// For each rule, the sorted offsets of the opening delimiters that were still open when its last scan reached
    /// the end of the text. Without this memo, each of a million unclosed delimiters would be scanned to the end.
    unclosed: FxHashMap<LexerRuleId, Vec<u32>>,
}

impl NestedMatcher {
    /// Matches a rule at `start`, where the text must begin with `open`. Where both delimiters match, `close` wins.
    pub fn find(
        &mut self,
        (rule, open, close): (LexerRuleId, &str, &str),
        text: &str,
        start: usize,
        meter: &mut Meter,
    ) -> Result<Match, LimitExceeded> {
        let (bytes, open, close) = (text.as_bytes(), open.as_bytes(), close.as_bytes());
        debug_assert!(bytes[start..].starts_with(open));
        let unclosed = Match {
            has_read_end: false,
            rule,
            end: text.len(),
            is_unclosed: true,
        };
        let known = self.unclosed.get(&rule);
        if known.is_some_and(|openings| openings.binary_search(&(start as u32)).is_ok()) {
            return Ok(unclosed);
        }
        let (mut openings, mut at) = (vec![start as u32], start + open.len());
        while let Some(offset) = memchr::memchr2(open[0], close[0], &bytes[at..]) {
            meter.work((offset / 16 + open.len() + close.len()) as u64)?;
            at += offset;
            if bytes[at..].starts_with(close) {
                at += close.len();
                openings.pop();
                if openings.is_empty() {
                    return Ok(Match::new(rule, at));
                }
            } else if bytes[at..].starts_with(open) {
                openings.push(at as u32);
                meter.fits(2 * size_of_val(&openings[..]) as u64)?;
                at += open.len();
            } else {
                at += 1;
            }
        }
        self.unclosed.insert(rule, openings);
        Ok(unclosed)
    }
}
