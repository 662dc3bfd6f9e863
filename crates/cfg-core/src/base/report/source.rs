//! A text, and what to call it in a message.

use std::borrow::Cow;
use std::sync::Arc;

/// A text with its name, which is most often the path of its file. A plain string converts to one named `<input>`.
///
/// ```
/// use cfg_core::Source;
///
/// assert_eq!(Source::new("sum.txt", "1 + 2").name(), "sum.txt");
/// assert_eq!(Source::from("1 + 2").name(), "<input>");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source<'a> {
    name: Cow<'a, str>,
    text: Cow<'a, str>,
    first_line: usize,
    /// The files that it imports, whose numbers count from 1.
    imports: Option<Arc<[Source<'static>]>>,
}

impl<'a> Source<'a> {
    /// The name of a text that does not come from a file.
    #[doc(hidden)]
    pub const UNNAMED: &'static str = "<input>";

    /// Creates a text with a name. Either may be borrowed or owned.
    pub fn new(name: impl Into<Cow<'a, str>>, text: impl Into<Cow<'a, str>>) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            first_line: 1,
            imports: None,
        }
    }

    /// Declares that the text is a part of its file that starts at this line. Lines count from 1.
    #[must_use]
    pub fn with_first_line(self, first_line: usize) -> Self {
        Self {
            first_line: first_line.max(1),
            ..self
        }
    }

    /// Adds the files that the text imports, so that a report can show their lines. Their numbers count from 1.
    #[must_use]
    pub fn with_imports(self, imports: Vec<Source<'static>>) -> Self {
        Self {
            imports: (!imports.is_empty()).then(|| imports.into()),
            ..self
        }
    }

    /// Returns the file with the [number](crate::Position::file) that a position gives: this one for 0, or else one
    /// that it imports.
    pub fn file(&self, number: usize) -> Option<&Source<'a>> {
        match number.checked_sub(1) {
            None => Some(self),
            Some(index) => self.imports.as_ref()?.get(index),
        }
    }

    /// Returns the name that messages use for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Returns the number that its first line has in the file.
    pub fn first_line(&self) -> usize {
        self.first_line
    }

    /// Converts it to a source that owns its name and text.
    pub fn into_owned(self) -> Source<'static> {
        Source {
            name: self.name.into_owned().into(),
            text: self.text.into_owned().into(),
            first_line: self.first_line,
            imports: self.imports,
        }
    }
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Source<'a> {
    fn from(text: &'a T) -> Self {
        Self::new(Self::UNNAMED, text.as_ref())
    }
}

impl From<String> for Source<'_> {
    fn from(text: String) -> Self {
        Self::new(Self::UNNAMED, text)
    }
}

impl<'a> From<&'a Source<'_>> for Source<'a> {
    fn from(source: &'a Source<'_>) -> Self {
        Self {
            first_line: source.first_line,
            imports: source.imports.clone(),
            ..Self::new(source.name(), source.text())
        }
    }
}
