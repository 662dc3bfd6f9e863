//! Decides what a word is: a name, part of a name with spaces, two names around a minus, or an unquoted keyword.

use std::collections::{HashMap, HashSet};

use cfg_core::Split;

use crate::extended::syntax::Expr;
use crate::extended::token::{Kind, Token, defined_names};
use crate::report::{Report, SpanMessage};

/// A name with spaces may have up to this many words.
const MAX_WORDS: usize = 16;
/// A single undefined name is usually a typo. From this many on, they may be keywords.
const MIN_KEYWORDS: usize = 2;
const MAX_KEYWORDS_SHOWN: usize = 40;

/// Joins the words of multi-word names. ISO allows spaces in a name (`white space`), where Wirth would see two names.
/// The words of a left side are one name, and so are the same letters wherever they are used.
pub(super) fn join_names(tokens: Vec<Token>, text: &str) -> Vec<Token> {
    let has_commas = tokens.iter().any(|token| matches!(token.kind, Kind::Comma));
    let tokens = join_left_sides(&tokens, has_commas, text);
    let defined: HashSet<&str> = defined_names(&tokens).collect();
    // With no commas, `a b` is two names even if there is a rule `ab`.
    let by_letters: HashMap<String, &str> = defined_names(&tokens)
        .filter(|name| has_commas || name.contains(' '))
        .map(|name| (name.replace(' ', ""), name))
        .collect();
    let find = |words: &[Token]| {
        let words: Vec<&str> = words.iter().filter_map(Token::name).collect();
        let as_spelled = defined.get(&*words.join(" "));
        as_spelled
            .or_else(|| by_letters.get(&words.concat()))
            .copied()
    };
    let mut result = Vec::with_capacity(tokens.len());
    let mut rest = &tokens[..];
    while let Some(first) = rest.first() {
        let is_used_name = |index: &usize| {
            rest[*index].name().is_some()
                && !matches!(rest.get(index + 1), Some(next) if matches!(next.kind, Kind::Define))
        };
        let run;
        (run, rest) = rest.split_at((0..rest.len()).take_while(is_used_name).count());
        if run.is_empty() {
            result.push(first.clone());
            rest = &rest[1..];
            continue;
        }
        // Split the run of words into defined names, by longest match.
        let (mut names, mut words, mut are_known) = (Vec::new(), run, true);
        while !words.is_empty() {
            let mut lengths = (1..=words.len().min(MAX_WORDS)).rev();
            let found = lengths.find_map(|length| Some((length, find(&words[..length])?)));
            are_known &= found.is_some();
            let length = found.map_or(1, |found| found.0);
            names.push(joined(&words[..length], found.map(|found| found.1)));
            words = &words[length..];
        }
        // In a file with commas, adjacent words are always one name, even an undefined one.
        if has_commas && !are_known {
            result.push(joined(run, None));
        } else {
            result.append(&mut names);
        }
    }
    result
}

/// Makes one name token of several words. Its text is `spelling`, or else the words with spaces between them.
fn joined(words: &[Token], spelling: Option<&str>) -> Token {
    debug_assert!(!words.is_empty());
    let own = || Vec::from_iter(words.iter().filter_map(Token::name)).join(" ");
    Token {
        kind: Kind::Name(spelling.map_or_else(own, String::from)),
        at: words[0].at.start..words[words.len() - 1].at.end,
    }
}

/// Joins the words of each left side. It starts after the previous rule's terminator, or else on its last word's line.
fn join_left_sides(tokens: &[Token], has_commas: bool, text: &str) -> Vec<Token> {
    let mut result: Vec<Token> = Vec::with_capacity(tokens.len());
    for token in tokens {
        if matches!(token.kind, Kind::Define) {
            let words = result.iter().rev().take_while(|word| word.name().is_some());
            let mut first = result.len() - words.count();
            let follows_end = first == 0 || matches!(result[first - 1].kind, Kind::End);
            if !(has_commas && follows_end) {
                let is_broken =
                    |pair: &[Token]| text[pair[0].at.end..pair[1].at.start].contains('\n');
                first += result[first..]
                    .windows(2)
                    .rposition(is_broken)
                    .map_or(0, |at| at + 1);
            }
            if first < result.len() {
                let name = joined(&result[first..], None);
                result.splice(first.., [name]);
            }
        }
        result.push(token.clone());
    }
    result
}

/// Splits a name such as `letter-vowel` into a difference, if it has no rule of its own and both halves do.
pub(super) fn split_differences(tokens: Vec<Token>) -> Vec<Token> {
    let defined: HashSet<String> = defined_names(&tokens).map(String::from).collect();
    let mut result = Vec::with_capacity(tokens.len());
    for token in tokens {
        let halves = (token.name().filter(|name| !defined.contains(*name)))
            .and_then(|name| name.split_once('-'))
            .filter(|(left, right)| defined.contains(*left) && defined.contains(*right));
        match halves {
            Some((left, right)) => {
                let kinds = [
                    Kind::Name(left.into()),
                    Kind::Minus,
                    Kind::Name(right.into()),
                ];
                result.extend(kinds.map(|kind| Token {
                    kind,
                    at: token.at.clone(),
                }));
            }
            None => result.push(token),
        }
    }
    result
}

/// Turns undefined words into terminals, in a file that quotes no word. Manuals print keywords in bold, so a plain-text
/// copy has them unquoted. Returns how the input of such a file should be split.
pub(super) fn read_bare_keywords(
    tokens: &mut [Token],
    declared: impl Fn(&str) -> bool,
    report: &mut Report<'_>,
) -> Option<Split> {
    let mut seen: HashSet<&str> = defined_names(tokens).collect();
    let (mut keywords, mut first_at, mut reads_spaces) = (Vec::new(), None, false);
    for token in tokens.iter() {
        match &token.kind {
            Kind::Atom(Expr::Text { text, .. })
                if text.len() > 1 && text.chars().all(char::is_alphabetic) =>
            {
                return None;
            }
            Kind::Terminals | Kind::Pass => return None,
            Kind::Atom(Expr::Text { text, .. }) => {
                reads_spaces |= text.contains(char::is_whitespace)
            }
            Kind::Atom(Expr::Set(class)) => reads_spaces |= class.contains(' '),
            Kind::Name(name) if could_be_keyword(name) && !declared(name) && seen.insert(name) => {
                keywords.push(name.clone());
                first_at.get_or_insert(token.at.clone());
            }
            _ => {}
        }
    }
    let at = first_at.filter(|_| keywords.len() >= MIN_KEYWORDS)?;
    let mut shown = keywords[..keywords.len().min(MAX_KEYWORDS_SHOWN)].join(", ");
    if keywords.len() > MAX_KEYWORDS_SHOWN {
        shown += &format!(" and {} more", keywords.len() - MAX_KEYWORDS_SHOWN);
    }
    let message = format!(
        "these words have no rule, so each is a terminal that is typed as it stands: {shown}"
    );
    let help = "give a rule or a `%token` to one that stands for a kind of word; brackets and signs with no quotes are operators";
    report.warn(SpanMessage::new(at, message).help(help));
    let has_words = keywords.iter().any(|word| word.chars().count() > 1);
    let keywords: HashSet<String> = keywords.into_iter().collect();
    for token in tokens {
        if let Some(keyword) = token.name().and_then(|name| keywords.get(name)) {
            token.kind = Kind::Atom(Expr::text(keyword));
        }
    }
    (has_words && !reads_spaces).then_some(Split::Words)
}

/// Returns whether a name is one word, or a token name in capitals such as `KW_FOR`.
fn could_be_keyword(name: &str) -> bool {
    name.chars().all(char::is_alphanumeric)
        || name
            .chars()
            .all(|c| c.is_uppercase() || c.is_numeric() || c == '_')
}

/// Replaces `ε`, `empty` and `epsilon` with the empty string, unless the file defines them.
pub(super) fn read_empty_names(tokens: &mut [Token], declared: impl Fn(&str) -> bool) {
    for empty in ["ε", "ϵ", "empty", "epsilon"] {
        if !declared(empty) && defined_names(tokens).all(|name| name != empty) {
            for token in tokens
                .iter_mut()
                .filter(|token| token.name() == Some(empty))
            {
                token.kind = Kind::Atom(Expr::EMPTY);
            }
        }
    }
}
