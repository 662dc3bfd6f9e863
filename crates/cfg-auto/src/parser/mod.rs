//! Picking an engine.
//!
//! What an input costs depends on how ambiguous it turns out to be, which no look at the grammar tells. So engines go
//! on trial, the one that is best on easy inputs first, and each is stopped once the next would be quicker:
//!
//! 1. `pda`, once the tokens seen so far would have paid for whole LR tables;
//! 2. `rtn`;
//! 3. `cyk`, which is not on trial, unless its chart does not fit: then `rtn` runs to the end.
//!
//! Before them comes the automaton of `dpda`, for one tree, for a count, and for the verdict on a text by character.
//! It needs no trial, as it gives up by itself: see [`Account`].
//!
//! An engine on trial has a *pace*: the steps that it may spend for each token that it has read. [`costs`] sets it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use cfg_core::internal::{Derivation, TrialMeter};
use cfg_core::{
    Count, Engine, Forest, Grammar, GrammarError, Input, Limits, Meter, ParseError, Rejection,
    Resource, WeightedTree,
};
use pda::internal::Shortcut;
use rtn::Stream;

use crate::costs::{self, Question};
use crate::record::Record;
use crate::shortcut::Account;

/// Each try at whole LR tables has this many times the budget of the last, so the failed ones cost little in all.
const TABLE_BUDGET_GROWTH: u64 = 4;

/// The `auto` engine. It picks an engine for each input, and prepares an engine when it first picks it. Its answers
/// never depend on the pick. It says what it picks, and why, in `tracing` events at the debug level.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    rtn: OnceLock<rtn::Parser>,
    cyk: OnceLock<cyk::Parser>,
    /// Set only to a parser with whole tables.
    pda: OnceLock<pda::Parser>,
    /// The tokens of all inputs so far, until more of them would change nothing.
    tokens_seen: AtomicU64,
    /// The budget of the last try at whole tables.
    table_budget: Mutex<u64>,
    dpda: Account,
    pda_record: Record,
    /// For each [`Question`].
    rtn_records: [Record; 3],
}

/// Asks an engine the question.
trait Job<T>: Fn(&dyn Engine, &mut Meter) -> Result<T, ParseError> {}

impl<T, F: Fn(&dyn Engine, &mut Meter) -> Result<T, ParseError>> Job<T> for F {}

/// Nothing, if the engine did not run or was stopped.
type Trial<T> = Option<Result<T, ParseError>>;

impl Parser {
    /// Takes a grammar. No engine is prepared yet.
    ///
    /// # Errors
    ///
    /// None: it returns a `Result` as every engine's `new` does, so that one can stand for another.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self {
            grammar: grammar.clone(),
            rtn: OnceLock::new(),
            cyk: OnceLock::new(),
            pda: OnceLock::new(),
            tokens_seen: AtomicU64::new(0),
            table_budget: Mutex::new(0),
            dpda: Account::default(),
            pda_record: Record::default(),
            rtn_records: Default::default(),
        })
    }

    /// Where an input goes wrong and what was expected there; nothing if it is a sentence. This is how to explain
    /// the rejection of any engine.
    ///
    /// # Errors
    ///
    /// If the input is of another grammar, or goes over its limits.
    pub fn explain(&self, input: &Input) -> Result<Option<Rejection>, ParseError> {
        self.rtn().explain(input)
    }

    /// Starts an input that comes token by token.
    pub fn stream(&self, limits: &Limits) -> Stream<'_> {
        self.rtn().stream(limits)
    }

    fn rtn(&self) -> &rtn::Parser {
        self.rtn
            .get_or_init(|| rtn::Parser::infallible(&self.grammar))
    }

    fn cyk(&self) -> &cyk::Parser {
        self.cyk
            .get_or_init(|| cyk::Parser::infallible(&self.grammar))
    }

    /// The GLR parser, once the tokens seen so far would have paid for its tables.
    fn pda(&self, tokens_seen: u64) -> Option<&pda::Parser> {
        if let Some(parser) = self.pda.get() {
            return Some(parser);
        }
        let budget = costs::table_budget(tokens_seen, self.size())?;
        // While one thread builds the tables, the others go on without them.
        let mut last_budget = self.table_budget.try_lock().ok()?;
        if budget / TABLE_BUDGET_GROWTH < *last_budget {
            return None;
        }
        *last_budget = budget;
        let parser = pda::Parser::with_table_budget(&self.grammar, budget).ok()?;
        parser
            .has_whole_tables()
            .then(|| self.pda.get_or_init(|| parser))
    }

    fn size(&self) -> u64 {
        self.grammar.plain().size() as u64
    }

    /// The tokens of this input and of those before it. Counting stops once nothing is left to prepare, so that
    /// threads do not contend for the counter.
    fn count_tokens(&self, input: &Input) -> u64 {
        let seen = self.tokens_seen.load(Ordering::Relaxed);
        if self.pda.get().is_some() || seen >= costs::TOKENS_FOR_LARGEST_TABLES {
            return seen + input.len() as u64;
        }
        self.tokens_seen
            .fetch_add(input.len() as u64, Ordering::Relaxed)
            + input.len() as u64
    }

    fn try_pda<T>(
        &self,
        tokens_seen: u64,
        tokens: usize,
        meter: &mut Meter,
        job: impl Job<T>,
    ) -> Trial<T> {
        let pda = self
            .pda(tokens_seen)
            .filter(|_| !self.pda_record.sits_out(tokens))?;
        tracing::debug!("auto picks pda: there are enough tokens to pay for whole LR tables");
        let pace = costs::pda_pace(tokens);
        let (outcome, kept_pace) = meter.run_trial(pace, |meter| job(pda, meter));
        self.pda_record.note(kept_pace, tokens);
        outcome
    }

    fn try_rtn<T>(
        &self,
        question: Question,
        tokens: usize,
        meter: &mut Meter,
        job: impl Job<T>,
    ) -> Trial<T> {
        let record = (tokens <= costs::SHORT_INPUT).then(|| &self.rtn_records[question as usize]);
        if record.is_some_and(|record| record.sits_out(tokens)) {
            return None;
        }
        match self.pda.get() {
            None => tracing::debug!("auto picks rtn: LR tables would not pay on this input"),
            Some(_) => tracing::debug!("auto picks rtn: too many LR stacks stay alive"),
        }
        let pace = costs::rtn_pace(question, tokens, self.size());
        let (outcome, kept_pace) = meter.run_trial(pace, |meter| job(self.rtn(), meter));
        // The pace leaves out the building of a forest, which any engine has to do.
        let has_passed = if question == Question::Accept {
            kept_pace
        } else {
            outcome.is_some()
        };
        if let Some(record) = record {
            record.note(has_passed, tokens);
        }
        outcome
    }

    fn run<T>(
        &self,
        question: Question,
        input: &Input,
        meter: &mut Meter,
        job: impl Job<T>,
    ) -> Result<T, ParseError> {
        let tokens = input.len();
        let seen = self.count_tokens(input);
        if costs::is_too_little_for_rtn(question, tokens, seen, self.size())
            && self.rtn.get().is_none()
        {
            tracing::debug!(
                "auto picks cyk: for a few sentences under a large grammar, it is ready soonest"
            );
        } else {
            let run_trial = self.try_pda(seen, tokens, meter, &job);
            if let Some(outcome) = run_trial.or_else(|| self.try_rtn(question, tokens, meter, &job))
            {
                return outcome;
            }
            tracing::debug!("auto picks cyk: with so much ambiguity, a chart of bits costs less");
        }
        let before = meter.clone();
        match job(self.cyk(), meter) {
            Err(ParseError::Limit(over))
                if over.resource() == Resource::Memory && meter.spent() == before.spent() =>
            {
                tracing::debug!("auto picks rtn: the chart of bits would not fit the memory limit");
                *meter = before;
                job(self.rtn(), meter)
            }
            outcome => outcome,
        }
    }

    /// Gives a rejection its place, whichever engine found it.
    fn explained(&self, input: &Input, error: ParseError) -> ParseError {
        match &error {
            ParseError::Rejected(rejection) if rejection.expected().is_none() => self
                .explain(input)
                .ok()
                .flatten()
                .map_or(error, ParseError::Rejected),
            _ => error,
        }
    }
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "auto"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        if costs::is_by_character(&self.grammar) {
            let recognize =
                |dpda: &Shortcut, credit, meter: &mut Meter| dpda.recognize(input, credit, meter);
            if self.dpda.attempt(input, meter, recognize)?.is_some() {
                return Ok(());
            }
        }
        self.run(Question::Accept, input, meter, |engine, meter| {
            engine.run_recognize(input, meter)
        })
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.run(Question::Forest, input, meter, |engine, meter| {
            engine.run_parse(input, meter)
        })
        .map_err(|error| self.explained(input, error))
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        let count = |dpda: &Shortcut, credit, meter: &mut Meter| dpda.count(input, credit, meter);
        if let Some(count) = self.dpda.attempt(input, meter, count)? {
            return Ok(count);
        }
        self.run(Question::Forest, input, meter, |engine, meter| {
            engine.run_count(input, meter)
        })
    }

    fn run_first(
        &self,
        input: &Input,
        must_be_only: bool,
        meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        let first = |dpda: &Shortcut, credit, meter: &mut Meter| {
            dpda.first(input, must_be_only, credit, meter)
        };
        let first = self.dpda.attempt(input, meter, first);
        first.map_err(|error| self.explained(input, error))
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        self.run(Question::Weight, input, meter, |engine, meter| {
            engine.run_best(input, meter)
        })
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        self.run(Question::Weight, input, meter, |engine, meter| {
            engine.run_inside(input, meter)
        })
    }
}

#[cfg(test)]
mod tests;
