//! Random trees.

use std::fmt;

use num_bigint::BigUint;

use super::Forest;
use super::count::Counts;
use super::evaluate::Values;
use crate::semiring::{Inside, Semiring};
use crate::{LimitExceeded, ParseError, Tree};

impl Forest {
    /// Returns an endless iterator of random trees, in which each derivation is as likely as any other. A seed gives
    /// the same trees from every engine.
    ///
    /// # Errors
    /// Returns [`ParseError::Infinite`] for an infinite forest, and [`ParseError::Limit`] past the input's limits.
    pub fn sample_uniformly(&self, seed: u64) -> Result<Samples<'_>, ParseError> {
        if self.is_infinite() {
            return Err(ParseError::Infinite);
        }
        Ok(Samples {
            forest: self,
            distribution: Distribution::Uniform(self.counts(true)?),
            random: SplitMix(seed),
        })
    }

    /// Returns an endless iterator of random trees, each as likely as its share of the summed weight. The forest may be
    /// infinite, if that sum has a limit.
    ///
    /// # Errors
    /// Returns [`ParseError::Weightless`] if every derivation weighs 0, and else as [`inside`](Self::inside).
    pub fn sample_by_weight(&self, seed: u64) -> Result<Samples<'_>, ParseError> {
        let inside = self.inside_values()?;
        if inside.of_nodes[self.0.root.index()] == Inside::zero() {
            return Err(ParseError::Weightless);
        }
        Ok(Samples {
            forest: self,
            distribution: Distribution::Weighted(inside),
            random: SplitMix(seed),
        })
    }

    /// Draws one tree top-down. Each edge is chosen by its share of its node's inside weight.
    fn draw_by_weight(
        &self,
        inside: &Values<Inside>,
        random: &mut SplitMix,
    ) -> Result<Tree, LimitExceeded> {
        let store = self.store();
        let mut meter = self.input().meter()?;
        let mut rules = Vec::new();
        let mut pending = vec![self.0.root];
        // A prefix node reuses what is left of its parent's random number, so that the trees do not depend on how an
        // engine binarized its rules. `resolution` is how much of the number's precision is left.
        let mut point = 0.0;
        let mut resolution = 0.0;
        while let Some(node) = pending.pop() {
            Tree::check_size(rules.len() + pending.len(), &meter)?;
            if store.first_rule(node).is_some() || resolution < 1e-9 {
                point = (random.next() >> 11) as f64 / (1u64 << 53) as f64;
                resolution = 1.0;
            }
            let mut chosen = None;
            for edge in store.edges(node) {
                meter.work(10)?;
                let share = (inside.through(edge).0 - inside.of_nodes[node.index()].0).exp();
                if share > 0.0 {
                    chosen = Some((edge, share, point));
                    point -= share;
                    if point < 0.0 {
                        break;
                    }
                }
            }
            if let Some((edge, share, within)) = chosen {
                point = within / share;
                resolution *= share;
                rules.extend(edge.rule());
                pending.extend(edge.children.iter().rev());
            }
        }
        Tree::from_plain_rules(self.input(), rules)
    }
}

/// Steele, Lea and Flood's SplitMix64. It is written here so that no update of a library changes what a seed gives.
struct SplitMix(u64);

impl SplitMix {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Returns a uniformly random number below `bound`, by rejection sampling.
    fn below(&mut self, bound: &BigUint) -> BigUint {
        let digits = bound.bits().div_ceil(32);
        loop {
            let drawn = BigUint::new((0..digits).map(|_| self.next() as u32).collect())
                >> (32 * digits - bound.bits());
            if drawn < *bound {
                return drawn;
            }
        }
    }
}

enum Distribution {
    Uniform(Counts),
    Weighted(Values<Inside>),
}

/// An endless iterator over random trees of a forest. An item is an error if the tree is too large for the limits.
pub struct Samples<'f> {
    forest: &'f Forest,
    distribution: Distribution,
    random: SplitMix,
}

impl Iterator for Samples<'_> {
    type Item = Result<Tree, LimitExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(match &self.distribution {
            Distribution::Uniform(counts) => self
                .forest
                .unrank(self.random.below(&counts.get(self.forest.0.root)), counts),
            Distribution::Weighted(inside) => self.forest.draw_by_weight(inside, &mut self.random),
        })
    }
}

impl fmt::Debug for Samples<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples")
            .field("forest", self.forest)
            .finish_non_exhaustive()
    }
}
