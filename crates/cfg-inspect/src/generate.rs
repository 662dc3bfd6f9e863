//! All sentences, in order of length.

use cfg_core::{Grammar, LimitExceeded, Limits};
use rustc_hash::FxHashSet;

use crate::language::{LetterGrammar, Spelling, StringTable};
use crate::{InspectError, Sentence};

/// An iterator over a grammar's sentences, each once: by length, and then by their tokens' texts. It ends after an
/// error.
///
/// ```
/// use cfg_core::{Grammar, Limits};
/// use cfg_inspect::Sentences;
///
/// let grammar: Grammar = "S -> 'a' S 'b' | 'c'".parse()?;
/// let sentences = Sentences::new(&grammar, &Limits::default())?.with_max_length(3);
/// let texts = sentences.map(|sentence| sentence.map(|s| s.text())).collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(texts, ["c", "a c b"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sentences {
    language: LetterGrammar,
    strings: StringTable,
    max_length: usize,
    /// The length being listed, and how many of its sentences have been returned.
    cursor: Option<(usize, usize)>,
    /// The texts returned so far. They are kept only if tokens have no separator, so that two sentences can have one
    /// text.
    seen_texts: Option<FxHashSet<String>>,
    has_failed: bool,
}

impl Sentences {
    /// Starts the list.
    ///
    /// # Errors
    /// [`InspectError::Approximate`] if the language depends on something that is not context-free,
    /// [`InspectError::Grammar`] if a token pattern is wrong, and [`InspectError::Limit`] if preparing the grammar
    /// passes a limit.
    pub fn new(grammar: &Grammar, limits: &Limits) -> Result<Self, InspectError> {
        let language =
            LetterGrammar::from_grammar(grammar, Spelling::Characters, limits)?.require_exact()?;
        let strings = StringTable::new(&language.binary, limits);
        let runs_together = grammar.needs_lexer() && language.vocabulary.separator.is_empty();
        Ok(Self {
            seen_texts: runs_together.then(FxHashSet::default),
            language,
            strings,
            max_length: usize::MAX,
            cursor: None,
            has_failed: false,
        })
    }

    /// Ends the list after the sentences of this many tokens.
    #[must_use]
    pub fn with_max_length(self, tokens: usize) -> Self {
        Self {
            max_length: tokens,
            ..self
        }
    }

    /// Whether every text of every token is listed. A token pattern or a caseless word is shown by a few examples, and
    /// a range by its first 128 characters.
    pub fn is_exhaustive(&self) -> bool {
        self.language.vocabulary.is_exhaustive
    }
}

impl Iterator for Sentences {
    type Item = Result<Sentence, LimitExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        let binary = &self.language.binary;
        while !self.has_failed {
            if let Some((length, given)) = self.cursor
                && let Some(letters) = self.strings.nth(binary, length, given)
            {
                self.cursor = Some((length, given + 1));
                let sentence = self.language.sentence(letters);
                if (self.seen_texts.as_mut())
                    .is_none_or(|seen_texts| seen_texts.insert(sentence.text()))
                {
                    return Some(Ok(sentence));
                }
                continue;
            }
            let length = self
                .strings
                .next_length(binary)
                .filter(|&length| length <= self.max_length)?;
            self.cursor = Some((length, 0));
            if let Err(limit) = self.strings.grow(binary) {
                self.has_failed = true;
                return Some(Err(limit));
            }
        }
        None
    }
}
