//! The part of a line that a message shows.

use std::ops::Range;

use super::source::Source;
use crate::Position;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 80;

/// The lines of a text, which end with LF, CRLF or CR. The empty line after the last line end is one too.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n')
        .flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

/// A user's text with nothing in it that a terminal would obey.
pub fn printable(text: impl IntoIterator<Item = char>) -> String {
    /// Unicode has a picture for each of ASCII's control characters, from here on.
    const CONTROL_PICTURES: u32 = 0x2400;
    let shown = text.into_iter().map(|character| match character {
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(' '),
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    });
    shown.collect()
}

/// One line of a text, made printable and cut to fit around a place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    /// The name of its file, which may be one that the report's text imports.
    pub(super) file: String,
    /// The place, in the whole file.
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) text: String,
    /// The bytes of `text` that get a caret.
    pub(super) marked: Range<usize>,
}

impl Excerpt {
    /// `width` is the number of characters to mark.
    pub(super) fn new(source: &Source<'_>, position: Position, width: usize) -> Self {
        let lines_before = position.line().saturating_sub(1);
        // Columns do not count a byte-order mark.
        let whole = source.text().trim_start_matches('\u{feff}');
        let line = lines(whole).nth(lines_before).unwrap_or_default();
        let before = position.column().saturating_sub(1);
        let cut = if before > CONTEXT {
            before - CONTEXT / 2
        } else {
            0
        };
        let untabbed = |character| if character == '\t' { ' ' } else { character };
        let mut rest = line.chars().skip(cut).map(untabbed);

        let mut text = String::from(if cut > 0 { "..." } else { "" });
        text += &printable(rest.by_ref().take(before - cut));
        let start = text.len();
        text += &printable(rest.by_ref().take(width.min(CONTEXT)));
        let marked = start..text.len();
        text += &printable(rest.by_ref().take(CONTEXT));
        if rest.next().is_some() {
            text += "...";
        }
        Self {
            file: printable(source.name().chars()),
            line: source.first_line() + lines_before,
            column: position.column(),
            text,
            marked,
        }
    }
}
