//! Warnings for files with no quotes, where any word is a terminal, about words that are seldom meant as one.

use hashbrown::{HashMap, HashSet};

use super::rules::{Alternative, WrittenRules};
use super::source::Source;
use super::textbook::{Names, is_empty_word};
use super::words::Word;
use crate::Diagnostic;

/// What people write for the empty string, other than the signs that are read as it.
const NEARLY_EMPTY: &str =
    r"ɛ є ∈ ∊ ϶ 𝜀 𝜖 𝛆 𝜺 𝝐 𝜆 ∅ \epsilon \varepsilon \lambda %empty empty epsilon lambda";

/// Some books write these for the empty string, and many grammars have them as terminals.
const MAYBE_EMPTY: [&str; 3] = ["e", "^", "$"];

/// Characters that a typeset page may have instead of the bar between alternatives.
const NEARLY_BARS: [char; 5] = ['∣', '│', '｜', '¦', 'ǀ'];

const HOW_TO_SILENCE: &str = "a `%style` line turns this warning off";

/// Warns of likely typos and foreign conventions: look-alikes of `ε` and `|`, commas between alternatives, a name in
/// the wrong case, weights without brackets, and punctuation at the end of each rule.
pub(super) fn warn<'t>(written: &WrittenRules<'t>, source: &mut Source<'t>, names: &Names<'t>) {
    let mut report = |spelled: &str, finding: &str, advice: &str| {
        source.report(
            spelled,
            Diagnostic::warning(finding).with_help(format!("{advice} ({HOW_TO_SILENCE})")),
        );
    };
    let words_of = |alternative: &Alternative<'t>| {
        written.words[alternative.words.clone()]
            .iter()
            .filter_map(|(word, spelled)| match word {
                Word::Bare(text) => Some((&**text, *spelled)),
                _ => None,
            })
    };
    let left_sides = written
        .alternatives
        .iter()
        .map(|alternative| &*alternative.lhs);
    let by_lower_case: HashMap<_, _> = left_sides.map(|name| (name.to_lowercase(), name)).collect();
    let mut seen = HashSet::new();
    for alternative in &written.alternatives {
        for (word, spelled) in
            words_of(alternative).filter(|(word, _)| !names.has(word) && seen.insert(*word))
        {
            let is_nearly_empty = NEARLY_EMPTY
                .split(' ')
                .any(|sign| sign.eq_ignore_ascii_case(word));
            let is_listed = word
                .strip_suffix(',')
                .is_some_and(|w| w.len() > 1 && w.chars().all(char::is_lowercase));
            let is_capitalised =
                word.starts_with(char::is_uppercase) && word.chars().nth(1).is_some();
            let other_case = is_capitalised
                .then(|| by_lower_case.get(&word.to_lowercase()))
                .flatten();
            if is_nearly_empty && alternative.words.len() == 1 && !is_empty_word(word) {
                report(
                    spelled,
                    &format!("`{word}` is not read as the empty string"),
                    "write ε for that",
                );
            } else if let Some(bar) = word.chars().find(|c| NEARLY_BARS.contains(c)) {
                let finding = format!("`{bar}` is read as a terminal, not as the bar `|`");
                report(spelled, &finding, "put `|` between alternatives");
            } else if is_listed {
                report(
                    spelled,
                    &format!("`{word}` is read with its comma"),
                    "put `|` between alternatives",
                );
            } else if let Some(other_case) = other_case.filter(|&&other_case| {
                other_case != alternative.lhs && other_case.starts_with(char::is_uppercase)
            }) {
                report(
                    spelled,
                    &format!("`{word}` has no rule, so it is a terminal"),
                    &format!("did you mean `{other_case}`?"),
                );
            }
        }
    }
    let sides: Vec<(&str, Vec<_>)> = (written.alternatives.iter())
        .map(|alternative| (&*alternative.lhs, words_of(alternative).collect()))
        .collect();
    for sign in MAYBE_EMPTY.into_iter().filter(|sign| seen.contains(sign)) {
        if let Some(spelled) = used_as_empty(sign, &sides) {
            let finding = format!("`{sign}` is read as a terminal, not as the empty string");
            report(spelled, &finding, "write ε for that");
        }
    }
    let last_word = |alternative| words_of(alternative).next_back().map_or("", |word| word.1);
    let is_decimal = |word: &str| word.contains('.') && word.parse::<f64>().is_ok();
    if let [first, ..] = &written.alternatives[..]
        && first.words.len() > 1
        && written
            .alternatives
            .iter()
            .all(|alternative| is_decimal(last_word(alternative)))
    {
        let number = last_word(first);
        report(
            number,
            "each rule's last number is read as a terminal",
            &format!("a weight is written [{number}]"),
        );
    }
    let definitions = written
        .alternatives
        .chunk_by(|left, right| left.lhs == right.lhs);
    let ends: Vec<_> = definitions.filter_map(<[_]>::last).map(last_word).collect();
    if ends.len() > 1 && ends.iter().all(|end| end.ends_with([',', ';', '.'])) {
        let sign = &ends[0][ends[0].len() - 1..];
        report(
            sign,
            "the sign at the end of each rule is read as a terminal",
            "a rule ends with its line",
        );
    }
}

/// Warns of a single capital letter that has no rule, in a file whose nonterminals are capitals. It is more likely a
/// mistake than a terminal, unless there are so many that the terminals are capitals too.
pub(super) fn warn_of_lone_capitals<'t>(
    written: &WrittenRules<'t>,
    source: &mut Source<'t>,
    names: &Names<'t>,
) {
    const MAX_LONE_CAPITALS: usize = 2;
    let mut seen = HashSet::new();
    let terminals = written
        .words
        .iter()
        .filter_map(|(word, spelled)| match word {
            Word::Bare(text) | Word::Literal(text) if !names.has(text) => Some((&**text, *spelled)),
            _ => None,
        });
    let is_capital = |text: &str| matches!(text.as_bytes(), [b'A'..=b'Z']);
    let capitals: Vec<_> =
        (terminals.filter(|(text, _)| is_capital(text) && seen.insert(*text))).collect();
    if capitals.len() <= MAX_LONE_CAPITALS {
        for (capital, spelled) in capitals {
            let warning =
                Diagnostic::warning(format!("`{capital}` has no rule, so it is a terminal"));
            source.report(
                spelled,
                warning.with_help(format!(
                    "give it a rule if it is a nonterminal ({HOW_TO_SILENCE})"
                )),
            );
        }
    }
}

/// Returns the first occurrence of `sign`, if it is used as a sign for the empty string would be: only as a whole
/// alternative beside others, in a file with no other such sign, and not in a list of letters or operators. `sides` has
/// each alternative's left side, and its words with the text that spells them.
fn used_as_empty<'t>(sign: &str, sides: &[(&str, Vec<(&str, &'t str)>)]) -> Option<&'t str> {
    let alone = |words: &[(&str, &str)]| matches!(words, [(word, _)] if *word == sign);
    let (lhs, first) = sides.iter().find(|(_, words)| alone(words))?;
    let is_unspaced = sides.iter().all(|(_, words)| words.len() <= 1);
    let mut others = sides.iter().filter(|(_, words)| !alone(words));
    let is_a_terminal = others.clone().any(|(_, words)| {
        let holds_sign = |word: &str| word == sign || (is_unspaced && word.contains(sign));
        words.is_empty()
            || words
                .iter()
                .any(|(word, _)| holds_sign(word) || is_empty_word(word))
    });
    let has_sibling = others.clone().any(|(other, _)| other == lhs);
    let is_of_its_kind = |word: &str| match sign {
        "e" => matches!(word, "d" | "f" | "i" | "E"),
        _ => word.chars().all(|c| c.is_ascii_punctuation()),
    };
    let is_in_list = others.any(|(other, words)| {
        other == lhs && matches!(words[..], [(word, _)] if is_of_its_kind(word))
    });
    (has_sibling && !is_a_terminal && !is_in_list).then_some(first[0].1)
}

/// Returns the first word that contains a name of several characters which no rule uses on its own. For example, `abC`
/// contains the left side of `bC -> bc`, and `a<S>b` that of `<S>`.
pub(super) fn word_with_unused_name<'w>(
    written: &WrittenRules<'_>,
    names: &Names<'_>,
    mut long_words: impl Iterator<Item = (&'w str, &'w str)>,
) -> Option<(&'w str, &'w str)> {
    let mut unused: HashSet<&str> = names
        .iter()
        .filter(|name| name.chars().nth(1).is_some())
        .collect();
    for (word, _) in &written.words {
        if let Word::Bare(text) = word {
            unused.remove(&**text);
        }
    }
    // A name in lower-case letters is part of many words by chance.
    unused.retain(|name| !name.chars().skip(1).all(char::is_lowercase));
    if unused.is_empty() {
        return None;
    }
    long_words.find(|word| names.split(word.0).any(|part| unused.contains(part)))
}
