//! Converts byte offsets to character indexes, lines and columns, as Python counts them.

/// Character counts are stored for blocks of this many bytes, so a look-up scans at most one block.
const BLOCK_BYTES: usize = 32;

/// A character's index from 0, and its line and column from 1.
#[derive(Clone, Copy, Debug)]
pub struct CharPosition {
    pub index: usize,
    pub line: usize,
    pub column: usize,
}

/// An index of one text. Its methods must be given that same text.
pub struct PositionIndex {
    /// The number of characters before each block. It is empty if the text is ASCII.
    before_blocks: Vec<usize>,
    /// The byte offset and the character index at which each line starts.
    line_starts: Vec<(usize, usize)>,
}

/// Counts the characters that start in `bytes`: the bytes that are not UTF-8 continuation bytes.
fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

impl PositionIndex {
    pub fn new(text: &str) -> Self {
        let mut positions = Self {
            before_blocks: Vec::new(),
            line_starts: vec![(0, 0)],
        };
        if !text.is_ascii() {
            let mut total = 0;
            positions.before_blocks.push(0);
            positions
                .before_blocks
                .extend(text.as_bytes().chunks(BLOCK_BYTES).map(|block| {
                    total += count_characters(block);
                    total
                }));
        }
        for end in memchr::memchr_iter(b'\n', text.as_bytes()) {
            positions
                .line_starts
                .push((end + 1, positions.index(text, end + 1)));
        }
        positions
    }

    /// Returns the index of the character at a byte offset.
    #[inline]
    pub fn index(&self, text: &str, byte: usize) -> usize {
        match self.before_blocks.get(byte / BLOCK_BYTES) {
            Some(before) => {
                before + count_characters(&text.as_bytes()[byte - byte % BLOCK_BYTES..byte])
            }
            None => byte,
        }
    }

    /// Returns the position of a byte offset. `line_hint` is the line to try before a binary search.
    #[inline]
    pub fn position(&self, text: &str, byte: usize, line_hint: usize) -> CharPosition {
        let starts = &self.line_starts;
        let is_hint_right = starts[line_hint - 1].0 <= byte
            && starts.get(line_hint).is_none_or(|next| byte < next.0);
        let line = if is_hint_right {
            line_hint
        } else {
            starts.partition_point(|start| start.0 <= byte)
        };
        let index = self.index(text, byte);
        CharPosition {
            index,
            line,
            column: index - starts[line - 1].1 + 1,
        }
    }
}
