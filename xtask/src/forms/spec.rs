//! Generates grammars with `%ebnf` forms, labels, names, leaves and hidden symbols.

use std::fmt;

use fastrand::Rng;

pub const LETTERS: [char; 2] = ['a', 'b'];
pub const RULE_NAMES: [&str; 3] = ["S", "A", "B"];
const CHILD_NAMES: [&str; 2] = ["x", "y"];
const MAX_DEPTH: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Literal(char),
    /// `[ab]`, which carries a value as a token does.
    AnyLetter,
    Rule(usize),
    Group(Vec<Sequence>),
    Option(Box<Expr>),
    List {
        item: Box<Expr>,
        separator: Option<Box<Expr>>,
        may_be_empty: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Sequence {
    pub items: Vec<(Option<&'static str>, Expr)>,
    pub label: Option<String>,
}

/// Sequences that differ only in their names are one rule.
impl PartialEq for Sequence {
    fn eq(&self, other: &Self) -> bool {
        self.items
            .iter()
            .map(|item| &item.1)
            .eq(other.items.iter().map(|item| &item.1))
    }
}

#[derive(Debug)]
pub struct Definition {
    pub alternatives: Vec<Sequence>,
    pub is_leaf: bool,
    pub is_hidden: bool,
}

#[derive(Debug)]
pub struct GrammarSpec {
    pub rules: Vec<Definition>,
    pub hidden_letter: Option<char>,
}

impl Expr {
    /// Whether it can match with no symbol at all.
    fn can_be_empty(&self) -> bool {
        match self {
            Self::Group(all) => all
                .iter()
                .any(|sequence| sequence.items.iter().all(|item| item.1.can_be_empty())),
            Self::Option(_) => true,
            Self::List {
                item, may_be_empty, ..
            } => *may_be_empty || item.can_be_empty(),
            _ => false,
        }
    }

    fn random(rng: &mut Rng, rules: usize, depth: usize) -> Self {
        let inner = |rng: &mut Rng| Box::new(Self::random(rng, rules, depth + 1));
        match rng.usize(..if depth < MAX_DEPTH { 12 } else { 6 }) {
            0..=2 => Self::Literal(LETTERS[rng.usize(..LETTERS.len())]),
            3 => Self::AnyLetter,
            4 | 5 => Self::Rule(rng.usize(..rules)),
            6 | 7 => {
                let mut sequences = alternatives(rng, rules, depth + 1);
                match &mut sequences[..] {
                    // Brackets around one item, or none, are no group.
                    [only] if only.items.len() < 2 => {
                        only.items.pop().map_or(Self::AnyLetter, |item| item.1)
                    }
                    _ => Self::Group(sequences),
                }
            }
            8 => Self::Option(inner(rng)),
            _ => {
                let item = inner(rng);
                let separator = (rng.usize(..3) == 0).then(|| inner(rng));
                let separator = separator
                    .filter(|separator| !(separator.can_be_empty() && item.can_be_empty()));
                Self::List {
                    item,
                    separator,
                    may_be_empty: rng.bool(),
                }
            }
        }
    }
}

fn alternatives(rng: &mut Rng, rules: usize, depth: usize) -> Vec<Sequence> {
    let mut sequences = Vec::new();
    for number in 0..rng.usize(1..=3) {
        let item = |rng: &mut Rng| {
            let name = (rng.usize(..4) == 0).then(|| CHILD_NAMES[rng.usize(..CHILD_NAMES.len())]);
            (name, Expr::random(rng, rules, depth))
        };
        let length = [0, 1, 1, 1, 2, 2, 3][rng.usize(..7)];
        let items = (0..length).map(|_| item(rng)).collect();
        let sequence = Sequence {
            items,
            label: (rng.usize(..4) == 0).then(|| format!("L{number}")),
        };
        if !sequences.contains(&sequence) {
            sequences.push(sequence);
        }
    }
    sequences
}

impl GrammarSpec {
    pub fn random(rng: &mut Rng) -> Self {
        let count = rng.usize(1..=RULE_NAMES.len());
        let definition = |_| {
            let depth = rng.usize(..MAX_DEPTH);
            Definition {
                alternatives: alternatives(rng, count, depth),
                is_leaf: rng.usize(..4) == 0,
                is_hidden: rng.usize(..6) == 0,
            }
        };
        let rules = (0..count).map(definition).collect();
        Self {
            rules,
            hidden_letter: (rng.usize(..8) == 0).then_some(LETTERS[0]),
        }
    }
}

fn joined(sequences: &[Sequence]) -> String {
    let spell = |sequence: &Sequence| {
        let items = sequence.items.iter().map(|(name, expr)| match name {
            Some(name) => format!("{name}:{expr}"),
            None => expr.to_string(),
        });
        let label = sequence.label.iter().map(|label| format!("=> {label}"));
        items.chain(label).collect::<Vec<_>>().join(" ")
    };
    sequences.iter().map(spell).collect::<Vec<_>>().join(" | ")
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(letter) => write!(f, "'{letter}'"),
            Self::AnyLetter => f.write_str("[ab]"),
            Self::Rule(rule) => f.write_str(RULE_NAMES[*rule]),
            Self::Group(sequences) => write!(f, "({})", joined(sequences)),
            Self::Option(item) => write!(f, "({item}?)"),
            Self::List {
                item,
                separator,
                may_be_empty,
            } => {
                let operator = if *may_be_empty { '*' } else { '+' };
                match separator {
                    Some(separator) => write!(f, "({item} {operator}{operator} {separator})"),
                    None => write!(f, "({item}{operator})"),
                }
            }
        }
    }
}

/// The text of its `.cfg` file.
impl fmt::Display for GrammarSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "%ebnf")?;
        if let Some(letter) = self.hidden_letter {
            writeln!(f, "%hide '{letter}'")?;
        }
        for (name, rule) in RULE_NAMES.iter().zip(&self.rules) {
            if rule.is_leaf {
                writeln!(f, "%leaf {name}")?;
            }
            if rule.is_hidden {
                writeln!(f, "%hide {name}")?;
            }
            writeln!(f, "{name} -> {}", joined(&rule.alternatives))?;
        }
        Ok(())
    }
}
