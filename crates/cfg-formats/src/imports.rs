//! How a reader gets the files that a grammar imports. A reader never opens a file itself.

use std::sync::Arc;

/// A source of the files that a grammar imports. `allparse` has one for the files beside the grammar's own. Implement
/// it to supply them from elsewhere, such as from memory.
///
/// Files are identified by number, as in [`Position::file`](cfg_core::Position::file). The grammar's own file is 0.
///
/// ```
/// use cfg_formats::cfg_core::Limits;
/// use cfg_formats::{ImportError, Imported, Imports, LarkOptions};
///
/// struct Words;
///
/// impl Imports for Words {
///     fn open(&mut self, _importer: usize, path: &str) -> Result<Imported, ImportError> {
///         match path {
///             "words.lark" => Ok(Imported::new(1, "greeting: \"hello\"")),
///             _ => Err(ImportError::Missing(path.into())),
///         }
///     }
/// }
///
/// let text = "%import words.greeting\nstart: greeting";
/// let grammar = LarkOptions::default().read(text, &Limits::default(), &mut Words)?;
/// assert!(grammar.find_nonterminal("greeting").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Imports {
    /// Returns the file at `path`, which is relative to the folder of the file with the number `importer`. The path
    /// has its extension, and `/` between its parts. For one of Lark's relative imports it starts with `./`.
    ///
    /// The same file must get the same number each time, since that is how a reader detects a cycle of imports.
    ///
    /// # Errors
    /// If there is no such file, or it cannot or may not be read.
    fn open(&mut self, importer: usize, path: &str) -> Result<Imported, ImportError>;
}

/// An imported file: its number and its text.
#[derive(Clone, Debug)]
pub struct Imported {
    number: usize,
    text: Arc<str>,
}

impl Imported {
    /// Creates a file with this number and text. Only the grammar's own file may have the number 0.
    pub fn new(number: usize, text: impl Into<Arc<str>>) -> Self {
        let text = text.into();
        Self { number, text }
    }

    /// The number that positions in this file have as their [file](cfg_core::Position::file).
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its text, with the line ends that it was saved with.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// Why an import failed. Its message names the file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// No file has this path.
    #[error("there is no file {0}")]
    Missing(String),
    /// The file at this path (the first field) cannot or may not be read, for this reason (the second).
    #[error("cannot read {0}: {1}")]
    Unreadable(String, String),
}

/// Rejects every import. It is for a grammar that is given as text.
pub(crate) struct NoImports;

impl Imports for NoImports {
    fn open(&mut self, _: usize, path: &str) -> Result<Imported, ImportError> {
        let reason = "a grammar that is not read from a file has no files beside it";
        Err(ImportError::Unreadable(path.to_owned(), reason.to_owned()))
    }
}
