//! The byte offsets of an input's tokens.

/// The number of characters that share one entry of [`TokenOffsets::Characters`].
const BLOCK: usize = 16;

/// Which bytes of a text each token covers.
#[derive(Debug)]
pub(super) enum TokenOffsets {
    /// Each byte is a token.
    Bytes,
    /// Each character is a token, except a byte-order mark. The list has the offset of every [`BLOCK`]-th token.
    Characters(Vec<u32>),
    /// The bytes of each token. There is at least one.
    Listed(Vec<(u32, u32)>),
}

impl TokenOffsets {
    /// Stores the bytes of each token.
    pub(super) fn listed(spans: Vec<(u32, u32)>) -> Self {
        if spans.is_empty() {
            Self::Bytes
        } else {
            Self::Listed(spans)
        }
    }

    /// Computes the offsets of the characters of a text, from the byte `start` on. It passes all of them to `take`
    /// block by block, as ASCII where it can.
    pub(super) fn of_characters<'t>(
        text: &'t str,
        mut start: usize,
        mut take: impl FnMut(Block<'t>),
    ) -> Self {
        let mut starts = Vec::with_capacity(text.len() / BLOCK + 1);
        loop {
            starts.push(start as u32);
            let rest = &text[start..];
            if let Some(block) = rest
                .as_bytes()
                .first_chunk()
                .filter(|block| block.is_ascii())
            {
                take(Block::Ascii(block));
                start += BLOCK;
                continue;
            }
            let mut ends = rest
                .char_indices()
                .map(|(at, character)| at + character.len_utf8());
            let end = ends.nth(BLOCK - 1);
            take(Block::Mixed(&rest[..end.unwrap_or(rest.len())]));
            match end {
                Some(end) => start += end,
                None => return Self::Characters(starts),
            }
        }
    }

    /// Returns the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Bytes => 0,
            Self::Characters(starts) => size_of_val(&starts[..]),
            Self::Listed(spans) => size_of_val(&spans[..]),
        }
    }

    /// Returns the offset at which a token starts. For the number of tokens, returns the offset at which the last one
    /// ends.
    #[inline]
    pub(super) fn start(&self, text: &str, token: usize) -> usize {
        match self {
            Self::Bytes => token,
            Self::Characters(starts) => {
                let (block, within) = (token / BLOCK, token % BLOCK);
                let start = starts[block] as usize;
                // If the block has as many bytes as characters, it is ASCII.
                if starts.get(block + 1) == Some(&((start + BLOCK) as u32)) {
                    return start + within;
                }
                let before = text[start..].chars().take(within);
                start + before.map(char::len_utf8).sum::<usize>()
            }
            Self::Listed(spans) => {
                let at_end = || spans[spans.len() - 1].1;
                spans.get(token).map_or_else(at_end, |span| span.0) as usize
            }
        }
    }

    /// Returns the offset at which a token ends.
    #[inline]
    pub(super) fn end(&self, text: &str, token: usize) -> usize {
        match self {
            Self::Listed(spans) => spans[token].1 as usize,
            _ => self.start(text, token + 1),
        }
    }
}

/// Up to [`BLOCK`] characters.
pub(super) enum Block<'t> {
    Ascii(&'t [u8; BLOCK]),
    Mixed(&'t str),
}
