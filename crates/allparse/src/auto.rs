//! Picking an engine.
//!
//! What an input costs depends on how ambiguous it turns out to be, which no look at the grammar tells. So the engines
//! that are linear on easy inputs go first, on a budget that is small beside the cost of CYK's chart.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use cfg_core::{
    Count, Engine, Forest, Grammar, GrammarError, Input, Limits, Meter, Pace, ParseError, Resource, WeightedTree,
};
use rtn::Stream;

/// The steps that LR tables save on each token, and so may cost for each token seen.
const TABLE_STEPS_PER_TOKEN: u64 = 100;
/// Tables cost about this much for each rule and symbol of the grammar.
const TABLE_STEPS_PER_SYMBOL: u64 = 1_000;
const MOST_TABLE_STEPS: u64 = 200_000_000;
/// Past this many steps a token, GLR is not running as a table walk, and Earley's merging does better.
const MOST_GLR_STEPS_PER_TOKEN: u64 = 1_000;
const SAMPLE_LENGTH: usize = 2048;
/// With so few nonterminals for its rules, a weighted grammar fills most of a chart, as one read off a treebank does.
const DENSE_RULES_PER_NONTERMINAL: usize = 25;
const DENSE_LONGEST_INPUT: usize = 300;

/// The `auto` engine. It picks an engine for each input, and prepares an engine when it first picks it. Its answers
/// never depend on the pick. It says what it picks, and why, in `tracing` events at the debug level.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    rtn: OnceLock<rtn::Parser>,
    cyk: OnceLock<cyk::Parser>,
    /// Set only to a parser with whole tables.
    pda: OnceLock<pda::Parser>,
    tokens_seen: AtomicU64,
    /// The budget of the last try at whole tables.
    table_budget: Mutex<u64>,
}

impl Parser {
    /// Takes a grammar. No engine is prepared yet.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let (rtn, cyk, pda, tokens_seen, table_budget) = Default::default();
        Ok(Self { grammar: grammar.clone(), rtn, cyk, pda, tokens_seen, table_budget })
    }

    /// Where an input goes wrong and what was expected there; nothing if it is a sentence. This is how to explain
    /// the rejection of any engine.
    pub fn explain(&self, input: &Input) -> Result<Option<cfg_core::Rejection>, ParseError> {
        self.rtn().explain(input)
    }

    /// Starts an input that comes token by token.
    pub fn stream(&self, limits: &Limits) -> Stream<'_> {
        self.rtn().stream(limits)
    }

    fn rtn(&self) -> &rtn::Parser {
        self.rtn.get_or_init(|| rtn::Parser::infallible(&self.grammar))
    }

    fn cyk(&self) -> &cyk::Parser {
        self.cyk.get_or_init(|| cyk::Parser::infallible(&self.grammar))
    }

    /// The GLR parser, once the tokens seen so far would have paid for its tables. Each try has four times the budget
    /// of the last, so the failed ones cost little in all.
    fn pda(&self, input: &Input) -> Option<&pda::Parser> {
        self.pda.get().or_else(|| {
            let tokens = input.len() as u64 + self.tokens_seen.fetch_add(input.len() as u64, Ordering::Relaxed);
            let budget = tokens.saturating_mul(TABLE_STEPS_PER_TOKEN).min(MOST_TABLE_STEPS);
            if budget < self.grammar.plain().size() as u64 * TABLE_STEPS_PER_SYMBOL {
                return None;
            }
            let mut last_budget = self.table_budget.try_lock().ok().filter(|last| budget / 4 >= **last)?;
            *last_budget = budget;
            let parser =
                pda::Parser::with_table_budget(&self.grammar, budget).ok().filter(pda::Parser::has_whole_tables)?;
            Some(self.pda.get_or_init(|| parser))
        })
    }

    /// Whether a long input keeps so many LR stacks alive that rtn takes fewer steps on its beginning.
    fn rtn_wins_a_sample(&self, pda: &pda::Parser, input: &Input) -> bool {
        if input.len() < 32 * SAMPLE_LENGTH || pda.is_deterministic() {
            return false;
        }
        let sample = input.prefix(SAMPLE_LENGTH);
        let steps = |engine: &dyn Engine| {
            let mut meter = input.limits().clone().with_work(SAMPLE_LENGTH as u64 * MOST_GLR_STEPS_PER_TOKEN).meter();
            // A prefix is rarely a sentence; only the work matters.
            let _ = engine.run_recognize(&sample, &mut meter);
            meter.spent()
        };
        let of_pda = steps(pda);
        of_pda > 40 * SAMPLE_LENGTH as u64 && steps(self.rtn()) < of_pda
    }

    /// What a linear engine gets: a small share of a full chart of bits, and for each token enough for an easy input.
    fn trial_budget(&self, input: &Input) -> (u64, Pace) {
        let (length, size) = (input.len() as u64, self.grammar.plain().size() as u64);
        let chart = length.saturating_pow(3).saturating_mul(size) / (6 * 512);
        (20_000 + chart / 1024, Pace { steps_per_token: 48 + size, tokens: input.len() })
    }

    fn run<T>(
        &self,
        input: &Input,
        meter: &mut Meter,
        job: impl Fn(&dyn Engine, &mut Meter) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let (steps, pace) = self.trial_budget(input);
        let glr_steps = 20_000 + input.len() as u64 * MOST_GLR_STEPS_PER_TOKEN;
        let rtn_gets_more = glr_steps < steps.saturating_add(pace.steps_per_token * input.len() as u64);
        let glr = self.pda(input).filter(|pda| !self.rtn_wins_a_sample(pda, input));
        if let Some(pda) = glr {
            tracing::debug!("auto picks pda: there are enough tokens to pay for whole LR tables");
            let (steps, pace) = if rtn_gets_more { (glr_steps, Pace::default()) } else { (steps, pace) };
            if let Some(outcome) = meter.attempt(steps, pace, |meter| job(pda, meter)) {
                return outcome;
            }
        }
        if glr.is_none() || rtn_gets_more {
            match glr {
                None => tracing::debug!("auto picks rtn: LR tables would not pay on this input"),
                Some(_) => tracing::debug!("auto picks rtn: the input keeps many LR stacks alive"),
            }
            if let Some(outcome) = meter.attempt(steps, pace, |meter| job(self.rtn(), meter)) {
                return outcome;
            }
        }
        tracing::debug!("auto picks cyk: the input is so ambiguous that a chart of bits costs less");
        let before = meter.clone();
        match job(self.cyk(), meter) {
            Err(ParseError::Limit(over)) if over.resource() == Resource::Memory && meter.spent() == before.spent() => {
                tracing::debug!("auto picks rtn: the chart of bits would not fit the memory limit");
                *meter = before;
                job(self.rtn(), meter)
            }
            outcome => outcome,
        }
    }

    fn run_weighted<T>(
        &self,
        input: &Input,
        meter: &mut Meter,
        job: impl Fn(&dyn Engine, &mut Meter) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let plain = self.grammar.plain();
        let is_dense =
            plain.is_weighted() && plain.rule_count() >= DENSE_RULES_PER_NONTERMINAL * plain.nonterminal_count();
        if is_dense && input.len() <= DENSE_LONGEST_INPUT {
            tracing::debug!("auto picks cyk: it weighs a dense grammar on its chart, with no forest");
            return job(self.cyk(), meter);
        }
        self.run(input, meter, job)
    }

    /// Gives a rejection its place, whichever engine found it.
    fn explained(&self, input: &Input, error: ParseError) -> ParseError {
        match &error {
            ParseError::Rejected(rejection) if rejection.expected().is_none() => {
                self.explain(input).ok().flatten().map_or(error, ParseError::Rejected)
            }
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
        self.run(input, meter, |engine, meter| engine.run_recognize(input, meter))
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.run(input, meter, |engine, meter| engine.run_parse(input, meter))
            .map_err(|error| self.explained(input, error))
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        self.run(input, meter, |engine, meter| engine.run_count(input, meter))
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        self.run_weighted(input, meter, |engine, meter| engine.run_best(input, meter))
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        self.run_weighted(input, meter, |engine, meter| engine.run_inside(input, meter))
    }
}
