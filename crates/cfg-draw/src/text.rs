//! Escapes and measures users' text.

use unicode_width::UnicodeWidthStr;

/// The width of one column in pixels, with a little to spare for fonts that are wider than most.
const COLUMN_WIDTH: f64 = 8.6;
const MAX_LABEL_CHARS: usize = 40;

/// Replaces a character that a document cannot hold, or that would reorder its neighbours, with a visible symbol.
pub(crate) fn visible(character: char) -> char {
    match character {
        '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(' '),
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// Shortens text to a one-line label. Its spaces become `␣` if one is at its start or end, or next to another.
pub(crate) fn label(text: &str) -> String {
    // The end is kept, because names that are generated from one stem differ there.
    let tail = text
        .char_indices()
        .nth_back(7)
        .filter(|_| text.chars().nth(MAX_LABEL_CHARS).is_some());
    let label: String = match tail {
        Some((tail, _)) => text
            .chars()
            .take(MAX_LABEL_CHARS - 9)
            .chain(['…'])
            .chain(text[tail..].chars())
            .map(visible)
            .collect(),
        None => text.chars().map(visible).collect(),
    };
    if label.trim() == label && !label.contains("  ") {
        label
    } else {
        label.replace(' ', "␣")
    }
}

/// Estimates a line's width in pixels. Scripts that a monospace font lacks come from wider fallback fonts.
pub(crate) fn width(text: &str) -> f64 {
    let needs_fallback_font = |character: &char| ('\u{590}'..'\u{2000}').contains(character);
    (text.width() as f64 + 0.5 * text.chars().filter(needs_fallback_font).count() as f64)
        * COLUMN_WIDTH
}

/// Escapes text for XML or HTML.
pub(crate) fn escaped(text: &str) -> String {
    let text: String = text
        .chars()
        .map(|c| if c == '\n' { c } else { visible(c) })
        .collect();
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Escapes text for LaTeX, in the T1 encoding.
pub(crate) fn for_latex(text: &str) -> String {
    let escape = |character: char| match character {
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        'ε' => r"$\varepsilon$".into(),
        '…' => r"\ldots{}".into(),
        '␣' => r"\textvisiblespace{}".into(),
        // pdfLaTeX has neither the pictures of control characters nor the replacement character.
        '␉' => r"\fbox{\upshape\textbackslash{}t}".into(),
        '␊' => r"\fbox{\upshape\textbackslash{}n}".into(),
        '␍' => r"\fbox{\upshape\textbackslash{}r}".into(),
        '␀'..='␟' => format!(r"\fbox{{{:02X}}}", u32::from(character) - u32::from('␀')),
        char::REPLACEMENT_CHARACTER => r"\fbox{?}".into(),
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        // These would form ligatures with their neighbours.
        '-' | '<' | '>' | ',' | '`' | '\'' => format!("{character}{{}}"),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
