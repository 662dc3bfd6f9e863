//! The cross-check of `A - B`. The expected language is computed from the definition, on sets of short words.

use std::collections::BTreeSet;
use std::ops::Range;

use allparse::{Engine, Language, ParseError};
use anyhow::{Result, bail, ensure};
use cfg_formats::Notation;
use fastrand::Rng;

const MAX_WORD_LENGTH: usize = 5;
const LETTERS: [char; 3] = ['a', 'b', 'c'];
const RULES: usize = 3;

type Words = BTreeSet<String>;

enum Expr {
    Letter(char),
    AllBut(char),
    Rule(usize),
    Concat(Box<[Expr; 2]>),
    Union(Box<[Expr; 2]>),
    Minus(Box<[Expr; 2]>),
    Option(Box<Expr>),
    Star(Box<Expr>),
}

/// Where the rules may name each other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Recursion {
    None,
    First,
    Last,
    /// The rules need not be regular, so an answer may be refused; but it must not be wrong.
    Anywhere,
}

/// How the input is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InputMode {
    Characters,
    Words,
    /// The difference is the pattern of a token.
    Token,
}

struct Generator {
    random: Rng,
    mode: InputMode,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.u64(..bound as u64) as usize
    }

    fn expr(&mut self, depth: usize, names_rules: bool, subtracts: bool) -> Expr {
        let letter = LETTERS[self.below(LETTERS.len())];
        let form = self.below(if depth == 0 { 4 } else { 12 });
        let mut inner = || self.expr(depth - 1, names_rules, subtracts);
        match form {
            4..=6 => Expr::Concat([inner(), inner()].into()),
            7 | 8 => Expr::Union([inner(), inner()].into()),
            9 if subtracts => Expr::Minus([inner(), inner()].into()),
            9 => Expr::Option(inner().into()),
            10 | 11 => Expr::Star(inner().into()),
            0 | 1 if names_rules => Expr::Rule(self.below(RULES)),
            2 if self.mode != InputMode::Words => Expr::AllBut(letter),
            _ => Expr::Letter(letter),
        }
    }

    fn rule(&mut self, recursion: Recursion) -> Expr {
        let (base, other) = (self.expr(1, false, true), self.expr(1, false, false));
        let name = Expr::Rule(self.below(RULES));
        let step = match recursion {
            Recursion::None => other,
            Recursion::First => Expr::Concat([name, other].into()),
            Recursion::Last => Expr::Concat([other, name].into()),
            Recursion::Anywhere => self.expr(2, true, false),
        };
        Expr::Union([base, step].into())
    }
}

/// Concatenates two languages, and keeps the words of up to [`MAX_WORD_LENGTH`] letters.
fn concatenate(firsts: &Words, seconds: &Words) -> Words {
    let pairs = firsts.iter().flat_map(|first| {
        let fitting = seconds
            .iter()
            .filter(|second| first.len() + second.len() <= MAX_WORD_LENGTH);
        fitting.map(move |second| format!("{first}{second}"))
    });
    pairs.collect()
}

/// Applies `grow` until the value no longer changes.
fn fixed_point<T: PartialEq>(mut known: T, grow: impl Fn(&T) -> T) -> T {
    loop {
        let next = grow(&known);
        if next == known {
            return known;
        }
        known = next;
    }
}

impl Expr {
    fn words(&self, rules: &[Words]) -> Words {
        let empty = Words::from([String::new()]);
        match self {
            Self::Letter(letter) => [letter.to_string()].into(),
            Self::AllBut(letter) => {
                let others = LETTERS.iter().filter(|other| *other != letter);
                others.map(char::to_string).collect()
            }
            Self::Rule(index) => rules[*index].clone(),
            Self::Concat(operands) => {
                concatenate(&operands[0].words(rules), &operands[1].words(rules))
            }
            Self::Union(operands) => &operands[0].words(rules) | &operands[1].words(rules),
            Self::Minus(operands) => &operands[0].words(rules) - &operands[1].words(rules),
            Self::Option(inner) => &inner.words(rules) | &empty,
            Self::Star(inner) => {
                let once = inner.words(rules);
                fixed_point(empty, |known| known | &concatenate(known, &once))
            }
        }
    }

    fn to_ebnf(&self) -> String {
        let infix = |operands: &[Self; 2], operator| {
            format!(
                "({} {operator} {})",
                operands[0].to_ebnf(),
                operands[1].to_ebnf()
            )
        };
        match self {
            Self::Letter(letter) => format!("'{letter}'"),
            Self::AllBut(letter) => format!("[^{letter}<]"),
            Self::Rule(index) => format!("r{index}"),
            Self::Concat(operands) => infix(operands, ""),
            Self::Union(operands) => infix(operands, "|"),
            Self::Minus(operands) => infix(operands, "-"),
            Self::Option(inner) => format!("({})?", inner.to_ebnf()),
            Self::Star(inner) => format!("({})*", inner.to_ebnf()),
        }
    }
}

/// Checks the grammars with these numbers on every short word, and says whether all passed.
pub fn check(seed: u64, numbers: Range<u64>) -> bool {
    crate::tally::check_each("differences", numbers, |number| {
        let mode = [InputMode::Characters, InputMode::Words, InputMode::Token][number as usize % 3];
        let recursions = [
            Recursion::None,
            Recursion::First,
            Recursion::Last,
            Recursion::Anywhere,
        ];
        let recursion = recursions[number as usize % recursions.len()];
        let random = Rng::with_seed(seed.rotate_left(32) ^ number);
        let mut generator = Generator { random, mode };
        let rules: Vec<Expr> = (0..RULES).map(|_| generator.rule(recursion)).collect();
        let top = Expr::Minus([3, 2].map(|depth| generator.expr(depth, true, true)).into());
        let mut text = match mode {
            InputMode::Characters => format!("s ::= '<' {}\n", top.to_ebnf()),
            InputMode::Words => format!(
                "/* allparse: %split words */\ns ::= '<' {}\n",
                top.to_ebnf()
            ),
            InputMode::Token => format!("s ::= T\n@terminals\nT ::= '<' {}\n", top.to_ebnf()),
        };
        for (index, rule) in rules.iter().enumerate() {
            text += &format!("r{index} ::= {}\n", rule.to_ebnf());
        }
        let grow = |known: &Vec<Words>| rules.iter().map(|rule| rule.words(known)).collect();
        let language = top.words(&fixed_point(vec![Words::new(); RULES], grow));
        compare(&text, &language, mode, recursion == Recursion::Anywhere)
            .map_err(|problem| format!("{problem:#}\n{text}"))
    })
}

/// Checks every short word. Returns the number of words that got an answer.
fn compare(grammar: &str, expected: &Words, mode: InputMode, may_refuse: bool) -> Result<usize> {
    let language = Language::builder().build(&Notation::Ebnf.read(grammar)?)?;
    let letters = LETTERS.map(|letter| letter.to_string()).into();
    let words = fixed_point(Words::from([String::new()]), |known| {
        known | &concatenate(known, &letters)
    });
    let mut answered = 0;
    for word in &words {
        let gap = if mode == InputMode::Words { " " } else { "" };
        let text: String = word
            .chars()
            .map(|letter| format!("{gap}{letter}"))
            .collect();
        match language.recognize(&format!("<{text}")) {
            Ok(verdict) => ensure!(
                verdict == expected.contains(word),
                "{word:?} gets {verdict}"
            ),
            Err(ParseError::Undecidable { .. }) if may_refuse => continue,
            Err(error) => bail!("{word:?} gets no answer: {error}"),
        }
        answered += 1;
    }
    Ok(answered)
}
