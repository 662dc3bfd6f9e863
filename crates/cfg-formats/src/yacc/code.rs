//! Skips embedded code, which may be C, C++, Java, D, Go or Rust. Only its brackets matter, and the comments and
//! literals in which a bracket does not count.

use crate::extended::token::Cursor;
use crate::report::SpanMessage;

/// The longest delimiter that C++ allows in a raw string.
const MAX_DELIMITER_BYTES: usize = 16;

/// Skips code that was opened at `start`, through `close`. Brackets nest, except inside comments, strings and
/// characters. An ordinary string ends with its line, unless the code `is_rust`.
pub(super) fn skip(
    cursor: &mut Cursor<'_>,
    start: usize,
    close: &str,
    is_rust: bool,
) -> Result<(), SpanMessage> {
    let pair = match close {
        "}" => Some(('{', '}')),
        "]" => Some(('[', ']')),
        _ => None,
    };
    let mut depth = 0_usize;
    while depth > 0 || !cursor.eat(close) {
        let Some(character) = cursor.peek() else {
            let diagnostic = SpanMessage::new(start..start + 1, "this code is never closed");
            return Err(diagnostic.help(format!("end it with {close}")));
        };
        match character {
            _ if cursor.eat("/*") => cursor.close_comment("*/")?,
            _ if cursor.eat("//") => drop(cursor.take_line()),
            _ if is_word_character(character) => skip_word(cursor),
            _ if cursor.eat("\"\"\"") => skip_through(cursor, "\"\"\""),
            _ if cursor.eat("`") => skip_through(cursor, "`"),
            // A string that is left open runs to its line's end; trying again from each quote would be quadratic.
            '"' => *cursor = after_quoted(cursor, is_rust).0,
            '\'' => skip_apostrophe(cursor),
            _ => {
                cursor.bump();
                match pair {
                    Some((opener, _)) if character == opener => depth += 1,
                    Some((_, closer)) if character == closer => depth -= 1,
                    _ => {}
                }
            }
        }
    }
    Ok(())
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Skips a name or a number, and the raw string that it may open.
fn skip_word(cursor: &mut Cursor<'_>) {
    match cursor.take_while(is_word_character) {
        // C++: R"tag( … )tag"
        "R" | "LR" | "uR" | "UR" | "u8R" if cursor.peek() == Some('"') => {
            let opening = &cursor.rest()[1..];
            let mut window = opening.bytes().take(MAX_DELIMITER_BYTES + 1);
            if let Some(length) = window.position(|byte| byte == b'(') {
                skip_through(cursor, &format!("){}\"", &opening[..length]));
            }
        }
        // Rust: r#" … "#
        "r" | "br" | "cr" => {
            let hashes = cursor.take_while(|c| c == '#');
            if cursor.eat("\"") {
                skip_through(cursor, &format!("\"{hashes}"));
            }
        }
        // The prefix of a character literal.
        "L" | "u" | "U" | "u8" | "b" => {}
        // After any other word, an apostrophe is a digit separator or a prime.
        _ => drop(cursor.take_while(|c| c == '\'')),
    }
}

/// Skips raw text through `close`. If that is missing it skips everything, so the code is reported as unclosed.
fn skip_through(cursor: &mut Cursor<'_>, close: &str) {
    let rest = cursor.rest();
    cursor.at += rest.find(close).map_or(rest.len(), |at| at + close.len());
}

/// Skips a character or a string in single quotes, or else only the apostrophe, as in Rust's lifetimes and labels.
fn skip_apostrophe(cursor: &mut Cursor<'_>) {
    let mut ahead = cursor.clone();
    ahead.bump();
    let name = ahead.take_while(is_word_character);
    let is_lifetime = !name.is_empty()
        && ahead.peek() != Some('\'')
        && (name == "static"
            || matches!(cursor.previous(), Some('&' | '<'))
            || matches!(ahead.peek(), Some('>' | ',' | ':' | ';')));
    match (!is_lifetime).then(|| after_quoted(cursor, false)) {
        Some((after, true)) => *cursor = after,
        _ => drop(cursor.bump()),
    }
}

/// Returns the cursor after the quoted text that starts here, and whether that text was closed.
fn after_quoted<'t>(cursor: &Cursor<'t>, spans_lines: bool) -> (Cursor<'t>, bool) {
    let mut ahead = cursor.clone();
    let quote = ahead.bump();
    loop {
        match ahead.bump() {
            Some('\\') => drop(ahead.bump()),
            Some('\n') if spans_lines => {}
            Some('\n') | None => return (ahead, false),
            character if character == quote => return (ahead, true),
            Some(_) => {}
        }
    }
}
