//! Expectation-maximisation on plain sentences.

use cfg_core::{Engine, Grammar, GrammarBuilder, GrammarError, Input, ParseError, RuleId};
use rayon::prelude::*;

use crate::Parser;

/// Sentences are parsed this many at a time, so that memory does not grow with the corpus.
const SENTENCES_PER_CHUNK: usize = 256;

/// The result of one iteration of [`reestimate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The grammar with its new weights.
    pub grammar: Grammar,
    /// The natural logarithm of the likelihood of the sentences that were used, under the previous weights.
    pub ln_likelihood: f64,
    /// The indexes of the sentences that were skipped because they have no derivation with a positive weight.
    pub left_out: Vec<usize>,
}

/// Why an iteration failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrainingError {
    /// A sentence exceeded a limit, or its weights diverge.
    #[error("sentence {}: {cause}", index + 1)]
    #[non_exhaustive]
    Sentence {
        /// The sentence's index, from 0.
        index: usize,
        /// What went wrong.
        cause: ParseError,
    },
    /// The new grammar could not be built.
    #[error(transparent)]
    Grammar(#[from] GrammarError),
}

/// Sets each rule's weight to its count divided by the total count of its left side. If that total is 0, the left
/// side's old weights are normalized instead.
fn with_relative_frequencies(grammar: &Grammar, counts: &[f64]) -> Result<Grammar, GrammarError> {
    // For each left side, the sum of its counts and the sum of its old weights.
    let mut totals = vec![(0.0, 0.0); grammar.nonterminal_count()];
    for rule in grammar.rules() {
        let total = &mut totals[rule.lhs().index()];
        *total = (total.0 + counts[rule.id().index()], total.1 + rule.weight());
    }
    let mut builder = GrammarBuilder::with_symbols_of(grammar);
    for rule in grammar.rules() {
        let weight = match totals[rule.lhs().index()] {
            (0.0, 0.0) => 0.0,
            (0.0, weights) => rule.weight() / weights,
            (total, _) => counts[rule.id().index()] / total,
        };
        builder.copy_rule(rule).weight(weight);
    }
    builder.build()
}

/// Scales the weights of each left side to sum to 1. They become equal if the grammar has no weights. Start training
/// from this grammar, so that likelihoods are comparable from the first iteration on.
///
/// # Errors
///
/// If the grammar is over the default limits.
pub fn normalized(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    with_relative_frequencies(grammar, &vec![0.0; grammar.rule_count()])
}

/// Runs one iteration of the inside-outside algorithm. Each rule's new weight is its expected count divided by that of
/// its left side.
///
/// From [`normalized`] weights, no iteration lowers the likelihood. The sentences are parsed on rayon's threads, and
/// the result does not depend on their number. The inputs may have been created with an earlier iteration's grammar.
///
/// # Errors
///
/// If a sentence goes over its limits or its weights diverge, or the new grammar cannot be built.
pub fn reestimate(grammar: &Grammar, sentences: &[Input]) -> Result<Round, TrainingError> {
    let parser = Parser::new(grammar)?;
    // The expectation step for one sentence: its log inside weight, and the expected count of each rule.
    let expect = |sentence: &Input| -> Result<(f64, Vec<(RuleId, f64)>), ParseError> {
        let forest = parser.parse_input(&sentence.for_grammar(grammar))?;
        let marginals = forest.marginals()?;
        let uses = marginals.expected_counts();
        let is_finite = uses.iter().all(|(_, count)| count.is_finite());
        if !is_finite {
            return Err(ParseError::Diverges);
        }
        Ok((marginals.inside(forest.root()), uses))
    };
    let (mut uses, mut ln_likelihood, mut left_out) =
        (vec![0.0; grammar.rule_count()], 0.0, Vec::new());
    let outcomes = sentences
        .chunks(SENTENCES_PER_CHUNK)
        .flat_map(|chunk| chunk.par_iter().map(expect).collect::<Vec<_>>());
    for (index, outcome) in outcomes.enumerate() {
        match outcome {
            Ok((ln_weight, expected)) => {
                ln_likelihood += ln_weight;
                expected
                    .into_iter()
                    .for_each(|(rule, count)| uses[rule.index()] += count);
            }
            Err(ParseError::Rejected(_) | ParseError::Weightless) => left_out.push(index),
            Err(cause) => return Err(TrainingError::Sentence { index, cause }),
        }
    }
    Ok(Round {
        grammar: with_relative_frequencies(grammar, &uses)?,
        ln_likelihood,
        left_out,
    })
}
