//! The syntax tree of a pattern, with its character sets and assertions.

use std::sync::Arc;

use regex_syntax::hir::Look;

/// A pattern. Its depth is bounded by the nesting limit of `regex-syntax`, so it may be walked by recursion.
#[derive(Debug)]
pub enum Expr {
    /// One character of a set.
    Set(Arc<CharSet>),
    Sequence(Vec<Expr>),
    /// The alternatives are in order of preference.
    Alternation(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        min: u32,
        max: Option<u32>,
        is_greedy: bool,
    },
    /// A test of the characters on both sides, such as `\b` or `$`.
    Assert(Look),
    /// A group whose text is kept for back-references. Groups are numbered across all patterns.
    Group(usize, Box<Expr>),
    Atomic(AtomicKind, Box<Expr>),
    BackReference {
        group: usize,
        ignores_case: bool,
    },
    /// A fragment, by its index.
    Call(usize),
}

/// A look-around or an atomic group. Once its body has matched, backtracking never enters it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtomicKind {
    Ahead { is_negated: bool },
    Behind { is_negated: bool },
    Atomic,
}

impl AtomicKind {
    pub fn is_negated(self) -> bool {
        match self {
            Self::Ahead { is_negated } | Self::Behind { is_negated } => is_negated,
            Self::Atomic => false,
        }
    }
}

impl Expr {
    /// Returns the pattern for one character of these ranges, which must be sorted and disjoint.
    pub fn set(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        let mut set = CharSet::default();
        for (low, high) in ranges {
            for code in u32::from(low)..=u32::from(high).min(0x7f) {
                set.ascii |= 1 << code;
            }
            if !high.is_ascii() {
                set.non_ascii.push((low.max('\u{80}'), high));
            }
        }
        debug_assert!(set.non_ascii.windows(2).all(|pair| pair[0].1 < pair[1].0));
        Self::Set(Arc::new(set))
    }
}

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct CharSet {
    /// A bit for each ASCII character.
    ascii: u128,
    /// The non-ASCII ranges, sorted.
    pub non_ascii: Vec<(char, char)>,
}

impl CharSet {
    #[inline]
    pub fn contains(&self, character: char) -> bool {
        if character.is_ascii() {
            return self.ascii >> u32::from(character) & 1 == 1;
        }
        let index = self.non_ascii.partition_point(|range| range.1 < character);
        (self.non_ascii.get(index)).is_some_and(|range| range.0 <= character)
    }

    /// Returns whether the set has either all non-ASCII characters or none.
    pub fn treats_non_ascii_alike(&self) -> bool {
        matches!(self.non_ascii[..], [] | [('\u{80}', char::MAX)])
    }
}

/// The class of the character on one side of a position. Assertions can distinguish nothing finer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Neighbour {
    Other,
    /// The start or the end of the text.
    Edge,
    LineFeed,
    CarriageReturn,
    AsciiWord,
    NonAsciiWord,
}

impl Neighbour {
    pub const COUNT: usize = 6;

    pub fn from_char(character: Option<char>) -> Self {
        match character {
            None => Self::Edge,
            Some('\n') => Self::LineFeed,
            Some('\r') => Self::CarriageReturn,
            Some('0'..='9' | 'A'..='Z' | '_' | 'a'..='z') => Self::AsciiWord,
            Some(non_ascii @ '\u{80}'..) if regex_syntax::is_word_character(non_ascii) => {
                Self::NonAsciiWord
            }
            Some(_) => Self::Other,
        }
    }

    pub fn before(text: &str, at: usize) -> Self {
        Self::from_char(text[..at].chars().next_back())
    }

    pub fn after(text: &str, at: usize) -> Self {
        Self::from_char(text[at..].chars().next())
    }

    pub fn is_word(self) -> bool {
        matches!(self, Self::AsciiWord | Self::NonAsciiWord)
    }

    /// Returns whether an assertion holds between two neighbours.
    pub fn satisfy(look: Look, before: Self, after: Self) -> bool {
        let in_crlf = (before, after) == (Self::CarriageReturn, Self::LineFeed);
        let ends_line = |side| matches!(side, Self::Edge | Self::LineFeed | Self::CarriageReturn);
        let ascii = (before == Self::AsciiWord, after == Self::AsciiWord);
        let unicode = (before.is_word(), after.is_word());
        match look {
            Look::Start => before == Self::Edge,
            Look::End => after == Self::Edge,
            Look::StartLF => matches!(before, Self::Edge | Self::LineFeed),
            Look::EndLF => matches!(after, Self::Edge | Self::LineFeed),
            Look::StartCRLF => ends_line(before) && !in_crlf,
            Look::EndCRLF => ends_line(after) && !in_crlf,
            Look::WordAscii => ascii.0 != ascii.1,
            Look::WordAsciiNegate => ascii.0 == ascii.1,
            Look::WordStartAscii => ascii == (false, true),
            Look::WordEndAscii => ascii == (true, false),
            Look::WordStartHalfAscii => !ascii.0,
            Look::WordEndHalfAscii => !ascii.1,
            Look::WordUnicode => unicode.0 != unicode.1,
            Look::WordUnicodeNegate => unicode.0 == unicode.1,
            Look::WordStartUnicode => unicode == (false, true),
            Look::WordEndUnicode => unicode == (true, false),
            Look::WordStartHalfUnicode => !unicode.0,
            Look::WordEndHalfUnicode => !unicode.1,
        }
    }
}
