//! The deterministic automaton of all patterns, whose states are built as they are met.
//!
//! A state is a list of threads that have just read a character. Their closure is taken only once the next character
//! is known, since assertions such as `\b` look at it. So it is a *transition* that knows what has matched, and one on
//! which every thread dies can carry a *verdict*: the offer that wins if a piece ends there. Most pieces are found by
//! [`Dfa::quick_match`] alone, which follows transitions to a verdict and remembers nothing on the way.

use std::sync::Arc;

use cfg_core::{LimitExceeded, Meter};
use rustc_hash::FxHashMap;

use super::closure::{Closure, Follower, Thread};
use crate::choice::{self, Match, Offer, Rank};
use crate::pattern::{Neighbour, Node};
use crate::table::{LexerRuleId, ModeId, Table};

/// Past either of these, all states are dropped, and built again as they are met.
const MOST_STATES: usize = 1 << 14;
const MOST_BYTES: usize = 32 << 20;
const STEPS_PER_VISIT: u64 = 20;
const STEPS_PER_STATE: u64 = 200;
/// What building states may cost for each text before it is charged. So what earlier texts have left in the automaton
/// does not change the work that a usual text is charged.
const FREE_STEPS: u64 = 50_000_000;

pub type StateId = u16;
/// An index among the verdicts, which outlive the states.
pub type VerdictId = u16;

/// A state's id; or `FIRST_VERDICT` plus a verdict's; or one of the two values after those.
type Entry = u16;
const FIRST_VERDICT: Entry = MOST_STATES as Entry;
/// Every thread dies, and what wins is not known from here alone.
const NO_VERDICT: Entry = Entry::MAX - 1;
const UNBUILT: Entry = Entry::MAX;

/// The best that has matched on the way to a state. A later match is the winner only if it ranks no worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Leader {
    /// A pattern that is matched apart may win.
    Unknown,
    Ranked(Rank),
    Nobody,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Key {
    threads: Vec<Thread>,
    before: Neighbour,
    /// Nothing in a start state, since an empty match is no offer.
    leader: Option<Leader>,
}

#[derive(Debug)]
struct State {
    key: Arc<Key>,
    /// By what comes next, as indexes among the closures.
    closures: [Option<u32>; Neighbour::COUNT],
}

/// The end of a [quick match](Dfa::quick_match).
#[derive(Debug)]
pub enum Quick {
    Won {
        verdict: VerdictId,
        end: usize,
    },
    /// It takes a scan to tell.
    Undecided {
        looked_to: usize,
    },
}

#[derive(Debug, Default)]
pub struct Dfa {
    /// For each state, its transitions by the next byte. Beyond ASCII, an entry is built only where the state treats
    /// all such characters alike, and either stays as it is or dies; so a quick match never ends within a character.
    rows: Vec<[Entry; 256]>,
    /// The other transitions on characters beyond ASCII.
    wide: FxHashMap<(StateId, char), Entry>,
    states: Vec<State>,
    ids: FxHashMap<Arc<Key>, StateId>,
    closures: Vec<Closure>,
    /// By the mode, and by what comes before.
    starts: Vec<[Option<StateId>; Neighbour::COUNT]>,
    /// Roughly what the keys, the closures and `wide` take.
    bytes: usize,
    /// How often the states were dropped. Ids of an earlier generation mean nothing.
    pub generation: u64,
    verdicts: Vec<Offer>,
    /// By the lexemes that match.
    verdict_ids: FxHashMap<Vec<LexerRuleId>, VerdictId>,
    follower: Follower,
    free_steps: u64,
}

impl Dfa {
    pub fn begin_text(&mut self) {
        // Only deep recursion fills the stacks of calls, and the next text is unlikely to need them.
        if self.follower.calls.bytes() > MOST_BYTES as u64 {
            self.drop_states();
            self.follower = Follower::default();
        }
        self.free_steps = FREE_STEPS;
    }

    /// The end of its match is not set.
    pub fn verdict(&self, id: VerdictId) -> &Offer {
        &self.verdicts[usize::from(id)]
    }

    /// Runs from a start state over transitions that are built already.
    #[inline(always)]
    pub fn quick_match(&self, start: StateId, text: &str, from: usize) -> Quick {
        let bytes = text.as_bytes();
        let (mut row, mut at) = (&self.rows[usize::from(start)], from);
        while let Some(&byte) = bytes.get(at) {
            let mut entry = row[usize::from(byte)];
            if entry >= FIRST_VERDICT {
                if entry == UNBUILT && !byte.is_ascii() {
                    (entry, at) = self.wide_entry(row, text, at);
                }
                if entry >= NO_VERDICT {
                    break;
                } else if entry >= FIRST_VERDICT {
                    return Quick::Won {
                        verdict: entry - FIRST_VERDICT,
                        end: at,
                    };
                }
            }
            row = &self.rows[usize::from(entry)];
            at += 1;
            // While a state stays as it is, no load waits for the one before.
            if bytes
                .get(at)
                .is_some_and(|&next| row[usize::from(next)] == entry)
            {
                at = end_of_loop(row, entry, bytes, at);
            }
        }
        Quick::Undecided { looked_to: at }
    }

    /// The entry for the character at `at`; and where that character's last byte is, if the entry is a state.
    #[inline(never)]
    fn wide_entry(&self, row: &[Entry; 256], text: &str, at: usize) -> (Entry, usize) {
        let offset = row.as_ptr().addr() - self.rows.as_ptr().addr();
        let state = (offset / size_of_val(row)) as StateId;
        let character = text[at..].chars().next().unwrap_or_default();
        match self.wide.get(&(state, character)) {
            Some(&entry) if entry < FIRST_VERDICT => (entry, at + character.len_utf8() - 1),
            other => (other.copied().unwrap_or(UNBUILT), at),
        }
    }

    /// The state in which the lexemes of a mode start at a place.
    #[inline]
    pub fn start(&mut self, table: &Table, mode: ModeId, text: &str, at: usize) -> StateId {
        let before = if table.has_assertions {
            Neighbour::before(text, at)
        } else {
            Neighbour::Other
        };
        let known = (self.starts.get(mode as usize)).and_then(|starts| starts[before as usize]);
        known.unwrap_or_else(|| self.build_start(table, mode, before))
    }

    #[cold]
    fn build_start(&mut self, table: &Table, mode: ModeId, before: Neighbour) -> StateId {
        let lexemes = table.mode(mode).lexemes.iter();
        let threads = lexemes.map(|&id| Thread::new(table, id, table.lexeme(id).entry));
        let state = self.intern(Key {
            threads: threads.collect(),
            before,
            leader: None,
        });
        self.starts.resize(table.modes.len(), Default::default());
        self.starts[mode as usize][before as usize] = Some(state);
        state
    }

    /// The start state of one whole pattern, as if its look-around and back-references were not there.
    pub fn start_relaxed(&mut self, table: &Table, lexeme: LexerRuleId) -> StateId {
        let threads = vec![Thread::new(table, lexeme, table.lexeme(lexeme).whole)];
        self.intern(Key {
            threads,
            before: Neighbour::Edge,
            leader: None,
        })
    }

    /// The lexemes that are still being matched in a state, perhaps more than once.
    pub fn alive(&self, state: StateId) -> impl Iterator<Item = LexerRuleId> {
        (self.states[usize::from(state)].key.threads.iter()).map(|thread| thread.lexeme)
    }

    pub fn leader(&self, state: StateId) -> Option<Leader> {
        self.states[usize::from(state)].key.leader
    }

    /// The lexemes that match in a state, if `next` comes after it.
    #[inline]
    pub fn matched(
        &mut self,
        table: &Table,
        state: StateId,
        next: Option<char>,
        meter: &mut Meter,
    ) -> Result<&[LexerRuleId], LimitExceeded> {
        let closure = self.closure(table, state, neighbour(table, next), meter)?;
        Ok(&self.closures[closure].matched)
    }

    /// The lexemes that match in a state at the end of the text, and read that end as ANTLR's `EOF` does.
    pub fn matched_with_end(
        &mut self,
        table: &Table,
        state: StateId,
        meter: &mut Meter,
    ) -> Result<&[LexerRuleId], LimitExceeded> {
        let closure = self.closure(table, state, neighbour(table, None), meter)?;
        Ok(&self.closures[closure].matched_with_end)
    }

    /// Nothing, if every thread dies. It may start a new generation.
    #[inline]
    pub fn next(
        &mut self,
        table: &Table,
        state: StateId,
        character: char,
        meter: &mut Meter,
    ) -> Result<Option<StateId>, LimitExceeded> {
        let mut entry = self.rows[usize::from(state)][(character as usize).min(0x80)];
        if entry == UNBUILT {
            entry = match self.wide.get(&(state, character)) {
                Some(&entry) => entry,
                None => self.build_transition(table, state, character, meter)?,
            };
        }
        Ok((entry < FIRST_VERDICT).then_some(entry))
    }

    #[inline]
    fn closure(
        &mut self,
        table: &Table,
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
        table: &Table,
        state: StateId,
        after: Neighbour,
        meter: &mut Meter,
    ) -> Result<usize, LimitExceeded> {
        let State { key, closures } = &mut self.states[usize::from(state)];
        let closure = (self.follower).close(table, &key.threads, (key.before, after), meter)?;
        closures[after as usize] = Some(self.closures.len() as u32);
        self.bytes += size_of_val(&closure.readers[..]);
        self.closures.push(closure);
        let visits = std::mem::take(&mut self.follower.visits);
        self.charge(STEPS_PER_STATE + STEPS_PER_VISIT * visits, meter)?;
        Ok(self.closures.len() - 1)
    }

    fn charge(&mut self, steps: u64, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let free = steps.min(self.free_steps);
        self.free_steps -= free;
        meter.work(steps - free)
    }

    #[cold]
    fn build_transition(
        &mut self,
        table: &Table,
        state: StateId,
        character: char,
        meter: &mut Meter,
    ) -> Result<Entry, LimitExceeded> {
        let before = neighbour(table, Some(character));
        let index = self.closure(table, state, before, meter)?;
        self.charge(
            STEPS_PER_VISIT + 2 * self.closures[index].readers.len() as u64,
            meter,
        )?;
        let Closure {
            readers, matched, ..
        } = &self.closures[index];
        let (mut threads, mut treats_wide_alike) = (Vec::new(), !table.has_assertions);
        for thread in readers {
            if let Node::Read(set, next) = table.nfa.node(thread.node) {
                threads.extend(set.contains(character).then(|| thread.at(*next)));
                treats_wide_alike &= set.treats_wide_alike();
            }
        }
        let leader = self.leader(state).map_or(Leader::Nobody, |earlier| {
            let leaders = matched.iter().map(|&lexeme| match table.lexeme(lexeme) {
                apart if apart.is_matched_apart() => Leader::Unknown,
                _ => Leader::Ranked(choice::rank(table, lexeme)),
            });
            leaders.fold(earlier, Ord::min)
        });
        let generation = self.generation;
        let entry = if threads.is_empty() {
            self.judge(table, matched.clone(), leader)
        } else {
            self.intern(Key {
                threads,
                before,
                leader: Some(leader),
            })
        };
        if generation != self.generation {
            return Ok(entry);
        }
        let row = &mut self.rows[usize::from(state)];
        if character.is_ascii() {
            row[character as usize] = entry;
        } else if treats_wide_alike && (entry == state || entry >= FIRST_VERDICT) {
            row[0x80..].fill(entry);
        } else {
            self.bytes += 2 * size_of::<(StateId, char, Entry)>();
            self.wide.insert((state, character), entry);
        }
        Ok(entry)
    }

    /// The entry of a transition on which every thread dies. `leader` takes in the lexemes that have `matched`.
    fn judge(&mut self, table: &Table, matched: Vec<LexerRuleId>, leader: Leader) -> Entry {
        let mut matches = matched.iter().map(|&one| Match::new(one, 0)).collect();
        let mut offers = Vec::new();
        choice::make_offers(table, &mut matches, &mut offers);
        let ranks = matches.iter().map(|one| choice::rank(table, one.lexeme));
        let has_room = self.verdicts.len() < usize::from(NO_VERDICT - FIRST_VERDICT);
        if ranks.min().map(Leader::Ranked) != Some(leader) || !has_room {
            return NO_VERDICT;
        }
        let id = self.verdict_ids.entry(matched).or_insert_with(|| {
            self.verdicts.push(offers.swap_remove(0));
            (self.verdicts.len() - 1) as VerdictId
        });
        FIRST_VERDICT + *id
    }

    fn intern(&mut self, key: Key) -> StateId {
        if let Some(&known) = self.ids.get(&key) {
            return known;
        }
        if self.states.len() == MOST_STATES || self.bytes > MOST_BYTES {
            self.drop_states();
        }
        let (id, key) = (self.states.len() as StateId, Arc::new(key));
        self.bytes += size_of_val(&key.threads[..]);
        self.ids.insert(key.clone(), id);
        self.states.push(State {
            key,
            closures: Default::default(),
        });
        self.rows.push([UNBUILT; 256]);
        id
    }

    fn drop_states(&mut self) {
        self.rows.clear();
        self.wide.clear();
        self.states.clear();
        self.ids.clear();
        self.closures.clear();
        self.starts.clear();
        self.bytes = 0;
        self.generation += 1;
    }
}

/// Without assertions, nothing tells one character from another, and one closure serves for all.
#[inline]
fn neighbour(table: &Table, character: Option<char>) -> Neighbour {
    if table.has_assertions || character.is_none() {
        Neighbour::of(character)
    } else {
        Neighbour::Other
    }
}

/// Passes the bytes that leave a state as it is, of which the one at `at` is the first.
#[inline(always)]
fn end_of_loop(row: &[Entry; 256], state: StateId, bytes: &[u8], mut at: usize) -> usize {
    if bytes[at] == b' ' {
        // Indentation is passed a word at a time.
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
