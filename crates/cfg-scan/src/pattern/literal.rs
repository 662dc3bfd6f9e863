//! The pattern of a literal.
//!
//! Words are compared in NFC. The input is not normalised, because tokens must keep their byte offsets. Instead, the
//! literal's pattern matches every spelling that has the same normal form.

use cfg_core::internal::CompactSort;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};

use super::expr::Expr;

/// No character above this has a canonical decomposition.
const LAST_COMPOSITE: char = '\u{2fa1d}';
/// A letter that decomposes into more characters than this has too many spellings to list. No script needs more.
const MAX_DECOMPOSED_CHARS: usize = 5;

/// Returns the pattern that matches a literal. With `ignores_case`, ASCII letters match in either case.
pub fn literal(text: &str, ignores_case: bool, is_compared_in_nfc: bool) -> Expr {
    let exactly = |text: &str| {
        let char_pattern = |character: char| {
            let (upper, lower) = (
                character.to_ascii_uppercase(),
                character.to_ascii_lowercase(),
            );
            if ignores_case && upper != lower {
                Expr::set([(upper, upper), (lower, lower)])
            } else {
                Expr::set([(character, character)])
            }
        };
        Expr::Sequence(text.chars().map(char_pattern).collect())
    };
    if text.is_ascii() || !is_compared_in_nfc {
        return exactly(text);
    }
    let composed: Vec<char> = text.nfc().collect();
    let letters = composed.chunk_by(|_, &next| canonical_combining_class(next) != 0);
    let in_any_spelling = |letter: &[char]| {
        Expr::Alternation(
            spellings(letter)
                .iter()
                .map(|spelling| exactly(spelling))
                .collect(),
        )
    };
    let normal = Expr::Sequence(letters.map(in_any_spelling).collect());
    Expr::Alternation(vec![exactly(text), normal])
}

/// Returns the texts that are canonically equivalent to one letter with its combining marks.
fn spellings(letter: &[char]) -> Vec<String> {
    let parts: Vec<char> = letter.iter().copied().nfd().collect();
    let mut found = vec![String::from_iter(letter), String::from_iter(&parts)];
    // Each entry is a prefix of a spelling, with the decomposed characters that it does not cover yet.
    let mut unfinished = Vec::new();
    if parts.len() <= MAX_DECOMPOSED_CHARS && !found[0].is_ascii() {
        unfinished.push((String::new(), parts.clone()));
    }
    while let Some((start, remaining)) = unfinished.pop() {
        if remaining.is_empty() && start.nfd().eq(parts.iter().copied()) {
            found.push(start);
            continue;
        }
        let composites = remaining.iter().filter_map(|part| composites().get(part));
        for &next in remaining.iter().chain(composites.flatten()) {
            if let Some(rest) = without(&remaining, next) {
                unfinished.push((format!("{start}{next}"), rest));
            }
        }
    }
    found.compact_sort();
    found.dedup();
    found
}

/// Removes a character's decomposition from `parts`. Returns `None` if `parts` does not contain all of it.
fn without(parts: &[char], character: char) -> Option<Vec<char>> {
    let mut remaining = parts.to_vec();
    for part in std::iter::once(character).nfd() {
        remaining.remove(remaining.iter().position(|&other| other == part)?);
    }
    Some(remaining)
}

/// Returns the characters that have a canonical decomposition, keyed by its first character.
fn composites() -> &'static FxHashMap<char, Vec<char>> {
    static COMPOSITES: OnceLock<FxHashMap<char, Vec<char>>> = OnceLock::new();
    COMPOSITES.get_or_init(|| {
        let mut composites = FxHashMap::<char, Vec<char>>::default();
        for character in '\u{80}'..=LAST_COMPOSITE {
            let mut first = None;
            decompose_canonical(character, |part| first = first.or(Some(part)));
            if let Some(first) = first.filter(|&first| first != character) {
                composites.entry(first).or_default().push(character);
            }
        }
        composites
    })
}
