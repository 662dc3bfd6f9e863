//! Files with no quotes: whether their words are symbols or runs of symbols, and what a `#` is.

use std::borrow::Cow;
use std::cell::OnceCell;

use hashbrown::HashSet;

use super::directives::{Directives, Style};
use super::rules::{WrittenRules, find_arrow};
use super::source::Source;
use super::typos;
use super::words::{EMPTY_SIGNS, EMPTY_WORDS, Word, is_space};
use crate::{Diagnostic, LimitExceeded, Limits, Resource};

const STYLE_HELP: &str = "put spaces between all symbols, as in `( E )`; or add a line `%style spaced` if each word \
                          is one symbol, or `%style unspaced` if each character is; or put the terminals in quotes";

/// Names longer than this many bytes are not looked for inside words.
const MAX_INNER_NAME_BYTES: usize = 64;

/// Tells a comment from a terminal `#` by what follows it: a comment has words that the rules lack.
pub(super) struct CommentDetector<'t> {
    lines: Vec<&'t str>,
    vocabulary: OnceCell<HashSet<&'t str>>,
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| is_space(c) || c == '|')
}

impl<'t> CommentDetector<'t> {
    pub(super) fn new(lines: &[&'t str]) -> Self {
        Self {
            lines: lines.to_vec(),
            vocabulary: OnceCell::new(),
        }
    }

    /// Returns whether `rest`, which starts with `#`, is a comment.
    pub(super) fn starts_comment(&self, rest: &str) -> bool {
        let vocabulary = self.vocabulary.get_or_init(|| {
            let words = self
                .lines
                .iter()
                .flat_map(|line| words_of(line.split('#').next().unwrap_or(line)));
            words
                .map(|word| find_arrow(word).map_or(word, |arrow| &word[..arrow.start]))
                .collect()
        });
        let is_prose =
            |word: &str| word.matches(char::is_lowercase).count() >= 2 || word.starts_with("TODO");
        let mut words = words_of(&rest[1..])
            .take(32)
            .filter(|word| !EMPTY_WORDS.contains(word));
        let adjacent = words
            .next()
            .filter(|word| word.chars().all(char::is_alphabetic) && word.len() > 3);
        adjacent
            .into_iter()
            .chain(words)
            .any(|word| is_prose(word) && !vocabulary.contains(word))
    }
}

/// Splits the words of an unspaced file into symbols, and warns if the file's style is uncertain.
pub(super) fn interpret<'t>(
    written: &mut WrittenRules<'t>,
    source: &mut Source<'t>,
    directives: &Directives<'t>,
    limits: &Limits,
) -> Result<(), LimitExceeded> {
    let left_sides = written
        .alternatives
        .iter()
        .map(|alternative| alternative.lhs.clone());
    let names: HashSet<_> = left_sides
        .chain(directives.lexer.patterns.keys().cloned())
        .collect();
    let longest = names
        .iter()
        .map(|name| name.len())
        .max()
        .unwrap_or(0)
        .min(MAX_INNER_NAME_BYTES);
    let names = Names { names, longest };
    if directives.style.is_none() {
        typos::warn(written, source, &names);
    }
    let style = (directives.style).unwrap_or_else(|| guess_style(written, source, &names));
    if style == Style::Unspaced {
        split_words(written, &names, limits)?;
    }
    let left_sides_are_capitals =
        (written.alternatives.iter()).all(|alternative| is_one_capital(&alternative.lhs));
    if directives.style.is_none() && left_sides_are_capitals {
        typos::warn_of_lone_capitals(written, source, &names);
    }
    Ok(())
}

/// Splits each word into the names that it contains, and single characters.
fn split_words<'t>(
    written: &mut WrittenRules<'t>,
    names: &Names<'t>,
    limits: &Limits,
) -> Result<(), LimitExceeded> {
    let mut symbols = Vec::new();
    for alternative in &mut written.alternatives {
        let first = symbols.len();
        let words = &written.words[alternative.words.clone()];
        for (word, spelled) in words {
            let Word::Bare(text) = word else { continue };
            if words.len() == 1 && is_empty_word(text) {
                symbols.push((word.clone(), *spelled));
                continue;
            }
            for part in names.split(text) {
                // Make it a literal, so that the `λ` of `λx.E` is not taken for the empty string.
                let kind = if names.has(part) {
                    Word::Bare
                } else {
                    Word::Literal
                };
                symbols.push((kind(part.to_owned().into()), *spelled));
                limits.check(Resource::GrammarSize, symbols.len() as u64)?;
            }
        }
        alternative.words = first..symbols.len();
    }
    written.words = symbols;
    Ok(())
}

/// Returns whether a word is one of the spellings of the empty string.
pub(super) fn is_empty_word(word: &str) -> bool {
    EMPTY_SIGNS.contains(&word) || EMPTY_WORDS.contains(&word)
}

/// The names of a file's nonterminals and tokens.
pub(super) struct Names<'t> {
    names: HashSet<Cow<'t, str>>,
    longest: usize,
}

impl Names<'_> {
    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// Splits a word into names, the longest first, and single characters between them.
    pub(super) fn split<'w>(&self, mut word: &'w str) -> impl Iterator<Item = &'w str> {
        std::iter::from_fn(move || {
            let first = word.chars().next()?.len_utf8();
            let mut lengths = (first..=self.longest.min(word.len())).rev();
            let length =
                lengths.find(|&length| word.get(..length).is_some_and(|name| self.has(name)));
            let part;
            (part, word) = word.split_at(length.unwrap_or(first));
            Some(part)
        })
    }

    /// Returns whether a word contains a name.
    fn occur_in(&self, word: &str) -> bool {
        self.split(word).any(|part| self.has(part))
    }

    /// Returns whether a word that contains a nonterminal may do so by chance, as `Stop` and `PLUS` contain `S`.
    fn may_be_chance(&self, word: &str) -> bool {
        let has_other_capital = self
            .split(word)
            .any(|part| part.starts_with(char::is_uppercase) && !self.has(part));
        let tail = word.trim_start_matches(char::is_uppercase);
        let is_spelled = tail.len() >= 2
            && tail.chars().all(char::is_lowercase)
            && tail.contains(['a', 'e', 'i', 'o', 'u', 'y'])
            && tail.contains(|c| !"abcdxyz".contains(c));
        word.chars().all(|c| c.is_alphanumeric() || c == '_') && (has_other_capital || is_spelled)
    }
}

/// Returns whether a name is one capital letter, perhaps followed by primes or digits.
fn is_one_capital(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(char::is_uppercase)
        && characters.all(|c| c == '\'' || c.is_numeric())
}

/// Guesses whether each word is one symbol or a run of symbols, and reports the words that make the guess uncertain.
fn guess_style<'t>(
    written: &WrittenRules<'t>,
    source: &mut Source<'t>,
    names: &Names<'t>,
) -> Style {
    let long_words = || {
        let bare = written
            .words
            .iter()
            .filter_map(|(word, spelled)| match word {
                Word::Bare(text) => Some((&**text, *spelled)),
                _ => None,
            });
        bare.filter(|(text, _)| {
            text.chars().nth(1).is_some() && !names.has(text) && !is_empty_word(text)
        })
    };
    let mut report =
        |(word, spelled): (&str, &str), diagnostic: fn(String) -> Diagnostic, finding: &str| {
            source.report(
                spelled,
                diagnostic(format!("`{word}` {finding}")).with_help(STYLE_HELP),
            );
        };
    let hides_name = "is read as one terminal, though it holds the name of a nonterminal";
    // Only a file whose nonterminals are all single capitals can be unspaced.
    if !written
        .alternatives
        .iter()
        .all(|alternative| is_one_capital(&alternative.lhs))
    {
        let is_concatenation = |word: &str| {
            let mut parts = word.split(|c: char| !c.is_alphanumeric() && !"_'<>-".contains(c));
            parts.any(|part| names.has(part)) || names.split(word).all(|part| names.has(part))
        };
        long_words()
            .filter(|word| is_concatenation(word.0))
            .for_each(|word| report(word, Diagnostic::warning, hides_name));
        if let Some(word) = typos::word_with_unused_name(
            written,
            names,
            long_words().filter(|word| !is_concatenation(word.0)),
        ) {
            report(word, Diagnostic::warning, hides_name);
        }
        return Style::Spaced;
    }
    let has_spaces = written
        .alternatives
        .iter()
        .any(|alternative| alternative.words.len() > 1);
    let word_with_name = long_words().find(|word| names.occur_in(word.0));
    let word_with_certain_name =
        long_words().find(|word| names.occur_in(word.0) && !names.may_be_chance(word.0));
    match (has_spaces, word_with_name, word_with_certain_name) {
        (true, _, Some(word)) => {
            report(
                word,
                Diagnostic::error,
                "has no spaces between its symbols, but other alternatives do",
            );
        }
        (true, Some(word), None) => report(word, Diagnostic::warning, hides_name),
        (false, Some(word), certain) => {
            if certain.is_none() {
                report(
                    word,
                    Diagnostic::warning,
                    "is read as one symbol for each character, though it may be a word",
                );
            }
            return Style::Unspaced;
        }
        (false, None, _) => {
            if let Some(word) = long_words().next() {
                report(
                    word,
                    Diagnostic::warning,
                    "is read as one terminal, not as one for each character",
                );
            }
        }
        (true, None, None) => {}
    }
    Style::Spaced
}
