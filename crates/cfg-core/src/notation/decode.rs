//! Decoding the bytes of a file as text.

use std::borrow::Cow;

/// The number of leading bytes that decide the encoding.
const SAMPLE_BYTES: usize = 4096;

/// Windows' characters for the bytes 0x80 to 0x9F, where Latin-1 has controls that no one types.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Why bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The bytes are not text in any encoding that is read.
    #[error("it is binary data, not text in UTF-8, UTF-16 or Latin-1")]
    Binary,
    /// The bytes are text in this encoding, but some of them are invalid.
    #[error("it is {encoding} text with a damaged character on line {line}")]
    #[non_exhaustive]
    Damaged {
        /// The name of the encoding.
        encoding: &'static str,
        /// The line of the first damaged character, from 1.
        line: usize,
    },
}

/// The encoding of a text, for a caller that decodes a stream in chunks. See [`decode`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8 where the bytes are valid as such, else Latin-1.
    Utf8OrLatin1,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
}

/// Decodes a file: UTF-8 or UTF-16, with or without a byte-order mark, or Latin-1.
///
/// The mark is dropped, and nothing else changes.
///
/// ```
/// assert_eq!(cfg_core::decode(b"caf\xe9").unwrap(), "café");
/// assert_eq!(cfg_core::decode(b"\xff\xfeh\0i\0").unwrap(), "hi");
/// assert!(cfg_core::decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0").is_err());
/// ```
///
/// # Errors
///
/// Returns an error if the bytes are binary data, or a character is damaged.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let (encoding, bom_length) = Encoding::detect(bytes)?;
    encoding.decode(&bytes[bom_length..])
}

impl Encoding {
    /// Detects the encoding from the first bytes of a file. Returns it with the length of the byte-order mark.
    ///
    /// # Errors
    ///
    /// Returns an error if the bytes are binary data.
    pub fn detect(head: &[u8]) -> Result<(Self, usize), DecodeError> {
        let head = &head[..head.len().min(SAMPLE_BYTES)];
        let found = match head {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8OrLatin1, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16Le, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16Be, 2),
            _ => {
                let mut wide = [Self::Utf16Le, Self::Utf16Be].into_iter();
                let unmarked = wide.find(|encoding| encoding.fits_unmarked(head));
                (unmarked.unwrap_or(Self::Utf8OrLatin1), 0)
            }
        };
        let body = &head[found.1..];
        let binary = match found.0 {
            Self::Utf8OrLatin1 => {
                // CP/M and DOS fill the last record of a text with Ctrl-Z.
                let padding = body.iter().rev().take_while(|&&byte| byte == 0x1A).count();
                let body = &body[..body.len() - padding];
                let controls = body.iter().filter(|&&b| is_control(b.into())).count();
                // Valid UTF-8 with a stray control character is still text. The grammar decides what to make of it.
                match std::str::from_utf8(body) {
                    Err(error) if error.error_len().is_some() => {
                        body.contains(&0) || controls * 50 > body.len()
                    }
                    _ => controls > 2 && controls * 10 > body.len(),
                }
            }
            wide => {
                let controls = wide.units(body).filter(|&unit| is_control(unit)).count();
                controls > 2 && controls * 20 > body.len()
            }
        };
        if binary {
            Err(DecodeError::Binary)
        } else {
            Ok(found)
        }
    }

    /// Decodes whole characters, such as one line.
    ///
    /// # Errors
    ///
    /// Returns an error if a character is damaged.
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
        if self == Self::Utf8OrLatin1 {
            return decode_bytes(bytes);
        }
        let mut text = String::with_capacity(bytes.len() / 2);
        for character in char::decode_utf16(self.units(bytes)) {
            match character {
                Ok(character) => text.push(character),
                Err(_) => return Err(damaged("UTF-16", text.as_bytes())),
            }
        }
        if bytes.len() % 2 == 1 {
            return Err(damaged("UTF-16", text.as_bytes()));
        }
        Ok(Cow::Owned(text))
    }

    /// Returns the UTF-16 code units in this encoding's byte order.
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.chunks_exact(2).map(move |pair| match self {
            Self::Utf16Be => u16::from_be_bytes([pair[0], pair[1]]),
            _ => u16::from_le_bytes([pair[0], pair[1]]),
        })
    }

    /// Returns whether bytes without a byte-order mark look like UTF-16 in this byte order. Text in any script has some
    /// ASCII, if only its spaces, and that puts zero bytes on one side of the units.
    fn fits_unmarked(self, head: &[u8]) -> bool {
        let units = head.len() / 2;
        let narrow = self
            .units(head)
            .filter(|&unit| unit < 0x100 && !is_control(unit))
            .count();
        let swapped = self.units(head).filter(|&unit| unit & 0xFF == 0).count();
        let enough = (narrow >= 2 && narrow * 40 >= units) || (narrow == 1 && head.len() == 2);
        enough && swapped * 2 <= narrow
    }
}

fn is_control(unit: u16) -> bool {
    unit < 0x20 && !matches!(unit, 0x09..=0x0D | 0x1B)
}

/// Creates the error for a damaged character. `before` is the text in front of it.
fn damaged(encoding: &'static str, before: &[u8]) -> DecodeError {
    let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
    DecodeError::Damaged { encoding, line }
}

/// Decodes UTF-8 if the bytes are valid as such, or else Windows-1252.
fn decode_bytes(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let error = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(Cow::Borrowed(text)),
        Err(error) => error,
    };
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 16);
    let (mut valid_characters, mut invalid_sequences) = (0, 0);
    let widen = |&byte: &u8| match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    // Most Latin-1 files are ASCII but for a few bytes, and ASCII is far quicker to check in bulk.
    let ascii_blocks = bytes
        .rchunks(64)
        .take_while(|block| block.is_ascii())
        .count();
    let (mixed, ascii) = bytes.split_at(bytes.len().saturating_sub(64 * ascii_blocks));
    for chunk in mixed.utf8_chunks() {
        if chunk.valid().is_ascii() {
            text.push_str(chunk.valid());
        } else {
            valid_characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            text.extend(chunk.valid().as_bytes().iter().map(widen));
        }
        invalid_sequences += usize::from(!chunk.invalid().is_empty());
        text.extend(chunk.invalid().iter().map(widen));
    }
    text.push_str(std::str::from_utf8(ascii).unwrap_or_default());
    // Latin-1 is seldom valid UTF-8 by chance, and reading UTF-8 as Latin-1 would garble it.
    if valid_characters >= invalid_sequences {
        return Err(damaged("UTF-8", &bytes[..error.valid_up_to()]));
    }
    Ok(Cow::Owned(text))
}
