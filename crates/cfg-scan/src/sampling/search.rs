//! Enumerates the states of a DFA, each with the shortest and most readable text that leads to it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use cfg_core::Meter;
use cfg_core::internal::{CollectByInsertion, CompactSort};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::matching::{Dfa, StateId};
use crate::pattern::Node;
use crate::table::{LexerRuleId, RuleTable};

/// Ranks a byte by how readable it is in a sample text. Lower is better.
pub fn readability_rank(byte: u8) -> u8 {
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

/// Returns all of ASCII and one character of each class of other characters that the patterns cannot tell apart, the
/// most readable first. A class is represented by a member of `preferred` if it has one, and else by its lowest member.
pub(super) fn alphabet(table: &RuleTable, preferred: &[char]) -> Vec<char> {
    let sets = table.nfa.nodes.iter().filter_map(|node| match node {
        Node::Read(set, _) if !set.non_ascii.is_empty() => Some(&**set),
        _ => None,
    });
    let sets = Vec::from_iter(sets.collect::<FxHashSet<_>>());
    // Membership changes only at the start of a range, or just after its end.
    let ranges = sets.iter().flat_map(|set| &set.non_ascii);
    let bounds = ranges.flat_map(|&(low, high)| [Some(low), (high..=char::MAX).nth(1)]);
    let bounds: BTreeSet<char> = bounds.flatten().collect_by_insertion();
    let mut classes = FxHashSet::default();
    let non_ascii = preferred
        .iter()
        .copied()
        .chain(bounds)
        .filter(|&character| {
            let containing = (0..sets.len()).filter(|&index| sets[index].contains(character));
            classes.insert(containing.collect::<Vec<_>>())
        });
    let mut alphabet: Vec<char> = ('\0'..='\x7f').chain(non_ascii).collect();
    alphabet
        .compact_sort_by_key(|&character| readability_rank(u32::from(character).min(0x80) as u8));
    alphabet
}

/// Whether a search saw everything, or stopped at a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Complete,
    Partial,
}

/// A state in which some rules match, if the text ends there.
pub(super) struct AcceptingState<'a> {
    pub dfa: &'a Dfa,
    pub state: StateId,
    pub rules: &'a [LexerRuleId],
    /// The best text that leads to the state. It is not empty.
    pub text: &'a str,
}

/// The settings of a search through the states of a DFA.
pub(super) struct StateSearch<'a> {
    pub table: &'a RuleTable,
    /// Of two texts of one length, the one that is first in this alphabetical order is better.
    pub alphabet: Vec<char>,
    /// What a character adds to the length of a text.
    pub char_length: fn(char) -> usize,
    pub max_transitions: usize,
    pub max_text_bytes: usize,
}

impl StateSearch<'_> {
    /// Calls `visit` once for each accepting state that `start` leads to, in the order of the best texts.
    ///
    /// This is Dijkstra's algorithm, on texts ordered by length and then alphabetically. It applies because a prefix
    /// of a state's best text is the best text of the state that the prefix leads to.
    pub fn run(
        &self,
        dfa: &mut Dfa,
        start: StateId,
        meter: &mut Meter,
        visit: &mut dyn FnMut(AcceptingState<'_>),
    ) -> Coverage {
        let generation = dfa.generation;
        // An entry is the length of a text, the text as indexes into the alphabet, and the state that it leads to.
        let mut queue = BinaryHeap::from([Reverse((0, Vec::<usize>::new(), start))]);
        // For each state that was queued, the length of its text and that of the text's last character.
        let mut queued: FxHashMap<StateId, (usize, usize)> = FxHashMap::default();
        let mut visited = FxHashSet::default();
        while let Some(Reverse((length, path, state))) = queue.pop() {
            if !visited.insert(state) {
                continue;
            }
            let text: String = path.iter().map(|&index| self.alphabet[index]).collect();
            let Ok(rules) = dfa
                .matched(self.table, state, None, meter)
                .map(<[_]>::to_vec)
            else {
                return Coverage::Partial;
            };
            if !rules.is_empty() && !text.is_empty() {
                visit(AcceptingState {
                    dfa,
                    state,
                    rules: &rules,
                    text: &text,
                });
            }
            for (index, &character) in self.alphabet.iter().enumerate() {
                let Ok(next) = dfa.next(self.table, state, character, meter) else {
                    return Coverage::Partial;
                };
                // A new generation voids the state ids in the queue.
                if dfa.generation != generation
                    || queued.len() * self.alphabet.len() > self.max_transitions
                    || text.len() > self.max_text_bytes
                {
                    return Coverage::Partial;
                }
                let Some(next) = next else { continue };
                // Texts with the same two lengths are found in alphabetical order, so only the first can be the best.
                let last_length = (self.char_length)(character);
                let lengths = (length + last_length, last_length);
                if queued.get(&next).is_none_or(|&earlier| lengths < earlier) {
                    queued.insert(next, lengths);
                    queue.push(Reverse((lengths.0, [&path[..], &[index]].concat(), next)));
                }
            }
        }
        Coverage::Complete
    }
}
