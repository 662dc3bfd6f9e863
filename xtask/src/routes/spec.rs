//! A random grammar that is independent of any notation, and random sentences of it.

use fastrand::Rng;

/// The nonterminals' names. The first is the start symbol.
pub const NAMES: [&str; 4] = ["start", "one", "two", "three"];

/// A sentence is abandoned once its derivation is this deep, or it has this many tokens.
const MAX_DEPTH: usize = 6;
const MAX_TOKENS: usize = 9;

/// A terminal, with the texts that it matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// The name of a token that has a pattern. A literal has none.
    pub name: Option<&'static str>,
    /// A regular expression, written so that every notation with patterns can read it.
    pub pattern: &'static str,
    /// The first is the text of a literal.
    pub texts: &'static [&'static str],
}

const fn literal(texts: &'static [&'static str]) -> Token {
    Token {
        name: None,
        pattern: "",
        texts,
    }
}

const fn named(name: &'static str, pattern: &'static str, texts: &'static [&'static str]) -> Token {
    Token {
        name: Some(name),
        pattern,
        texts,
    }
}

/// Some literals are prefixes of others, and some match a pattern too, so that the lexer's options matter.
pub const LITERALS: [Token; 7] = [
    literal(&["+"]),
    literal(&["*"]),
    literal(&["++"]),
    literal(&[";"]),
    literal(&["a"]),
    literal(&["b"]),
    literal(&["if"]),
];

pub const PATTERNS: [Token; 3] = [
    named("NUM", "[0-9]+", &["1", "23"]),
    named("ID", "[a-z]+", &["x", "yz", "if"]),
    named("HEX", "[0-9a-f]+", &["c4", "1"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    Optional,
    Star,
    Plus,
}

#[derive(Clone, Debug)]
pub enum Item {
    Token(Token),
    /// An index into [`NAMES`].
    Nonterminal(usize),
    /// Alternatives in parentheses.
    Group(Vec<Vec<Item>>),
    Repeated(Box<Item>, Repetition),
}

/// What a notation can express.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    pub has_patterns: bool,
    pub has_repetitions: bool,
}

#[derive(Debug)]
pub struct Spec {
    pub tokens: Vec<Token>,
    /// The alternatives of each nonterminal.
    pub rules: Vec<Vec<Vec<Item>>>,
    features: Features,
}

impl Spec {
    /// Most grammars are ambiguous, and some are left-recursive, nullable or cyclic.
    pub fn random(features: Features, random: &mut Rng) -> Self {
        let mut tokens = random.choose_multiple(LITERALS, 3);
        if features.has_patterns {
            let count = random.usize(1..=2);
            tokens.extend(random.choose_multiple(PATTERNS, count));
        }
        let mut spec = Self {
            tokens,
            rules: vec![Vec::new(); random.usize(2..=NAMES.len())],
            features,
        };
        for lhs in 0..spec.rules.len() {
            // One alternative uses only later nonterminals, so that every nonterminal is productive.
            let mut alternatives = vec![spec.sequence(lhs + 1, 1, random)];
            for _ in 0..random.usize(1..=3) {
                let alternative = match random.u32(..10) {
                    0..4 if lhs > 0 => spec.operator(lhs, random),
                    4 => Vec::new(),
                    _ => spec.sequence(1, 1, random),
                };
                alternatives.insert(random.usize(..=alternatives.len()), alternative);
            }
            spec.rules[lhs] = alternatives;
        }
        spec
    }

    fn token(&self, random: &mut Rng) -> Item {
        Item::Token(self.tokens[random.usize(..self.tokens.len())])
    }

    /// An infix, prefix or postfix operator, or juxtaposition.
    fn operator(&self, lhs: usize, random: &mut Rng) -> Vec<Item> {
        let operand = || Item::Nonterminal(lhs);
        match random.u32(..8) {
            0..5 => vec![operand(), self.token(random), operand()],
            5 => vec![self.token(random), operand()],
            6 => vec![operand(), self.token(random)],
            _ => vec![operand(), operand()],
        }
    }

    /// Items that use no nonterminal before `first_nonterminal`, with groups nested at most `nesting` deep.
    fn sequence(&self, first_nonterminal: usize, nesting: u32, random: &mut Rng) -> Vec<Item> {
        let length = [1, 1, 1, 2, 2, 3][random.usize(..6)];
        (0..length)
            .map(|_| self.item(first_nonterminal, nesting, random))
            .collect()
    }

    fn item(&self, first_nonterminal: usize, nesting: u32, random: &mut Rng) -> Item {
        let item = match random.u32(..10) {
            0..5 if first_nonterminal < self.rules.len() => {
                Item::Nonterminal(random.usize(first_nonterminal..self.rules.len()))
            }
            5 if self.features.has_repetitions && nesting > 0 => Item::Group(
                (0..2)
                    .map(|_| self.sequence(first_nonterminal, nesting - 1, random))
                    .collect(),
            ),
            _ => self.token(random),
        };
        let repetitions = [Repetition::Optional, Repetition::Star, Repetition::Plus];
        match repetitions.get(random.usize(..16)) {
            Some(&repetition) if self.features.has_repetitions => {
                Item::Repeated(Box::new(item), repetition)
            }
            _ => item,
        }
    }

    /// Returns the token texts of a random sentence, or `None` if it grew too large. With `uses_names`, a token that
    /// has a pattern is given by its name.
    pub fn sentence(&self, uses_names: bool, random: &mut Rng) -> Option<Vec<&'static str>> {
        let (start, mut words) = (Item::Nonterminal(0), Vec::new());
        let mut pending = vec![(&start, 0)];
        while let Some((item, depth)) = pending.pop() {
            if depth > MAX_DEPTH || words.len() > MAX_TOKENS {
                return None;
            }
            let alternatives = match item {
                Item::Token(token) => {
                    words.push(token.spelling(uses_names, random));
                    continue;
                }
                Item::Repeated(item, repetition) => {
                    let count = match repetition {
                        Repetition::Optional => random.usize(0..=1),
                        Repetition::Star => random.usize(0..=3),
                        Repetition::Plus => random.usize(1..=3),
                    };
                    pending.extend(std::iter::repeat_n((&**item, depth), count));
                    continue;
                }
                Item::Nonterminal(index) => &self.rules[*index],
                Item::Group(alternatives) => alternatives,
            };
            let chosen = &alternatives[random.usize(..alternatives.len())];
            pending.extend(chosen.iter().rev().map(|item| (item, depth + 1)));
        }
        Some(words)
    }
}

impl Token {
    /// One of its texts; or its name, for a notation whose input is token names.
    pub fn spelling(self, uses_names: bool, random: &mut Rng) -> &'static str {
        match self.name {
            Some(name) if uses_names => name,
            _ => self.texts[random.usize(..self.texts.len())],
        }
    }
}
