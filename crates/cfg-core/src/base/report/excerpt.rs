//! The part of a line that a message shows.

use std::ops::Range;

use super::source::Source;
use crate::Position;

/// The number of characters of a long line that are shown on each side of the position.
const CONTEXT_CHARS: usize = 80;

/// Splits a text into lines, which end with LF, CRLF or CR. The empty line after the last line end is included.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n')
        .flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

/// Replaces the control characters and bidirectional overrides in a user's text, so that a terminal shows it and does
/// not act on it.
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

/// One line of a text, made printable and shortened to the part around a position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    /// The name of its file, which may be one that the report's text imports.
    pub(super) file: String,
    /// The line and the column in the whole file.
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) text: String,
    /// The bytes of `text` that get a caret.
    pub(super) marked: Range<usize>,
}

impl Excerpt {
    /// Extracts the line at `position`. `width` is the number of characters to mark.
    pub(super) fn new(source: &Source<'_>, position: Position, width: usize) -> Self {
        let lines_before = position.line().saturating_sub(1);
        // Columns do not count a byte-order mark.
        let whole = source.text().trim_start_matches('\u{feff}');
        let line = lines(whole).nth(lines_before).unwrap_or_default();
        let before = position.column().saturating_sub(1);
        let omitted = if before > CONTEXT_CHARS {
            before - CONTEXT_CHARS / 2
        } else {
            0
        };
        let untabbed = |character| if character == '\t' { ' ' } else { character };
        let mut rest = line.chars().skip(omitted).map(untabbed);

        let mut text = String::from(if omitted > 0 { "..." } else { "" });
        text += &printable(rest.by_ref().take(before - omitted));
        let start = text.len();
        text += &printable(rest.by_ref().take(width.min(CONTEXT_CHARS)));
        let marked = start..text.len();
        text += &printable(rest.by_ref().take(CONTEXT_CHARS));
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
