//! Shrinks an ambiguous sentence by deleting runs of tokens for as long as it stays ambiguous. Most of a random
//! sentence is irrelevant to its ambiguity.

use cfg_auto::Parser;
use cfg_core::{Engine, Limits};

use super::is_cancelled;
use crate::language::{Letter, LetterGrammar, budget};

/// How many shorter sentences are tried, and the steps that each may take.
const MAX_TRIES: usize = 5_000;
const STEPS_PER_TRY: u64 = 2_000_000;

/// Returns an ambiguous subsequence of an ambiguous sentence. Unless the tries run out, no run can be deleted from it.
pub(super) fn shorten(
    language: &LetterGrammar,
    parser: &Parser,
    mut letters: Vec<Letter>,
    limits: &Limits,
) -> Vec<Letter> {
    let each = &budget(limits, STEPS_PER_TRY);
    let is_ambiguous = |letters: &Vec<Letter>| {
        let forest = (language.input(letters, each)).and_then(|input| parser.parse_input(&input));
        forest.is_ok_and(|forest| forest.is_ambiguous())
    };
    let mut tries = 0..MAX_TRIES;
    loop {
        let length = letters.len();
        let widest_first = (1..=length)
            .rev()
            .flat_map(|width| (0..=length - width).map(move |from| from..from + width));
        let shorter = widest_first
            .take_while(|_| tries.next().is_some() && !is_cancelled(limits))
            .map(|deleted| [&letters[..deleted.start], &letters[deleted.end..]].concat())
            .find(is_ambiguous);
        match shorter {
            Some(shorter) => letters = shorter,
            None => return letters,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Spelling;

    #[test]
    fn tokens_irrelevant_to_the_ambiguity_are_deleted() {
        let grammar = "S -> 'x' S | S 'y' 'y' 'z' | '(' E ')'\nE -> E '+' E | 'n'"
            .parse()
            .unwrap();
        let limits = &Limits::default();
        let language =
            LetterGrammar::from_grammar(&grammar, Spelling::Representatives, limits).unwrap();
        let vocabulary = &language.vocabulary;
        let letter = |text| {
            (0..vocabulary.len() as Letter)
                .find(|&letter| vocabulary.text(letter) == text)
                .unwrap()
        };
        let letters = "( n + n + n + n + n ) y y z y y z"
            .split(' ')
            .map(letter)
            .collect();
        let short = shorten(&language, &Parser::new(&grammar).unwrap(), letters, limits);
        assert_eq!(language.sentence(&short).text(), "( n + n + n )");
    }
}
