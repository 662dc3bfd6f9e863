//! Decides what square brackets mean: a character class in the W3C's notation, and an option in most manuals. Files mix
//! the two, so each pair is classified by its contents, and then by what the rest of the file does.

use std::collections::HashSet;

use super::signs::{is_name_character, starts_with_code};
use crate::extended::syntax::Expr;
use crate::extended::token::{
    Bracket, Cursor, Kind, Token, closing_quote, defined_names, is_space,
};

/// Only this many bytes after a `[` are examined, so that a line full of brackets takes linear time.
const WINDOW: usize = 256;
/// A class is unlikely to spell a rule name longer than this by chance.
const SHORT_NAME: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BracketKind {
    Class,
    Option,
}

/// What a first scan has found out about a file's names and brackets.
#[derive(Default)]
pub(super) struct BracketContext {
    defined: HashSet<String>,
    /// The names that occur in a right side, outside square brackets that may be a class.
    used: HashSet<String>,
    has_classes: bool,
    has_options: bool,
}

impl BracketContext {
    pub fn from_tokens(tokens: &[Token], text: &str) -> Self {
        let mut context = Self {
            defined: defined_names(tokens).map(String::from).collect(),
            ..Self::default()
        };
        for (index, token) in tokens.iter().enumerate() {
            let spelled = &text[token.at.clone()];
            let is_head =
                matches!(tokens.get(index + 1), Some(next) if matches!(next.kind, Kind::Define));
            match &token.kind {
                Kind::Name(name) if !is_head => context.used.extend([name.clone()]),
                Kind::Open(Bracket::Option | Bracket::Repetition) => context.has_options = true,
                Kind::Atom(Expr::Set(_)) => context.has_classes |= opens_class(&spelled[1..]),
                Kind::Atom(_) => context.has_classes |= starts_with_code(spelled),
                _ => {}
            }
        }
        context
    }

    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains(name)
    }

    /// Classifies the brackets whose `[` is just before `rest`. The flag is `false` for a guess, which needs a warning.
    pub fn classify(&self, rest: &str) -> (BracketKind, bool) {
        let line = window(rest);
        if starts_with_string(line) {
            return (BracketKind::Option, true);
        }
        let Some((inside, after)) = line.split_once(']') else {
            let is_long_class = line.len() >= WINDOW && !line.contains(is_space);
            return (
                if is_long_class {
                    BracketKind::Class
                } else {
                    BracketKind::Option
                },
                true,
            );
        };
        // No one writes a space twice in a class.
        if inside
            .strip_prefix(' ')
            .is_some_and(|rest| rest.contains(' '))
        {
            return (BracketKind::Option, true);
        }
        if inside.starts_with('^') || inside.contains("#x") {
            return (BracketKind::Class, true);
        }
        // The contents alone did not decide, so compare their words with the file's rule names.
        let words: Vec<&str> = (inside.split(|c| !is_name_character(c)))
            .filter(|word| !word.is_empty())
            .collect();
        let is_long_name = |word: &&str| {
            self.defines(word) && word.chars().count() > SHORT_NAME && !has_ranges(word)
        };
        let are_names = !words.is_empty() && words.iter().all(|word| self.defines(word));
        let is_one_word = words == [inside];
        let has_separator = inside.contains(|c| is_space(c) || "|<{".contains(c));
        let is_repeated = after.starts_with(['*', '+', '?']);
        let only_options = self.has_options && !self.has_classes;
        let only_classes = self.has_classes && !self.has_options;
        if words.iter().any(is_long_name) {
            return (
                BracketKind::Option,
                !(is_one_word && only_classes) || repeats_a_letter(inside),
            );
        }
        if (are_names && has_separator) || inside.split_whitespace().any(starts_with_string) {
            return (BracketKind::Option, true);
        }
        if are_names && is_one_word {
            // A class of one character is pointless, and so is a rule that nothing uses.
            let favours_option = inside.chars().count() == 1 || !self.used.contains(inside);
            return match () {
                () if is_repeated || only_classes || has_ranges(inside) => {
                    (BracketKind::Class, false)
                }
                () if only_options => (BracketKind::Option, true),
                () if favours_option => (BracketKind::Option, false),
                () => (BracketKind::Class, false),
            };
        }
        if is_repeated || is_plainly_a_class(inside) {
            return (BracketKind::Class, true);
        }
        // The contents name no rule. They are an option only if they look like words, such as a keyword.
        let is_wordy = inside.chars().filter(|c| c.is_alphabetic()).count() > 1
            && (inside.chars()).all(|c| c.is_alphanumeric() || " _-|".contains(c));
        if is_wordy && (only_options || repeats_a_letter(inside)) {
            (BracketKind::Option, only_options)
        } else {
            (
                BracketKind::Class,
                !(only_options || (is_wordy && (self.has_options || looks_like_a_word(inside)))),
            )
        }
    }
}

/// Returns the start of a text, up to the end of its line or [`WINDOW`] bytes.
fn window(text: &str) -> &str {
    let end = text
        .char_indices()
        .find(|&(at, c)| at >= WINDOW || c == '\n');
    &text[..end.map_or(text.len(), |end| end.0)]
}

/// Whether the text after a `[` is a class in any file.
pub(super) fn opens_class(rest: &str) -> bool {
    window(rest).split_once(']').is_some_and(|(inside, _)| {
        let is_bare = !inside.contains(|c| is_space(c) || closing_quote(c).is_some());
        inside.starts_with('^') || (is_bare && (inside.contains("#x") || has_ranges(inside)))
    })
}

/// Returns whether brackets around this text are a class, unless it is also a rule's name. That holds for ranges, and
/// for one letter in both cases.
pub(crate) fn is_plainly_a_class(inside: &str) -> bool {
    let is_case_pair = matches!(inside.as_bytes(), [first, second] if first != second && first.eq_ignore_ascii_case(second));
    is_case_pair || has_ranges(inside)
}

/// Returns whether a text has ranges such as `a-z`, and too few other letters to be a word such as `if-part`.
fn has_ranges(inside: &str) -> bool {
    let characters: Vec<char> = inside.chars().collect();
    let (mut rest, mut ranges, mut letters) = (&characters[..], 0, 0);
    while let [first, others @ ..] = rest {
        rest = match others {
            ['-', last, after @ ..] if first < last && !is_space(*last) => {
                ranges += 1;
                after
            }
            _ => {
                letters += usize::from(first.is_alphabetic());
                others
            }
        };
    }
    ranges > 0 && letters <= 2 * ranges
}

/// Returns whether a text looks like a word. A class usually lists its letters in order, as `aeiou` does, or has no
/// vowel.
fn looks_like_a_word(inside: &str) -> bool {
    inside.len() > SHORT_NAME
        && inside.contains(['a', 'e', 'i', 'o', 'u'])
        && !inside.to_lowercase().chars().is_sorted()
}

/// Returns whether a letter occurs twice, which no one would write in a class.
fn repeats_a_letter(inside: &str) -> bool {
    let mut seen = HashSet::new();
    inside.chars().any(|c| c.is_alphabetic() && !seen.insert(c))
}

/// Returns whether a text starts with a complete string, after any opening brackets. `["] [^"]` must not count, so a
/// string may contain `]` only as its whole text.
fn starts_with_string(text: &str) -> bool {
    let mut cursor = Cursor::new(text.trim_start_matches(|c| is_space(c) || "([{".contains(c)));
    let Some(close) = cursor
        .bump()
        .and_then(|open| closing_quote(open).or((open == '`').then_some('`')))
    else {
        return false;
    };
    let string = cursor.take_while(|c| c != close);
    let can_follow = |c: char| is_space(c) || c.is_alphabetic() || "]|,([{})*+?.…".contains(c);
    !string.is_empty()
        && (string == "]" || !string.contains(']'))
        && cursor.bump() == Some(close)
        && cursor.peek().is_none_or(can_follow)
}
