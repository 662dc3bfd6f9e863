//! A shortest text for each way in which token patterns overlap.

use std::collections::VecDeque;

use cfg_core::TerminalDef;
use cfg_scan::survey::awkwardness;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use rustc_hash::FxHashSet;

const MOST_STATES: usize = 20_000;
/// For the automaton of the patterns, and again for the states that are met in it.
const MOST_BYTES: usize = 64 << 20;

/// Adds the examples, and tells whether every overlap has one.
pub(super) fn add_examples(definitions: &[&TerminalDef], texts: &mut Vec<String>) -> bool {
    let patterns = definitions
        .iter()
        .filter_map(|definition| match definition {
            TerminalDef::Token { pattern, .. } => Some(pattern.clone()),
            TerminalDef::Literal(text) => Some(regex_syntax::escape(text)),
            TerminalDef::Caseless(text) => Some(format!("(?i:{})", regex_syntax::escape(text))),
            TerminalDef::Class(class) if !class.is_empty() => {
                let ranges = class
                    .ranges()
                    .map(|r| format!(r"\x{{{:x}}}-\x{{{:x}}}", *r.start() as u32, *r.end() as u32));
                Some(format!("[{}]", ranges.collect::<String>()))
            }
            _ => None,
        });
    explore(&patterns.collect::<Vec<_>>(), texts).is_some()
}

/// Walks the automaton of all patterns breadth first. Nothing if it cannot be built, or is too large.
fn explore(patterns: &[String], texts: &mut Vec<String>) -> Option<()> {
    // Clearing the cache would rename the states.
    let config = DFA::config()
        .match_kind(MatchKind::All)
        .cache_capacity(MOST_BYTES)
        .minimum_cache_clear_count(Some(0));
    let size = thompson::Config::new().nfa_size_limit(Some(MOST_BYTES));
    let dfa = DFA::builder()
        .configure(config)
        .thompson(size)
        .build_many(patterns)
        .ok()?;
    let cache = &mut dfa.create_cache();
    let first = dfa
        .start_state(cache, &start::Config::new().anchored(Anchored::Yes))
        .ok()?;
    let mut bytes: Vec<u8> = (0..=u8::MAX).collect();
    bytes.sort_by_key(|&byte| awkwardness(byte));
    let mut queue = VecDeque::from([(first, Vec::new())]);
    let (mut states, mut overlaps) = (FxHashSet::default(), FxHashSet::default());
    while let Some((state, text)) = queue.pop_front() {
        let end = dfa.next_eoi_state(cache, state).ok()?;
        if end.is_match() && !text.is_empty() {
            let matched: Vec<_> = (0..dfa.match_len(cache, end))
                .map(|i| dfa.match_pattern(cache, end, i))
                .collect();
            if overlaps.insert(matched) {
                texts.push(String::from_utf8(text.clone()).ok()?);
            }
        }
        for &byte in &bytes {
            let next = dfa.next_state(cache, state, byte).ok()?;
            if next.is_quit() || states.len() > MOST_STATES {
                return None;
            }
            if !next.is_dead() && states.insert(next) {
                queue.push_back((next, [&text[..], &[byte]].concat()));
            }
        }
    }
    Some(())
}
