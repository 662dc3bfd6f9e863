//! Reads a file or a pipe line by line, in any encoding and with any line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use allparse::cfg_core::{Encoding, Source};
use allparse::files::{Decoder, TextReader};

use crate::dash::{is_dash, name_of};
use crate::failure::Failure;
use crate::settings::Settings;

const BUFFER_BYTES: usize = 1 << 16;

/// One input of a batch.
pub struct Line {
    pub source: Source<'static>,
    /// Whether the line exceeded the memory limit. Its text is then empty.
    pub is_too_long: bool,
}

/// A reader of lines.
pub struct Lines {
    name: String,
    reader: BufReader<Box<dyn Read + Send>>,
    decoder: Decoder,
    settings: Settings,
    max_line_bytes: usize,
    count: usize,
    /// Whether the last line ended with a carriage return. A line feed that follows is then part of that line end.
    after_return: bool,
    /// The size of the file, if it has one.
    pub size: Option<u64>,
    pub bytes_read: u64,
}

fn cannot_read(name: &str, cause: &io::Error) -> Failure {
    Failure::invalid(format!("cannot read {name}: {cause}"))
}

/// Opens a file or standard input. Also returns its size, if that is known.
fn open(path: &Path) -> io::Result<(Box<dyn Read + Send>, Option<u64>)> {
    if is_dash(path) {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path)?;
    let metadata = file.metadata().ok().filter(|metadata| metadata.is_file());
    Ok((Box::new(file), metadata.map(|metadata| metadata.len())))
}

impl Lines {
    pub fn open(path: &Path, settings: &Settings) -> Result<Self, Failure> {
        let name = name_of(path);
        let (reader, size) = open(path).map_err(|error| cannot_read(&name, &error))?;
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, reader);
        let head = reader
            .fill_buf()
            .map_err(|error| cannot_read(&name, &error))?;
        let decoder = Decoder::new(&name, head, settings.encoding)?;
        reader.consume(decoder.bom_length());
        let max_line_bytes = TextReader::new(None, &settings.limits()).max_text_bytes();
        let max_line_bytes = usize::try_from(max_line_bytes).unwrap_or(usize::MAX);
        let settings = settings.clone();
        Ok(Self {
            name,
            reader,
            decoder,
            settings,
            max_line_bytes,
            count: 0,
            after_return: false,
            size,
            bytes_read: 0,
        })
    }

    /// Whether the next line can be read without blocking.
    pub fn is_ready(&self) -> bool {
        let rest = self
            .reader
            .buffer()
            .get(2 * usize::from(self.after_return)..)
            .unwrap_or_default();
        self.size.is_some() || rest.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// Reads and decodes the next line. Returns `None` at the end of the file.
    pub fn next_line(&mut self) -> Result<Option<Line>, Failure> {
        let mut bytes = Vec::new();
        let Some(length) = self
            .read_line(&mut bytes)
            .map_err(|error| cannot_read(&self.name, &error))?
        else {
            return Ok(None);
        };
        self.count += 1;
        let is_too_long = length > self.max_line_bytes;
        let source = if is_too_long {
            Source::new(self.name.clone(), "").with_first_line(self.count)
        } else {
            // The vector may have up to twice the capacity that it needs.
            if bytes.len() > BUFFER_BYTES {
                bytes.shrink_to_fit();
            }
            let line = self.decoder.decode(bytes, self.count)?;
            self.settings.warn(line.warning().as_slice(), line.source());
            line.into_source()
        };
        Ok(Some(Line {
            source,
            is_too_long,
        }))
    }

    /// Appends the next line to `line`, and returns its length in bytes, or `None` at the end of the file. Only the
    /// start of a line that is too long is kept.
    fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<Option<usize>> {
        let mut length = 0;
        loop {
            let mut unit = [0; 2];
            // Read one chunk: the buffer up to a line end, or one UTF-16 code unit. `end` is the line end that follows
            // the chunk, if any, and `buffered` is the number of bytes that are still to be consumed from the buffer.
            let (chunk, end, buffered) = match self.decoder.encoding() {
                Encoding::Utf8OrLatin1 => {
                    let buffer = self.reader.fill_buf()?;
                    let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
                    let taken = end.map_or(buffer.len(), |end| end + 1);
                    (
                        &buffer[..end.unwrap_or(taken)],
                        end.map(|end| buffer[end]),
                        taken,
                    )
                }
                utf16 => {
                    let size =
                        io::copy(&mut (&mut self.reader).take(2), &mut &mut unit[..])? as usize;
                    self.bytes_read += size as u64;
                    let code = if utf16 == Encoding::Utf16Be {
                        u16::from_be_bytes(unit)
                    } else {
                        u16::from_le_bytes(unit)
                    };
                    let end = u8::try_from(code)
                        .ok()
                        .filter(|code| size == 2 && matches!(code, b'\n' | b'\r'));
                    (&unit[..if end.is_some() { 0 } else { size }], end, 0)
                }
            };
            let is_eof = chunk.is_empty() && end.is_none();
            length += chunk.len();
            if length <= self.max_line_bytes {
                line.extend_from_slice(chunk);
            }
            self.reader.consume(buffered);
            self.bytes_read += buffered as u64;
            // The LF of a CRLF ends no line of its own.
            let follows_return =
                std::mem::replace(&mut self.after_return, end == Some(b'\r')) && length == 0;
            match end {
                Some(b'\n') if follows_return => {}
                Some(_) => return Ok(Some(length)),
                None if is_eof => return Ok((length > 0).then_some(length)),
                None => {}
            }
        }
    }
}
