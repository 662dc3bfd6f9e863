//! Parses random phrases of each nonterminal in its shortest context. Derivations are drawn uniformly, which favours
//! the phrases that have many.

use cfg_auto::Parser;
use cfg_core::{Engine, Limits};
use fastrand::Rng;
use rayon::prelude::*;

use super::is_cancelled;
use crate::language::{Letter, LetterGrammar, Node, budget};
use crate::random::InsideWeights;

/// How much longer than the shortest sentence a sample may be.
const EXTRA_TOKENS: usize = 40;
/// The assumed work of one sample, and its limit.
const USUAL_STEPS: u64 = 200_000;
const MAX_STEPS: u64 = 50_000_000;

pub(super) struct PhraseSampler<'a> {
    language: &'a LetterGrammar,
    weights: InsideWeights,
    /// Each nonterminal with each length at which it has a phrase.
    choices: Vec<(Node, usize)>,
}

impl<'a> PhraseSampler<'a> {
    /// Returns `None` if the table of derivation counts is too large, or there is no phrase to draw.
    pub(super) fn new(
        language: &'a LetterGrammar,
        max_length: usize,
        limits: &Limits,
    ) -> Option<Self> {
        let binary = &language.binary;
        let max_tokens = binary.shortest[binary.start]
            .saturating_add(EXTRA_TOKENS)
            .min(max_length);
        let weights = InsideWeights::new(binary, false, max_tokens, &mut limits.meter()).ok()?;
        let choices = (0..language.rules.nonterminal_count()).flat_map(|node| {
            (0..=EXTRA_TOKENS).map(move |extra| (node, binary.shortest[node].saturating_add(extra)))
        });
        let choices: Vec<_> = choices
            .filter(|&(node, length)| weights.get(binary, node, length).is_finite())
            .collect();
        (!choices.is_empty()).then_some(Self {
            language,
            weights,
            choices,
        })
    }

    /// Draws one iteration's samples, and returns the shortest that is ambiguous.
    pub(super) fn search(
        &self,
        parser: &Parser,
        iteration: u32,
        steps: u64,
        limits: &Limits,
    ) -> Option<Vec<Letter>> {
        let (binary, limits) = (&self.language.binary, &budget(limits, MAX_STEPS));
        let found = (0..steps / USUAL_STEPS)
            .into_par_iter()
            .filter(|_| !is_cancelled(limits))
            .filter_map(|sample| {
                let rng = &mut Rng::with_seed(u64::from(iteration) << 32 | sample);
                let (node, length) = self.choices[rng.u64(..self.choices.len() as u64) as usize];
                let phrase = self
                    .weights
                    .draw(binary, node, length, rng, &mut limits.meter())
                    .ok()?;
                let [before, after] = binary.surroundings(node).ok()?;
                let letters = [before, phrase, after].concat();
                let forest = parser
                    .parse_input(&self.language.input(&letters, limits).ok()?)
                    .ok()?;
                forest.is_ambiguous().then_some(letters)
            });
        found.min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))
    }
}
