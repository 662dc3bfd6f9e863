//! The cross-check of repair. It lists the short sentences of a generated grammar, and measures each one's edit
//! distance from the input.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use allparse::cfg_repair::{Options, Repair, RepairError, Repairer, Repairs};
use anyhow::{Result, ensure};
use cfg_core::{Engine, Grammar, Input, Limits};
use fastrand::Rng;

/// Sentences are listed up to this length.
const MAX_SENTENCE_LENGTH: usize = 6;
const INPUTS_PER_GRAMMAR: usize = 12;
/// With this many tokens before it, an input is repaired region by region. A prefix that every sentence has changes no
/// distance.
const PADDING: usize = 1_001;
const WEIGHT_TOLERANCE: f64 = 1e-6;

/// A left side, a right side and a weight. Capitals are nonterminals.
type PlainRule = (char, String, f64);
/// Sentences, each with the weight of its heaviest derivation.
type Sentences = BTreeMap<String, f64>;

/// Checks the grammars with these numbers, and says whether all passed.
pub fn check(seed: u64, numbers: Range<u64>) -> bool {
    crate::tally::check_each("repair", numbers, |number| {
        let mut random = Rng::with_seed(seed.rotate_left(32) ^ number);
        let rules = random_rules(&mut random);
        let text = write_grammar(&rules, number % 2 == 0);
        check_grammar(&rules, &text, &mut random).map_err(|problem| format!("{problem:#}\n{text}"))
    })
}

/// Each nonterminal has a rule. Empty rules, cycles and useless rules all occur.
fn random_rules(random: &mut Rng) -> Vec<PlainRule> {
    let nonterminals = &['S', 'A', 'B', 'C'][..random.usize(1..=4)];
    let mut rules: Vec<PlainRule> = Vec::new();
    for &lhs in nonterminals {
        for _ in 0..random.usize(1..=3) {
            let length = random.usize(0..=4);
            let symbol = |_| {
                if random.u8(..5) < 2 {
                    nonterminals[random.usize(..nonterminals.len())]
                } else {
                    random.char('a'..='c')
                }
            };
            let rhs: String = (0..length).map(symbol).collect();
            if !rules.iter().any(|rule| (rule.0, &rule.1) == (lhs, &rhs)) {
                rules.push((lhs, rhs, f64::from(random.u8(1..=16)) / 16.0));
            }
        }
    }
    rules
}

fn write_grammar(rules: &[PlainRule], is_weighted: bool) -> String {
    let symbol = |letter: char| {
        if letter.is_uppercase() {
            format!(" {letter}")
        } else {
            format!(" '{letter}'")
        }
    };
    let rule = |(lhs, rhs, weight): &PlainRule| {
        let weight = if is_weighted {
            format!(" [{weight}]")
        } else {
            String::new()
        };
        format!(
            "{lhs} ->{}{weight}\n",
            rhs.chars().map(symbol).collect::<String>()
        )
    };
    rules.iter().map(rule).collect()
}

/// Applies all rules until no nonterminal gains a sentence or a heavier derivation.
fn short_sentences(rules: &[PlainRule]) -> Sentences {
    let mut known: BTreeMap<char, Sentences> = ('a'..='c')
        .map(|letter| (letter, [(letter.into(), 1.0)].into()))
        .collect();
    loop {
        let before = known.clone();
        for (lhs, rhs, weight) in rules {
            let mut prefixes = Sentences::from([(String::new(), *weight)]);
            for symbol in rhs.chars() {
                prefixes = concatenations(&prefixes, known.entry(symbol).or_default());
            }
            for (sentence, weight) in prefixes {
                keep_heavier(known.entry(*lhs).or_default(), sentence, weight);
            }
        }
        if known == before {
            return known.remove(&'S').unwrap_or_default();
        }
    }
}

fn concatenations(lefts: &Sentences, rights: &Sentences) -> Sentences {
    let mut all = Sentences::new();
    for (left, left_weight) in lefts {
        for (right, right_weight) in rights
            .iter()
            .filter(|(right, _)| left.len() + right.len() <= MAX_SENTENCE_LENGTH)
        {
            keep_heavier(
                &mut all,
                format!("{left}{right}"),
                left_weight * right_weight,
            );
        }
    }
    all
}

fn keep_heavier(sentences: &mut Sentences, sentence: String, weight: f64) {
    let known = sentences.entry(sentence).or_insert(weight);
    *known = known.max(weight);
}

/// Levenshtein's distance.
pub fn distance<T: PartialEq>(from: &[T], to: &[T]) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (done, old) in from.iter().enumerate() {
        let mut next = vec![done + 1];
        for (column, new) in to.iter().enumerate() {
            next.push(
                (row[column] + usize::from(old != new))
                    .min(row[column + 1] + 1)
                    .min(next[column] + 1),
            );
        }
        row = next;
    }
    row[to.len()]
}

/// Checks the repairs of random words, and returns the number of words that were checked.
fn check_grammar(rules: &[PlainRule], text: &str, random: &mut Rng) -> Result<usize> {
    let limits = Limits::default();
    let grammar: Grammar = format!("%split chars\n{text}").parse()?;
    let repairer = Repairer::new(&grammar, &limits);
    let is_empty = matches!(repairer, Err(RepairError::EmptyLanguage));
    ensure!(
        is_empty != grammar.is_productive(grammar.start()),
        "whether the language is empty is wrong"
    );
    if is_empty {
        return Ok(1);
    }
    let (repairer, sentences) = (repairer?, short_sentences(rules));
    let mut checked = 0;
    for number in 0..INPUTS_PER_GRAMMAR {
        // No grammar has the letter d.
        let word: String = (0..random.usize(0..=5))
            .map(|_| random.char('a'..='d'))
            .collect();
        let from_word = |sentence: &String| distance(word.as_bytes(), sentence.as_bytes());
        // If the nearest listed sentence is too far, one that is too long for the list may be as near.
        let fewest = sentences.keys().map(from_word).min();
        let Some(fewest) = fewest.filter(|fewest| word.len() + fewest <= MAX_SENTENCE_LENGTH)
        else {
            continue;
        };
        let mut nearest = sentences.clone();
        nearest.retain(|sentence, _| from_word(sentence) == fewest);
        let input = Input::from_text(&grammar, &word, &limits)?;
        for max_repairs in [usize::MAX, 1 + number % 3] {
            let repairs =
                repairer.repair(&input, Options::default().with_max_repairs(max_repairs))?;
            ensure!(
                (repairs.edits(), repairs.is_minimal()) == (fewest, true),
                "{word:?} takes {fewest} edits, not {}",
                repairs.edits()
            );
            compare(&word, &repairs, &nearest, max_repairs)?;
        }
        if number < 2 {
            check_regions(text, grammar.is_weighted(), &word, fewest)?;
        }
        checked += 1;
    }
    Ok(checked)
}

/// Checks that the repairs are distinct nearest sentences, as many as asked for, and in order of weight.
fn compare(word: &str, repairs: &Repairs, nearest: &Sentences, max_repairs: usize) -> Result<()> {
    let found: Vec<String> = repairs.iter().map(|repair| applied(word, repair)).collect();
    let distinct: BTreeSet<&String> = found.iter().collect();
    let are_right = distinct.len() == found.len()
        && found.len() == max_repairs.min(nearest.len())
        && found.iter().all(|sentence| nearest.contains_key(sentence))
        && repairs
            .iter()
            .all(|repair| repair.changes().len() == repairs.edits());
    ensure!(
        are_right,
        "{word:?} gives {found:?}, and the nearest are {:?}",
        nearest.keys()
    );
    if repairs.best().input().grammar().is_weighted() {
        let mut weights: Vec<f64> = nearest.values().copied().collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        let has_expected_weight = |(sentence, weight): (&String, f64)| {
            (nearest[sentence] / weight).ln().abs() < WEIGHT_TOLERANCE
        };
        ensure!(
            found.iter().zip(weights).all(has_expected_weight),
            "{word:?} gives {found:?}, which is not the order of {nearest:?}"
        );
    }
    Ok(())
}

/// The word with a repair's changes made.
fn applied(word: &str, repair: &Repair) -> String {
    let mut text = word.to_owned();
    for change in repair.changes().iter().rev() {
        let plain = repair.input().grammar().plain();
        let inserted = change
            .inserts()
            .and_then(|terminal| plain.definition(terminal).text());
        let deleted = change.token()..change.token() + usize::from(change.deletes());
        text.replace_range(deleted, inserted.unwrap_or_default());
    }
    text
}

/// Checks a long input: its repair must be a sentence, and may be called minimal only if it is.
fn check_regions(text: &str, is_weighted: bool, word: &str, fewest: usize) -> Result<()> {
    let (padding, limits) = ("z".repeat(PADDING), Limits::default());
    let weight = if is_weighted { "[1]" } else { "" };
    let grammar: Grammar =
        format!("%split chars\nTop -> '{padding}' S {weight}\n{text}").parse()?;
    let padded = padding + word;
    let input = Input::from_text(&grammar, &padded, &limits)?;
    let repairs =
        Repairer::new(&grammar, &limits)?.repair(&input, Options::default().with_max_repairs(2))?;
    let edits = repairs.edits();
    ensure!(
        edits == fewest || (edits > fewest && !repairs.is_minimal()),
        "padded, {word:?} takes {fewest} edits, not {edits}"
    );
    let parser = allparse::Parser::new(&grammar)?;
    for repair in repairs.iter() {
        let is_sentence = parser.recognize(&applied(&padded, repair))?
            && parser.recognize_input(&repair.repaired())?;
        ensure!(is_sentence, "padded, a repair of {word:?} is no sentence");
    }
    Ok(())
}
