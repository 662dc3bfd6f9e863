//! The `.cfg` notation: NLTK's, a textbook's, and the directives that go beyond both.
//!
//! Reading goes: `directives` and the style of the file, then `rules` as they are written, then `textbook` if they
//! have no quotes, then `resolve` into a grammar. `print` is the way back.

mod decode;
mod directives;
mod ebnf;
mod lark;
mod lexicon;
mod misread;
mod print;
mod resolve;
mod rules;
mod slips;
mod source;
mod spelling;
mod textbook;
mod words;

use std::str::FromStr;

pub use decode::{DecodeError, Encoding, decode};

use crate::{Grammar, GrammarError, Limits};
use directives::{Directives, Style};
use source::Source;

impl Grammar {
    /// Reads the `.cfg` notation, as [`str::parse`] does, under other limits than the default ones.
    ///
    /// # Errors
    ///
    /// With every error of the text, or if the grammar is over a limit.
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

/// Reads the `.cfg` notation. All errors are returned together; [`Grammar::warnings`] has what was doubtful.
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
