//! Whether a grammar is ambiguous. No method can always tell, so three searches take turns with growing budgets: all
//! phrases by length, pairs of LR parsers that start at a conflict, and random phrases.

mod pairs;
mod sampling;
mod shorten;
mod witness;

use std::collections::HashSet;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use cfg_auto::Parser;
use cfg_core::{Cancel, Grammar, LimitExceeded, Limits, Resource};
use rayon::prelude::*;
pub use witness::Witness;

use crate::classes::{automaton, is_deterministic, is_lr1};
use crate::exact::exact_part;
use crate::language::{Language, Letter, Spelling, Strings, budget, table_limits};
use crate::{Class, InspectError};
use pairs::Pairs;
use sampling::Sampler;

/// The steps that each search may take in the first round, and in the last that is larger than the one before.
const FIRST_ROUND: u64 = 2_000_000;
const LARGEST_ROUND: u64 = FIRST_ROUND << 10;
/// The steps for a parser's table, and for finding a shorter witness once there is one.
const TABLE_STEPS: u64 = 500_000_000;
const SHORTENING_STEPS: u64 = 200_000_000;
/// How many conflicts are searched before their findings are looked at.
const BATCH: usize = 64;
/// How many more witnesses are given beside the first, and the steps for each conflict in the search for them.
const MOST_OTHERS: usize = 9;
const OTHER_STEPS: u64 = 4_000_000;
/// The steps for a table that only the further witnesses need.
const OTHER_TABLE_STEPS: u64 = TABLE_STEPS / 5;

/// The answer of an [`AmbiguitySearch`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// A sentence has two derivations.
    Ambiguous(Box<Witness>),
    /// No sentence has.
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
/// Its budgets are in counted steps, so a search that ends before its time always gives the same answer.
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

    /// Sets how long it may take. A timer then takes the place of any [`Cancel`] in its limits; with no time, that
    /// switch is the way to stop it.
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

    /// Runs the search, and after each round reports the length up to which all sentences are searched.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with_progress(&self, progress: impl FnMut(usize)) -> Result<Verdict, InspectError> {
        let _span = tracing::debug_span!("ambiguity").entered();
        if !self.grammar.is_approximate() {
            return self.search(progress);
        }
        // Prose stands for any text, so its false ambiguities would hide the true ones. Those of the exact rules are
        // true, but only the whole grammar can show that there is none.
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

    fn search(&self, progress: impl FnMut(usize)) -> Result<Verdict, InspectError> {
        let language = Language::of(&self.grammar, Spelling::Representatives, &self.limits)?;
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
        let mut search = Search {
            strings: Strings::new(&language.binary, &timed),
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

struct Search<'a> {
    language: &'a Language,
    parser: Parser,
    limits: &'a Limits,
    /// The limits, with the timer.
    timed: &'a Limits,
    /// Where no thread could be started for the timer, the clock is read between rounds.
    deadline: Option<Instant>,
    max_length: usize,
    strings: Strings,
    /// What ended the listing of phrases.
    stopped: Option<LimitExceeded>,
}

impl Search<'_> {
    fn run(&mut self, progress: impl FnMut(usize)) -> Result<Verdict, InspectError> {
        let (language, table) = (self.language, &budget(self.timed, TABLE_STEPS));
        let can_prove = language.vocabulary.is_complete;
        // A shallow ambiguity is found long before a large grammar's table is built.
        if let Some(mut witness) = self.list(10 * FIRST_ROUND, self.max_length)? {
            let table = &budget(self.timed, OTHER_TABLE_STEPS);
            if let Ok(automaton) = automaton(language, table)
                && let Ok(pairs) = Pairs::new(language, &automaton, table)
            {
                witness.others = self.others(&witness, &pairs);
            }
            return Ok(Verdict::Ambiguous(witness));
        }
        let automaton = automaton(language, table).ok();
        if can_prove && automaton.as_ref().is_some_and(is_deterministic) {
            return Ok(Verdict::Unambiguous(Proof::Table(Class::Lalr1)));
        }
        let pairs = automaton
            .as_ref()
            .and_then(|automaton| Pairs::new(language, automaton, table).ok());
        if can_prove
            && !pairs.as_ref().is_some_and(|pairs| pairs.has_shift_conflict)
            && is_lr1(language, table)
        {
            return Ok(Verdict::Unambiguous(Proof::Table(Class::Lr1)));
        }
        let mut verdict = self.take_turns(pairs.as_ref(), progress)?;
        if let (Verdict::Ambiguous(witness), Some(pairs)) = (&mut verdict, &pairs) {
            witness.others = self.others(witness, pairs);
        }
        Ok(verdict)
    }

    /// Gives the three searches their turns. There are no `pairs` if the LALR automaton was over its budget.
    fn take_turns(
        &mut self,
        pairs: Option<&Pairs<'_>>,
        mut progress: impl FnMut(usize),
    ) -> Result<Verdict, InspectError> {
        let language = self.language;
        let can_prove = language.vocabulary.is_complete;
        let sampler = Sampler::new(language, self.max_length, &budget(self.timed, TABLE_STEPS));
        for round in 0.. {
            let steps = (FIRST_ROUND << (2 * round).min(32)).min(LARGEST_ROUND);
            let (timed, max_length) = (self.timed, self.max_length);
            let is_new = steps < LARGEST_ROUND || round == (LARGEST_ROUND / FIRST_ROUND).ilog(4);
            let from_conflicts = || {
                pairs
                    .filter(|_| is_new)
                    .and_then(|p| search_conflicts(p, steps, max_length, timed))
            };
            let (listed, candidate) =
                rayon::join(|| self.list(4 * steps, max_length), from_conflicts);
            if let Some(witness) = listed? {
                return Ok(Verdict::Ambiguous(witness));
            }
            match self.strings.next_length(&language.binary) {
                None if can_prove && self.strings.twice.is_none() => {
                    return Ok(Verdict::Unambiguous(Proof::Exhaustion));
                }
                Some(length) if length <= self.max_length => {
                    progress(self.searched_length().unwrap_or(0))
                }
                _ => break,
            }
            let candidate =
                candidate.or_else(|| sampler.as_ref()?.search(&self.parser, round, steps, timed));
            if let Some(witness) = candidate
                .map(|letters| {
                    self.confirm(&shorten::shorten(language, &self.parser, letters, timed))
                })
                .transpose()?
                .flatten()
            {
                let shorter = witness.sentence().tokens().len().saturating_sub(1);
                return Ok(Verdict::Ambiguous(
                    self.list(SHORTENING_STEPS, shorter)?.unwrap_or(witness),
                ));
            }
            let is_stuck = self.stopped.is_some() || self.strings.twice.is_some();
            if is_cancelled(timed)
                || self
                    .deadline
                    .is_some_and(|deadline| Instant::now() > deadline)
                || (is_stuck && sampler.is_none() && (!is_new || pairs.is_none()))
            {
                break;
            }
        }
        // Not even the shortest sentences could be listed, so nothing at all is known.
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

    /// One witness for each further pair of rules at which the first conflicts lead trees to part.
    fn others(&self, first: &Witness, pairs: &Pairs<'_>) -> Vec<Witness> {
        let table = &budget(self.timed, OTHER_TABLE_STEPS);
        let limits = budget(self.timed, OTHER_STEPS);
        let found = pairs.conflicts.par_iter().take(BATCH).filter_map(|&state| {
            let letters = pairs.search(state, self.max_length, &limits)?;
            Witness::confirm(self.language, &self.parser, &letters, table).ok()?
        });
        let mut found: Vec<_> = found.collect();
        found.sort_by_key(|witness| witness.sentence().tokens().len());
        let rules = |witness: &Witness| witness.phrases().map(|phrase| phrase.rule().id());
        let mut seen = HashSet::from([rules(first)]);
        found.retain(|witness| seen.insert(rules(witness)));
        found.truncate(MOST_OTHERS);
        found
    }

    fn searched_length(&self) -> Option<usize> {
        let binary = &self.language.binary;
        let unsearched = match &self.strings.twice {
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

    /// Lists phrases, a whole length at a time, until `steps` more are spent. What it finds is a shortest witness.
    fn list(
        &mut self,
        steps: u64,
        max_length: usize,
    ) -> Result<Option<Box<Witness>>, InspectError> {
        let (binary, until) = (&self.language.binary, self.strings.meter.spent() + steps);
        while self.stopped.is_none()
            && self.strings.twice.is_none()
            && self.strings.meter.spent() < until
            && self
                .strings
                .next_length(binary)
                .is_some_and(|length| length <= max_length)
        {
            self.stopped = self.strings.grow(binary).err();
            if let Some((node, phrase)) = &self.strings.twice {
                let [before, after] = binary.surroundings(*node)?;
                return self.confirm(&[&before[..], phrase, &after].concat());
            }
        }
        Ok(None)
    }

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

/// The shortest sentence from the first batch of conflicts that gives any.
fn search_conflicts(
    pairs: &Pairs<'_>,
    steps: u64,
    max_length: usize,
    limits: &Limits,
) -> Option<Vec<Letter>> {
    let limits = budget(limits, steps);
    let share = limits.get(Resource::Memory)
        / rayon::current_num_threads().clamp(1, pairs.conflicts.len().max(1)) as u64;
    let limits = limits.with_memory(share);
    pairs.conflicts.chunks(BATCH).find_map(|batch| {
        let found = batch
            .par_iter()
            .filter_map(|&state| pairs.search(state, max_length, &limits));
        found.min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))
    })
}
