//! All derivations of one input.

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
mod shape;
mod store;
mod stored;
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
/// A clone shares it.
///
/// A forest has at least one derivation. Its answers depend on the derivations alone, never on the engine, and each
/// is worked out under the [limits](Input::limits) of its input.
#[derive(Clone)]
pub struct Forest(Arc<ForestData>);

struct ForestData {
    input: Input,
    store: store::Store,
    root: NodeId,
    /// False when no node has two edges, which spares an unambiguous input every analysis.
    has_choice: bool,
    shape: OnceLock<shape::Shape>,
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
            shape: OnceLock::new(),
            with_full_leaves: None,
        }))
    }

    /// The input that it derives.
    pub fn input(&self) -> &Input {
        &self.0.input
    }

    /// The grammar that it is in.
    pub fn grammar(&self) -> &Grammar {
        self.0.input.grammar()
    }

    /// Whether it has more than one derivation.
    pub fn is_ambiguous(&self) -> bool {
        self.0.has_choice
            && self
                .shape()
                .order
                .iter()
                .any(|&node| self.store().edges(node).nth(1).is_some())
    }

    /// Whether it has infinitely many derivations.
    pub fn is_infinite(&self) -> bool {
        self.0.has_choice && !self.shape().cycles.is_empty()
    }

    #[inline]
    fn store(&self) -> &store::Store {
        &self.0.store
    }

    fn shape(&self) -> &shape::Shape {
        self.0
            .shape
            .get_or_init(|| shape::Shape::of(self.store(), self.0.root))
    }

    /// The user's rule behind a plain one.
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
