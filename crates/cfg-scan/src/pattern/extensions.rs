//! The syntax that `regex-syntax` refuses: look-around, atomic groups, back-references and calls.
//!
//! Each is rewritten as a plain `(?:…)` group, and remembered by where that group starts.

use rustc_hash::FxHashMap;

use super::expr::Enclosure;

#[derive(Clone, Copy, Debug)]
pub(super) enum Extension<'p> {
    Enclosure(Enclosure),
    /// By a group's number or name.
    BackReference(&'p str),
    Call(&'p str),
}

/// The extensions of a pattern, by their byte offsets in its rewritten text.
pub(super) type Extensions<'p> = FxHashMap<usize, Extension<'p>>;

const ENCLOSURES: [(&str, Enclosure); 5] = [
    ("(?=", Enclosure::Ahead { is_negated: false }),
    ("(?!", Enclosure::Ahead { is_negated: true }),
    ("(?<=", Enclosure::Behind { is_negated: false }),
    ("(?<!", Enclosure::Behind { is_negated: true }),
    ("(?>", Enclosure::Atomic),
];

pub(super) fn rewrite(pattern: &str) -> (String, Extensions<'_>) {
    let (mut rewritten, mut extensions) = (String::new(), Extensions::default());
    let mut rest = pattern;
    let mut open_classes = 0usize;
    while let Some(first) = rest.chars().next() {
        if open_classes == 0
            && let Some((extension, after)) = extension_at(rest)
        {
            extensions.insert(rewritten.len(), extension);
            rewritten += match extension {
                Extension::Enclosure(_) => "(?:",
                _ => "(?:)",
            };
            rest = after;
            continue;
        }
        let mut after = &rest[first.len_utf8()..];
        match first {
            '\\' => after = &after[after.chars().next().map_or(0, char::len_utf8)..],
            '[' => {
                open_classes += 1;
                // A closing bracket that comes first is a member of the class.
                after = after.strip_prefix('^').unwrap_or(after);
                after = after.strip_prefix(']').unwrap_or(after);
            }
            ']' => open_classes = open_classes.saturating_sub(1),
            _ => {}
        }
        rewritten += &rest[..rest.len() - after.len()];
        rest = after;
    }
    (rewritten, extensions)
}

/// The extension that `text` starts with, and what follows it.
fn extension_at(text: &str) -> Option<(Extension<'_>, &str)> {
    if !text.starts_with(['(', '\\']) {
        return None;
    }
    let between = |open: &str, close: char| text.strip_prefix(open)?.split_once(close);
    let numbered = || {
        let digits = text.strip_prefix('\\')?;
        let length = digits.bytes().take_while(u8::is_ascii_digit).count();
        (length > 0 && !digits.starts_with('0')).then(|| digits.split_at(length))
    };
    if let Some((name, after)) = between("(?&", ')') {
        return Some((Extension::Call(name), after));
    }
    let reference = between("(?P=", ')').or_else(|| between(r"\k<", '>'));
    if let Some((group, after)) = reference.or_else(numbered) {
        return Some((Extension::BackReference(group), after));
    }
    (ENCLOSURES.iter())
        .find_map(|&(open, kind)| Some((Extension::Enclosure(kind), text.strip_prefix(open)?)))
}
