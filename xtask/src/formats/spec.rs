//! Generates grammars with awkward names and characters, and computes their languages from the expressions alone.

use std::collections::BTreeSet;

use fastrand::Rng;

/// Names that some notation could take for a class, a core rule, a keyword or another name.
const NAMES: [&str; 14] = [
    "s", "E", "ab", "a-f", "a-b", "op", "item", "DIGIT", "empty", "x1", "rule-2", "e", "aA", "root",
];
/// Characters that mean something in some notation.
const CHARACTERS: &str = "abefxAB01 \t\n\"'`\\#;.,:=|/*+?-^$%&!<>[](){}εé’→";
const LETTERS: usize = 3;
const MAX_RULES: usize = 4;
const MAX_DEPTH: u32 = 3;
pub const MAX_WORD_LENGTH: usize = 3;

pub enum Expr {
    /// An index into the rules.
    Rule(usize),
    /// A string, which may be empty.
    Text(String),
    /// Every character from the first to the second.
    Range(char, char),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Optional(Box<Expr>),
    Star(Box<Expr>),
}

pub struct GrammarSpec {
    /// The first rule is the start.
    pub rules: Vec<(&'static str, Expr)>,
    /// The characters that words are made of, in order.
    letters: Vec<char>,
}

type Words = BTreeSet<String>;

impl GrammarSpec {
    pub fn random(random: &mut Rng) -> Self {
        let mut letters = random.choose_multiple(CHARACTERS.chars(), LETTERS);
        if random.bool() {
            letters[..2].copy_from_slice(&['a', if random.bool() { 'b' } else { 'f' }]);
        }
        letters.sort_unstable();
        letters.dedup();
        let count = random.usize(1..=MAX_RULES);
        let mut names = random.choose_multiple(NAMES, count);
        // ABNF's names match in any case, and GBNF starts at `root`.
        names.sort_by_key(|name| (*name != "root", name.to_lowercase()));
        names.dedup_by_key(|name| name.to_lowercase());
        let rules = (names.iter())
            .map(|&name| (name, Expr::random(random, &letters, names.len(), MAX_DEPTH)))
            .collect();
        Self { rules, letters }
    }

    /// Returns every word over its letters, of up to [`MAX_WORD_LENGTH`] characters.
    pub fn words(&self) -> Words {
        repeated(&self.letters.iter().map(char::to_string).collect())
    }

    /// Returns the short words that it derives: the least solution of its rules as equations.
    pub fn language(&self) -> Words {
        let mut known = vec![Words::new(); self.rules.len()];
        loop {
            let next: Vec<_> = (self.rules.iter())
                .map(|(_, body)| body.words(&known, &self.letters))
                .collect();
            if next == known {
                return known.swap_remove(0);
            }
            known = next;
        }
    }
}

impl Expr {
    fn random(random: &mut Rng, letters: &[char], rules: usize, depth: u32) -> Self {
        let letter = |random: &mut Rng| letters[random.usize(..letters.len())];
        let inner = |random: &mut Rng| Self::random(random, letters, rules, depth - 1);
        let several = |random: &mut Rng| (0..random.usize(2..=3)).map(|_| inner(random)).collect();
        match random.u32(if depth == 0 { 0..6 } else { 3..14 }) {
            0 | 3 => Self::Rule(random.usize(..rules)),
            1 | 2 => Self::Text(letter(random).into()),
            4 => Self::Text((0..random.usize(..=2)).map(|_| letter(random)).collect()),
            5 => {
                let (first, second) = (letter(random), letter(random));
                Self::Range(first.min(second), first.max(second))
            }
            6..=7 => Self::Sequence(several(random)),
            8..=10 => Self::Choice(several(random)),
            11..=12 => Self::Optional(Box::new(inner(random))),
            _ => Self::Star(Box::new(inner(random))),
        }
    }

    fn words(&self, known: &[Words], letters: &[char]) -> Words {
        let words_of = |item: &Self| item.words(known, letters);
        match self {
            Self::Rule(index) => known[*index].clone(),
            Self::Text(text) => Words::from([text.clone()]),
            Self::Range(low, high) => (letters.iter())
                .filter(|letter| (low..=high).contains(letter))
                .map(char::to_string)
                .collect(),
            Self::Sequence(items) => (items.iter())
                .fold(Words::from([String::new()]), |words, item| {
                    concatenate(&words, &words_of(item))
                }),
            Self::Choice(items) => items.iter().flat_map(words_of).collect(),
            Self::Optional(item) => words_of(item).into_iter().chain([String::new()]).collect(),
            Self::Star(item) => repeated(&words_of(item)),
        }
    }
}

/// Concatenates two languages, and keeps the short words.
fn concatenate(firsts: &Words, seconds: &Words) -> Words {
    let pairs = firsts
        .iter()
        .flat_map(|first| seconds.iter().map(move |second| format!("{first}{second}")));
    pairs
        .filter(|word| word.chars().count() <= MAX_WORD_LENGTH)
        .collect()
}

/// Returns the short words of the Kleene closure.
fn repeated(once: &Words) -> Words {
    (0..MAX_WORD_LENGTH).fold(Words::from([String::new()]), |words, _| {
        &words | &concatenate(&words, once)
    })
}
