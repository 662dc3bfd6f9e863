//! How names, literals, classes and patterns are spelled, so that they read back the same.

use super::ebnf;
use super::rules::find_arrow;
use super::words::{Cursor, EMPTY_SIGNS, closing_quotes, is_space, normal_name, weight};
use crate::CharClass;

/// Returns whether a name can be written without backticks.
pub(super) fn is_bare(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with(|c| closing_quotes(c).is_some() || c == '%' || c == '`')
        && !name.contains(|c: char| c.is_control() || c == '\\' || c == ']')
        && Cursor::new(name).name() == name
        && find_arrow(name).is_none()
        && normal_name(name) == name
        && !EMPTY_SIGNS.contains(&name)
}

fn is_unprintable(character: char) -> bool {
    character.is_control() || (is_space(character) && character != ' ')
}

/// Returns whether a literal can be written only with escapes, and so only under `%extended`.
pub(super) fn needs_escapes(text: &str) -> bool {
    text.contains(is_unprintable) || (text.contains('\'') && text.contains('"'))
}

/// Puts a text between quotes, with escapes where it needs them.
fn escaped(text: &str, quote: char) -> String {
    let mut result = String::from(quote);
    for character in text.chars() {
        match character {
            _ if character == quote || character == '\\' => result.extend(['\\', character]),
            _ if is_unprintable(character) => result.extend(character.escape_default()),
            _ => result.push(character),
        }
    }
    result + quote.encode_utf8(&mut [0; 4])
}

/// Spells a name, in backticks if it needs them.
pub(super) fn name(name: &str) -> String {
    if is_bare(name) {
        name.to_owned()
    } else {
        escaped(name, '`')
    }
}

/// Spells a pattern between slashes. A character that would end it early is written as an equivalent escape.
pub(super) fn pattern(pattern: &str) -> String {
    let plain = format!("/{pattern}/");
    if !pattern.contains(['\n', '\r', '\0'])
        && Cursor::new(&plain)
            .pattern()
            .is_ok_and(|read| read == pattern)
    {
        return plain;
    }
    let mut result = String::from('/');
    let mut after_backslash = false;
    for character in pattern.chars() {
        let backslash = if after_backslash { "" } else { "\\" };
        match character {
            '/' | '\n' | '\r' | '\0' => {
                result += &format!("{backslash}x{:02X}", u32::from(character))
            }
            _ => result.push(character),
        }
        after_backslash = character == '\\' && !after_backslash;
    }
    result + if after_backslash { "\\/" } else { "/" }
}

/// Spells a name under `%ebnf`, where the EBNF operators end a name too.
pub(super) fn name_among_forms(text: &str) -> String {
    if is_bare(text) && ebnf::is_name(text) {
        text.to_owned()
    } else {
        escaped(text, '`')
    }
}

/// Spells a literal in quotes, with escapes if the file allows them.
pub(super) fn literal(text: &str, is_extended: bool) -> String {
    let quote = if text.contains('\'') { '"' } else { '\'' };
    if is_extended {
        escaped(text, quote)
    } else {
        format!("{quote}{text}{quote}")
    }
}

/// Spells a class in brackets. If it would look like a weight, its first character is escaped.
pub(super) fn class(class: &CharClass) -> String {
    let shown = class.to_string();
    match weight(&shown[1..shown.len() - 1]) {
        Some(_) => format!("[\\x{:02X}{}", shown.as_bytes()[1], &shown[2..]),
        None => shown,
    }
}
