//! Filters generated sentences, keeping those whose text the language accepts.

use cfg_core::{Engine, LimitExceeded};
use cfg_inspect::Sentence;

use crate::Language;

/// After this many rejected sentences in a row, the filter gives up.
const MAX_CONSECUTIVE_REJECTIONS: usize = 2_000;

/// A filter for generated sentences.
///
/// A sentence is generated as tokens. Under lexer modes, look-around or priorities, its text may be tokenized
/// differently, and then be rejected.
#[derive(Debug)]
pub struct Readable<'l> {
    language: &'l Language,
    rejected: usize,
    has_given_up: bool,
}

impl<'l> Readable<'l> {
    /// Makes a filter for the sentences of a language.
    pub fn new(language: &'l Language) -> Self {
        Self {
            language,
            rejected: 0,
            has_given_up: false,
        }
    }

    /// Keeps the sentences whose text is not rejected. It ends early after 2,000 rejections in a row.
    pub fn filter(
        &mut self,
        mut sentences: impl Iterator<Item = Result<Sentence, LimitExceeded>>,
    ) -> impl Iterator<Item = Result<Sentence, LimitExceeded>> {
        std::iter::from_fn(move || {
            for _ in 0..MAX_CONSECUTIVE_REJECTIONS {
                match sentences.next()? {
                    Ok(sentence) if self.is_rejected(&sentence) => self.rejected += 1,
                    other => return Some(other),
                }
            }
            self.has_given_up = true;
            None
        })
    }

    fn is_rejected(&self, sentence: &Sentence) -> bool {
        // With no lexer, the text of some tokens always splits into the same tokens.
        self.language.grammar().needs_lexer()
            && self.language.recognize(&sentence.text()) == Ok(false)
    }

    /// Returns a note on how many sentences were dropped, or `None` if none was.
    pub fn note(&self) -> Option<String> {
        let count = self.rejected;
        let ending = if self.has_given_up {
            ", and no more were tried"
        } else {
            ""
        };
        (count > 0)
            .then(|| format!("{count} left out, since their text is tokenized differently{ending}"))
    }
}
