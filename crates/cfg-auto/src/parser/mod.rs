//! Chooses an engine for each input.
//!
//! What an input costs depends on how ambiguous it turns out to be, which the grammar alone does not tell. So engines
//! are run in *trials*: under a budget of steps for each token read, which [`costs`] sets so that an engine is stopped
//! once the next would be faster. The one that is best on easy inputs goes first:
//!
//! 1. `pda`, once the tokens seen so far would have paid for complete LR tables;
//! 2. `rtn`;
//! 3. `cyk`, with no budget. If its chart does not fit in memory, `rtn` runs to the end instead.
//!
//! The automaton of `dpda` is tried before them for one tree, for a count, and for recognising a text by character.
//! It needs no trial, as it gives up by itself: see [`BudgetedDpda`].

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use cfg_core::internal::{Derivation, TrialMeter, TrialResult};
use cfg_core::{
    Count, Engine, Forest, Grammar, GrammarError, Input, Limits, Meter, ParseError, Rejection,
    Resource, WeightedTree,
};
use pda::internal::LazyDpda;
use rtn::Stream;

use crate::backoff::Backoff;
use crate::costs::{self, Query};
use crate::dpda::BudgetedDpda;

/// Each attempt at complete LR tables has this many times the budget of the last, so the failed ones cost little in
/// total.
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
    dpda: BudgetedDpda,
    pda_backoff: Backoff,
    /// For each [`Query`].
    rtn_backoffs: [Backoff; 3],
}

/// A closure that runs the caller's query on a given engine.
trait Job<T>: Fn(&dyn Engine, &mut Meter) -> Result<T, ParseError> {}

impl<T, F: Fn(&dyn Engine, &mut Meter) -> Result<T, ParseError>> Job<T> for F {}

/// The result of a trial: `None` if the engine did not run or was stopped.
type Trial<T> = Option<Result<T, ParseError>>;

impl Parser {
    /// Creates a parser for a grammar. No engine is prepared yet.
    ///
    /// # Errors
    ///
    /// It never fails. It returns a `Result` as every engine's `new` does, so that they are interchangeable.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self {
            grammar: grammar.clone(),
            rtn: OnceLock::new(),
            cyk: OnceLock::new(),
            pda: OnceLock::new(),
            tokens_seen: AtomicU64::new(0),
            table_budget: Mutex::new(0),
            dpda: BudgetedDpda::default(),
            pda_backoff: Backoff::default(),
            rtn_backoffs: Default::default(),
        })
    }

    /// Returns where an input goes wrong and what was expected there, or `None` if it is a sentence. This is how to
    /// explain the rejection of any engine.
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

    /// Returns the GLR parser, once the tokens seen so far would have paid for its tables.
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

    /// Returns the number of tokens in this input and those before it. Counting stops once nothing is left to prepare,
    /// so that threads do not contend for the counter.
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
            .filter(|_| !self.pda_backoff.should_skip(tokens))?;
        tracing::debug!("auto picks pda: there are enough tokens to pay for whole LR tables");
        let budget = costs::pda_trial_budget(tokens);
        let TrialResult {
            outcome,
            within_budget,
        } = meter.run_trial(budget, |meter| job(pda, meter));
        self.pda_backoff.record(within_budget, tokens);
        outcome
    }

    fn try_rtn<T>(
        &self,
        query: Query,
        tokens: usize,
        meter: &mut Meter,
        job: impl Job<T>,
    ) -> Trial<T> {
        let backoff = (tokens <= costs::SHORT_INPUT).then(|| &self.rtn_backoffs[query as usize]);
        if backoff.is_some_and(|backoff| backoff.should_skip(tokens)) {
            return None;
        }
        match self.pda.get() {
            None => tracing::debug!("auto picks rtn: LR tables would not pay on this input"),
            Some(_) => tracing::debug!("auto picks rtn: too many LR stacks stay alive"),
        }
        let budget = costs::rtn_trial_budget(query, tokens, self.size());
        let TrialResult {
            outcome,
            within_budget,
        } = meter.run_trial(budget, |meter| job(self.rtn(), meter));
        // The budget does not allow for building a forest, which any engine has to do, so there finishing is enough.
        let has_passed = if query == Query::Accept {
            within_budget
        } else {
            outcome.is_some()
        };
        if let Some(backoff) = backoff {
            backoff.record(has_passed, tokens);
        }
        outcome
    }

    /// Runs `job` on the engines in the order that the module's header gives, until one finishes.
    fn run<T>(
        &self,
        query: Query,
        input: &Input,
        meter: &mut Meter,
        job: impl Job<T>,
    ) -> Result<T, ParseError> {
        let tokens = input.len();
        let seen = self.count_tokens(input);
        if costs::is_too_little_for_rtn(query, tokens, seen, self.size())
            && self.rtn.get().is_none()
        {
            tracing::debug!(
                "auto picks cyk: for a few sentences under a large grammar, it is ready soonest"
            );
        } else {
            let pda_outcome = self.try_pda(seen, tokens, meter, &job);
            if let Some(outcome) = pda_outcome.or_else(|| self.try_rtn(query, tokens, meter, &job))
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

    /// Adds the position and the expected terminals to a rejection that lacks them.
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
                |dpda: &LazyDpda, credit, meter: &mut Meter| dpda.recognize(input, credit, meter);
            if self.dpda.attempt(input, meter, recognize)?.is_some() {
                return Ok(());
            }
        }
        self.run(Query::Accept, input, meter, |engine, meter| {
            engine.run_recognize(input, meter)
        })
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.run(Query::Forest, input, meter, |engine, meter| {
            engine.run_parse(input, meter)
        })
        .map_err(|error| self.explained(input, error))
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        let count = |dpda: &LazyDpda, credit, meter: &mut Meter| dpda.count(input, credit, meter);
        if let Some(count) = self.dpda.attempt(input, meter, count)? {
            return Ok(count);
        }
        self.run(Query::Forest, input, meter, |engine, meter| {
            engine.run_count(input, meter)
        })
    }

    fn run_first(
        &self,
        input: &Input,
        must_be_only: bool,
        meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        let first = |dpda: &LazyDpda, credit, meter: &mut Meter| {
            dpda.first(input, must_be_only, credit, meter)
        };
        let first = self.dpda.attempt(input, meter, first);
        first.map_err(|error| self.explained(input, error))
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        self.run(Query::Weight, input, meter, |engine, meter| {
            engine.run_best(input, meter)
        })
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        self.run(Query::Weight, input, meter, |engine, meter| {
            engine.run_inside(input, meter)
        })
    }
}

#[cfg(test)]
mod tests;
