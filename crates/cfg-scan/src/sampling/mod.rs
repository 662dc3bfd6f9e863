//! Sample texts that show how token patterns overlap, and how the lexer treats each sample. It serves `cfg-inspect`.
//!
//! [`Sampler`] studies one grammar's lexer, with its modes and priorities. [`add_overlap_texts`] studies bare terminal
//! definitions, which may come from several grammars.

mod overlaps;
mod search;

use cfg_core::internal::lexicon::{LexerAction, SourceLocation};
use cfg_core::{Limits, Meter, Terminal};
pub use overlaps::add_overlap_texts;
use rustc_hash::FxHashSet;
pub use search::{Coverage, readability_rank};
use search::{StateSearch, alphabet};

use crate::choice::Match;
use crate::matching::{Dfa, Scanner};
use crate::table::{LexerRuleId, MatchMethod, ModeId, RuleTable};

/// The search for samples stops after this many transitions, or this much work or memory.
const MAX_TRANSITIONS: usize = 2_000_000;
const MAX_STEPS: u64 = 200_000_000;
const MAX_BYTES: u64 = 64 << 20;
/// Longer samples come from recursive fragments, whose states never run out.
const MAX_SAMPLE_BYTES: usize = 2000;
/// The number of texts that are guessed for a pattern that backtracks.
const MAX_GUESSES: usize = 20;

/// A text that some rule may match in full.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The mode in which that rule is active.
    pub mode: ModeId,
    pub text: String,
}

/// What the lexer matches at the start of a text.
#[derive(Clone, Debug, Default)]
pub struct TextMatches {
    /// The indexes of the rules that match the whole text, in order of preference.
    pub whole: Vec<usize>,
    /// The terminals of each token that covers the whole text, in order of preference.
    pub tokens: Vec<Vec<Terminal>>,
    /// The preferred candidate, which may cover only a prefix.
    pub winner: Option<PreferredMatch>,
}

/// The match that the lexer prefers at the start of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PreferredMatch {
    /// The index of its rule.
    pub rule: usize,
    /// Its length in bytes.
    pub length: usize,
}

/// A summary of one lexer rule.
#[derive(Clone, Copy, Debug)]
pub struct RuleInfo {
    pub action: LexerAction,
    /// Where its pattern is written.
    pub location: SourceLocation,
    /// Whether the DFA matches it without regard to the surrounding text, so that the samples cover all its overlaps.
    pub is_regular: bool,
    /// Whether it can match the empty string.
    pub is_nullable: bool,
}

/// Finds sample texts for one lexer, and runs that lexer on them.
#[derive(Debug)]
pub struct Sampler<'l> {
    table: &'l RuleTable,
    dfa: Dfa,
}

impl<'l> Sampler<'l> {
    pub fn new(table: &'l RuleTable) -> Self {
        Self {
            table,
            dfa: Dfa::default(),
        }
    }

    /// Returns a sample for each set of rules that match one text together. Within a mode, the shortest and most
    /// readable samples come first.
    pub fn samples(&mut self) -> (Vec<Sample>, Coverage) {
        let table = self.table;
        let search = StateSearch {
            table,
            alphabet: alphabet(table, &['é', '¡']),
            char_length: |_| 1,
            max_transitions: MAX_TRANSITIONS,
            max_text_bytes: MAX_SAMPLE_BYTES,
        };
        let meter = &mut limits().meter();
        let (mut samples, mut coverage) = (Vec::new(), Coverage::Complete);
        for mode in 0..table.modes.len() as ModeId {
            let start = self.dfa.start(table, mode, "", 0);
            let (mut texts, mut overlaps) = (Vec::new(), FxHashSet::default());
            let mode_coverage = search.run(&mut self.dfa, start, meter, &mut |accepting| {
                // The same rules can win or lose, depending on the rank of a shorter match.
                let best_rank = accepting.dfa.best_rank(accepting.state);
                if overlaps.insert((accepting.rules.to_vec(), best_rank)) {
                    texts.push(accepting.text.to_owned());
                }
            });
            if mode_coverage == Coverage::Partial {
                coverage = Coverage::Partial;
            }
            for &rule in &table.mode(mode).rules {
                texts.extend(self.guesses(rule, &search, meter));
            }
            samples.extend(texts.into_iter().map(|text| Sample { mode, text }));
        }
        (samples, coverage)
    }

    /// Returns a summary of each rule, by index.
    pub fn rules(&self) -> Vec<RuleInfo> {
        (0..self.table.rules.len())
            .map(|index| self.rule(index))
            .collect()
    }

    /// Returns the summary of one rule.
    pub fn rule(&self, index: usize) -> RuleInfo {
        let rule = &self.table.rules[index];
        RuleInfo {
            action: rule.action,
            location: rule.location,
            is_regular: !rule.needs_own_matcher() && !rule.properties.looks_around(),
            is_nullable: rule.properties.is_nullable,
        }
    }

    pub fn mode_count(&self) -> u32 {
        self.table.modes.len() as u32
    }

    /// Scans the start of a text in a mode. If the scan exceeds a limit, the result has no matches.
    pub fn scan(&mut self, mode: ModeId, text: &str) -> TextMatches {
        let mut scanner = Scanner::new(self.table, &mut self.dfa, text, limits().meter());
        if scanner.scan(mode, 0).is_err() {
            return TextMatches::default();
        }
        let is_whole = |found: &Match| found.end == text.len() && !found.is_unclosed;
        let whole = scanner.matches().iter().filter(|found| is_whole(found));
        let tokens = (scanner.candidates.iter())
            .filter(|candidate| is_whole(&candidate.first) && !candidate.terminals.is_empty());
        let winner = scanner.candidates.first().map(|candidate| candidate.first);
        TextMatches {
            whole: whole.map(|found| found.rule as usize).collect(),
            tokens: tokens
                .map(|candidate| candidate.terminals.to_vec())
                .collect(),
            winner: winner
                .filter(|found| !found.is_unclosed)
                .map(|found| PreferredMatch {
                    rule: found.rule as usize,
                    length: found.end,
                }),
        }
    }

    /// Returns texts that a rule is likely to match, if the DFA cannot match it alone.
    fn guesses(
        &mut self,
        rule: LexerRuleId,
        search: &StateSearch<'_>,
        meter: &mut Meter,
    ) -> Vec<String> {
        match &self.table.rule(rule).method {
            MatchMethod::Automaton(_) => Vec::new(),
            MatchMethod::Nested(open, close) => vec![format!("{open}{close}")],
            MatchMethod::Backtracking => {
                let start = self.dfa.start_relaxed(self.table, rule);
                let mut texts = Vec::new();
                // Guesses are never exhaustive, so the coverage does not matter.
                search.run(&mut self.dfa, start, meter, &mut |accepting| {
                    texts.push(accepting.text.to_owned());
                });
                texts.truncate(MAX_GUESSES);
                // A back-reference most often repeats the opening quote, or all the text before it.
                for text in texts.clone() {
                    let opening: String = text.chars().take(1).collect();
                    texts.extend([format!("{text}{opening}"), text.repeat(2)]);
                }
                texts
            }
        }
    }
}

fn limits() -> Limits {
    Limits::default()
        .with_work(MAX_STEPS)
        .with_memory(MAX_BYTES)
}
