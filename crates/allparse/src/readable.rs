//! The generated sentences whose text reads back. It serves the command and the Python package, and may change.

use cfg_core::{Engine, LimitExceeded};
use cfg_inspect::Sentence;

use crate::Language;

/// After so many sentences in a row that do not read back, no more are tried.
const LONGEST_DROUGHT: usize = 2_000;

/// A sentence is made of tokens. Under modes, look-around or priorities, the lexer may cut their text into others.
#[derive(Debug)]
pub struct Readable<'l> {
    /// Nothing, if every sentence passes.
    language: Option<&'l Language>,
    left_out: usize,
    has_given_up: bool,
}

impl<'l> Readable<'l> {
    /// Without `wants_text`, the tokens are enough and every sentence passes.
    pub fn new(language: &'l Language, wants_text: bool) -> Self {
        Self {
            language: (wants_text && language.grammar().needs_lexer()).then_some(language),
            left_out: 0,
            has_given_up: false,
        }
    }

    /// Those sentences whose text is not rejected.
    pub fn among(
        &mut self,
        mut sentences: impl Iterator<Item = Result<Sentence, LimitExceeded>>,
    ) -> impl Iterator<Item = Result<Sentence, LimitExceeded>> {
        std::iter::from_fn(move || {
            for _ in 0..LONGEST_DROUGHT {
                let sentence = sentences.next()?;
                match (self.language, &sentence) {
                    (Some(language), Ok(one)) if language.recognize(&one.text()) == Ok(false) => {
                        self.left_out += 1;
                    }
                    _ => return Some(sentence),
                }
            }
            self.has_given_up = true;
            None
        })
    }

    /// What a user is told of the sentences that have not passed, if there are any.
    pub fn note(&self) -> Option<String> {
        let count = self.left_out;
        let more = if self.has_given_up {
            ", and no more were tried"
        } else {
            ""
        };
        (count > 0)
            .then(|| format!("{count} left out, since the lexer cuts their text otherwise{more}"))
    }
}
