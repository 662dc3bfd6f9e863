//! Sample texts for each way in which a grammar's patterns overlap, and what the lexer makes of them.
//!
//! It serves `cfg-inspect`. **The stability promise does not cover it.**

use std::collections::{BTreeSet, VecDeque};

use cfg_core::internal::lexicon::{LexerAction, SourceLocation};
use cfg_core::{LimitExceeded, Limits, Meter, Terminal};
use rustc_hash::FxHashSet;

use crate::matching::{Dfa, Scanner, StateId};
use crate::pattern::Node;
use crate::table::{LexerRuleId, Method, ModeId, Table};

/// The search for samples gives up after this many transitions, or this much work or memory.
const MOST_TRANSITIONS: usize = 2_000_000;
const MOST_STEPS: u64 = 200_000_000;
const MOST_BYTES: u64 = 64 << 20;
/// A pattern that backtracks is tried on this many texts.
const MOST_GUESSES: usize = 20;

/// A text that some pattern may match whole.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The index of the mode in which it may.
    pub mode: u32,
    /// The text.
    pub text: String,
}

/// What the lexer makes of a text on its own.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The lexemes that match all of it, by their indexes, the preferred one first.
    pub whole: Vec<usize>,
    /// The terminals of each token that all of it can be, the preferred one first.
    pub tokens: Vec<Vec<Terminal>>,
    /// The lexeme of the preferred offer, and the length of its match.
    pub winner: Option<(usize, usize)>,
}

/// What is known of one of the lexer's rules.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// What becomes of its text.
    pub outcome: LexerAction,
    /// Where its pattern is written.
    pub place: SourceLocation,
    /// Whether the text alone tells if it matches, and the samples cover all its overlaps.
    pub is_regular: bool,
    /// Whether it may match the empty string.
    pub is_nullable: bool,
}

/// A look at one lexer.
#[derive(Debug)]
pub struct Survey<'l> {
    table: &'l Table,
    dfa: Dfa,
    /// Those found so far, while they are being searched for.
    samples: Vec<Sample>,
}

/// How unwelcome a byte is in a sample.
pub fn awkwardness(byte: u8) -> u8 {
    match byte {
        b'a'..=b'z' => 0,
        b'0'..=b'9' => 1,
        b'A'..=b'Z' => 2,
        b'!'..=b'~' => 3,
        b' ' => 4,
        128.. => 5,
        _ => 6,
    }
}

impl<'l> Survey<'l> {
    /// Starts a survey of a lexer's compiled rules.
    pub fn new(table: &'l Table) -> Self {
        Self {
            table,
            dfa: Dfa::default(),
            samples: Vec::new(),
        }
    }

    /// The samples, the shortest and most readable first, and whether the search for them came to its end.
    pub fn samples(&mut self) -> (Vec<Sample>, bool) {
        let (table, mut is_complete) = (self.table, true);
        let (alphabet, meter) = (alphabet(table), &mut limits().meter());
        for mode in 0..table.modes.len() as ModeId {
            let (start, mut overlaps) = (self.dfa.start(table, mode, "", 0), FxHashSet::default());
            let ending = self.explore(start, &alphabet, meter, |dfa, state, matched, text| {
                let is_new = overlaps.insert((matched.to_vec(), dfa.leader(state)));
                is_new.then(|| Sample {
                    mode,
                    text: text.into(),
                })
            });
            is_complete &= ending == Ok(true);
            for &lexeme in &table.mode(mode).lexemes {
                self.guess(mode, lexeme, &alphabet, meter);
            }
        }
        (std::mem::take(&mut self.samples), is_complete)
    }

    /// The lexer's rules, by their indexes.
    pub fn lexemes(&self) -> Vec<Facts> {
        (0..self.table.lexemes.len())
            .map(|index| self.lexeme(index))
            .collect()
    }

    /// One of them.
    pub fn lexeme(&self, index: usize) -> Facts {
        let lexeme = &self.table.lexemes[index];
        Facts {
            outcome: lexeme.outcome,
            place: lexeme.place,
            is_regular: !lexeme.is_matched_apart() && !lexeme.traits.looks_around(),
            is_nullable: lexeme.traits.is_nullable,
        }
    }

    /// The number of modes.
    pub fn mode_count(&self) -> u32 {
        self.table.modes.len() as u32
    }

    /// What the lexer makes of a text in a mode. Past its limits, nothing matches.
    pub fn read(&mut self, mode: u32, text: &str) -> Reading {
        let mut scanner = Scanner::new(self.table, &mut self.dfa, text, limits().meter());
        if scanner.scan(mode, 0).is_err() {
            return Reading::default();
        }
        let is_whole = |one: &crate::choice::Match| one.end == text.len() && !one.is_unclosed;
        let tokens = (scanner.offers.iter())
            .filter(|offer| is_whole(&offer.first) && !offer.terminals.is_empty());
        let winner = scanner.offers.first().map(|offer| offer.first);
        Reading {
            whole: (scanner.matches().iter().filter(|one| is_whole(one)))
                .map(|one| one.lexeme as usize)
                .collect(),
            tokens: tokens.map(|offer| offer.terminals.to_vec()).collect(),
            winner: (winner.filter(|one| !one.is_unclosed))
                .map(|one| (one.lexeme as usize, one.end)),
        }
    }

    /// Adds likely texts for a pattern that the automaton does not match.
    fn guess(&mut self, mode: ModeId, lexeme: LexerRuleId, alphabet: &[char], meter: &mut Meter) {
        match &self.table.lexeme(lexeme).method {
            Method::Automaton(_) => {}
            Method::Nested(open, close) => self.samples.push(Sample {
                mode,
                text: format!("{open}{close}"),
            }),
            Method::Backtracking => {
                let (start, first) = (
                    self.dfa.start_relaxed(self.table, lexeme),
                    self.samples.len(),
                );
                let sample = |text: &str| Sample {
                    mode,
                    text: text.into(),
                };
                // Guesses are never all there is, so it does not matter how the search ends.
                let _ = self.explore(start, alphabet, meter, |_, _, _, text| Some(sample(text)));
                self.samples.truncate(first + MOST_GUESSES);
                // A back-reference most often repeats the opening quote, or all that came before it.
                for index in first..self.samples.len() {
                    let text = self.samples[index].text.clone();
                    let opening: String = text.chars().take(1).collect();
                    (self.samples).extend(
                        [opening, text.clone()].map(|again| sample(&format!("{text}{again}"))),
                    );
                }
            }
        }
    }

    /// Walks the automaton breadth first, lets `judge` make a sample of each text that is matched, and says whether it
    /// has seen every state.
    fn explore(
        &mut self,
        start: StateId,
        alphabet: &[char],
        meter: &mut Meter,
        mut judge: impl FnMut(&Dfa, StateId, &[LexerRuleId], &str) -> Option<Sample>,
    ) -> Result<bool, LimitExceeded> {
        /// Only recursion leads further, and it never ends.
        const LONGEST_SAMPLE: usize = 2000;
        let (table, generation) = (self.table, self.dfa.generation);
        let (mut queue, mut seen) = (
            VecDeque::from([(start, String::new())]),
            FxHashSet::default(),
        );
        while let Some((state, text)) = queue.pop_front() {
            let matched = self.dfa.matched(table, state, None, meter)?.to_vec();
            if !matched.is_empty() && !text.is_empty() {
                self.samples
                    .extend(judge(&self.dfa, state, &matched, &text));
            }
            for &character in alphabet {
                let next = self.dfa.next(table, state, character, meter)?;
                let is_too_much =
                    seen.len() * alphabet.len() > MOST_TRANSITIONS || text.len() > LONGEST_SAMPLE;
                if self.dfa.generation != generation || is_too_much {
                    return Ok(false);
                }
                if let Some(next) = next.filter(|&next| seen.insert(next)) {
                    queue.push_back((next, format!("{text}{character}")));
                }
            }
        }
        Ok(true)
    }
}

fn limits() -> Limits {
    Limits::default()
        .with_work(MOST_STEPS)
        .with_memory(MOST_BYTES)
}

/// All of ASCII, and one of each group of other characters that the patterns treat alike, the most readable first.
fn alphabet(table: &Table) -> Vec<char> {
    let sets = table.nfa.nodes.iter().filter_map(|node| match node {
        Node::Read(set, _) if !set.wide.is_empty() => Some(&**set),
        _ => None,
    });
    let sets = Vec::from_iter(sets.collect::<FxHashSet<_>>());
    let ranges = sets.iter().flat_map(|set| &set.wide);
    let bounds = ranges.flat_map(|&(low, high)| [Some(low), (high..=char::MAX).nth(1)]);
    let bounds: BTreeSet<char> = bounds.flatten().collect();
    let mut groups = FxHashSet::default();
    let wide = ['é', '¡'].into_iter().chain(bounds).filter(|&character| {
        let holders = (0..sets.len()).filter(|&index| sets[index].contains(character));
        groups.insert(holders.collect::<Vec<_>>())
    });
    let mut alphabet: Vec<char> = ('\0'..='\x7f').chain(wide).collect();
    alphabet.sort_by_key(|&character| awkwardness(u32::from(character).min(0x80) as u8));
    alphabet
}
