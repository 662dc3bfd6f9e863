//! Generates texts to try on a grammar.

use allparse::cfg_inspect::RandomSentences;
use allparse::{Grammar, Limits};
use fastrand::Rng;

const LENGTHS: [usize; 10] = [2, 3, 4, 5, 6, 8, 9, 12, 17, 24];
const SENTENCES_PER_LENGTH: usize = 5;

/// Returns short random strings over `letters`.
pub fn random_strings(letters: &str, random: &mut Rng) -> Vec<String> {
    let letters: Vec<char> = letters.chars().collect();
    let text = |number: usize| {
        let letter = |_| letters[random.usize(..letters.len())];
        (0..number.div_ceil(10)).map(letter).collect()
    };
    (0..70).map(text).collect()
}

/// Returns random sentences, and a mutated copy of each.
pub fn random_sentences(grammar: &Grammar, random: &mut Rng) -> Vec<String> {
    let mut texts = Vec::new();
    for length in LENGTHS {
        // A grammar may have no sentence of some length.
        let drawn = RandomSentences::uniform(grammar, length, random.u64(..), &Limits::default());
        for sentence in drawn
            .into_iter()
            .flatten()
            .take(SENTENCES_PER_LENGTH)
            .flatten()
        {
            texts.push(mutate(&sentence.text(), random));
            texts.push(sentence.text());
        }
    }
    texts.sort();
    texts.dedup();
    texts
}

/// Deletes, copies or swaps one character, or changes it to upper case.
fn mutate(text: &str, random: &mut Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let mut random_index = || random.usize(..characters.len().max(1));
    let (here, there) = (random_index(), random_index());
    match (characters.get(here), random.u32(..4)) {
        (None, _) => {}
        (_, 0) => drop(characters.remove(here)),
        (Some(&character), 1) => characters.insert(there, character),
        (_, 2) => characters.swap(here, there),
        _ => characters[here].make_ascii_uppercase(),
    }
    characters.into_iter().collect()
}
