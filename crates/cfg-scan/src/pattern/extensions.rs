//! The syntax that `regex-syntax` rejects: look-around, atomic groups, back-references and calls.
//!
//! Each is rewritten as a plain `(?:…)` group, and recorded under the offset at which that group starts.

use rustc_hash::FxHashMap;

use super::expr::AtomicKind;

#[derive(Clone, Copy, Debug)]
pub(super) enum Extension<'p> {
    Atomic(AtomicKind),
    /// By a group's number or name.
    BackReference(&'p str),
    Call(&'p str),
}

/// The extensions of a pattern, by their byte offsets in its rewritten text.
pub(super) type Extensions<'p> = FxHashMap<usize, Extension<'p>>;

const ATOMIC_OPENERS: [(&str, AtomicKind); 5] = [
    ("(?=", AtomicKind::Ahead { is_negated: false }),
    ("(?!", AtomicKind::Ahead { is_negated: true }),
    ("(?<=", AtomicKind::Behind { is_negated: false }),
    ("(?<!", AtomicKind::Behind { is_negated: true }),
    ("(?>", AtomicKind::Atomic),
];

/// Returns the pattern with each extension replaced by a plain group, and the extensions that were replaced.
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
                Extension::Atomic(_) => "(?:",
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

/// If `text` starts with an extension, returns it and the text after it.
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
    (ATOMIC_OPENERS.iter())
        .find_map(|&(open, kind)| Some((Extension::Atomic(kind), text.strip_prefix(open)?)))
}
