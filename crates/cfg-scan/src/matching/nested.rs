//! Matching from an opening text to the closing text that balances it.

use cfg_core::{LimitExceeded, Meter};
use rustc_hash::FxHashMap;

use crate::choice::Match;
use crate::table::LexerRuleId;

#[derive(Debug, Default)]
pub(super) struct Nesting {
    /// For each lexeme, the openings that its last scan to the end of the text left open, in order. Without them, each
    /// of a million such openings would be followed to the end.
    unclosed: FxHashMap<LexerRuleId, Vec<u32>>,
}

impl Nesting {
    /// The text at `start` must begin with `open`. Where both could match, the closing text does.
    pub fn find(
        &mut self,
        (lexeme, open, close): (LexerRuleId, &str, &str),
        text: &str,
        start: usize,
        meter: &mut Meter,
    ) -> Result<Match, LimitExceeded> {
        let (bytes, open, close) = (text.as_bytes(), open.as_bytes(), close.as_bytes());
        let unclosed = Match {
            has_read_end: false,
            lexeme,
            end: text.len(),
            is_unclosed: true,
        };
        let known = self.unclosed.get(&lexeme);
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
                    return Ok(Match::new(lexeme, at));
                }
            } else if bytes[at..].starts_with(open) {
                openings.push(at as u32);
                meter.fits(2 * size_of_val(&openings[..]) as u64)?;
                at += open.len();
            } else {
                at += 1;
            }
        }
        self.unclosed.insert(lexeme, openings);
        Ok(unclosed)
    }
}
