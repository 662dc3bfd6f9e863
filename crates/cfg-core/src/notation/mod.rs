//! The `.cfg` notation: NLTK's, a textbook's, and the directives that go beyond both.
//!
//! A text is read in four stages: `directives` reads the `%` lines and the style of the file; `rules` reads the rules
//! as they are written; `textbook` splits their words if they have no quotes; and `resolve` turns the words into
//! symbols. `print` writes a grammar back.

mod advice;
mod decode;
mod directives;
mod ebnf;
mod lark;
mod lexicon;
mod print;
mod resolve;
mod rules;
mod source;
mod spelling;
mod textbook;
mod typos;
mod words;

use std::str::FromStr;

pub use decode::{DecodeError, Encoding, decode};

use crate::{Grammar, GrammarError, Limits};
use directives::{Directives, Style};
use source::Source;

impl Grammar {
    /// Reads the `.cfg` notation, as [`str::parse`] does, under the given limits.
    ///
    /// # Errors
    ///
    /// Returns all errors of the text, or the limit that the grammar exceeds.
    pub fn read_within(text: &str, limits: &Limits) -> Result<Self, GrammarError> {
        let _span = tracing::debug_span!("read grammar", bytes = text.len()).entered();
        let text = source::with_line_feeds(text);
        let mut source = Source::new(&text)?;
        let directives = Directives::read(&mut source);
        let quoted = match directives.style {
            Some(style) => style == Style::Quoted,
            None => directives.extended || rules::have_quotes(&source),
        };
        let mut written = rules::read(&mut source, &directives, quoted, limits)?;
        if !quoted {
            textbook::interpret(&mut written, &mut source, &directives, limits)?;
        }
        resolve::resolve(&written, &directives, source, quoted, limits)?.build_within(limits)
    }
}

/// Reads the `.cfg` notation. All errors are returned together, and [`Grammar::warnings`] has the warnings.
///
/// ```
/// use cfg_core::Grammar;
///
/// let grammar: Grammar = "S → aSb | ε".parse()?;
/// assert_eq!(grammar.to_string(), "S -> 'a' S 'b' |\n");
/// # Ok::<(), cfg_core::GrammarError>(())
/// ```
impl FromStr for Grammar {
    type Err = GrammarError;

    fn from_str(text: &str) -> Result<Self, GrammarError> {
        Self::read_within(text, &Limits::default())
    }
}
