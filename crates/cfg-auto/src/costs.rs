//! The cost model of the engines. Every threshold of `auto` is here.
//!
//! Costs are in the steps that a [`Meter`](cfg_core::Meter) counts, so the choice never depends on a clock. The *size*
//! of a grammar is the number of its plain rules and of the symbols in them. The figures are fitted to the benchmark
//! and to generated grammars; a wrong one costs time, and never changes an answer.

use cfg_core::internal::TrialBudget;
use cfg_core::{Grammar, Split};

/// What the caller asks for. cyk reads acceptance or a weight off its chart; other engines compute weights on a forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    Accept,
    Weight,
    Forest,
}

/// The steps that LR tables save on each token. Building them may cost this much for each token seen.
const TABLE_STEPS_PER_TOKEN: u64 = 100;
/// Tables cost about this much for each rule and symbol of the grammar.
const TABLE_STEPS_PER_SYMBOL: u64 = 1_000;
/// The fixed cost of tables, including a trial that may then fail.
const MIN_TABLE_STEPS: u64 = 50_000;
/// About half a second. A grammar whose tables cost more is left to the other engines.
const MAX_TABLE_STEPS: u64 = 200_000_000;
/// Past this many tokens, more of them raise the budget for tables no further.
pub(crate) const TOKENS_FOR_LARGEST_TABLES: u64 = MAX_TABLE_STEPS / TABLE_STEPS_PER_TOKEN;

/// GLR's graph costs twice what rtn does, and its table walk an eighth. GLR breaks even with rtn at this many steps in
/// total for each step of the walk.
const GLR_STEPS_PER_WALK_STEP: u64 = 15;
/// *Slack* is what a trial may spend above its rate. This much for each token keeps a conflict near the start from
/// ending the trial of an input that is deterministic from there on.
const GLR_SLACK_PER_TOKEN: u64 = 2;

/// Up to this length, a row of cyk's chart is one word.
const ONE_WORD: usize = 63;
/// Up to this length, cyk is never much slower than rtn, so rtn's failures on earlier inputs are reason enough to use
/// cyk.
pub(crate) const SHORT_INPUT: usize = 256;

/// A trial that has spent less than this is never stopped: starting again would cost as much.
const MIN_SLACK: u64 = 4_000;
/// The minimum slack for weights, where cyk would first have to prepare its tables of weights.
const MIN_SLACK_FOR_WEIGHTS: u64 = 20_000;
/// The minimum slack for a short input's forest. That costs cyk as much as rtn, until a node has dozens of
/// alternatives.
const MIN_SLACK_FOR_SHORT_FORESTS: u64 = 60_000;

/// What cyk spends on a token under the smallest grammar, for recognition alone.
const CHART_STEPS_PER_TOKEN: u64 = 80;
/// The same when it also keeps weights or derivations.
const FULLER_CHART_STEPS_PER_TOKEN: u64 = 100;
/// While rows are one word long, a token costs cyk one step for this many symbols of the grammar.
const SYMBOLS_PER_STEP_IN_ONE_WORD: u64 = 8;
/// With longer rows, a token costs cyk this much for each symbol of the grammar: for recognition, and for a forest.
const RECOGNITION_STEPS_PER_SYMBOL: u64 = 2;
const FOREST_STEPS_PER_SYMBOL: u64 = 4;
/// A token also costs a pass over its row, which has an entry for each token. A step covers this many entries.
const RECOGNITION_ENTRIES_PER_STEP: u64 = 64;
const FOREST_ENTRIES_PER_STEP: u64 = 32;
/// In a weighted chart, each entry takes this many steps.
const WEIGHT_STEPS_PER_ENTRY: u64 = 2;

/// A full chart of bits tries n³/6 splits for each symbol of the grammar, 512 in a step.
const CUBED_LENGTH_PER_CHART_STEP: u64 = 6 * 512;
/// rtn's slack for a forest is the cost of a full bit chart, divided by this.
const SLACK_DIVISOR: u64 = 1_024;
/// The slack is divided by this for recognition, which cyk answers with no further work.
const SLACK_DIVISOR_FOR_RECOGNITION: u64 = 4;
/// The slack is multiplied by this for weights: a weighted chart handles one split in a step, and a bit chart a row of
/// them.
const SLACK_FACTOR_FOR_WEIGHTS: u64 = 64;

/// Preparing rtn costs more than preparing cyk. The difference is what cyk spends on one token per this many symbols.
const SYMBOLS_PER_TOKEN_BEFORE_RTN: u64 = 8;

/// What dpda's automaton saves on a character, and on any other token. This is its *credit*: what it may spend on
/// states.
const CREDIT_PER_CHARACTER: u64 = 100;
const CREDIT_PER_TOKEN: u64 = 25;
/// The automaton is not tried with less credit than this, plus an amount for each symbol, since it would not get far.
const MIN_CREDIT: u64 = 40_000;
const MIN_CREDIT_PER_SYMBOL: u64 = 200;
/// By character, even a short text can cost the other engines the square of its length. So that is credited too, up to
/// this.
const MAX_QUADRATIC_CREDIT: u64 = 2_000_000;
/// Credit accumulates up to about a second's work.
pub(crate) const MAX_CREDIT: u64 = 500_000_000;
/// What a token costs the automaton once its states are made.
pub(crate) const DPDA_STEPS_PER_TOKEN: u64 = 2;

/// Whether each character is a token. Such a grammar has local conflicts all over, and long regular stretches.
pub(crate) fn is_by_character(grammar: &Grammar) -> bool {
    grammar.split() == Split::Chars && !grammar.needs_lexer()
}

/// Returns the credit that an input earns for dpda's automaton.
pub(crate) fn dpda_credit(grammar: &Grammar, tokens: usize) -> u64 {
    let tokens = tokens as u64;
    if is_by_character(grammar) {
        CREDIT_PER_CHARACTER * tokens + tokens.pow(2).min(MAX_QUADRATIC_CREDIT)
    } else {
        CREDIT_PER_TOKEN * tokens
    }
}

/// Returns the credit below which dpda's automaton is not tried.
pub(crate) fn min_dpda_credit(grammar: &Grammar, is_prepared: bool) -> u64 {
    let symbols = if is_prepared {
        0
    } else {
        grammar.plain().size() as u64
    };
    MIN_CREDIT + MIN_CREDIT_PER_SYMBOL * symbols
}

/// Returns the steps that complete LR tables may cost after `tokens_seen` tokens, or `None` if that is unlikely to
/// suffice.
pub(crate) fn table_budget(tokens_seen: u64, size: u64) -> Option<u64> {
    let budget = tokens_seen
        .saturating_mul(TABLE_STEPS_PER_TOKEN)
        .min(MAX_TABLE_STEPS);
    let likely_cost = size * TABLE_STEPS_PER_SYMBOL + MIN_TABLE_STEPS;
    (budget >= likely_cost).then_some(budget)
}

/// Whether the input so far is too little to pay for preparing rtn.
pub(crate) fn is_too_little_for_rtn(
    query: Query,
    tokens: usize,
    tokens_seen: u64,
    size: u64,
) -> bool {
    query == Query::Accept
        && tokens <= ONE_WORD
        && tokens_seen <= size / SYMBOLS_PER_TOKEN_BEFORE_RTN
}

/// Returns the budget of a trial of pda, which continues while enough of its work is a plain table walk.
pub(crate) fn pda_trial_budget(tokens: usize) -> TrialBudget {
    TrialBudget {
        tokens,
        slack: MIN_SLACK + GLR_SLACK_PER_TOKEN * tokens as u64,
        per_token: 0,
        per_discounted_step: GLR_STEPS_PER_WALK_STEP,
    }
}

/// Returns the budget of a trial of rtn, which continues while a token costs it less than it would cost cyk.
pub(crate) fn rtn_trial_budget(query: Query, tokens: usize, size: u64) -> TrialBudget {
    TrialBudget {
        tokens,
        slack: rtn_slack(query, tokens, size),
        per_token: min_chart_steps_per_token(query, tokens, size),
        per_discounted_step: 0,
    }
}

/// Returns rtn's slack: a small share of cyk's worst-case cost.
fn rtn_slack(query: Query, tokens: usize, size: u64) -> u64 {
    let cube = (tokens as u64).saturating_pow(3).saturating_mul(size);
    let share = cube / (CUBED_LENGTH_PER_CHART_STEP * SLACK_DIVISOR);
    match query {
        Query::Accept if tokens <= ONE_WORD => MIN_SLACK,
        Query::Accept => MIN_SLACK + share / SLACK_DIVISOR_FOR_RECOGNITION,
        Query::Weight if tokens <= ONE_WORD => MIN_SLACK_FOR_WEIGHTS,
        Query::Weight => MIN_SLACK_FOR_WEIGHTS + share * SLACK_FACTOR_FOR_WEIGHTS,
        Query::Forest if tokens <= SHORT_INPUT => MIN_SLACK_FOR_SHORT_FORESTS + share,
        Query::Forest => MIN_SLACK + share,
    }
}

/// Estimates the minimum that a token costs cyk: a fixed part, a part for the grammar, and a part for the token's row.
fn min_chart_steps_per_token(query: Query, tokens: usize, size: u64) -> u64 {
    let length = tokens as u64;
    let fixed = match query {
        Query::Accept => CHART_STEPS_PER_TOKEN,
        Query::Weight | Query::Forest => FULLER_CHART_STEPS_PER_TOKEN,
    };
    let (for_grammar, for_row) = match query {
        Query::Accept | Query::Weight if tokens <= ONE_WORD => {
            (size / SYMBOLS_PER_STEP_IN_ONE_WORD, 0)
        }
        Query::Accept => (
            size * RECOGNITION_STEPS_PER_SYMBOL,
            length / RECOGNITION_ENTRIES_PER_STEP,
        ),
        Query::Weight => (size, length * WEIGHT_STEPS_PER_ENTRY),
        Query::Forest if tokens <= SHORT_INPUT => (size * FOREST_STEPS_PER_SYMBOL, 0),
        Query::Forest => (
            size * FOREST_STEPS_PER_SYMBOL,
            length / FOREST_ENTRIES_PER_STEP,
        ),
    };
    fixed + for_grammar + for_row
}
