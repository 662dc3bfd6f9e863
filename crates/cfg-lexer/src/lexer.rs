//! The longest match, again and again.

use std::sync::{Mutex, PoisonError};

use cfg_core::{Grammar, GrammarError, Input, InputBuilder, LimitExceeded, Limits, ParseError, Resource, Terminal};
use regex_automata::Anchored;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::start;

use crate::patterns::Patterns;

/// What the automaton's building of a new state is charged, in steps.
const STEPS_PER_CACHE_BYTE: u64 = 8;

/// Makes inputs of text for one grammar. Threads may share it.
#[derive(Debug)]
pub struct Lexer {
    grammar: Grammar,
    /// Nothing for a grammar that splits its text by itself.
    patterns: Option<Patterns>,
    /// The automaton's states are built as they are met, and kept for the next text.
    caches: Mutex<Vec<Cache>>,
}

impl Lexer {
    /// Compiles a grammar's patterns. A grammar with none gets a lexer that splits text as [`Input::from_text`] does.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let _span = tracing::debug_span!("compile lexer").entered();
        let patterns = grammar.needs_lexer().then(|| Patterns::new(grammar)).transpose()?;
        Ok(Self { grammar: grammar.clone(), patterns, caches: Mutex::default() })
    }

    /// Cuts a text into tokens, which keep their byte spans.
    pub fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        let Some(patterns) = &self.patterns else { return Input::from_text(&self.grammar, text, limits) };
        let _span = tracing::debug_span!("lex", bytes = text.len()).entered();
        let caches = || self.caches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut cache = caches().pop().unwrap_or_else(|| patterns.dfa.create_cache());
        let input = self.cut(patterns, &mut cache, text, limits);
        caches().push(cache);
        input
    }

    fn cut(&self, patterns: &Patterns, cache: &mut Cache, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        let mut builder = InputBuilder::new(&self.grammar, text, limits)?;
        let mut meter = limits.meter();
        let mut terminals: Vec<Terminal> = Vec::new();
        let mut start = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
        while start < text.len() {
            terminals.clear();
            let clearings = cache.clear_count();
            let mut walk = Walk::new(&patterns.dfa, cache, text.as_bytes(), start, usize::MAX)?;
            let mut steps = (walk.looked_to - start) as u64;
            if cache.clear_count() != clearings {
                // A full cache was emptied, and the state of the match went with it.
                steps += (cache.clear_count() - clearings) as u64 * (2 << 20) * STEPS_PER_CACHE_BYTE;
                walk = Walk::new(&patterns.dfa, cache, text.as_bytes(), start, walk.end)?;
            }
            let mut end = walk.end;
            if end > start {
                for index in 0..patterns.dfa.match_len(cache, walk.matched) {
                    terminals
                        .extend(patterns.meanings[patterns.dfa.match_pattern(cache, walk.matched, index).as_usize()]);
                }
            }
            for (regex, meaning) in &patterns.apart {
                let here = regex_automata::Input::new(text).range(start..).anchored(Anchored::Yes);
                if let Some(found) = regex.search_half(&here).filter(|found| found.offset() >= end.max(start + 1)) {
                    if found.offset() > end {
                        terminals.clear();
                    }
                    end = found.offset();
                    terminals.extend(*meaning);
                }
            }
            meter.work(steps + 8 * patterns.apart.len() as u64)?;
            if end == start {
                end += unknown_length(&text[start..]);
                builder.push(&[], start..end)?;
            } else if !terminals.is_empty() {
                terminals.sort_unstable();
                builder.push(&terminals, start..end)?;
            }
            start = end;
        }
        Ok(builder.finish())
    }
}

/// Text that nothing matches is shown as a whole word, or else as one character.
fn unknown_length(rest: &str) -> usize {
    let word = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
    word.max(rest.chars().next().map_or(1, char::len_utf8))
}

/// The automaton's run from one place.
struct Walk {
    /// The end of the longest match; the start if there is none.
    end: usize,
    /// The state that tells which patterns end there.
    matched: LazyStateID,
    looked_to: usize,
}

impl Walk {
    /// Runs until no pattern can go on, or until it has seen the match that ends at `last`.
    #[inline]
    fn new(dfa: &DFA, cache: &mut Cache, bytes: &[u8], start: usize, last: usize) -> Result<Self, LimitExceeded> {
        let gave_up = || LimitExceeded::new(Resource::Memory, dfa.get_config().get_cache_capacity() as u64);
        let before = start.checked_sub(1).map(|index| bytes[index]);
        let anchored = start::Config::new().anchored(Anchored::Yes).look_behind(before);
        let mut state = dfa.start_state(cache, &anchored).map_err(|_| gave_up())?;
        let mut walk = Self { end: start, matched: state, looked_to: bytes.len() };
        for (at, &byte) in (start..).zip(&bytes[start..]) {
            state = dfa.next_state(cache, state, byte).map_err(|_| gave_up())?;
            if state.is_tagged() {
                // A match shows one byte late.
                if state.is_match() {
                    (walk.end, walk.matched) = (at, state);
                }
                if state.is_dead() || at >= last {
                    return Ok(Self { looked_to: at, ..walk });
                }
            }
        }
        state = dfa.next_eoi_state(cache, state).map_err(|_| gave_up())?;
        Ok(if state.is_match() { Self { end: bytes.len(), matched: state, ..walk } } else { walk })
    }
}
