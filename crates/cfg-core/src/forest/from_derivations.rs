//! A forest from a list of derivations.

use rustc_hash::FxHashMap;

use super::{Forest, ForestBuilder};
use crate::tree::walk;
use crate::{Input, ParseError, Rejection, RuleId};

impl Forest {
    /// Builds a forest from all leftmost derivations of an input, given in rules of the [plain](crate::Grammar::plain)
    /// grammar. It suits a machine that finds them one by one. An empty list is a rejection, and a repeated derivation
    /// counts once.
    ///
    /// # Errors
    /// Returns [`ParseError::Rejected`] if there is no derivation, [`ParseError::BadDerivation`] if one does not derive
    /// the input, and [`ParseError::Limit`] past the input's limits.
    pub fn from_derivations<D: AsRef<[RuleId]>>(
        input: &Input,
        derivations: impl IntoIterator<Item = D>,
    ) -> Result<Self, ParseError> {
        let plain = input.grammar().plain();
        let mut meter = input.meter()?;
        let mut builder = ForestBuilder::new(input);
        let mut nodes = FxHashMap::default();
        let mut root = None;
        for derivation in derivations {
            meter.work(20 * derivation.as_ref().len() as u64)?;
            builder.check(32 * nodes.len() as u64, &meter)?;
            crate::tree::check_derivation(plain, input, derivation.as_ref())?;
            let mut done = Vec::new();
            walk(plain, derivation.as_ref(), |rule, span| {
                let key = (rule.lhs(), span.start, span.end);
                let node = *nodes.entry(key).or_insert_with(|| builder.node(span));
                let first_child = done.len() - plain.0.arities[rule.id().index()] as usize;
                builder.add(node, Some(rule.id()), &done[first_child..]);
                done.truncate(first_child);
                done.push(node);
            });
            root = done.pop();
        }
        root.map(|root| builder.build(root))
            .ok_or_else(|| Rejection::new(input).into())
    }
}
