//! Legacy encodings. Nothing in a file's bytes names one, so the user does, or else gets a warning.

use std::borrow::Cow;
use std::str::FromStr;

/// An encoding in which line ends are ASCII's, for files that are not UTF-8 or UTF-16.
///
/// [`str::parse`] takes a label of the WHATWG's Encoding Standard, such as `windows-1251`. Python's `latin-1` and
/// `euc_kr` are taken too, and `bytes` is [`BYTES`](Self::BYTES).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(Option<&'static encoding_rs::Encoding>);

/// A name that no [`CodePage`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{advice}")]
pub struct UnknownCodePage {
    advice: &'static str,
}

impl CodePage {
    /// Each byte of an input is the character with its number, as a grammar of octets wants.
    pub const BYTES: Self = Self(None);

    /// Decodes bytes that start on `first_line` of their file. The error names the first line that is not valid.
    pub(super) fn decode(self, bytes: &[u8], first_line: usize) -> Result<String, String> {
        let Some(encoding) = self.0 else {
            return Ok(bytes.iter().copied().map(char::from).collect());
        };
        let decoded = |bytes| encoding.decode_without_bom_handling_and_without_replacement(bytes);
        decoded(bytes).map(Cow::into_owned).ok_or_else(|| {
            let lines = bytes.split(|&byte| byte == b'\n');
            let valid_lines = lines.take_while(|line| decoded(line).is_some()).count();
            let line = first_line + valid_lines;
            format!("line {line} is not {} text", encoding.name())
        })
    }
}

impl FromStr for CodePage {
    type Err = UnknownCodePage;

    fn from_str(name: &str) -> Result<Self, UnknownCodePage> {
        let spellings = [
            name.to_owned(),
            name.replace('_', "-"),
            name.replace(['-', '_'], ""),
        ];
        let found = spellings
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label(label.as_bytes()));
        let advice = match found {
            Some(encoding) if encoding.is_ascii_compatible() => return Ok(Self(Some(encoding))),
            Some(encoding) if encoding.name().starts_with("UTF-16") => {
                "UTF-16 is recognised without this option"
            }
            _ if name == "bytes" => return Ok(Self::BYTES),
            _ => {
                "write `bytes`, or a name such as latin1, windows-1251, macintosh, shift_jis, gbk or euc-kr"
            }
        };
        Err(UnknownCodePage { advice })
    }
}
