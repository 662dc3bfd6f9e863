//! From the bytes of a file to its text, whole or line by line.

use std::path::PathBuf;

use cfg_core::internal::lines;
use cfg_core::{DecodeError, Diagnostic, Encoding, Position, Source};

use super::code_page::CodePage;
use crate::error::Error;

/// A file's text, and a warning if its encoding had to be guessed.
#[derive(Clone, Debug)]
pub struct TextFile {
    source: Source<'static>,
    is_guessed: bool,
    origin: Option<Origin>,
}

/// Where a file was opened and how it was decoded. The files that it imports are found and decoded likewise.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub(super) path: PathBuf,
    pub(super) code_page: Option<CodePage>,
}

impl TextFile {
    pub(super) fn with_origin(self, origin: Origin) -> Self {
        let origin = Some(origin);
        Self { origin, ..self }
    }

    pub(super) fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }

    /// The text, with the name of the file.
    pub fn source(&self) -> &Source<'static> {
        &self.source
    }

    /// Returns the text with the name of the file, by value.
    pub fn into_source(self) -> Source<'static> {
        self.source
    }

    /// If the text was guessed to be Latin-1, returns a warning at its first character beyond ASCII.
    pub fn warning(&self) -> Option<Diagnostic> {
        self.warning_where(|_| true)
    }

    /// As [`warning`](Self::warning), but it ignores comment lines, where a grammar's encoding does not matter.
    pub(super) fn grammar_warning(&self) -> Option<Diagnostic> {
        self.warning_where(|line| {
            let line = line.trim_start();
            !["#", ";", "//"].iter().any(|sign| line.starts_with(sign))
        })
    }

    /// As [`warning`](Self::warning), but only for the lines whose encoding `matters`.
    fn warning_where(&self, matters: impl Fn(&str) -> bool) -> Option<Diagnostic> {
        if !self.is_guessed {
            return None;
        }
        let (index, line) = lines(self.source.text())
            .enumerate()
            .find(|(_, line)| !line.is_ascii() && matters(line))?;
        let column = line.chars().take_while(char::is_ascii).count();
        let message = "this is not UTF-8, so it is read as Latin-1 (Windows-1252)";
        let help = "if the line looks wrong, name its encoding, as in --encoding windows-1251; if not, --encoding latin1";
        let position = Position::new(index + 1, column + 1);
        Some(Diagnostic::warning(message).at(position).with_help(help))
    }
}

/// A text that is decoded already.
impl<'a, S: Into<Source<'a>>> From<S> for TextFile {
    fn from(source: S) -> Self {
        Self {
            source: source.into().into_owned(),
            is_guessed: false,
            origin: None,
        }
    }
}

/// Decodes one file in chunks, for a program that streams its lines.
#[derive(Clone, Debug)]
pub struct Decoder {
    name: String,
    encoding: Encoding,
    bom_length: usize,
    code_page: Option<CodePage>,
    /// The file has proved not to be UTF-8.
    is_legacy: bool,
}

impl Decoder {
    /// Makes the decoder for a file that starts with `head`. The code page is for bytes that are not Unicode.
    ///
    /// # Errors
    ///
    /// If the bytes are binary data.
    pub fn new(name: &str, head: &[u8], code_page: Option<CodePage>) -> Result<Self, Error> {
        let is_raw = code_page == Some(CodePage::BYTES);
        let (encoding, bom_length) = if is_raw {
            (Encoding::Utf8OrLatin1, 0)
        } else {
            Encoding::detect(head).map_err(|error| Error::cannot_read(name, error))?
        };
        Ok(Self {
            name: name.to_owned(),
            encoding,
            bom_length,
            code_page,
            is_legacy: is_raw,
        })
    }

    /// The encoding, which says how the file's lines end.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The length in bytes of the file's byte-order mark, which the caller must skip.
    pub fn bom_length(&self) -> usize {
        self.bom_length
    }

    /// Decodes a chunk of whole characters that starts on `first_line`. Only the first chunk whose encoding has to be
    /// guessed has a warning.
    ///
    /// # Errors
    ///
    /// If a character is damaged.
    pub fn decode(&mut self, mut bytes: Vec<u8>, first_line: usize) -> Result<TextFile, Error> {
        let is_byte_based = self.encoding == Encoding::Utf8OrLatin1;
        let lacks_bom = is_byte_based && self.bom_length == 0;
        let code_page = self.code_page.filter(|_| lacks_bom);
        let file = |text: String, is_guessed| TextFile {
            source: Source::new(self.name.clone(), text).with_first_line(first_line),
            is_guessed,
            origin: None,
        };
        // A short line in a code page can be valid UTF-8 by chance.
        if is_byte_based && !(self.is_legacy && code_page.is_some()) {
            match String::from_utf8(bytes) {
                Ok(text) => return Ok(file(text, false)),
                Err(error) => bytes = error.into_bytes(),
            }
        }
        let is_first_guess = is_byte_based && code_page.is_none() && !self.is_legacy;
        self.is_legacy = is_byte_based;
        let text = match code_page {
            Some(code_page) => code_page.decode(&bytes, first_line),
            None => match self.encoding.decode(&bytes) {
                Ok(text) => Ok(text.into_owned()),
                Err(error) => Err(describe_error(error, first_line, lacks_bom)),
            },
        };
        match text {
            Ok(text) => Ok(file(text, is_first_guess)),
            Err(cause) => Err(Error::cannot_read(&self.name, cause)),
        }
    }
}

/// Words a decoding error of a chunk that starts on `first_line`.
fn describe_error(error: DecodeError, first_line: usize, may_be_code_page: bool) -> String {
    let DecodeError::Damaged { encoding, line, .. } = error else {
        return error.to_string();
    };
    let line = first_line + line - 1;
    let advice = if may_be_code_page {
        "; if it is not, name its --encoding"
    } else {
        ""
    };
    format!("it is {encoding} text with a damaged character on line {line}{advice}")
}
