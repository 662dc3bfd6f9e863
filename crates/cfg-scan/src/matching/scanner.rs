//! The offers at each place of one text.
//!
//! A scan runs the automaton until every pattern has died, which may be far beyond the piece that is taken in the end.
//! To stay linear all the same, scans leave *marks*, after Reps, "Maximal-munch tokenization in linear time" (1998):
//! every [`MARK_SPACING`] bytes, the state that they were in. A later scan that meets a mark in the same state would go
//! on in the same way, so it takes over the result.

use cfg_core::internal::lexicon::Strategy;
use cfg_core::{LimitExceeded, Meter};
use rustc_hash::FxHashMap;

use super::backtrack::Backtracker;
use super::dfa::{Dfa, Quick, StateId};
use super::nested::Nesting;
use crate::choice::{self, Match, Offer};
use crate::table::{LexerRuleId, Method, ModeId, Table};

const MARK_SPACING: usize = 32;
const BYTES_PER_MARK: u64 = 64;
/// A shorter match becomes an offer, and then a step or an item of a chart.
const BYTES_PER_SHORTER_MATCH: u64 = 256;
const STEPS_PER_SCAN: u64 = 20;
const STEPS_PER_SCANNED_BYTE: u64 = 3;

/// What a scan found.
#[derive(Clone, Debug, Default)]
struct Findings {
    /// The last match of each lexeme.
    matches: Vec<Match>,
    /// The lexemes that were still being matched at the end of the text.
    unfinished: Vec<LexerRuleId>,
}

/// The marks of one generation of the automaton.
#[derive(Debug, Default)]
struct Marks {
    generation: u64,
    /// By a state and a place, an index among the findings.
    scans: FxHashMap<(StateId, u32), u32>,
    findings: Vec<Findings>,
    /// No mark lies beyond this place.
    last: usize,
}

#[derive(Debug)]
pub struct Scanner<'a> {
    pub table: &'a Table,
    pub dfa: &'a mut Dfa,
    pub text: &'a str,
    pub meter: Meter,
    /// The result of the last [`scan`](Self::scan).
    pub offers: Vec<Offer>,
    found: Findings,
    /// For each lexeme that has an entry in `found.matches`, where that is. The rest is stale.
    indexes: Vec<u32>,
    marks: Marks,
    /// A quick match has read this far in vain. Up to here only scans are made, since they can use marks.
    pub horizon: usize,
    backtracker: Backtracker,
    nesting: Nesting,
}

impl<'a> Scanner<'a> {
    pub fn new(table: &'a Table, dfa: &'a mut Dfa, text: &'a str, meter: Meter) -> Self {
        dfa.begin_text();
        Self {
            table,
            dfa,
            text,
            meter,
            offers: Vec::new(),
            found: Findings::default(),
            indexes: vec![0; table.lexemes.len()],
            marks: Marks::default(),
            horizon: 0,
            backtracker: Backtracker::default(),
            nesting: Nesting::default(),
        }
    }

    /// The preferred offer at a place. It leaves `offers` in no particular state.
    pub fn first_offer(
        &mut self,
        mode: ModeId,
        start: usize,
    ) -> Result<Option<Offer>, LimitExceeded> {
        if start >= self.horizon {
            let state = self.dfa.start(self.table, mode, self.text, start);
            match self.dfa.quick_match(state, self.text, start) {
                Quick::Won { verdict, end } => {
                    self.meter.work((end - start) as u64)?;
                    self.found.unfinished.clear();
                    let mut offer = self.dfa.verdict(verdict).clone();
                    offer.first.end = end;
                    return Ok(Some(offer));
                }
                Quick::Undecided { looked_to } => self.horizon = looked_to,
            }
        }
        self.scan(mode, start)?;
        Ok(self.offers.first().cloned())
    }

    /// Fills `offers` with all that there are at a place. None is empty.
    pub fn scan(&mut self, mode: ModeId, start: usize) -> Result<(), LimitExceeded> {
        self.run_automaton(mode, start)?;
        let mut matches = std::mem::take(&mut self.found.matches);
        (self.found.unfinished).retain(|&lexeme| matches.iter().all(|one| one.lexeme != lexeme));
        for one in &mut matches {
            match &self.table.lexeme(one.lexeme).method {
                Method::Automaton(_) => {}
                Method::Backtracking => {
                    one.end = self.backtrack(one.lexeme, start, self.text.len())?
                }
                Method::Nested(open, close) => {
                    let pattern = (one.lexeme, &**open, &**close);
                    *one = (self.nesting).find(pattern, self.text, start, &mut self.meter)?;
                }
            }
        }
        matches.retain(|one| one.end > start);
        match self.table.lexicon.strategy {
            Strategy::Contextual => choice::keep_words_whole(self.table, self.text, &mut matches),
            Strategy::Complete => self.add_shorter_matches(mode, start, &mut matches)?,
            _ => {}
        }
        choice::make_offers(self.table, &mut matches, &mut self.offers);
        self.found.matches = matches;
        Ok(())
    }

    /// The lexemes of the last scan that matched nothing, because the text ended while they were being matched.
    pub fn unfinished(&self) -> &[LexerRuleId] {
        &self.found.unfinished
    }

    /// The matches behind `offers`.
    pub fn matches(&self) -> &[Match] {
        &self.found.matches
    }

    pub fn matches_empty(&mut self, lexeme: LexerRuleId, at: usize) -> Result<bool, LimitExceeded> {
        let (table, lexeme) = (self.table, self.table.lexeme(lexeme));
        if !lexeme.traits.looks_around() {
            return Ok(lexeme.traits.is_nullable);
        }
        let end =
            (self.backtracker).find(table, lexeme.whole, (self.text, at), true, &mut self.meter)?;
        Ok(end.is_some())
    }

    /// The end of a lexeme's match if the text ended at `limit`; `start` if it has none.
    fn backtrack(
        &mut self,
        lexeme: LexerRuleId,
        start: usize,
        limit: usize,
    ) -> Result<usize, LimitExceeded> {
        let (entry, place) = (
            self.table.lexeme(lexeme).whole,
            (&self.text[..limit], start),
        );
        let end = (self.backtracker).find(self.table, entry, place, false, &mut self.meter)?;
        Ok(end.unwrap_or(start))
    }

    fn run_automaton(&mut self, mode: ModeId, start: usize) -> Result<(), LimitExceeded> {
        let (table, text) = (self.table, self.text);
        self.found.matches.clear();
        self.found.unfinished.clear();
        let (mut state, mut at) = (self.dfa.start(table, mode, text, start), start);
        // Most scans are too short to be worth a mark.
        let mut next_mark = (start / MARK_SPACING + 2) * MARK_SPACING;
        let (mut passed, mut charged_to) = (Vec::new(), start);
        loop {
            if at >= next_mark {
                next_mark += MARK_SPACING;
                let bytes = at - std::mem::replace(&mut charged_to, at);
                self.meter.work(STEPS_PER_SCANNED_BYTE * bytes as u64)?;
                if self.marks.generation != self.dfa.generation || start > self.marks.last {
                    passed.clear();
                    self.marks = Marks {
                        generation: self.dfa.generation,
                        last: at,
                        ..Marks::default()
                    };
                }
                if let Some(&earlier) = self.marks.scans.get(&(state, at as u32)) {
                    let earlier = &self.marks.findings[earlier as usize];
                    for &later in earlier.matches.iter().filter(|one| one.end >= at) {
                        record(&mut self.found.matches, &mut self.indexes, later);
                    }
                    self.found.unfinished.clone_from(&earlier.unfinished);
                    break;
                }
                passed.push((state, at as u32));
                self.meter
                    .fits(BYTES_PER_MARK * (self.marks.scans.len() + passed.len()) as u64)?;
            }
            let next = text[at..].chars().next();
            for &lexeme in self.dfa.matched(table, state, next, &mut self.meter)? {
                if at > start {
                    record(
                        &mut self.found.matches,
                        &mut self.indexes,
                        Match::new(lexeme, at),
                    );
                }
            }
            let Some(character) = next else {
                let with_end = self.dfa.matched_with_end(table, state, &mut self.meter)?;
                for one in &mut self.found.matches {
                    one.has_read_end = with_end.contains(&one.lexeme);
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
        if !passed.is_empty() {
            let index = self.marks.findings.len() as u32;
            self.marks.findings.push(self.found.clone());
            (self.marks.scans).extend(passed.into_iter().map(|mark| (mark, index)));
            self.marks.last = self.marks.last.max(at);
        }
        (self.meter).work(STEPS_PER_SCAN + STEPS_PER_SCANNED_BYTE * (at - charged_to) as u64)
    }

    /// Adds what each token's pattern would match if the text ended within its own match.
    fn add_shorter_matches(
        &mut self,
        mode: ModeId,
        start: usize,
        matches: &mut Vec<Match>,
    ) -> Result<(), LimitExceeded> {
        let (table, text) = (self.table, self.text);
        let of_tokens = matches
            .iter()
            .filter(|one| table.lexeme(one.lexeme).terminal().is_some());
        let own: Vec<Match> = of_tokens.copied().collect();
        let longest = own.iter().map(|one| one.end).max().unwrap_or(start);
        // For each own match, its pattern's last end before the cut. The character after that end is still there to be
        // seen, which matters to `\b`; the one after the cut is not.
        let mut earlier_ends = vec![start; own.len()];
        let mut state = Some(self.dfa.start(table, mode, text, start));
        for (offset, character) in text[start..longest].char_indices() {
            let at = start + offset;
            self.meter.work(STEPS_PER_SCAN * own.len() as u64)?;
            self.meter
                .fits(BYTES_PER_SHORTER_MATCH * matches.len() as u64)?;
            let is_cut = |(one, _): &(&Match, _)| at > start && at < one.end;
            for (&Match { lexeme, .. }, earlier_end) in
                own.iter().zip(&mut earlier_ends).filter(is_cut)
            {
                match (&table.lexeme(lexeme).method, state) {
                    (Method::Automaton(_), Some(state)) => {
                        let mut ends_before = |next| {
                            let matched = self.dfa.matched(table, state, next, &mut self.meter)?;
                            Ok::<_, LimitExceeded>(matched.contains(&lexeme))
                        };
                        let end = if ends_before(None)? { at } else { *earlier_end };
                        matches.extend((end > start).then(|| Match::new(lexeme, end)));
                        if ends_before(Some(character))? {
                            *earlier_end = at;
                        }
                    }
                    (Method::Backtracking, _) => {
                        matches.push(Match::new(lexeme, self.backtrack(lexeme, start, at)?))
                    }
                    _ => {}
                }
            }
            if let Some(present) = state {
                state = self.dfa.next(table, present, character, &mut self.meter)?;
            }
        }
        matches.retain(|one| one.end > start);
        matches.sort_unstable_by_key(|one| (one.lexeme, one.end));
        matches.dedup_by_key(|one| (one.lexeme, one.end));
        Ok(())
    }
}

/// Puts a match in the place of any earlier one of its lexeme.
#[inline]
fn record(matches: &mut Vec<Match>, indexes: &mut [u32], latest: Match) {
    let index = &mut indexes[latest.lexeme as usize];
    match matches.get_mut(*index as usize) {
        Some(earlier) if earlier.lexeme == latest.lexeme => *earlier = latest,
        _ => {
            *index = matches.len() as u32;
            matches.push(latest);
        }
    }
}
