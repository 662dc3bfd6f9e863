//! What the engines are expected to cost. Every threshold of `auto` is here.
//!
//! Costs are in the steps that a [`Meter`](cfg_core::Meter) counts, so a pick never depends on a clock. The *size* of
//! a grammar is the number of its plain rules and of the symbols in them. The figures are fitted to the benchmark and
//! to generated grammars; a wrong one costs time, and never changes an answer.

use cfg_core::internal::TrialBudget;
use cfg_core::{Grammar, Split};

/// What a job must find out. cyk reads a verdict or a weight off its chart; other engines weigh a forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    Accept,
    Weight,
    Forest,
}

/// The steps that LR tables save on each token, and so may cost for each token seen.
const TABLE_STEPS_PER_TOKEN: u64 = 100;
/// Tables cost about this much for each rule and symbol of the grammar.
const TABLE_STEPS_PER_SYMBOL: u64 = 1_000;
/// And this much whatever its size, with the trial that they may fail.
const LEAST_TABLE_STEPS: u64 = 50_000;
/// About half a second. A grammar whose tables cost more is left to the other engines.
const MOST_TABLE_STEPS: u64 = 200_000_000;
/// Past this many tokens, more of them raise the budget for tables no further.
pub(crate) const TOKENS_FOR_LARGEST_TABLES: u64 = MOST_TABLE_STEPS / TABLE_STEPS_PER_TOKEN;

/// GLR's graph costs twice what rtn does, and its table walk an eighth. They are level at this many steps in all for
/// each step of the walk.
const GLR_STEPS_PER_WALK_STEP: u64 = 15;
/// A conflict near the start should not end the trial of an input that may be a plain walk from there on.
const GLR_SLACK_PER_TOKEN: u64 = 2;

/// Up to this length, a row of cyk's chart is one word.
const ONE_WORD: usize = 63;
/// Up to this length, cyk is never much slower than rtn, so it can take an input on the evidence of others.
pub(crate) const SHORT_INPUT: usize = 256;

/// A trial that has spent less than this is never stopped: starting again would cost as much.
const LEAST_SLACK: u64 = 4_000;
/// The same where cyk would first have to prepare its tables of weights.
const LEAST_SLACK_FOR_WEIGHTS: u64 = 20_000;
/// The same for a short input's forest. Its derivations cost cyk as much as rtn, until a node has dozens of them.
const LEAST_SLACK_FOR_SHORT_FORESTS: u64 = 60_000;

/// What cyk spends on a token under the smallest grammar, for a verdict alone.
const CHART_STEPS_PER_TOKEN: u64 = 80;
/// The same when it also keeps weights or derivations.
const FULLER_CHART_STEPS_PER_TOKEN: u64 = 100;
/// While rows are one word long, a token makes cyk look at only about one part in so many of the grammar.
const SYMBOLS_PER_STEP_IN_ONE_WORD: u64 = 8;
/// With longer rows, a token costs cyk this much for each symbol of the grammar: for a verdict, and for a forest.
const VERDICT_STEPS_PER_SYMBOL: u64 = 2;
const FOREST_STEPS_PER_SYMBOL: u64 = 4;
/// A token also costs a pass over its row, which has an entry for each token. A step covers this many entries.
const VERDICT_ENTRIES_PER_STEP: u64 = 64;
const FOREST_ENTRIES_PER_STEP: u64 = 32;
/// In a chart of numbers, it is the entries that take several steps.
const WEIGHT_STEPS_PER_ENTRY: u64 = 2;

/// A full chart of bits tries n³/6 splits for each symbol of the grammar, 512 in a step.
const CUBED_LENGTH_PER_CHART_STEP: u64 = 6 * 512;
/// rtn may waste one part in so many of what a full chart of bits would cost.
const PARTS_OF_CHART_FOR_FORESTS: u64 = 1_024;
/// And this many times less for a verdict, which cyk gives with no further work.
const LESS_SLACK_FOR_VERDICTS: u64 = 4;
/// A chart of numbers takes one split in a step, where a chart of bits takes a row of them.
const MORE_SLACK_FOR_WEIGHTS: u64 = 64;

/// Preparing rtn costs more than preparing cyk, by what cyk spends on one token for so many symbols of the grammar.
const SYMBOLS_PER_TOKEN_BEFORE_RTN: u64 = 8;

/// What dpda's automaton saves on a character, and on any other token, and so may spend on states.
const CREDIT_PER_CHARACTER: u64 = 100;
const CREDIT_PER_TOKEN: u64 = 25;
/// With less credit than this, and so much for each symbol of the grammar, the automaton would not get far.
const LEAST_CREDIT: u64 = 40_000;
const LEAST_CREDIT_PER_SYMBOL: u64 = 200;
/// By character, even a short text can cost the other engines the square of its length. So it earns that too, up to here.
const MOST_CREDIT_FOR_SQUARE: u64 = 2_000_000;
/// No more credit is saved up than about a second's work.
pub(crate) const PLENTY_OF_CREDIT: u64 = 500_000_000;
/// What a token costs the automaton once its states are made.
pub(crate) const SHORTCUT_STEPS_PER_TOKEN: u64 = 2;

/// Whether each character is a token. Such a grammar has local conflicts all over, and long regular stretches.
pub(crate) fn is_by_character(grammar: &Grammar) -> bool {
    grammar.split() == Split::Chars && !grammar.needs_lexer()
}

/// The credit that an input earns for dpda's automaton.
pub(crate) fn shortcut_credit(grammar: &Grammar, tokens: usize) -> u64 {
    let tokens = tokens as u64;
    if is_by_character(grammar) {
        CREDIT_PER_CHARACTER * tokens + tokens.pow(2).min(MOST_CREDIT_FOR_SQUARE)
    } else {
        CREDIT_PER_TOKEN * tokens
    }
}

/// The credit below which dpda's automaton is not tried.
pub(crate) fn least_shortcut_credit(grammar: &Grammar, is_prepared: bool) -> u64 {
    let symbols = if is_prepared {
        0
    } else {
        grammar.plain().size() as u64
    };
    LEAST_CREDIT + LEAST_CREDIT_PER_SYMBOL * symbols
}

/// The steps that whole LR tables may cost after so many tokens. Nothing, if that would not be enough for them.
pub(crate) fn table_budget(tokens_seen: u64, size: u64) -> Option<u64> {
    let budget = tokens_seen
        .saturating_mul(TABLE_STEPS_PER_TOKEN)
        .min(MOST_TABLE_STEPS);
    let likely_cost = size * TABLE_STEPS_PER_SYMBOL + LEAST_TABLE_STEPS;
    (budget >= likely_cost).then_some(budget)
}

/// Whether the input so far is too little to pay for preparing rtn.
pub(crate) fn is_too_little_for_rtn(
    question: Question,
    tokens: usize,
    tokens_seen: u64,
    size: u64,
) -> bool {
    question == Question::Accept
        && tokens <= ONE_WORD
        && tokens_seen <= size / SYMBOLS_PER_TOKEN_BEFORE_RTN
}

/// pda stays while enough of its work is a plain table walk.
pub(crate) fn pda_pace(tokens: usize) -> TrialBudget {
    TrialBudget {
        tokens,
        slack: LEAST_SLACK + GLR_SLACK_PER_TOKEN * tokens as u64,
        per_token: 0,
        per_discounted_step: GLR_STEPS_PER_WALK_STEP,
    }
}

/// rtn stays while a token costs it less than it would cost cyk.
pub(crate) fn rtn_pace(question: Question, tokens: usize, size: u64) -> TrialBudget {
    TrialBudget {
        tokens,
        slack: rtn_slack(question, tokens, size),
        per_token: least_chart_steps_per_token(question, tokens, size),
        per_discounted_step: 0,
    }
}

/// A small share of the most that cyk can cost.
fn rtn_slack(question: Question, tokens: usize, size: u64) -> u64 {
    let cube = (tokens as u64).saturating_pow(3).saturating_mul(size);
    let share = cube / (CUBED_LENGTH_PER_CHART_STEP * PARTS_OF_CHART_FOR_FORESTS);
    match question {
        Question::Accept if tokens <= ONE_WORD => LEAST_SLACK,
        Question::Accept => LEAST_SLACK + share / LESS_SLACK_FOR_VERDICTS,
        Question::Weight if tokens <= ONE_WORD => LEAST_SLACK_FOR_WEIGHTS,
        Question::Weight => LEAST_SLACK_FOR_WEIGHTS + share * MORE_SLACK_FOR_WEIGHTS,
        Question::Forest if tokens <= SHORT_INPUT => LEAST_SLACK_FOR_SHORT_FORESTS + share,
        Question::Forest => LEAST_SLACK + share,
    }
}

/// About the least that a token costs cyk: a fixed part, a part for the grammar, and a part for the token's row.
fn least_chart_steps_per_token(question: Question, tokens: usize, size: u64) -> u64 {
    let length = tokens as u64;
    let fixed = match question {
        Question::Accept => CHART_STEPS_PER_TOKEN,
        Question::Weight | Question::Forest => FULLER_CHART_STEPS_PER_TOKEN,
    };
    let (for_grammar, for_row) = match question {
        Question::Accept | Question::Weight if tokens <= ONE_WORD => {
            (size / SYMBOLS_PER_STEP_IN_ONE_WORD, 0)
        }
        Question::Accept => (
            size * VERDICT_STEPS_PER_SYMBOL,
            length / VERDICT_ENTRIES_PER_STEP,
        ),
        Question::Weight => (size, length * WEIGHT_STEPS_PER_ENTRY),
        Question::Forest if tokens <= SHORT_INPUT => (size * FOREST_STEPS_PER_SYMBOL, 0),
        Question::Forest => (
            size * FOREST_STEPS_PER_SYMBOL,
            length / FOREST_ENTRIES_PER_STEP,
        ),
    };
    fixed + for_grammar + for_row
}
