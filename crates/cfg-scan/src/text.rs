//! Conventions about the input text that all lexers share.

/// Returns the text without its byte-order mark. A scanner's offsets are relative to the result.
pub fn strip_bom(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// Returns the length in bytes of the error token at the start of `rest`, where no lexer rule matches: a whole word, or
/// else one character.
pub fn error_token_length(rest: &str) -> usize {
    let word = rest
        .find(|c: char| !c.is_alphanumeric())
        .unwrap_or(rest.len());
    word.max(rest.chars().next().map_or(1, char::len_utf8))
}
