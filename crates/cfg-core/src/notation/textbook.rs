//! Files with no quotes: whether their words are symbols or runs of symbols, and what a `#` is.

use std::borrow::Cow;
use std::cell::OnceCell;

use hashbrown::HashSet;

use super::directives::{Directives, Style};
use super::rules::{Written, find_arrow};
use super::slips;
use super::source::Source;
use super::words::{EMPTY_SIGNS, EMPTY_WORDS, Word, is_space};
use crate::{Diagnostic, LimitExceeded, Limits, Resource};

const STYLE_HELP: &str = "put spaces between all symbols, as in `( E )`; or add a line `%style spaced` if each word \
                          is one symbol, or `%style unspaced` if each character is; or put the terminals in quotes";

/// Names longer than this are not looked for inside words.
const LONGEST_INNER_NAME: usize = 64;

/// Tells a comment from a terminal `#` by what follows: a comment has words that the rules lack.
pub(super) struct Hashes<'t> {
    lines: Vec<&'t str>,
    vocabulary: OnceCell<HashSet<&'t str>>,
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| is_space(c) || c == '|')
}

impl<'t> Hashes<'t> {
    pub(super) fn new(lines: &[&'t str]) -> Self {
        Self {
            lines: lines.to_vec(),
            vocabulary: OnceCell::new(),
        }
    }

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
        let touching = words
            .next()
            .filter(|word| word.chars().all(char::is_alphabetic) && word.len() > 3);
        touching
            .into_iter()
            .chain(words)
            .any(|word| is_prose(word) && !vocabulary.contains(word))
    }
}

/// Splits the words of an unspaced file into symbols, and warns where its style is in doubt.
pub(super) fn interpret<'t>(
    written: &mut Written<'t>,
    source: &mut Source<'t>,
    directives: &Directives<'t>,
    limits: &Limits,
) -> Result<(), LimitExceeded> {
    let lefts = written
        .alternatives
        .iter()
        .map(|alternative| alternative.lhs.clone());
    let names: HashSet<_> = lefts
        .chain(directives.lexer.patterns.keys().cloned())
        .collect();
    let longest = names
        .iter()
        .map(|name| name.len())
        .max()
        .unwrap_or(0)
        .min(LONGEST_INNER_NAME);
    let names = Names { names, longest };
    if directives.style.is_none() {
        slips::warn(written, source, &names);
    }
    let style = (directives.style).unwrap_or_else(|| guess_style(written, source, &names));
    if style == Style::Unspaced {
        split_words(written, &names, limits)?;
    }
    let lefts_are_capitals = (written.alternatives.iter()).all(|one| is_one_capital(&one.lhs));
    if directives.style.is_none() && lefts_are_capitals {
        slips::warn_of_lone_capitals(written, source, &names);
    }
    Ok(())
}

fn split_words<'t>(
    written: &mut Written<'t>,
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
            for piece in names.split(text) {
                // A literal, so that the `λ` of `λx.E` and of `λ` alone stay apart.
                let kind = if names.has(piece) {
                    Word::Bare
                } else {
                    Word::Literal
                };
                symbols.push((kind(piece.to_owned().into()), *spelled));
                limits.check(Resource::GrammarSize, symbols.len() as u64)?;
            }
        }
        alternative.words = first..symbols.len();
    }
    written.words = symbols;
    Ok(())
}

pub(super) fn is_empty_word(word: &str) -> bool {
    EMPTY_SIGNS.contains(&word) || EMPTY_WORDS.contains(&word)
}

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

    /// The longest names, and single characters between them.
    pub(super) fn split<'w>(&self, mut word: &'w str) -> impl Iterator<Item = &'w str> {
        std::iter::from_fn(move || {
            let first = word.chars().next()?.len_utf8();
            let mut lengths = (first..=self.longest.min(word.len())).rev();
            let length =
                lengths.find(|&length| word.get(..length).is_some_and(|name| self.has(name)));
            let piece;
            (piece, word) = word.split_at(length.unwrap_or(first));
            Some(piece)
        })
    }

    fn are_inside(&self, word: &str) -> bool {
        self.split(word).any(|piece| self.has(piece))
    }

    /// Whether a word that holds a nonterminal may do so by chance, as `Stop` and `PLUS` hold `S`.
    fn may_be_chance(&self, word: &str) -> bool {
        let has_other_capital = self
            .split(word)
            .any(|piece| piece.starts_with(char::is_uppercase) && !self.has(piece));
        let tail = word.trim_start_matches(char::is_uppercase);
        let is_spelled = tail.len() >= 2
            && tail.chars().all(char::is_lowercase)
            && tail.contains(['a', 'e', 'i', 'o', 'u', 'y'])
            && tail.contains(|c| !"abcdxyz".contains(c));
        word.chars().all(|c| c.is_alphanumeric() || c == '_') && (has_other_capital || is_spelled)
    }
}

fn is_one_capital(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(char::is_uppercase)
        && characters.all(|c| c == '\'' || c.is_numeric())
}

fn guess_style<'t>(written: &Written<'t>, source: &mut Source<'t>, names: &Names<'t>) -> Style {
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
    let mut doubt =
        |(word, spelled): (&str, &str), diagnostic: fn(String) -> Diagnostic, finding: &str| {
            source.report(
                spelled,
                diagnostic(format!("`{word}` {finding}")).with_help(STYLE_HELP),
            );
        };
    let hides_name = "is read as one terminal, though it holds the name of a nonterminal";
    if !written
        .alternatives
        .iter()
        .all(|alternative| is_one_capital(&alternative.lhs))
    {
        let is_glued = |word: &str| {
            let mut parts = word.split(|c: char| !c.is_alphanumeric() && !"_'<>-".contains(c));
            parts.any(|part| names.has(part)) || names.split(word).all(|piece| names.has(piece))
        };
        long_words()
            .filter(|word| is_glued(word.0))
            .for_each(|word| doubt(word, Diagnostic::warning, hides_name));
        if let Some(word) = slips::holder_of_unused_name(
            written,
            names,
            long_words().filter(|word| !is_glued(word.0)),
        ) {
            doubt(word, Diagnostic::warning, hides_name);
        }
        return Style::Spaced;
    }
    let has_spaces = written
        .alternatives
        .iter()
        .any(|alternative| alternative.words.len() > 1);
    let holder = long_words().find(|word| names.are_inside(word.0));
    let sure_holder =
        long_words().find(|word| names.are_inside(word.0) && !names.may_be_chance(word.0));
    match (has_spaces, holder, sure_holder) {
        (true, _, Some(word)) => {
            doubt(
                word,
                Diagnostic::error,
                "has no spaces between its symbols, but other alternatives do",
            );
        }
        (true, Some(word), None) => doubt(word, Diagnostic::warning, hides_name),
        (false, Some(word), sure) => {
            if sure.is_none() {
                doubt(
                    word,
                    Diagnostic::warning,
                    "is read as one symbol for each character, though it may be a word",
                );
            }
            return Style::Unspaced;
        }
        (false, None, _) => {
            if let Some(word) = long_words().next() {
                doubt(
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
