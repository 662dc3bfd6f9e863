//! The cross-check's `routes` part: every route from a text to its tree gives the same answer.
//!
//! It works on whole `Language`s, in each notation. `spec` generates a grammar, `notations` writes it down, and
//! `properties` compares the routes on its sentences and on broken copies of them.

mod answer;
mod notations;
mod properties;
mod spec;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use notations::GrammarFile;
use properties::Languages;

/// How often a sentence of one grammar is attempted.
const SENTENCE_ATTEMPTS: usize = 12;

/// Checks the grammars of a seed that have these numbers, and returns whether all passed. A case is one text.
pub fn check(seed: u64, numbers: Range<u64>) -> bool {
    crate::tally::check_each("routes", numbers, |number| {
        let random = &mut Rng::with_seed(seed.rotate_left(32) ^ number);
        let file = GrammarFile::random(number, random);
        check_grammar(&file, random).map_err(|problem| {
            let GrammarFile { text, lark_options, leaves, pick, .. } = &file;
            format!("{problem}\nwith Lark's options {lark_options:?}, leaves {leaves:?} and pick {pick:?}, under\n{text}")
        })
    })
}

fn check_grammar(file: &GrammarFile, random: &mut Rng) -> Result<usize, String> {
    let Some(languages) = Languages::new(file)? else {
        return Ok(0);
    };
    let texts = texts(file, random);
    for text in &texts {
        languages
            .check(text)
            .map_err(|problem| format!("on {text:?}, {problem}"))?;
    }
    Ok(texts.len())
}

/// Sentences, and a copy of each with one token deleted, inserted or replaced.
fn texts(file: &GrammarFile, random: &mut Rng) -> BTreeSet<String> {
    let (tokens, uses_names) = (&file.spec.tokens, file.uses_token_names());
    let mut texts = BTreeSet::new();
    for _ in 0..SENTENCE_ATTEMPTS {
        let Some(mut words) = file.spec.sentence(uses_names, random) else {
            continue;
        };
        // With no spaces, the lexer's options decide where tokens end.
        let is_compact = !uses_names && random.u32(..5) == 0;
        let separator = if is_compact { "" } else { file.separator() };
        texts.insert(words.join(separator));

        let index = random.usize(..=words.len());
        let deleted = index..words.len().min(index + random.usize(0..=1));
        let inserts = deleted.is_empty() || random.bool();
        let token = tokens[random.usize(..tokens.len())].spelling(uses_names, random);
        words.splice(deleted, inserts.then_some(token));
        texts.insert(words.join(separator));
    }
    texts
}
