//! The lazy DFA of all patterns: a state or a transition is built when it is first needed.
//!
//! A state is a list of NFA threads that have just consumed a character. Their epsilon closure is taken only when the
//! next character is known, because assertions such as `\b` depend on it. So matches are known on *transitions*, not in
//! states. A dead transition, on which every thread fails, can store its *winner*: the candidate that is preferred if
//! the scan stops there. [`Dfa::fast_match`] finds most lexemes by following transitions to a winner, without
//! recording the matches that it passes.

use std::sync::Arc;

use cfg_core::{LimitExceeded, Meter};
use rustc_hash::FxHashMap;

use super::closure::{Closure, ClosureBuilder, Thread};
use crate::choice::{self, Candidate, Match, Rank};
use crate::pattern::{Neighbour, Node};
use crate::table::{LexerRuleId, ModeId, RuleTable};

/// Past either limit the cache is cleared, and states are built again as they are needed.
const MAX_STATES: usize = 1 << 14;
const MAX_BYTES: usize = 32 << 20;
const STEPS_PER_VISIT: u64 = 20;
const STEPS_PER_STATE: u64 = 200;
/// The work for building states that each text gets without charge. Thanks to it, the work charged for an ordinary
/// text does not depend on which states earlier texts left in the cache.
const FREE_STEPS: u64 = 50_000_000;

pub type StateId = u16;
/// An index into the winners, which survive when the states are cleared.
pub type WinnerId = u16;

/// A transition: a state's id, `FIRST_WINNER` plus a winner's id, `NO_WINNER` or `UNBUILT`.
type Entry = u16;
const FIRST_WINNER: Entry = MAX_STATES as Entry;
/// A dead transition where an earlier match, or a rule with its own matcher, may be preferred.
const NO_WINNER: Entry = Entry::MAX - 1;
const UNBUILT: Entry = Entry::MAX;

/// The best rank among the matches on the path to a state. A later match is longer, so it wins unless it ranks worse.
/// The variants are ordered so that `min` combines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BestRank {
    /// A rule that needs its own matcher may win.
    Unknown,
    Ranked(Rank),
    NoMatch,
}

/// What identifies a DFA state.
#[derive(Debug, PartialEq, Eq, Hash)]
struct StateKey {
    threads: Vec<Thread>,
    before: Neighbour,
    /// It is `None` in a start state, whose matches are empty and so do not count.
    best_rank: Option<BestRank>,
}

#[derive(Debug)]
struct DfaState {
    key: Arc<StateKey>,
    /// For each class of the next character, an index into [`Dfa::closures`].
    closures: [Option<u32>; Neighbour::COUNT],
}

/// The result of [`Dfa::fast_match`].
#[derive(Debug)]
pub enum FastMatch {
    /// The preferred candidate is `winner`, and it ends at `end`.
    Decided { winner: WinnerId, end: usize },
    /// A full scan is needed. The text was read up to `scanned_to`.
    Undecided { scanned_to: usize },
}

/// The states built so far. It must always be used with the same rule table.
#[derive(Debug, Default)]
pub struct Dfa {
    /// For each state, its transitions by the next byte. The entries for non-ASCII bytes are filled only if every
    /// non-ASCII character loops back to the state, or every one is dead. So a fast match never ends inside a
    /// character.
    rows: Vec<[Entry; 256]>,
    /// The other transitions on non-ASCII characters.
    non_ascii: FxHashMap<(StateId, char), Entry>,
    states: Vec<DfaState>,
    ids: FxHashMap<Arc<StateKey>, StateId>,
    closures: Vec<Closure>,
    /// The start states, by mode and by the class of the previous character.
    starts: Vec<[Option<StateId>; Neighbour::COUNT]>,
    /// An estimate of the memory of the keys, the closures and `non_ascii`.
    bytes: usize,
    /// How often the states have been cleared. A state id is valid only in its own generation.
    pub generation: u64,
    winners: Vec<Candidate>,
    /// Maps the rules that match on a dead transition to their winner.
    winner_ids: FxHashMap<Vec<LexerRuleId>, WinnerId>,
    closure_builder: ClosureBuilder,
    free_steps: u64,
}

impl Dfa {
    /// Prepares for a new text.
    pub fn begin_text(&mut self) {
        // Only deep recursion fills the call stacks, and the next text is unlikely to need them.
        if self.closure_builder.calls.bytes() > MAX_BYTES as u64 {
            self.clear_states();
            self.closure_builder = ClosureBuilder::default();
        }
        self.free_steps = FREE_STEPS;
    }

    /// Returns a winner's candidate. The caller must set the end of its match.
    pub fn winner(&self, id: WinnerId) -> &Candidate {
        &self.winners[usize::from(id)]
    }

    /// Finds the preferred candidate at `from`, using only transitions that are built already.
    ///
    /// A winner is stored only where the match at the dead transition ranks no worse than every match before it (see
    /// `dead_entry`). It is also the longest, so the earlier matches need not be recorded.
    #[inline(always)]
    pub fn fast_match(&self, start: StateId, text: &str, from: usize) -> FastMatch {
        let bytes = text.as_bytes();
        let (mut row, mut at) = (&self.rows[usize::from(start)], from);
        while let Some(&byte) = bytes.get(at) {
            let mut entry = row[usize::from(byte)];
            // One comparison separates the common case, a transition to a state, from all the others.
            if entry >= FIRST_WINNER {
                if entry == UNBUILT && !byte.is_ascii() {
                    (entry, at) = self.non_ascii_entry(row, text, at);
                }
                if entry >= NO_WINNER {
                    break;
                } else if entry >= FIRST_WINNER {
                    debug_assert!(at > from && text.is_char_boundary(at));
                    return FastMatch::Decided {
                        winner: entry - FIRST_WINNER,
                        end: at,
                    };
                }
            }
            row = &self.rows[usize::from(entry)];
            at += 1;
            // In a self-loop the row is fixed, so the loads do not depend on each other and can overlap.
            if bytes
                .get(at)
                .is_some_and(|&next| row[usize::from(next)] == entry)
            {
                at = end_of_loop(row, entry, bytes, at);
            }
        }
        FastMatch::Undecided { scanned_to: at }
    }

    /// Looks up the transition on the non-ASCII character at `at`. Returns it with the offset of that character's last
    /// byte if it leads to a state, and else with `at`.
    #[inline(never)]
    fn non_ascii_entry(&self, row: &[Entry; 256], text: &str, at: usize) -> (Entry, usize) {
        // The caller's loop keeps only the row, so the state's id is recovered from the row's address.
        let offset = row.as_ptr().addr() - self.rows.as_ptr().addr();
        let state = (offset / size_of_val(row)) as StateId;
        debug_assert!(std::ptr::eq(row, &self.rows[usize::from(state)]));
        let character = text[at..].chars().next().unwrap_or_default();
        match self.non_ascii.get(&(state, character)) {
            Some(&entry) if entry < FIRST_WINNER => (entry, at + character.len_utf8() - 1),
            other => (other.copied().unwrap_or(UNBUILT), at),
        }
    }

    /// Returns the start state for the rules of a mode at offset `at`.
    #[inline]
    pub fn start(&mut self, table: &RuleTable, mode: ModeId, text: &str, at: usize) -> StateId {
        let before = if table.has_assertions {
            Neighbour::before(text, at)
        } else {
            Neighbour::Other
        };
        let known = (self.starts.get(mode as usize)).and_then(|starts| starts[before as usize]);
        known.unwrap_or_else(|| self.build_start(table, mode, before))
    }

    #[cold]
    fn build_start(&mut self, table: &RuleTable, mode: ModeId, before: Neighbour) -> StateId {
        let rules = table.mode(mode).rules.iter();
        let threads = rules.map(|&id| Thread::new(table, id, table.rule(id).entry));
        let state = self.intern(StateKey {
            threads: threads.collect(),
            before,
            best_rank: None,
        });
        self.starts.resize(table.modes.len(), Default::default());
        self.starts[mode as usize][before as usize] = Some(state);
        state
    }

    /// Returns a start state for one rule's whole pattern, with its look-around and back-references ignored.
    pub fn start_relaxed(&mut self, table: &RuleTable, rule: LexerRuleId) -> StateId {
        let threads = vec![Thread::new(table, rule, table.rule(rule).pattern_entry)];
        self.intern(StateKey {
            threads,
            before: Neighbour::Edge,
            best_rank: None,
        })
    }

    /// Returns the rule of each thread of a state. A rule's repeats are adjacent.
    pub fn alive(&self, state: StateId) -> impl Iterator<Item = LexerRuleId> {
        (self.states[usize::from(state)].key.threads.iter()).map(|thread| thread.rule)
    }

    /// Returns the best rank matched on the path to a state, or `None` for a start state.
    pub fn best_rank(&self, state: StateId) -> Option<BestRank> {
        self.states[usize::from(state)].key.best_rank
    }

    /// Returns the rules that match in a state if the next character is `next`. `None` is the end of the text.
    #[inline]
    pub fn matched(
        &mut self,
        table: &RuleTable,
        state: StateId,
        next: Option<char>,
        meter: &mut Meter,
    ) -> Result<&[LexerRuleId], LimitExceeded> {
        let closure = self.closure(table, state, neighbour(table, next), meter)?;
        Ok(&self.closures[closure].matched)
    }

    /// Returns the rules that match in a state at the end of the text and consume that end, as ANTLR's `EOF` does.
    pub fn matched_with_end(
        &mut self,
        table: &RuleTable,
        state: StateId,
        meter: &mut Meter,
    ) -> Result<&[LexerRuleId], LimitExceeded> {
        let closure = self.closure(table, state, neighbour(table, None), meter)?;
        Ok(&self.closures[closure].matched_with_end)
    }

    /// Follows a transition, or returns `None` if it is dead. It may start a new generation.
    #[inline]
    pub fn next(
        &mut self,
        table: &RuleTable,
        state: StateId,
        character: char,
        meter: &mut Meter,
    ) -> Result<Option<StateId>, LimitExceeded> {
        let mut entry = self.rows[usize::from(state)][(character as usize).min(0x80)];
        if entry == UNBUILT {
            entry = match self.non_ascii.get(&(state, character)) {
                Some(&entry) => entry,
                None => self.build_transition(table, state, character, meter)?,
            };
        }
        Ok((entry < FIRST_WINNER).then_some(entry))
    }

    /// Returns the index of a state's epsilon closure, given the class of the next character.
    #[inline]
    fn closure(
        &mut self,
        table: &RuleTable,
        state: StateId,
        after: Neighbour,
        meter: &mut Meter,
    ) -> Result<usize, LimitExceeded> {
        match self.states[usize::from(state)].closures[after as usize] {
            Some(index) => Ok(index as usize),
            None => self.build_closure(table, state, after, meter),
        }
    }

    #[cold]
    fn build_closure(
        &mut self,
        table: &RuleTable,
        state: StateId,
        after: Neighbour,
        meter: &mut Meter,
    ) -> Result<usize, LimitExceeded> {
        let DfaState { key, closures } = &mut self.states[usize::from(state)];
        let closure =
            (self.closure_builder).close(table, &key.threads, (key.before, after), meter)?;
        closures[after as usize] = Some(self.closures.len() as u32);
        self.bytes += size_of_val(&closure.consuming[..]);
        self.closures.push(closure);
        let visits = std::mem::take(&mut self.closure_builder.visits);
        self.charge(STEPS_PER_STATE + STEPS_PER_VISIT * visits, meter)?;
        Ok(self.closures.len() - 1)
    }

    /// Charges the meter for the steps that exceed this text's free allowance.
    fn charge(&mut self, steps: u64, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let free = steps.min(self.free_steps);
        self.free_steps -= free;
        meter.work(steps - free)
    }

    /// Computes one transition by the subset construction, and caches it.
    #[cold]
    fn build_transition(
        &mut self,
        table: &RuleTable,
        state: StateId,
        character: char,
        meter: &mut Meter,
    ) -> Result<Entry, LimitExceeded> {
        let before = neighbour(table, Some(character));
        let index = self.closure(table, state, before, meter)?;
        self.charge(
            STEPS_PER_VISIT + 2 * self.closures[index].consuming.len() as u64,
            meter,
        )?;
        let Closure {
            consuming, matched, ..
        } = &self.closures[index];
        let (mut threads, mut treats_non_ascii_alike) = (Vec::new(), !table.has_assertions);
        for thread in consuming {
            if let Node::Read(set, next) = table.nfa.node(thread.node) {
                if set.contains(character) {
                    threads.push(thread.at(*next));
                }
                treats_non_ascii_alike &= set.treats_non_ascii_alike();
            }
        }
        // The target's best rank includes the rules that match just before `character`.
        let best_rank = self.best_rank(state).map_or(BestRank::NoMatch, |earlier| {
            let ranks = matched.iter().map(|&rule| match table.rule(rule) {
                matched_rule if matched_rule.needs_own_matcher() => BestRank::Unknown,
                _ => BestRank::Ranked(choice::rank(table, rule)),
            });
            ranks.fold(earlier, Ord::min)
        });
        let generation = self.generation;
        let entry = if threads.is_empty() {
            self.dead_entry(table, matched.clone(), best_rank)
        } else {
            self.intern(StateKey {
                threads,
                before,
                best_rank: Some(best_rank),
            })
        };
        // If interning cleared the cache, `state` no longer exists and there is no row to fill.
        if generation != self.generation {
            return Ok(entry);
        }
        let row = &mut self.rows[usize::from(state)];
        if character.is_ascii() {
            row[character as usize] = entry;
        } else if treats_non_ascii_alike && (entry == state || entry >= FIRST_WINNER) {
            row[0x80..].fill(entry);
        } else {
            self.bytes += 2 * size_of::<(StateId, char, Entry)>();
            self.non_ascii.insert((state, character), entry);
        }
        Ok(entry)
    }

    /// Returns the entry for a dead transition on which the rules `matched` match. `best_rank` must include them.
    ///
    /// The entry names a winner only if one of those rules has the best rank of the whole path.
    fn dead_entry(
        &mut self,
        table: &RuleTable,
        matched: Vec<LexerRuleId>,
        best_rank: BestRank,
    ) -> Entry {
        let mut matches = matched
            .iter()
            .map(|&matched_rule| Match::new(matched_rule, 0))
            .collect();
        let mut candidates = Vec::new();
        choice::make_candidates(table, &mut matches, &mut candidates);
        let ranks = matches
            .iter()
            .map(|matched_rule| choice::rank(table, matched_rule.rule));
        let has_room = self.winners.len() < usize::from(NO_WINNER - FIRST_WINNER);
        if ranks.min().map(BestRank::Ranked) != Some(best_rank) || !has_room {
            return NO_WINNER;
        }
        let id = self.winner_ids.entry(matched).or_insert_with(|| {
            self.winners.push(candidates.swap_remove(0));
            (self.winners.len() - 1) as WinnerId
        });
        FIRST_WINNER + *id
    }

    /// Returns the id of a state, and creates the state if it is new. It clears a full cache first.
    fn intern(&mut self, key: StateKey) -> StateId {
        if let Some(&known) = self.ids.get(&key) {
            return known;
        }
        if self.states.len() == MAX_STATES || self.bytes > MAX_BYTES {
            self.clear_states();
        }
        debug_assert!(self.states.len() == self.rows.len() && self.states.len() < MAX_STATES);
        let (id, key) = (self.states.len() as StateId, Arc::new(key));
        self.bytes += size_of_val(&key.threads[..]);
        self.ids.insert(key.clone(), id);
        self.states.push(DfaState {
            key,
            closures: Default::default(),
        });
        self.rows.push([UNBUILT; 256]);
        id
    }

    fn clear_states(&mut self) {
        self.rows.clear();
        self.non_ascii.clear();
        self.states.clear();
        self.ids.clear();
        self.closures.clear();
        self.starts.clear();
        self.bytes = 0;
        self.generation += 1;
    }
}

/// Classifies a character for assertions. Without assertions all characters get one class, and so share one closure.
#[inline]
fn neighbour(table: &RuleTable, character: Option<char>) -> Neighbour {
    if table.has_assertions || character.is_none() {
        Neighbour::from_char(character)
    } else {
        Neighbour::Other
    }
}

/// Returns the offset after the run of bytes on which `state` loops to itself. The byte at `at` must be one of them.
#[inline(always)]
fn end_of_loop(row: &[Entry; 256], state: StateId, bytes: &[u8], mut at: usize) -> usize {
    debug_assert_eq!(row[usize::from(bytes[at])], state);
    if bytes[at] == b' ' {
        // Indentation is skipped eight bytes at a time.
        while let Some(word) = bytes[at..].first_chunk::<8>() {
            let differences = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]);
            at += differences.trailing_zeros() as usize / 8;
            if differences != 0 {
                break;
            }
        }
    }
    let leaves = |byte: &u8| row[usize::from(*byte)] != state;
    while let Some(word) = bytes[at..].first_chunk::<8>() {
        match word.iter().position(leaves) {
            Some(offset) => return at + offset,
            None => at += word.len(),
        }
    }
    at + bytes[at..].iter().take_while(|byte| !leaves(byte)).count()
}
