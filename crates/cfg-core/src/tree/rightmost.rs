//! A run-length encoded rightmost derivation, as an LR parser finds it, and the tree that is built from it directly.

use super::{Syntax, Tree, from_leftmost, from_rightmost};
use crate::{Grammar, Input, LimitExceeded, Lists, RuleId};

/// Up to this many tokens, a debug build also builds the tree from the leftmost derivation, and compares the two.
const MAX_CHECKED_TOKENS: usize = 1_000;

/// One segment of a [`Derivation`], and how many times it repeats in a row.
#[derive(Clone, Copy, Debug)]
pub struct SegmentRun(u32);

impl SegmentRun {
    const TIMES_BITS: u32 = 8;
    /// A longer run is written as several.
    pub const MAX_REPEATS: u32 = (1 << Self::TIMES_BITS) - 1;

    /// `segment` is an index into [`Derivation::segments`], below 2²⁴.
    #[inline]
    pub fn new(segment: u32, times: u32) -> Self {
        debug_assert!(times <= Self::MAX_REPEATS && segment.leading_zeros() >= Self::TIMES_BITS);
        Self(segment << Self::TIMES_BITS | times)
    }

    #[inline]
    pub(super) fn segment(self) -> usize {
        (self.0 >> Self::TIMES_BITS) as usize
    }

    #[inline]
    pub(super) fn times(self) -> u32 {
        self.0 & Self::MAX_REPEATS
    }
}

/// The first derivation of an input, in rightmost order: a rule, and then the derivations of its nonterminals from the
/// last to the first.
#[derive(Clone, Debug)]
pub struct Derivation {
    /// Sequences of the user's rules.
    pub segments: Lists<RuleId>,
    /// The derivation, as runs of segments.
    pub runs: Vec<SegmentRun>,
    /// Whether the plain rules give the input another derivation.
    pub is_ambiguous: bool,
}

impl Derivation {
    fn rules(&self) -> impl Iterator<Item = RuleId> {
        self.runs.iter().flat_map(|run| {
            let segment = &self.segments[run.segment()];
            std::iter::repeat_n(segment, run.times() as usize)
                .flatten()
                .copied()
        })
    }

    /// Whether it uses no rule of an approximate nonterminal.
    pub(crate) fn is_exact(&self, grammar: &Grammar) -> bool {
        are_exact(grammar, self.segments.items())
    }

    /// Returns the same derivation in leftmost order, which is the reverse of the order in which its rules end.
    pub(super) fn leftmost(&self, grammar: &Grammar) -> Vec<RuleId> {
        let mut ended = Vec::new();
        // Each rule that has begun, with how many of its nonterminals have not ended.
        let mut open: Vec<(RuleId, u32)> = Vec::new();
        for rule in self.rules() {
            open.push((rule, grammar.0.arities[rule.index()]));
            while let Some((rule, _)) = open.pop_if(|(_, left)| *left == 0) {
                ended.push(rule);
                if let Some((_, left)) = open.last_mut() {
                    *left -= 1;
                }
            }
        }
        ended.reverse();
        ended
    }
}

impl Tree {
    /// Builds the tree of a rightmost derivation of `input`.
    pub(crate) fn from_rightmost(
        input: &Input,
        derivation: Derivation,
    ) -> Result<Self, LimitExceeded> {
        let grammar = input.grammar();
        if grammar.is_leaf(grammar.start()) || crate::grammar::lark::notes(grammar).is_some() {
            return Self::build(input, derivation.leftmost(grammar));
        }
        let (entries, names) = from_rightmost::build_entries(input, &derivation)?;
        debug_assert!(
            input.len() > MAX_CHECKED_TOKENS || {
                let forwards = from_leftmost::build_entries(
                    grammar,
                    &derivation.leftmost(grammar),
                    input.len(),
                );
                forwards.0 == entries && forwards.1 == names
            }
        );
        Ok(Self {
            syntax: Syntax {
                input: input.clone(),
                entries,
                names,
            },
            rules: std::sync::OnceLock::new(),
            rightmost: Some(derivation.into()),
        })
    }
}

/// Whether none of these rules belongs to an approximate nonterminal.
pub fn are_exact(grammar: &Grammar, rules: &[RuleId]) -> bool {
    let is_exact = |&rule: &RuleId| grammar.approximation(grammar.rule(rule).lhs()).is_none();
    !grammar.is_approximate() || rules.iter().all(is_exact)
}
