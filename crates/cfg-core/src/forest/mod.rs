//! Parse forests: all derivations of one input.

mod best;
mod builder;
mod by_antlr;
mod by_yacc;
mod count;
mod disambiguate;
mod evaluate;
mod from_derivations;
mod layout;
mod leaves;
mod outside;
mod sample;
mod store;
mod stored;
mod topology;
mod trees;
mod view;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use best::{BestTrees, WeightedTree};
pub use builder::{BuilderTuning, ForestBuilder};
pub use disambiguate::disambiguate;
pub use layout::NodeId;
pub use outside::Marginals;
pub use sample::Samples;
pub use trees::Trees;
pub use view::{Alternative, Node};

use crate::{Grammar, Input, Rule, RuleId};

/// All derivations of one input, shared and packed: at most cubic in size, and cyclic if there are infinitely many.
/// A clone shares the forest.
///
/// A forest has at least one derivation. Its results depend on the derivations alone, never on the engine, and each is
/// computed under the [limits](Input::limits) of its input.
#[derive(Clone)]
pub struct Forest(Arc<ForestData>);

struct ForestData {
    input: Input,
    store: store::Store,
    root: NodeId,
    /// `false` if no node has two edges. An unambiguous input then needs no analysis at all.
    has_choice: bool,
    topology: OnceLock<topology::Topology>,
    /// If derivations inside leaves were dropped to make this forest, the one that has them all.
    with_full_leaves: Option<Forest>,
}

impl Forest {
    fn new(input: Input, store: store::Store, root: NodeId, has_choice: bool) -> Self {
        Self(Arc::new(ForestData {
            input,
            store,
            root,
            has_choice,
            topology: OnceLock::new(),
            with_full_leaves: None,
        }))
    }

    /// Returns the input that it derives.
    pub fn input(&self) -> &Input {
        &self.0.input
    }

    /// Returns the grammar of its rules.
    pub fn grammar(&self) -> &Grammar {
        self.0.input.grammar()
    }

    /// Returns whether it has more than one derivation.
    pub fn is_ambiguous(&self) -> bool {
        self.0.has_choice
            && self
                .topology()
                .order
                .iter()
                .any(|&node| self.store().edges(node).nth(1).is_some())
    }

    /// Returns whether it has infinitely many derivations.
    pub fn is_infinite(&self) -> bool {
        self.0.has_choice && !self.topology().cycles.is_empty()
    }

    #[inline]
    fn store(&self) -> &store::Store {
        &self.0.store
    }

    /// Returns the order of its nodes and its cycles, which are computed on first use.
    fn topology(&self) -> &topology::Topology {
        self.0
            .topology
            .get_or_init(|| topology::Topology::new(self.store(), self.0.root))
    }

    /// Returns the user's rule of which a plain rule is a copy.
    #[inline]
    fn original(&self, plain_rule: RuleId) -> Rule<'_> {
        self.grammar()
            .rule(self.grammar().original_rule(plain_rule))
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest")
            .field("tokens", &self.input().len())
            .finish_non_exhaustive()
    }
}
