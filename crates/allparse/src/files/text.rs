//! Reading a whole file as text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use cfg_core::{LimitExceeded, Limits, Resource};

use super::code_page::CodePage;
use super::decoder::{Decoder, Origin, TextFile};
use crate::error::Error;

/// A file of this size is always read, so that a small memory limit stops the parse and not the reading.
const MIN_READABLE_BYTES: u64 = 16 << 20;
/// Decoding a text may need twice as much memory again as its bytes do.
const MEMORY_PER_BYTE: u64 = 3;

/// Reads files in UTF-8 or UTF-16, with or without a byte-order mark. Other files are read as Latin-1, with a warning,
/// unless their code page is named.
#[derive(Clone, Debug, Default)]
pub struct TextReader {
    code_page: Option<CodePage>,
    limits: Limits,
}

impl TextReader {
    /// A reader that takes `code_page` for files that are not Unicode, and refuses a file that the memory limit
    /// could not hold.
    pub fn new(code_page: Option<CodePage>, limits: &Limits) -> Self {
        Self {
            code_page,
            limits: limits.clone(),
        }
    }

    /// The size in bytes of the largest text that fits the memory limit.
    pub fn max_text_bytes(&self) -> u64 {
        self.limits.get(Resource::Memory) / MEMORY_PER_BYTE
    }

    /// Reads the file at a path.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is not text, or is too large for the memory limit.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<TextFile, Error> {
        let name = path.as_ref().display().to_string();
        let file = File::open(&path).map_err(|error| Error::cannot_read(&name, error))?;
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file());
        let text = self.read_sized(&name, file, metadata.map_or(0, |metadata| metadata.len()))?;
        Ok(text.with_origin(Origin {
            path: path.as_ref().to_owned(),
            code_page: self.code_page,
        }))
    }

    /// Reads a stream to its end. Messages call it `name`.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn read(&self, name: &str, reader: impl Read) -> Result<TextFile, Error> {
        self.read_sized(name, reader, 0)
    }

    /// `size` is a lower bound on the length of the stream.
    fn read_sized(&self, name: &str, reader: impl Read, size: u64) -> Result<TextFile, Error> {
        let max_bytes = self.max_text_bytes().max(MIN_READABLE_BYTES);
        let mut bytes = Vec::new();
        if size <= max_bytes {
            bytes.reserve_exact(size as usize + 1);
            let read = reader.take(max_bytes + 1).read_to_end(&mut bytes);
            read.map_err(|error| Error::cannot_read(name, error))?;
        }
        if size.max(bytes.len() as u64) > max_bytes {
            let limit = LimitExceeded::new(Resource::Memory, self.limits.get(Resource::Memory));
            let subject = format!("reading {name} would go ");
            return Err(Error::over_limit(&subject, limit));
        }
        let mut decoder = Decoder::new(name, &bytes, self.code_page)?;
        bytes.drain(..decoder.bom_length());
        decoder.decode(bytes, 1)
    }
}
