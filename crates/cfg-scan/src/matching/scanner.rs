//! Finds the candidates at each position of one text.
//!
//! A scan runs the DFA until every pattern has failed, which may be far beyond the lexeme that is finally chosen. To
//! keep tokenization linear, scans are memoized as in Reps, "Maximal-munch tokenization in linear time" (1998). Every
//! [`CHECKPOINT_SPACING`] bytes a scan records its DFA state as a *checkpoint*. A later scan that reaches the same
//! offset in the same state would continue identically, so it copies the earlier result and stops.

use cfg_core::internal::CompactSort;
use cfg_core::internal::lexicon::Strategy;
use cfg_core::{LimitExceeded, Meter};
use rustc_hash::FxHashMap;

use super::backtrack::Backtracker;
use super::dfa::{Dfa, FastMatch, StateId};
use super::nested::NestedMatcher;
use crate::choice::{self, Candidate, Match};
use crate::table::{LexerRuleId, MatchMethod, ModeId, RuleTable};

const CHECKPOINT_SPACING: usize = 32;
const BYTES_PER_CHECKPOINT: u64 = 64;
/// A shorter match becomes a candidate, and then a lexer step or an item of a chart.
const BYTES_PER_SHORTER_MATCH: u64 = 256;
const STEPS_PER_SCAN: u64 = 20;
const STEPS_PER_SCANNED_BYTE: u64 = 3;

/// The result of running the DFA from one position.
#[derive(Clone, Debug, Default)]
struct ScanResult {
    /// The longest match of each rule.
    matches: Vec<Match>,
    /// The rules that were still being matched at the end of the text.
    unfinished: Vec<LexerRuleId>,
}

/// The checkpoints of one generation of the DFA. They are void in the next, since state ids are reused.
#[derive(Debug, Default)]
struct Checkpoints {
    generation: u64,
    /// Maps a DFA state and a byte offset to an index into `results`.
    scans: FxHashMap<(StateId, u32), u32>,
    results: Vec<ScanResult>,
    /// No checkpoint lies beyond this offset.
    last: usize,
}

/// Runs a rule table's matchers over one text.
#[derive(Debug)]
pub struct Scanner<'a> {
    pub table: &'a RuleTable,
    pub dfa: &'a mut Dfa,
    pub text: &'a str,
    pub meter: Meter,
    /// The result of the last [`scan`](Self::scan).
    pub candidates: Vec<Candidate>,
    found: ScanResult,
    /// For each rule that has an entry in `found.matches`, the index of that entry. The other values are stale.
    indexes: Vec<u32>,
    checkpoints: Checkpoints,
    /// A fast match read up to this offset without a decision. Before it only full scans are made, because they use
    /// checkpoints, while repeated fast matches could take quadratic time.
    pub full_scan_until: usize,
    backtracker: Backtracker,
    nested: NestedMatcher,
}

impl<'a> Scanner<'a> {
    pub fn new(table: &'a RuleTable, dfa: &'a mut Dfa, text: &'a str, meter: Meter) -> Self {
        dfa.begin_text();
        Self {
            table,
            dfa,
            text,
            meter,
            candidates: Vec::new(),
            found: ScanResult::default(),
            indexes: vec![0; table.rules.len()],
            checkpoints: Checkpoints::default(),
            full_scan_until: 0,
            backtracker: Backtracker::default(),
            nested: NestedMatcher::default(),
        }
    }

    /// Returns the preferred candidate at `start`, or `None` if nothing matches. It may overwrite `candidates`.
    pub fn first_candidate(
        &mut self,
        mode: ModeId,
        start: usize,
    ) -> Result<Option<Candidate>, LimitExceeded> {
        if start >= self.full_scan_until {
            let state = self.dfa.start(self.table, mode, self.text, start);
            match self.dfa.fast_match(state, self.text, start) {
                FastMatch::Decided { winner, end } => {
                    self.meter.work((end - start) as u64)?;
                    self.found.unfinished.clear();
                    let mut candidate = self.dfa.winner(winner).clone();
                    candidate.first.end = end;
                    return Ok(Some(candidate));
                }
                FastMatch::Undecided { scanned_to } => self.full_scan_until = scanned_to,
            }
        }
        self.scan(mode, start)?;
        Ok(self.candidates.first().cloned())
    }

    /// Replaces `candidates` with all the candidates at `start`. Empty matches are left out.
    pub fn scan(&mut self, mode: ModeId, start: usize) -> Result<(), LimitExceeded> {
        self.run_dfa(mode, start)?;
        let mut matches = std::mem::take(&mut self.found.matches);
        (self.found.unfinished).retain(|&rule| matches.iter().all(|found| found.rule != rule));
        // For a rule that needs its own matcher, the DFA has only matched a first character or an opening delimiter.
        for found in &mut matches {
            match &self.table.rule(found.rule).method {
                MatchMethod::Automaton(_) => {}
                MatchMethod::Backtracking => {
                    found.end = self.backtrack(found.rule, start, self.text.len())?
                }
                MatchMethod::Nested(open, close) => {
                    let pattern = (found.rule, &**open, &**close);
                    *found = (self.nested).find(pattern, self.text, start, &mut self.meter)?;
                }
            }
        }
        matches.retain(|found| found.end > start);
        match self.table.lexicon.strategy {
            Strategy::Contextual => choice::keep_words_whole(self.table, self.text, &mut matches),
            Strategy::Complete => self.add_shorter_matches(mode, start, &mut matches)?,
            _ => {}
        }
        choice::make_candidates(self.table, &mut matches, &mut self.candidates);
        self.found.matches = matches;
        Ok(())
    }

    /// Returns the rules that had no match in the last scan because the text ended while they were being matched.
    pub fn unfinished(&self) -> &[LexerRuleId] {
        &self.found.unfinished
    }

    /// Returns the matches from which `candidates` were made.
    pub fn matches(&self) -> &[Match] {
        &self.found.matches
    }

    /// Returns whether a rule matches the empty string at `at`.
    pub fn matches_empty(&mut self, rule: LexerRuleId, at: usize) -> Result<bool, LimitExceeded> {
        let (table, rule) = (self.table, self.table.rule(rule));
        if !rule.properties.looks_around() {
            return Ok(rule.properties.is_nullable);
        }
        let end = (self.backtracker).find(
            table,
            rule.pattern_entry,
            (self.text, at),
            true,
            &mut self.meter,
        )?;
        Ok(end.is_some())
    }

    /// Matches a rule by backtracking, as if the text ended at `limit`. Returns the match's end, or `start` for none.
    fn backtrack(
        &mut self,
        rule: LexerRuleId,
        start: usize,
        limit: usize,
    ) -> Result<usize, LimitExceeded> {
        let entry = self.table.rule(rule).pattern_entry;
        let truncated = &self.text[..limit];
        let end = (self.backtracker).find(
            self.table,
            entry,
            (truncated, start),
            false,
            &mut self.meter,
        )?;
        Ok(end.unwrap_or(start))
    }

    /// Runs the DFA from `start`, and stores the longest match of each rule in `found`.
    fn run_dfa(&mut self, mode: ModeId, start: usize) -> Result<(), LimitExceeded> {
        let (table, text) = (self.table, self.text);
        debug_assert!(text.is_char_boundary(start));
        self.found.matches.clear();
        self.found.unfinished.clear();
        let (mut state, mut at) = (self.dfa.start(table, mode, text, start), start);
        // Most scans are short, so the first checkpoint is at least one full spacing away.
        let mut next_checkpoint = (start / CHECKPOINT_SPACING + 2) * CHECKPOINT_SPACING;
        let (mut passed, mut charged_to) = (Vec::new(), start);
        loop {
            if at >= next_checkpoint {
                next_checkpoint += CHECKPOINT_SPACING;
                let bytes = at - std::mem::replace(&mut charged_to, at);
                self.meter.work(STEPS_PER_SCANNED_BYTE * bytes as u64)?;
                // Drop the checkpoints if their state ids are void, or if they all lie behind this scan.
                if self.checkpoints.generation != self.dfa.generation
                    || start > self.checkpoints.last
                {
                    passed.clear();
                    self.checkpoints = Checkpoints {
                        generation: self.dfa.generation,
                        last: at,
                        ..Checkpoints::default()
                    };
                }
                if let Some(&earlier) = self.checkpoints.scans.get(&(state, at as u32)) {
                    // Matches that the earlier scan made before this offset depend on its start, so they are not ours.
                    let earlier = &self.checkpoints.results[earlier as usize];
                    for &later in earlier.matches.iter().filter(|found| found.end >= at) {
                        record(&mut self.found.matches, &mut self.indexes, later);
                    }
                    self.found.unfinished.clone_from(&earlier.unfinished);
                    break;
                }
                passed.push((state, at as u32));
                self.meter.fits(
                    BYTES_PER_CHECKPOINT * (self.checkpoints.scans.len() + passed.len()) as u64,
                )?;
            }
            // What matches in a state can depend on the next character, through an assertion.
            let next = text[at..].chars().next();
            for &rule in self.dfa.matched(table, state, next, &mut self.meter)? {
                if at > start {
                    record(
                        &mut self.found.matches,
                        &mut self.indexes,
                        Match::new(rule, at),
                    );
                }
            }
            let Some(character) = next else {
                let with_end = self.dfa.matched_with_end(table, state, &mut self.meter)?;
                for found in &mut self.found.matches {
                    found.has_read_end = with_end.contains(&found.rule);
                }
                self.found.unfinished.extend(self.dfa.alive(state));
                self.found.unfinished.dedup();
                break;
            };
            match self.dfa.next(table, state, character, &mut self.meter)? {
                Some(target) => (state, at) = (target, at + character.len_utf8()),
                None => break,
            }
        }
        // Every checkpoint that this scan passed now leads to its result.
        if !passed.is_empty() {
            debug_assert!(passed.is_sorted_by_key(|&(_, offset)| offset));
            let index = self.checkpoints.results.len() as u32;
            self.checkpoints.results.push(self.found.clone());
            (self.checkpoints.scans)
                .extend(passed.into_iter().map(|checkpoint| (checkpoint, index)));
            self.checkpoints.last = self.checkpoints.last.max(at);
        }
        (self.meter).work(STEPS_PER_SCAN + STEPS_PER_SCANNED_BYTE * (at - charged_to) as u64)
    }

    /// For `%lexer complete`: adds what each token rule would match if the text were truncated inside its full match.
    fn add_shorter_matches(
        &mut self,
        mode: ModeId,
        start: usize,
        matches: &mut Vec<Match>,
    ) -> Result<(), LimitExceeded> {
        let (table, text) = (self.table, self.text);
        let token_matches = matches
            .iter()
            .filter(|found| table.rule(found.rule).terminal().is_some());
        let full_matches: Vec<Match> = token_matches.copied().collect();
        let longest = full_matches
            .iter()
            .map(|found| found.end)
            .max()
            .unwrap_or(start);
        // For each full match, the last offset before `at` where its rule matched. There the next character is still
        // visible, which matters to `\b`. At `at` itself the truncated text ends.
        let mut earlier_ends = vec![start; full_matches.len()];
        let mut state = Some(self.dfa.start(table, mode, text, start));
        for (offset, character) in text[start..longest].char_indices() {
            let at = start + offset;
            self.meter
                .work(STEPS_PER_SCAN * full_matches.len() as u64)?;
            self.meter
                .fits(BYTES_PER_SHORTER_MATCH * matches.len() as u64)?;
            let is_truncated = |(found, _): &(&Match, _)| at > start && at < found.end;
            for (&Match { rule, .. }, earlier_end) in full_matches
                .iter()
                .zip(&mut earlier_ends)
                .filter(is_truncated)
            {
                match (&table.rule(rule).method, state) {
                    (MatchMethod::Automaton(_), Some(state)) => {
                        let mut ends_before = |next| {
                            let matched = self.dfa.matched(table, state, next, &mut self.meter)?;
                            Ok::<_, LimitExceeded>(matched.contains(&rule))
                        };
                        let end = if ends_before(None)? { at } else { *earlier_end };
                        if end > start {
                            matches.push(Match::new(rule, end));
                        }
                        if ends_before(Some(character))? {
                            *earlier_end = at;
                        }
                    }
                    (MatchMethod::Backtracking, _) => {
                        matches.push(Match::new(rule, self.backtrack(rule, start, at)?))
                    }
                    _ => {}
                }
            }
            if let Some(current) = state {
                state = self.dfa.next(table, current, character, &mut self.meter)?;
            }
        }
        matches.retain(|found| found.end > start);
        matches.compact_sort_by_key(|found| (found.rule, found.end));
        matches.dedup_by_key(|found| (found.rule, found.end));
        Ok(())
    }
}

/// Stores a match, replacing any earlier match of the same rule.
#[inline]
fn record(matches: &mut Vec<Match>, indexes: &mut [u32], latest: Match) {
    let index = &mut indexes[latest.rule as usize];
    match matches.get_mut(*index as usize) {
        Some(earlier) if earlier.rule == latest.rule => *earlier = latest,
        _ => {
            *index = matches.len() as u32;
            matches.push(latest);
        }
    }
}
