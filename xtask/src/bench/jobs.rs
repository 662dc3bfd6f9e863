//! The grammars, inputs and expected answers of the workloads.

use std::path::Path;

use anyhow::{Context, Result};
use cfg_core::{Grammar, Input, Limits};
use cfg_formats::Notation;
use fastrand::Rng;
use num_bigint::BigUint;

use super::baseline;
use super::specifications::Document;

/// The origin of a workload's data. A number is a length in tokens, unless its comment says otherwise.
#[derive(Clone, Copy, Debug)]
pub enum DataSource {
    /// A grammar of `large_grammars`, and how many times its sentences are repeated.
    Sentences(&'static str, usize),
    /// A file of `languages`.
    Program(&'static str),
    Treebank,
    Toml,
    /// A large JSON file, by character, under the ambiguous grammar of RFC 8259.
    RfcJson,
    /// A JSON file of the data folder, under `fixtures/json.cfg`.
    JsonText(&'static str),
    /// The same, with `%lexer contextual`.
    ContextualJsonText(&'static str),
    /// A document under the grammar of its own specification.
    Specified(Document),
    RandomWords(usize),
    RandomBrackets(usize),
    Catalan(usize),
    Triples(usize),
    Palindrome(usize),
    Json(usize),
    Left(usize),
    Right(usize),
    RightDecidedLate(usize),
    Nested(usize),
}

/// The data of one workload: a grammar, its inputs and their expected answers.
pub struct Job {
    pub notation: Notation,
    pub grammar: String,
    pub texts: Vec<String>,
    /// For each text: its count, the logarithm of its best weight, or `yes` or `no`.
    pub answers: Vec<String>,
}

pub fn read(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(cfg_core::decode(&bytes)?.into_owned())
}

impl Job {
    pub fn read_grammar(&self) -> Result<Grammar> {
        Ok(self.notation.read(&self.grammar)?)
    }

    pub fn inputs(&self, grammar: &Grammar, limits: &Limits) -> Result<Vec<Input>> {
        let lexer = cfg_lexer::Lexer::new(grammar)?;
        Ok(self
            .texts
            .iter()
            .map(|text| lexer.tokenize(text, limits))
            .collect::<Result<_, _>>()?)
    }

    fn new(grammar: &str, cases: impl IntoIterator<Item = (String, String)>) -> Self {
        let (texts, answers) = cases.into_iter().unzip();
        Self {
            notation: Notation::Cfg,
            grammar: grammar.to_owned(),
            texts,
            answers,
        }
    }

    fn single(grammar: &str, text: String, answer: impl ToString) -> Self {
        Self::new(grammar, [(text, answer.to_string())])
    }
}

impl DataSource {
    pub fn load(self, data: &Path) -> Result<Job> {
        let random = &mut Rng::with_seed(1);
        let rows = |file: &str| -> Result<Vec<Vec<String>>> {
            Ok(read(&data.join(file))?
                .lines()
                .skip(1)
                .map(|line| line.split('\t').map(String::from).collect())
                .collect())
        };
        Ok(match self {
            Self::Sentences(name, repeats) => {
                let lines = read(&data.join(format!("large_grammars/{name}_sentences.txt")))?
                    .repeat(repeats);
                let cases = lines
                    .lines()
                    .filter(|line| !line.starts_with('#'))
                    .filter_map(|line| line.split_once(" : "));
                let cases = cases.map(|(count, words)| (words.to_owned(), count.trim().to_owned()));
                Job::new(
                    &read(&data.join(format!("large_grammars/{name}.cfg")))?,
                    cases,
                )
            }
            Self::Program(file) => {
                let row = rows("languages/expected.tsv")?
                    .into_iter()
                    .find(|row| row[1] == file)
                    .context("no answer")?;
                Job::single(
                    &read(&data.join("languages").join(&row[0]))?,
                    read(&data.join("languages").join(file))?,
                    &row[3],
                )
            }
            Self::Treebank => {
                let cases = rows("treebank/expected.tsv")?
                    .into_iter()
                    .map(|row| (row[2].clone(), row[0].clone()));
                Job::new(&read(&data.join("treebank/treebank.pcfg"))?, cases)
            }
            Self::Toml => {
                let mut paths: Vec<_> = std::fs::read_dir(data.join("abnf/toml"))?
                    .flatten()
                    .map(|e| e.path())
                    .collect();
                paths.sort();
                let cases = paths
                    .iter()
                    .map(|path| Ok((std::fs::read_to_string(path)?, "yes".to_owned())));
                let job = Job::new(
                    &read(&data.join("abnf/toml-1.0.0.abnf"))?,
                    cases.collect::<Result<Vec<_>>>()?,
                );
                Job {
                    notation: Notation::Abnf,
                    ..job
                }
            }
            Self::RfcJson => {
                let job = Job::single(
                    &read(&data.join("abnf/rfc8259-json.abnf"))?,
                    read(&data.join("abnf/json/citm_catalog.json"))?,
                    "yes",
                );
                Job {
                    notation: Notation::Abnf,
                    ..job
                }
            }
            Self::JsonText(file) => {
                let text = read(&data.join(file))?;
                let values = count_values(&serde_json::from_str(&text)?);
                Job::single(include_str!("../../../fixtures/json.cfg"), text, values)
            }
            Self::ContextualJsonText(file) => {
                let text = read(&data.join(file))?;
                let values = count_values(&serde_json::from_str(&text)?);
                let grammar = concat!(
                    "%lexer contextual\n",
                    include_str!("../../../fixtures/json.cfg")
                );
                Job::single(grammar, text, values)
            }
            Self::Specified(document) => document.load(data)?,
            Self::RandomWords(length) => {
                let grammar = "S -> A B | B C\nA -> B A | 'a'\nB -> C C | 'b'\nC -> A B | 'a'";
                let text: String = (0..length)
                    .map(|_| if random.bool() { "a " } else { "b " })
                    .collect();
                let parsed = grammar.parse()?;
                let is_sentence = baseline::accepts_by_rows(
                    &parsed,
                    &Input::from_text(&parsed, &text, &Limits::default())?,
                );
                Job::single(grammar, text, if is_sentence { "yes" } else { "no" })
            }
            Self::RandomBrackets(length) => Job::single(
                "S -> S S | L R | L T\nT -> S R\nL -> '('\nR -> ')'",
                balanced(length, random),
                "yes",
            ),
            Self::Catalan(length) => Job::single(
                "S -> S S | 'a'",
                "a ".repeat(length),
                trees_with_leaves(length, false),
            ),
            Self::Triples(length) => Job::single(
                "S -> 'b' | S S | S S S",
                "b ".repeat(length),
                trees_with_leaves(length, true),
            ),
            Self::Palindrome(length) => {
                // Long runs of one letter keep many centres alive at once.
                let half: Vec<_> = (0..length / 2)
                    .map(|_| if random.u8(..) == 0 { "b " } else { "a " })
                    .collect();
                Job::single(
                    "S -> 'a' S 'a' | 'b' S 'b' |",
                    half.iter().chain(half.iter().rev()).copied().collect(),
                    1,
                )
            }
            Self::Json(length) => Job::single(
                include_str!("../../../fixtures/json-words.cfg"),
                json(length, random),
                1,
            ),
            Self::Left(length) => Job::single("S -> S 'a' | 'a'", "a".repeat(length), 1),
            Self::Right(length) => Job::single("S -> 'a' S | 'a'", "a".repeat(length), 1),
            Self::RightDecidedLate(length) => Job::single(
                "T -> S 'a' 'b'\nS -> 'a' S | 'a'",
                "a".repeat(length - 1) + "b",
                1,
            ),
            Self::Nested(length) => Job::single(
                "S -> '(' S ')' |",
                "(".repeat(length / 2) + &")".repeat(length / 2),
                1,
            ),
        })
    }
}

/// Counts a JSON value and all the values nested in it.
pub fn count_values(value: &serde_json::Value) -> usize {
    1 + match value {
        serde_json::Value::Object(members) => members.values().map(count_values).sum(),
        serde_json::Value::Array(items) => items.iter().map(count_values).sum(),
        _ => 0,
    }
}

/// Generates a uniformly random balanced string. At each step, the probability of `)` is the fraction of the possible
/// completions that start with it.
fn balanced(length: usize, random: &mut Rng) -> String {
    let mut depth = 0;
    let mut bracket = |left: usize| {
        let closes = random.usize(..2 * left * (depth + 1)) < depth * (left + depth + 2);
        depth = if closes { depth - 1 } else { depth + 1 };
        if closes { ") " } else { "( " }
    };
    (1..=length).rev().map(&mut bracket).collect()
}

/// Counts the ordered trees with this many leaves whose nodes have two children, or with `also_three` two or three.
fn trees_with_leaves(leaves: usize, also_three: bool) -> BigUint {
    let (mut trees, mut pairs) = (vec![BigUint::ZERO, 1u8.into()], vec![BigUint::ZERO; 2]);
    for size in 2..=leaves {
        let beside_a_tree = |rest: &[BigUint]| {
            (1..size)
                .map(|first| &trees[first] * &rest[size - first])
                .sum::<BigUint>()
        };
        let (two, three) = (
            beside_a_tree(&trees),
            if also_three {
                beside_a_tree(&pairs)
            } else {
                BigUint::ZERO
            },
        );
        trees.push(&two + three);
        pairs.push(two);
    }
    trees.swap_remove(leaves)
}

/// An array of random values, at least `length` tokens long.
fn json(length: usize, random: &mut Rng) -> String {
    fn value(depth: u32, random: &mut Rng, tokens: &mut Vec<&str>) {
        let is_object = match random.u8(..if depth < 6 { 10 } else { 7 }) {
            scalar @ ..7 => {
                return tokens.push(
                    [
                        "string", "string", "number", "number", "true", "false", "null",
                    ][scalar as usize],
                );
            }
            kind => kind > 7,
        };
        tokens.push(if is_object { "{" } else { "[" });
        for index in 0..random.u8(..7) {
            if index > 0 {
                tokens.push(",");
            }
            tokens.extend(if is_object { &["string", ":"][..] } else { &[] });
            value(depth + 1, random, tokens);
        }
        tokens.push(if is_object { "}" } else { "]" });
    }
    let mut tokens = vec!["[", "null"];
    while tokens.len() < length {
        tokens.push(",");
        value(1, random, &mut tokens);
    }
    tokens.push("]");
    tokens.join(" ")
}
