//! Reading a whole file as text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cfg_core::{Limits, Resource};

use crate::failure::Failure;

/// A text, and what to call it in a message.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The number of its first line in the file.
    pub first_line: usize,
}

/// Whether a path means standard input or standard output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn name_of(path: &Path) -> String {
    if is_dash(path) { "<stdin>".into() } else { path.display().to_string() }
}

pub fn cannot_read(name: &str, cause: impl std::fmt::Display) -> Failure {
    Failure::invalid(format!("cannot read {name}: {cause}"))
}

/// Opens a file or standard input, and tells its size if that is known.
pub fn open(path: &Path) -> Result<(Box<dyn Read + Send>, Option<u64>), Failure> {
    if is_dash(path) {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path).map_err(|error| cannot_read(&name_of(path), error))?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    Ok((Box::new(file), size))
}

/// The most bytes of text to take in. Decoding it may need twice as much again.
pub fn longest_text(limits: &Limits) -> u64 {
    limits.get(Resource::Memory) / 3
}

impl SourceFile {
    /// Reads and decodes a file, or standard input for `-`.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Failure> {
        let name = name_of(path);
        let (reader, size) = open(path)?;
        // A small file is always read, so that a small limit is met by the work that it was meant for.
        let longest = longest_text(limits).max(16 << 20);
        let mut bytes = Vec::new();
        if size.is_none_or(|size| size <= longest) {
            bytes.reserve_exact(size.unwrap_or(0) as usize + 1);
            reader.take(longest + 1).read_to_end(&mut bytes).map_err(|error| cannot_read(&name, error))?;
        }
        if size.unwrap_or(0).max(bytes.len() as u64) > longest {
            let limit = cfg_core::LimitExceeded::new(Resource::Memory, limits.get(Resource::Memory));
            return Err(Failure::over_limit(&format!("reading {name} would go "), limit));
        }
        let text = match cfg_core::decode(&bytes).map_err(|error| cannot_read(&name, error))? {
            // Plain UTF-8 needs no copy.
            Cow::Borrowed(text) if text.len() == bytes.len() => String::from_utf8(bytes).unwrap_or_default(),
            text => text.into_owned(),
        };
        Ok(Self { name, text, first_line: 1 })
    }
}
