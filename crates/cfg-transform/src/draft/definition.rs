//! The new rules of one nonterminal, collected before they replace the old ones.

use std::collections::HashMap;

use smallvec::{SmallVec, smallvec};

use super::{Draft, NonterminalIndex, Origin, Production, RuleIndex, Sym};
use crate::error::TransformError;

/// A set of rules for one nonterminal. Duplicates are merged into one rule, with their summed weight and all their
/// origins.
#[derive(Default)]
pub(crate) struct Definition {
    index_by_rhs: HashMap<Box<[Sym]>, usize>,
    entries: Vec<Entry>,
}

struct Entry {
    weight: f64,
    origins: SmallVec<[Origin; 1]>,
    /// The existing rule that this entry equals, unless a duplicate has been merged into it.
    kept: Option<RuleIndex>,
}

impl Definition {
    /// Adds an existing rule unchanged.
    pub(crate) fn keep(&mut self, draft: &Draft, index: RuleIndex) {
        let rule = draft.rule(index);
        self.insert(
            rule.rhs.clone(),
            rule.weight,
            Origin::Same(index),
            Some(index),
        );
    }

    /// Adds a new rule, and counts it against the limit on grammar size.
    pub(crate) fn add(
        &mut self,
        draft: &mut Draft,
        rhs: Vec<Sym>,
        weight: f64,
        origin: Origin,
    ) -> Result<(), TransformError> {
        draft.charge_size(1 + rhs.len())?;
        self.insert(rhs.into(), weight, origin, None);
        Ok(())
    }

    fn insert(&mut self, rhs: Box<[Sym]>, weight: f64, origin: Origin, kept: Option<RuleIndex>) {
        let entry_index = *self.index_by_rhs.entry(rhs).or_insert(self.entries.len());
        match self.entries.get_mut(entry_index) {
            Some(entry) => {
                entry.weight += weight;
                entry.origins.push(origin);
                entry.kept = None;
            }
            None => self.entries.push(Entry {
                weight,
                origins: smallvec![origin],
                kept,
            }),
        }
    }

    /// Appends the new rules to `rules`. Returns the indices of both new and kept rules, in the order of their
    /// addition.
    pub(super) fn commit(
        self,
        lhs: NonterminalIndex,
        rules: &mut Vec<Production>,
    ) -> Vec<RuleIndex> {
        let mut right_sides = vec![Box::default(); self.entries.len()];
        self.index_by_rhs
            .into_iter()
            .for_each(|(rhs, entry_index)| right_sides[entry_index] = rhs);
        let commit = |(
            Entry {
                weight,
                origins,
                kept,
            },
            rhs,
        )| {
            kept.unwrap_or_else(|| {
                rules.push(Production {
                    lhs,
                    rhs,
                    weight,
                    origins,
                });
                rules.len() - 1
            })
        };
        self.entries
            .into_iter()
            .zip(right_sides)
            .map(commit)
            .collect()
    }
}
