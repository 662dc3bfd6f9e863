//! [`Repairer`]: the prepared grammar, and the choice between the exact and the regional search.

use cfg_core::{Grammar, Input, LimitExceeded, Limits, Meter, Resource};

use crate::chart::Chart;
use crate::error_intervals::IntervalFinder;
use crate::lookahead::Lookahead;
use crate::ranking::Ranking;
use crate::repairs::{Repair, Repairs};
use crate::search::RepairSearch;
use crate::tables::{Direction, MAX_LENGTH, RuleTables};

/// An input with more tokens goes straight to the regional search.
const MAX_EXACT_TOKENS: usize = 1_000;
/// The exact search is abandoned after this many steps, or half of the work limit if that is less.
const MAX_EXACT_STEPS: u64 = 250_000_000;

/// The bounds on a search for repairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    max_repairs: usize,
    max_edits: usize,
}

/// Ten repairs, of any number of edits.
impl Default for Options {
    fn default() -> Self {
        Self {
            max_repairs: 10,
            max_edits: usize::MAX,
        }
    }
}

impl Options {
    /// Gives at most this many repairs, and at least one.
    #[must_use]
    pub fn with_max_repairs(self, count: usize) -> Self {
        Self {
            max_repairs: count.max(1),
            ..self
        }
    }

    /// Fails with [`RepairError::TooManyEdits`] if a repair needs more edits than this.
    #[must_use]
    pub fn with_max_edits(self, count: usize) -> Self {
        Self {
            max_edits: count,
            ..self
        }
    }
}

/// Why there is no repair.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RepairError {
    /// The grammar has no sentence, or only ones that use an approximate nonterminal.
    #[error("the language is empty, so no edit can make a sentence of an input")]
    EmptyLanguage,
    /// None was found within the [edits allowed](Options::with_max_edits).
    #[error("no repair of at most {max_edits} edit{} was found", if *max_edits == 1 { "" } else { "s" })]
    #[non_exhaustive]
    TooManyEdits {
        /// The most edits that were allowed.
        max_edits: usize,
    },
    /// A limit was exceeded.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// The input was made for another grammar than the repairer's.
    #[error("the input was made for another grammar")]
    OtherGrammar,
}

/// A grammar that is ready to repair inputs. Make one once, and share it among threads.
#[derive(Debug)]
pub struct Repairer {
    grammar: Grammar,
    forwards: (RuleTables, Lookahead),
    backwards: (RuleTables, Lookahead),
}

impl Repairer {
    /// Prepares a grammar.
    ///
    /// # Errors
    ///
    /// If its language is empty, or its tables go over a limit.
    pub fn new(grammar: &Grammar, limits: &Limits) -> Result<Self, RepairError> {
        let mut meter = limits.meter();
        let mut prepare = |direction| {
            let tables = RuleTables::new(grammar.plain(), direction);
            if !tables.has_sentence() {
                return Err(RepairError::EmptyLanguage);
            }
            let lookahead = Lookahead::new(&tables, &mut meter)?;
            Ok((tables, lookahead))
        };
        Ok(Self {
            grammar: grammar.clone(),
            forwards: prepare(Direction::Forwards)?,
            backwards: prepare(Direction::Backwards)?,
        })
    }

    /// Returns the repairs with the fewest edits that could be found under the input's limits.
    ///
    /// # Errors
    ///
    /// If it takes more edits than the options allow, the search goes over a limit, or the input is another grammar's.
    pub fn repair(&self, input: &Input, options: Options) -> Result<Repairs, RepairError> {
        if *input.grammar() != self.grammar {
            return Err(RepairError::OtherGrammar);
        }
        let mut meter = input.meter()?;
        // More edits than this would make an input that is over its limit.
        let max_length = input
            .limits()
            .get(Resource::InputLength)
            .min(u64::from(MAX_LENGTH - 1));
        let max_edits = max_length.min(options.max_edits as u64) as u32;
        let mut search = self.search(input, max_edits);
        let sentence = match try_exact_search(&mut search, &mut meter)? {
            ExactSearch::Finished(sentence) => sentence,
            ExactSearch::TooCostly => {
                // An abandoned search leaves its charts in the middle of a column, so only its lower bound is kept.
                search = RepairSearch {
                    lower_bound: search.lower_bound,
                    ..self.search(input, max_edits)
                };
                search.regional(&mut meter)?
            }
        };
        let Some(sentence) = sentence else {
            return Err(if options.max_edits as u64 <= max_length {
                RepairError::TooManyEdits {
                    max_edits: options.max_edits,
                }
            } else {
                LimitExceeded::new(Resource::InputLength, max_length).into()
            });
        };
        let edits = search.chart.item(sentence).own_cost;
        // Approximate rules were left out, and a repair through them might need fewer edits.
        let is_minimal =
            edits <= search.lower_bound && (edits == 0 || !self.grammar.is_approximate());
        let ranking = Ranking::new(&search.chart, &self.forwards.0, input, options.max_repairs);
        let repairs = ranking.best(sentence, &mut meter)?.into_iter();
        let repairs = repairs.map(|changes| Repair {
            input: input.clone(),
            changes,
        });
        Ok(Repairs {
            is_minimal,
            repairs: repairs.collect(),
        })
    }

    fn search<'a>(&'a self, input: &'a Input, max_edits: u32) -> RepairSearch<'a> {
        let (tables, lookahead) = &self.backwards;
        let error_intervals = IntervalFinder {
            chart: Chart::new(tables, lookahead, false),
            input,
        };
        let (tables, lookahead) = &self.forwards;
        let chart = Chart::new(tables, lookahead, self.grammar.is_weighted());
        RepairSearch {
            input,
            chart,
            error_intervals,
            max_edits,
            lower_bound: 0,
        }
    }
}

/// The result of [`try_exact_search`].
enum ExactSearch {
    /// The chart's accepting item, or `None` if every repair needs too many edits.
    Finished(Option<u32>),
    TooCostly,
}

/// Runs the exact search under a budget of its own, and charges its work to `meter`.
fn try_exact_search(
    search: &mut RepairSearch<'_>,
    meter: &mut Meter,
) -> Result<ExactSearch, LimitExceeded> {
    if search.input.len() > MAX_EXACT_TOKENS {
        return Ok(ExactSearch::TooCostly);
    }
    let steps = MAX_EXACT_STEPS.min(meter.limits().get(Resource::Work) / 2);
    let mut trial = meter.limits().clone().with_work(steps).meter();
    let outcome = search.exact(&mut trial);
    meter.work(trial.spent().min(steps))?;
    match outcome {
        Err(limit) if matches!(limit.resource(), Resource::Work | Resource::Memory) => {
            Ok(ExactSearch::TooCostly)
        }
        outcome => outcome.map(ExactSearch::Finished),
    }
}
