//! Generates random grammars, seeded with the rule patterns that parsers often get wrong.

use std::collections::BTreeSet;

use cfg_core::{CharClass, Nonterminal, Split, Symbol, Terminal, TerminalDef};
use fastrand::Rng;

use super::{below, one_in, pick};
use crate::spec::{GrammarSpec, RuleSpec};

/// Groups of rules that are added together. `"A aB"` is `A -> a B`. Capitals stand for random nonterminals, and small
/// letters for random terminals.
const PATTERNS: &[&[&str]] = &[
    &["A Aa", "A b"],
    &["A aA", "A b"],
    &["A aA", "A "],
    &["A aAB", "B ", "A a"],
    &["A aB", "B A", "A a"],
    &["A Ba", "B Ab", "B c"],
    &["A BAa", "B ", "A b"],
    &["A BAC", "B ", "C ", "A a"],
    &["A B", "B A", "B a"],
    &["A B", "B C", "C A", "C a"],
    &["A A"],
    &["A AA", "A a"],
    &["A AA", "A "],
    &["A AAA", "A AA", "A a"],
    &["A AaA", "A b"],
    &["A aAb", "A "],
    &["A aAa", "A bAb", "A a"],
    &["A BBBB", "B ", "B a"],
    &["A BCBCBCa", "B ", "C ", "C a"],
    &["A aBC", "B ", "C B"],
    &["A BC", "B a", "B ab", "C bc", "C c"],
    &["A aB", "A aC", "A a"],
    &["A Ba", "A Ca", "B b", "C b"],
    &["A aA", "A aAbA", "A c"],
];

/// Patterns whose long sentences have few derivations.
const LONG_INPUT_PATTERNS: &[&[&str]] = &[
    &["A Aa", "A Ab", "A c"],
    &["A aA", "A bA", "A "],
    &["A aAb", "A c"],
    &["A aAbA", "A "],
    &["A AaB", "A B", "B bAc", "B d"],
    &["A aAa", "A bAb", "A "],
    &["A BAa", "B ", "A b"],
    &["A aAB", "B ", "A b"],
    &["A AB", "A ", "B a", "B aa", "B b"],
    &["A AaA", "A b"],
];

fn nonterminal(index: usize) -> Nonterminal {
    Nonterminal::from_index(index)
}

fn terminal(index: usize) -> Symbol {
    Terminal::from_index(index).into()
}

fn empty_spec(names: Vec<String>, terminals: Vec<TerminalDef>, split: Split) -> GrammarSpec {
    GrammarSpec {
        names,
        terminals,
        split,
        helpers: BTreeSet::new(),
        rules: Vec::new(),
        start: nonterminal(0),
    }
}

fn names(count: usize) -> Vec<String> {
    "SABCDEFG".chars().take(count).map(String::from).collect()
}

fn literals(texts: &[&str]) -> Vec<TerminalDef> {
    texts
        .iter()
        .map(|&text| TerminalDef::Literal(text.to_owned()))
        .collect()
}

/// Chooses terminals and a split: usually plain words, and sometimes terminals that overlap or span several tokens.
fn alphabet(random: &mut Rng) -> (Vec<TerminalDef>, Split) {
    let class = |low, high| TerminalDef::Class(CharClass::new([low..=high]));
    let caseless = |text: &str| TerminalDef::Caseless(text.to_owned());
    let (mut terminals, split) = match below(random, 10) {
        0 => (
            [
                literals(&["a", "b"]),
                vec![class('a', 'b'), class('b', 'd'), caseless("a")],
            ]
            .concat(),
            Split::Words,
        ),
        1 => (
            [literals(&["a", "ab", "b", "aba"]), vec![caseless("ab")]].concat(),
            Split::Chars,
        ),
        2 => {
            let all_but_a = TerminalDef::Class(CharClass::new(['a'..='a']).complement());
            let nothing = TerminalDef::Class(CharClass::default());
            (
                [
                    literals(&["a", "aa", "é", " "]),
                    vec![class('a', 'c'), all_but_a, nothing],
                ]
                .concat(),
                Split::Chars,
            )
        }
        3 => (
            [literals(&["if", "S", "(", "'"]), vec![caseless("If")]].concat(),
            Split::Words,
        ),
        _ => {
            return (
                literals(&["a", "b", "c"][..*pick(random, &[1, 2, 2, 2, 3, 3])]),
                Split::Words,
            );
        }
    };
    while terminals.len() > 4 || (terminals.len() > 2 && one_in(random, 2)) {
        terminals.remove(below(random, terminals.len()));
    }
    (terminals, split)
}

impl GrammarSpec {
    fn add(&mut self, lhs: usize, rhs: Vec<Symbol>) {
        self.rules.push(RuleSpec {
            lhs: nonterminal(lhs),
            rhs,
            weight: None,
        });
    }

    /// Adds the rules of a pattern. `A` becomes the nonterminal `first`, and later capitals follow it at a random stride.
    /// The terminals start at a random offset.
    fn add_pattern(&mut self, random: &mut Rng, pattern: &[&str], first: usize) {
        let (name_count, terminal_count) = (self.names.len(), self.terminals.len());
        let (stride, shift) = (1 + below(random, 2), below(random, terminal_count));
        let name = |letter: u8| (first + usize::from(letter - b'A') * stride) % name_count;
        for rule in pattern.iter().map(|rule| rule.as_bytes()) {
            let symbol = |&letter: &u8| match letter {
                b'A'..=b'Z' => nonterminal(name(letter)).into(),
                _ => terminal((shift + usize::from(letter - b'a')) % terminal_count),
            };
            self.add(name(rule[0]), rule[2..].iter().map(symbol).collect());
        }
    }

    /// Adds a rule with one of `lengths`, in which each symbol is a terminal with probability `terminal_tenths / 10`.
    fn add_random_rule(
        &mut self,
        random: &mut Rng,
        lhs: usize,
        lengths: &[usize],
        terminal_tenths: usize,
    ) {
        let rhs = (0..*pick(random, lengths)).map(|_| match below(random, 10) < terminal_tenths {
            true => terminal(below(random, self.terminals.len())),
            false => nonterminal(below(random, self.names.len())).into(),
        });
        let rhs = rhs.collect();
        self.add(lhs, rhs);
    }

    /// Shuffles the rules, and sometimes adds helpers and weights.
    fn finish(mut self, random: &mut Rng) -> Self {
        for index in 1..self.rules.len() {
            self.rules.swap(index, below(random, index + 1));
        }
        if one_in(random, 6) {
            self.helpers = (1..self.names.len())
                .filter(|_| one_in(random, 2))
                .map(nonterminal)
                .collect();
        }
        let weights: &[f64] = match below(random, 16) {
            // Light enough for most cycles to converge.
            0..=2 => &[0.03, 0.07, 0.1, 0.13, 0.2, 0.29, 0.4],
            // Many ties.
            3 => &[0.25, 0.5],
            4 => &[0.0, 0.1, 0.3, 0.5, 1.0, 2.5],
            _ => return self,
        };
        self.rules
            .iter_mut()
            .for_each(|rule| rule.weight = Some(*pick(random, weights)));
        self
    }
}

/// Generates a grammar of up to six nonterminals, from random rules and up to two patterns.
pub(super) fn small(random: &mut Rng) -> GrammarSpec {
    let (terminals, split) = alphabet(random);
    let mut spec = empty_spec(
        names(*pick(random, &[1, 2, 2, 3, 3, 3, 4, 4, 5, 6])),
        terminals,
        split,
    );
    let lengths = *pick(
        random,
        &[
            &[1, 2, 2, 2, 3, 3][..],
            &[0, 1, 1, 2, 2, 2, 3, 3, 4],
            &[0, 0, 1, 1, 2, 2, 3],
            &[0, 1, 2, 3, 4, 5, 7],
        ],
    );
    let terminal_tenths = 3 + below(random, 4);
    for lhs in 0..spec.names.len() {
        for _ in 0..*pick(random, &[0, 1, 1, 1, 2, 2, 2, 3]) {
            spec.add_random_rule(random, lhs, lengths, terminal_tenths);
        }
        if !one_in(random, 3) {
            spec.add_random_rule(random, lhs, &[1, 1, 1, 2], 10);
        }
    }
    for _ in 0..*pick(random, &[0, 0, 1, 1, 2]) {
        let (pattern, first) = (*pick(random, PATTERNS), below(random, spec.names.len()));
        spec.add_pattern(random, pattern, first);
    }
    if spec.rules.is_empty() {
        spec.add_random_rule(random, 0, lengths, terminal_tenths);
    }
    spec.finish(random)
}

/// Generates a grammar whose long sentences are cheap for the oracle.
pub(super) fn for_long_inputs(random: &mut Rng) -> GrammarSpec {
    let mut spec = empty_spec(names(3), literals(&["a", "b", "c", "d", "e"]), Split::Words);
    let pattern = *pick(random, LONG_INPUT_PATTERNS);
    spec.add_pattern(random, pattern, 0);
    for _ in 0..below(random, 4) {
        let lhs = below(random, 3);
        spec.add_random_rule(random, lhs, &[0, 1, 2, 2, 3, 3, 4], 6);
    }
    spec.finish(random)
}

/// Generates a character-level grammar. `S` is a bracketed list. Each other nonterminal is a regular expression over
/// later ones and over overlapping classes, so the boundary between two repetitions is often ambiguous.
pub(super) fn scannerless(random: &mut Rng) -> GrammarSpec {
    let class = |low, high| TerminalDef::Class(CharClass::new([low..=high]));
    let mut terminals = literals(&["(", ")", " ", "a"]);
    terminals.extend([class(' ', '!'), class('a', 'b')]);
    terminals.extend(literals(&["ab"]));
    let (open, close, first_filler) = (terminal(0), terminal(1), 2);
    let count = 3 + below(random, 5);
    let mut spec = empty_spec(names(count), terminals, Split::Chars);
    let filler_count = 1 + below(random, spec.terminals.len() - first_filler);
    let part = |random: &mut Rng, lhs: usize| match count - lhs - 1 {
        later @ 1.. if !one_in(random, 3) => nonterminal(lhs + 1 + below(random, later)).into(),
        _ => terminal(first_filler + below(random, filler_count)),
    };
    let parts = |random: &mut Rng, lhs: usize, min_count: usize| -> Vec<Symbol> {
        let length = min_count + below(random, 3);
        (0..length).map(|_| part(random, lhs)).collect()
    };
    let start = vec![Symbol::from(nonterminal(0))];
    let before = [parts(random, 0, 0), vec![open], parts(random, 0, 0)].concat();
    let after = [parts(random, 0, 0), vec![close], parts(random, 0, 0)].concat();
    spec.add(0, [before, start.clone(), after].concat());
    spec.add(0, parts(random, 0, 1));
    if one_in(random, 3) {
        spec.add(0, [vec![open, close], parts(random, 0, 0), start].concat());
    }
    for lhs in 1..count {
        let (itself, item) = (Symbol::from(nonterminal(lhs)), part(random, lhs));
        let letter = terminal(first_filler + below(random, filler_count));
        let rules = match below(random, 8) {
            0..=2 => [vec![], vec![itself, letter]],
            3 => [vec![item], vec![itself, item]],
            4 => [vec![], vec![letter, itself]],
            5 => [vec![], vec![item]],
            _ => [parts(random, lhs, 1), parts(random, lhs, 1)],
        };
        rules.into_iter().for_each(|rhs| spec.add(lhs, rhs));
    }
    spec.finish(random)
}

/// Generates a grammar with at least `min_count` nonterminals. Each has a word of its own and uses some later ones, so
/// that short sentences reach them all.
pub(super) fn wide(random: &mut Rng, min_count: usize) -> GrammarSpec {
    let count = min_count + below(random, min_count / 4);
    let words = (0..count)
        .map(|index| TerminalDef::Literal(format!("w{index}")))
        .collect();
    let mut spec = empty_spec(
        (0..count).map(|index| format!("N{index}")).collect(),
        words,
        Split::Words,
    );
    for index in 0..count {
        spec.add(index, vec![terminal(index)]);
        if index > 0 {
            spec.add_random_rule(random, index / 8, &[0, 0, 1, 1, 2], 5);
            let rhs = &mut spec.rules.last_mut().expect("a rule was just added").rhs;
            rhs.insert(below(random, rhs.len() + 1), nonterminal(index).into());
        }
        if one_in(random, 3) {
            spec.add_random_rule(random, index, &[0, 1, 1, 1, 2, 2, 3], 6);
        }
    }
    spec.finish(random)
}
