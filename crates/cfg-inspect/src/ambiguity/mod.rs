//! Searches for an ambiguous sentence. Ambiguity is undecidable, so three searches alternate with growing budgets:
//! enumerating all phrases by length, running pairs of LR parsers from each conflict, and parsing random phrases.

mod conflict_search;
mod sampling;
mod shorten;
mod witness;

use std::collections::HashSet;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use cfg_auto::Parser;
use cfg_core::internal::CompactSort;
use cfg_core::{Cancel, Grammar, LimitExceeded, Limits, Resource};
use rayon::prelude::*;
pub use witness::Witness;

use crate::classes::{automaton, is_deterministic, is_lr1};
use crate::exact::exact_part;
use crate::language::{Letter, LetterGrammar, Spelling, StringTable, budget, table_limits};
use crate::{Class, InspectError};
use conflict_search::ConflictSearch;
use sampling::PhraseSampler;

/// The work that each search may do in the first iteration, and the most that it may do in any.
const MIN_ITERATION_STEPS: u64 = 2_000_000;
const MAX_ITERATION_STEPS: u64 = MIN_ITERATION_STEPS << 10;
/// The steps for a parser's table, and for finding a shorter witness once there is one.
const TABLE_STEPS: u64 = 500_000_000;
const SHORTENING_STEPS: u64 = 200_000_000;
/// The number of conflicts that are searched in parallel before their results are examined.
const BATCH: usize = 64;
/// The limit on witnesses beyond the first, and the work per conflict in the search for them.
const MAX_OTHERS: usize = 9;
const OTHER_STEPS: u64 = 4_000_000;
/// The steps for a table that only the further witnesses need.
const OTHER_TABLE_STEPS: u64 = TABLE_STEPS / 5;

/// The answer of an [`AmbiguitySearch`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// A sentence has two derivations.
    Ambiguous(Box<Witness>),
    /// No sentence has two derivations.
    Unambiguous(Proof),
    /// Neither was shown.
    #[non_exhaustive]
    Unknown {
        /// No sentence of this many tokens or fewer is ambiguous.
        searched_length: Option<usize>,
    },
}

/// Why a grammar is unambiguous.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Proof {
    /// Its table of this class has no conflict.
    Table(Class),
    /// Its language is finite, and every sentence was tried.
    Exhaustion,
}

/// A search for a sentence with two derivations, on all of rayon's threads. Precedence is applied.
///
/// Its budgets are counted in steps, so a search that ends before its time limit always gives the same answer.
#[derive(Clone, Debug)]
pub struct AmbiguitySearch {
    grammar: Grammar,
    limits: Limits,
    max_length: Option<usize>,
    time: Option<Duration>,
}

impl AmbiguitySearch {
    /// A search of ten seconds, under the default limits.
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            grammar: grammar.clone(),
            limits: Limits::default(),
            max_length: None,
            time: Some(Duration::from_secs(10)),
        }
    }

    /// Sets the limits on each of its tables and parses.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Looks only at sentences of at most this many tokens, and ends once all of them are searched.
    #[must_use]
    pub fn with_max_length(self, tokens: usize) -> Self {
        Self {
            max_length: Some(tokens),
            ..self
        }
    }

    /// Sets the time limit. A timer then replaces any [`Cancel`] in its limits. With `None`, only such a `Cancel`
    /// stops a search that finds no answer.
    #[must_use]
    pub fn with_time(self, time: impl Into<Option<Duration>>) -> Self {
        Self {
            time: time.into(),
            ..self
        }
    }

    /// Runs the search.
    ///
    /// # Errors
    /// [`InspectError::Grammar`] if a token pattern is wrong, and [`InspectError::Limit`] if the limits do not allow
    /// even the shortest sentences to be listed, or a witness to be parsed. Running out of time is no error, but
    /// [`Verdict::Unknown`].
    pub fn run(&self) -> Result<Verdict, InspectError> {
        self.run_with_progress(|_| {})
    }

    /// Runs the search, and after each iteration reports the length up to which all sentences have been searched.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with_progress(&self, progress: impl FnMut(usize)) -> Result<Verdict, InspectError> {
        let _span = tracing::debug_span!("ambiguity").entered();
        if !self.grammar.is_approximate() {
            return self.search(progress);
        }
        // An approximate nonterminal stands for any text, so its spurious ambiguities would hide the real ones. An
        // ambiguity of the exact rules is real, but only the whole grammar can prove that there is none.
        let whole = self.clone().with_time(self.time.map(|time| time / 2));
        match (Self {
            grammar: exact_part(&self.grammar, &self.limits)?,
            ..whole.clone()
        })
        .search(|_| {})?
        {
            found @ Verdict::Ambiguous(_) => Ok(found),
            _ => whole.search(progress),
        }
    }

    /// Starts the timer, and searches the grammar as it is.
    fn search(&self, progress: impl FnMut(usize)) -> Result<Verdict, InspectError> {
        let language =
            LetterGrammar::from_grammar(&self.grammar, Spelling::Representatives, &self.limits)?;
        let mut timed = self.limits.clone();
        // The timer ends early when this is dropped.
        let (_running, ended) = mpsc::channel::<()>();
        let mut deadline = None;
        if let Some(time) = self.time {
            let cancel = Cancel::new();
            timed = timed.with_cancel(cancel.clone());
            let timer = std::thread::Builder::new()
                .stack_size(64 << 10)
                .spawn(move || {
                    let _ = ended.recv_timeout(time);
                    cancel.cancel();
                });
            deadline = timer.err().and(Instant::now().checked_add(time));
        }
        let mut search = RunningSearch {
            strings: StringTable::new(&language.binary, &timed),
            parser: Parser::new(&self.grammar)?,
            language: &language,
            limits: &self.limits,
            timed: &timed,
            deadline,
            max_length: self.max_length.unwrap_or(usize::MAX),
            stopped: None,
        };
        search.run(progress)
    }
}

/// The state of one running search.
struct RunningSearch<'a> {
    language: &'a LetterGrammar,
    parser: Parser,
    limits: &'a Limits,
    /// The limits, with the timer.
    timed: &'a Limits,
    /// Set only if no thread could be started for the timer. The clock is then read between iterations.
    deadline: Option<Instant>,
    max_length: usize,
    strings: StringTable,
    /// The limit that ended the enumeration of phrases, if one has.
    stopped: Option<LimitExceeded>,
}

impl RunningSearch<'_> {
    fn run(&mut self, progress: impl FnMut(usize)) -> Result<Verdict, InspectError> {
        let (language, table) = (self.language, &budget(self.timed, TABLE_STEPS));
        let can_prove = language.vocabulary.is_complete;
        // A shallow ambiguity is found long before a large grammar's table is built.
        if let Some(mut witness) =
            self.enumerate_phrases(10 * MIN_ITERATION_STEPS, self.max_length)?
        {
            let table = &budget(self.timed, OTHER_TABLE_STEPS);
            if let Ok(automaton) = automaton(language, table)
                && let Ok(conflict_search) = ConflictSearch::new(language, &automaton, table)
            {
                witness.others = self.others(&witness, &conflict_search);
            }
            return Ok(Verdict::Ambiguous(witness));
        }
        // A conflict-free table proves that the grammar is unambiguous. LR(1) is worth building only if LALR(1) has no
        // shift/reduce conflict, because LR(1) would have that conflict too.
        let automaton = automaton(language, table).ok();
        if can_prove && automaton.as_ref().is_some_and(is_deterministic) {
            return Ok(Verdict::Unambiguous(Proof::Table(Class::Lalr1)));
        }
        let conflict_search = automaton
            .as_ref()
            .and_then(|automaton| ConflictSearch::new(language, automaton, table).ok());
        if can_prove
            && !conflict_search
                .as_ref()
                .is_some_and(|conflict_search| conflict_search.has_shift_conflict)
            && is_lr1(language, table)
        {
            return Ok(Verdict::Unambiguous(Proof::Table(Class::Lr1)));
        }
        let mut verdict = self.alternate_searches(conflict_search.as_ref(), progress)?;
        if let (Verdict::Ambiguous(witness), Some(conflict_search)) =
            (&mut verdict, &conflict_search)
        {
            witness.others = self.others(witness, conflict_search);
        }
        Ok(verdict)
    }

    /// Alternates the three searches. `conflict_search` is `None` if the LALR automaton was over its budget.
    fn alternate_searches(
        &mut self,
        conflict_search: Option<&ConflictSearch<'_>>,
        mut progress: impl FnMut(usize),
    ) -> Result<Verdict, InspectError> {
        let language = self.language;
        let can_prove = language.vocabulary.is_complete;
        let sampler =
            PhraseSampler::new(language, self.max_length, &budget(self.timed, TABLE_STEPS));
        for iteration in 0.. {
            let steps = (MIN_ITERATION_STEPS << (2 * iteration).min(32)).min(MAX_ITERATION_STEPS);
            let (timed, max_length) = (self.timed, self.max_length);
            // The conflict search is deterministic, so repeating it with the same budget would find nothing new.
            let is_new = steps < MAX_ITERATION_STEPS
                || iteration == (MAX_ITERATION_STEPS / MIN_ITERATION_STEPS).ilog(4);
            let from_conflicts = || {
                conflict_search
                    .filter(|_| is_new)
                    .and_then(|p| search_conflicts(p, steps, max_length, timed))
            };
            let (listed, candidate) = rayon::join(
                || self.enumerate_phrases(4 * steps, max_length),
                from_conflicts,
            );
            if let Some(witness) = listed? {
                return Ok(Verdict::Ambiguous(witness));
            }
            match self.strings.next_length(&language.binary) {
                None if can_prove && self.strings.ambiguity.is_none() => {
                    return Ok(Verdict::Unambiguous(Proof::Exhaustion));
                }
                Some(length) if length <= self.max_length => {
                    progress(self.searched_length().unwrap_or(0))
                }
                _ => break,
            }
            let candidate = candidate.or_else(|| {
                sampler
                    .as_ref()?
                    .search(&self.parser, iteration, steps, timed)
            });
            if let Some(witness) = candidate
                .map(|letters| {
                    self.confirm(&shorten::shorten(language, &self.parser, letters, timed))
                })
                .transpose()?
                .flatten()
            {
                // The witness may not be a shortest one, so let the enumeration try a little longer for a shorter.
                let shorter = witness.sentence().tokens().len().saturating_sub(1);
                return Ok(Verdict::Ambiguous(
                    self.enumerate_phrases(SHORTENING_STEPS, shorter)?
                        .unwrap_or(witness),
                ));
            }
            let is_stuck = self.stopped.is_some() || self.strings.ambiguity.is_some();
            if is_cancelled(timed)
                || self
                    .deadline
                    .is_some_and(|deadline| Instant::now() > deadline)
                || (is_stuck && sampler.is_none() && (!is_new || conflict_search.is_none()))
            {
                break;
            }
        }
        // If not even the shortest sentences could be enumerated, nothing is known, and the limit is an error.
        let has_begun = self.strings.next_length(&language.binary)
            != Some(language.binary.shortest[language.binary.start]);
        match self.stopped {
            Some(limit) if !has_begun && limit.resource() != Resource::Cancelled => {
                Err(limit.into())
            }
            _ => Ok(Verdict::Unknown {
                searched_length: self.searched_length(),
            }),
        }
    }

    /// Searches the first conflicts for more witnesses, and keeps one for each new pair of rules at which trees
    /// diverge.
    fn others(&self, first: &Witness, conflict_search: &ConflictSearch<'_>) -> Vec<Witness> {
        let table = &budget(self.timed, OTHER_TABLE_STEPS);
        let limits = budget(self.timed, OTHER_STEPS);
        let found = conflict_search
            .conflicts
            .par_iter()
            .take(BATCH)
            .filter_map(|&state| {
                let letters = conflict_search.search(state, self.max_length, &limits)?;
                Witness::confirm(self.language, &self.parser, &letters, table).ok()?
            });
        let mut found: Vec<_> = found.collect();
        found.compact_sort_by_key(|witness| witness.sentence().tokens().len());
        let rules = |witness: &Witness| witness.phrases().map(|phrase| phrase.rule().id());
        let mut seen = HashSet::from([rules(first)]);
        found.retain(|witness| seen.insert(rules(witness)));
        found.truncate(MAX_OTHERS);
        found
    }

    /// Returns the length up to which all sentences are known to be unambiguous.
    fn searched_length(&self) -> Option<usize> {
        let binary = &self.language.binary;
        let unsearched = match &self.strings.ambiguity {
            Some((node, phrase)) => binary.context[*node] + phrase.len(),
            None => self
                .strings
                .next_length(binary)
                .unwrap_or(binary.longest[binary.start].saturating_add(1)),
        };
        unsearched
            .checked_sub(1)
            .map(|length| length.min(self.max_length))
    }

    /// Enumerates phrases, one whole length at a time, until `steps` more are spent. A witness that it finds is a
    /// shortest.
    fn enumerate_phrases(
        &mut self,
        steps: u64,
        max_length: usize,
    ) -> Result<Option<Box<Witness>>, InspectError> {
        let (binary, until) = (&self.language.binary, self.strings.meter.spent() + steps);
        while self.stopped.is_none()
            && self.strings.ambiguity.is_none()
            && self.strings.meter.spent() < until
            && self
                .strings
                .next_length(binary)
                .is_some_and(|length| length <= max_length)
        {
            self.stopped = self.strings.grow(binary).err();
            if let Some((node, phrase)) = &self.strings.ambiguity {
                let [before, after] = binary.surroundings(*node)?;
                return self.confirm(&[&before[..], phrase, &after].concat());
            }
        }
        Ok(None)
    }

    /// Parses a candidate sentence, and returns its witness if it really has two trees.
    fn confirm(&self, letters: &[Letter]) -> Result<Option<Box<Witness>>, InspectError> {
        Ok(Witness::confirm(
            self.language,
            &self.parser,
            letters,
            &table_limits(self.limits),
        )?
        .map(Box::new))
    }
}

fn is_cancelled(limits: &Limits) -> bool {
    limits.meter().work(0).is_err()
}

/// Returns the shortest ambiguous sentence from the first batch of conflicts that gives any.
fn search_conflicts(
    conflict_search: &ConflictSearch<'_>,
    steps: u64,
    max_length: usize,
    limits: &Limits,
) -> Option<Vec<Letter>> {
    let limits = budget(limits, steps);
    let share = limits.get(Resource::Memory)
        / rayon::current_num_threads().clamp(1, conflict_search.conflicts.len().max(1)) as u64;
    let limits = limits.with_memory(share);
    conflict_search.conflicts.chunks(BATCH).find_map(|batch| {
        let found = batch
            .par_iter()
            .filter_map(|&state| conflict_search.search(state, max_length, &limits));
        found.min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))
    })
}
