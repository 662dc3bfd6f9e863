//! Random sentences of one length.

use cfg_core::{Grammar, LimitExceeded, Limits, Meter, ParseError};
use fastrand::Rng;

use crate::language::{
    BinarizedGrammar, Letter, LetterGrammar, Node, Spelling, UNBOUNDED, table_limits,
};
use crate::{InspectError, Sentence};

/// Endless random sentences of one length. A seed always gives the same ones.
///
/// ```
/// use cfg_core::{Grammar, Limits};
/// use cfg_inspect::RandomSentences;
///
/// let grammar: Grammar = "S -> S S | 'a' | 'b'".parse()?;
/// let mut sentences = RandomSentences::uniform(&grammar, 200, 7, &Limits::default())?;
/// assert_eq!(sentences.next().unwrap()?.tokens().len(), 200);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RandomSentences {
    language: LetterGrammar,
    weights: InsideWeights,
    length: usize,
    rng: Rng,
    limits: Limits,
}

impl RandomSentences {
    /// Each derivation is as likely as any other. Where cycles make infinitely many, the nonterminals of a cycle count
    /// as one, and so do all derivations of an empty phrase.
    ///
    /// # Errors
    /// [`InspectError::NoSentence`] if no sentence has this length, [`InspectError::Approximate`] if the language
    /// depends on something that is not context-free, [`InspectError::Grammar`] if a token pattern is wrong, and
    /// [`InspectError::Limit`] if the table of lengths passes a limit.
    pub fn uniform(
        grammar: &Grammar,
        length: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<Self, InspectError> {
        Self::new(grammar, false, length, seed, limits)
    }

    /// Each derivation is as likely as its share of the weight of all that have this length.
    ///
    /// # Errors
    /// As for [`uniform`](Self::uniform), with sentences of weight 0 taken to be none; and [`InspectError::Parse`] if
    /// the weights diverge.
    pub fn by_weight(
        grammar: &Grammar,
        length: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<Self, InspectError> {
        Self::new(grammar, true, length, seed, limits)
    }

    fn new(
        grammar: &Grammar,
        by_weight: bool,
        length: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<Self, InspectError> {
        let mut language =
            LetterGrammar::from_grammar(grammar, Spelling::Characters, limits)?.require_exact()?;
        if !by_weight {
            language
                .binary
                .forget_weights(grammar.plain().nonterminal_count());
        }
        let weights = InsideWeights::new(
            &language.binary,
            by_weight,
            length,
            &mut table_limits(limits).meter(),
        )?;
        if !weights.has_sentence(&language.binary, length) {
            return Err(InspectError::NoSentence(length));
        }
        Ok(Self {
            language,
            weights,
            length,
            rng: Rng::with_seed(seed),
            limits: limits.clone(),
        })
    }
}

impl Iterator for RandomSentences {
    type Item = Result<Sentence, LimitExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        let (binary, meter) = (&self.language.binary, &mut self.limits.meter());
        let letters = self
            .weights
            .draw(binary, binary.start, self.length, &mut self.rng, meter);
        Some(letters.map(|letters| self.language.sentence(&letters)))
    }
}

/// The logarithm of a weight of 0.
const LN_ZERO: f64 = f64::NEG_INFINITY;
/// A cycle's sums are iterated until their logarithms change by less than `TOLERANCE`. A sum that nearly diverges
/// converges slowly, so after `MAX_ITERATIONS` it is accepted if it changes by less than `FINAL_TOLERANCE`.
const TOLERANCE: f64 = 1e-12;
const FINAL_TOLERANCE: f64 = 1e-5;
const MAX_ITERATIONS: usize = 2_000;

/// For each node and length, the logarithm of the total weight of its derivations of that length.
#[derive(Debug)]
pub(crate) struct InsideWeights {
    /// For each node, the values from its shortest length on.
    rows: Vec<Vec<f64>>,
    /// Whether derivations may contain cycles. If not, the nodes of a unit component count as one node.
    follows_cycles: bool,
}

/// One alternative for a node and a length: a binary rule, with a split of the length between its children.
#[derive(Clone, Copy)]
struct Expansion {
    ln_weight: f64,
    left: Node,
    right: Node,
    /// The length of the left child.
    split: usize,
}

impl InsideWeights {
    /// Fills the table for sentences of up to `max_length` tokens.
    pub(crate) fn new(
        binary: &BinarizedGrammar,
        follows_cycles: bool,
        max_length: usize,
        meter: &mut Meter,
    ) -> Result<Self, ParseError> {
        meter
            .limits()
            .check(cfg_core::Resource::InputLength, max_length as u64)?;
        let mut weights = Self {
            rows: vec![Vec::new(); binary.pairs.len()],
            follows_cycles,
        };
        let lengths = |component: usize| {
            let representative = binary.unit_components.members(component)[0] as Node;
            let max_own_length = max_length
                .checked_sub(binary.context[representative])
                .filter(|_| binary.shortest[representative] != UNBOUNDED)?;
            Some(
                binary.shortest[representative]
                    ..=max_own_length.min(binary.longest[representative]),
            )
        };
        let mut cells = Vec::new();
        for (component, lengths) in (0..binary.unit_components.count())
            .filter_map(|component| Some((component, lengths(component)?)))
        {
            let size = (lengths.size_hint().0 as u64)
                .saturating_mul(binary.unit_components.members(component).len() as u64);
            meter.hold(size.saturating_mul(48))?;
            cells.extend(lengths.map(|length| (length, component)));
        }
        // A value depends only on shorter lengths, and on earlier components at the same length.
        cells.sort_unstable();
        for (length, component) in cells {
            weights.fill(binary, component, length, meter)?;
        }
        Ok(weights)
    }

    pub(crate) fn has_sentence(&self, binary: &BinarizedGrammar, length: usize) -> bool {
        self.get(binary, binary.start, length) > LN_ZERO
    }

    pub(crate) fn get(&self, binary: &BinarizedGrammar, node: Node, length: usize) -> f64 {
        length
            .checked_sub(binary.shortest[node])
            .and_then(|i| self.rows[node].get(i))
            .map_or(LN_ZERO, |&weight| weight)
    }

    /// Appends the values of one unit component at one length. A cycle is solved by fixed-point iteration.
    fn fill(
        &mut self,
        binary: &BinarizedGrammar,
        component: usize,
        length: usize,
        meter: &mut Meter,
    ) -> Result<(), ParseError> {
        let first_member = binary.unit_components.members(component)[0] as Node;
        debug_assert_eq!(
            self.rows[first_member].len(),
            length - binary.shortest[first_member]
        );
        let members = binary
            .unit_components
            .members(component)
            .iter()
            .map(|&member| member as Node);
        let (representative, is_cyclic) = (
            binary.unit_components.members(component)[0] as Node,
            binary.unit_components.is_cyclic(component),
        );
        if !(is_cyclic && self.follows_cycles) {
            let is_unit = binary.pairs[representative].is_empty() || (is_cyclic && length == 0);
            let weight = if is_unit {
                0.0
            } else {
                ln_sum(&self.expansions(binary, representative, length, meter)?)
            };
            members.for_each(|member| self.rows[member].push(weight));
            return Ok(());
        }
        members
            .clone()
            .for_each(|member| self.rows[member].push(LN_ZERO));
        let mut change = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            change = 0.0;
            for member in members.clone() {
                let weight = ln_sum(&self.expansions(binary, member, length, meter)?);
                let old = std::mem::replace(
                    &mut self.rows[member][length - binary.shortest[member]],
                    weight,
                );
                if weight > 1e15 {
                    return Err(ParseError::Diverges);
                }
                change = change.max(if weight == old { 0.0 } else { weight - old });
            }
            if change < TOLERANCE {
                break;
            }
        }
        if change < FINAL_TOLERANCE {
            Ok(())
        } else {
            Err(ParseError::Diverges)
        }
    }

    /// Returns a node's alternatives of positive weight at one length.
    fn expansions(
        &self,
        binary: &BinarizedGrammar,
        node: Node,
        length: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Expansion>, LimitExceeded> {
        let (component, own) = (binary.unit_components.component_of(node), [node as u32]);
        let mut expansions = Vec::new();
        let members = if self.follows_cycles {
            &own
        } else {
            binary.unit_components.members(component)
        };
        for pair in members
            .iter()
            .flat_map(|&member| &binary.pairs[member as Node])
        {
            let splits = binary.splits(pair, length);
            meter.work(5 + 10 * splits.size_hint().0 as u64)?;
            for split in splits.filter(|&split| {
                self.follows_cycles || !binary.stays_in(component, pair, split, length)
            }) {
                let weight = self.get(binary, pair.left, split)
                    + self.get(binary, pair.right, length - split);
                let weight = weight + pair.ln_weight;
                if weight > LN_ZERO {
                    expansions.push(Expansion {
                        ln_weight: weight,
                        left: pair.left,
                        right: pair.right,
                        split,
                    });
                }
            }
        }
        Ok(expansions)
    }

    /// Draws a string of a node, choosing each alternative in proportion to its weight. The node must have a positive
    /// weight at this length.
    pub(crate) fn draw(
        &self,
        binary: &BinarizedGrammar,
        node: Node,
        length: usize,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Result<Vec<Letter>, LimitExceeded> {
        let (mut letters, mut pending) = (Vec::new(), vec![(node, length)]);
        while let Some((node, length)) = pending.pop() {
            if length == 0 || binary.letter(node).is_some() {
                letters.extend(binary.letter(node));
                continue;
            }
            let expansions = self.expansions(binary, node, length, meter)?;
            let (sum, mut rest) = (ln_sum(&expansions), rng.f64());
            let chosen = expansions.iter().find(|expansion| {
                rest -= (expansion.ln_weight - sum).exp();
                rest < 0.0
            });
            // Rounding can leave a little of `rest` over, which goes to the last alternative.
            if let Some(&Expansion {
                left, right, split, ..
            }) = chosen.or(expansions.last())
            {
                pending.extend([(right, length - split), (left, split)]);
            }
        }
        Ok(letters)
    }
}

/// Returns the logarithm of the sum of the weights. Factoring out the largest avoids overflow.
fn ln_sum(expansions: &[Expansion]) -> f64 {
    let largest = expansions
        .iter()
        .map(|expansion| expansion.ln_weight)
        .fold(LN_ZERO, f64::max);
    largest
        + expansions
            .iter()
            .map(|expansion| (expansion.ln_weight - largest).exp())
            .sum::<f64>()
            .ln()
}
