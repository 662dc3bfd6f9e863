//! The pattern of a literal.
//!
//! Words are compared in NFC. The text is not normalised, because tokens keep their bytes; the literal is instead
//! spelled in every way that has the same normal form.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};

use super::expr::Expr;

/// No character above this has a canonical decomposition.
const LAST_COMPOSITE: char = '\u{2fa1d}';
/// The orders of more marks than any script puts on a letter are too many to list.
const MOST_PARTS: usize = 5;

/// With `ignores_case`, ASCII letters match in either case.
pub fn literal(text: &str, ignores_case: bool, is_compared_in_nfc: bool) -> Expr {
    let exactly = |text: &str| {
        let one = |character: char| {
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
        Expr::Sequence(text.chars().map(one).collect())
    };
    if text.is_ascii() || !is_compared_in_nfc {
        return exactly(text);
    }
    let composed: Vec<char> = text.nfc().collect();
    let letters = composed.chunk_by(|_, &next| canonical_combining_class(next) != 0);
    let in_any_spelling =
        |letter: &[char]| Expr::Either(spellings(letter).iter().map(|one| exactly(one)).collect());
    let normal = Expr::Sequence(letters.map(in_any_spelling).collect());
    Expr::Either(vec![exactly(text), normal])
}

/// The texts that are canonically equivalent to a letter with its marks.
fn spellings(letter: &[char]) -> Vec<String> {
    let parts: Vec<char> = letter.iter().copied().nfd().collect();
    let mut found = vec![String::from_iter(letter), String::from_iter(&parts)];
    // Each is the start of a spelling, and the parts that it has yet to spell.
    let mut unfinished = Vec::new();
    if parts.len() <= MOST_PARTS && !found[0].is_ascii() {
        unfinished.push((String::new(), parts.clone()));
    }
    while let Some((start, left)) = unfinished.pop() {
        if left.is_empty() && start.nfd().eq(parts.iter().copied()) {
            found.push(start);
            continue;
        }
        let composites = left.iter().filter_map(|part| composites().get(part));
        for &next in left.iter().chain(composites.flatten()) {
            if let Some(rest) = without(&left, next) {
                unfinished.push((format!("{start}{next}"), rest));
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// What is left of some parts once a character has spelled its own, if they are all there.
fn without(parts: &[char], character: char) -> Option<Vec<char>> {
    let mut left = parts.to_vec();
    for part in std::iter::once(character).nfd() {
        left.remove(left.iter().position(|&other| other == part)?);
    }
    Some(left)
}

/// The characters that decompose, by the first of their parts.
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
