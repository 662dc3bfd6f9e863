//! Parse trees: one derivation of an input.

mod bracketed;
mod child;
mod cursor;
mod derivation;
mod deserialize;
mod entry;
mod from_leftmost;
mod from_rightmost;
pub(crate) mod lark;
mod leaf;
pub(crate) mod native;
mod pieces;
pub(crate) mod rightmost;
mod stored;
mod subtree;
mod syntax;

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

pub use child::Child;
pub use cursor::Cursor;
pub(crate) use derivation::{check_derivation, terminal_matches, walk};
pub use deserialize::{DeserializeError, DeserializeErrorKind, Spanned};
use entry::EntryKind;
pub use leaf::Leaf;
pub use pieces::Piece;
use rightmost::Derivation;
pub use subtree::Subtree;
pub use syntax::Syntax;

use crate::{Grammar, Input, LimitExceeded, Meter, ParseError, RuleId};

/// One parse tree, in the user's own rules. It displays on one line, bracketed as NLTK reads it.
///
/// [`deserialize`](Syntax::deserialize) turns it into your own types. [`root`](Self::root), a [`cursor`](Self::cursor)
/// and [`try_fold`](Self::try_fold) walk it.
///
/// ```
/// use cfg_core::{Grammar, Input, Limits, RuleId, Tree};
///
/// let grammar: Grammar = "E -> E '+' E | '1' | '2'".parse()?;
/// let input = Input::from_text(&grammar, "1+2", &Limits::default())?;
/// let tree = Tree::from_rules(&input, &[0, 1, 2].map(RuleId::from_index))?;
/// assert_eq!(tree.to_string(), "(E (E 1) + (E 2))");
/// assert_eq!(tree.derivation(), [1, 2, 3]);
/// let sum: u32 = tree.fold(|leaf| leaf.text().parse().unwrap_or(0), |_, values| values.into_iter().sum());
/// assert_eq!(sum, 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    syntax: Syntax,
    /// The leftmost derivation, including the rules of helpers and those inside leaves.
    rules: OnceLock<Vec<RuleId>>,
    /// The derivation from which `rules` is computed on first use, if the tree was built without it.
    rightmost: Option<Arc<Derivation>>,
}

impl Deref for Tree {
    type Target = Syntax;

    fn deref(&self) -> &Syntax {
        &self.syntax
    }
}

impl Tree {
    /// Builds the tree of a leftmost derivation of an input, given as [`rules`](Self::rules) returns it. Precedence is
    /// not checked.
    ///
    /// # Errors
    ///
    /// Returns an error if the rules do not derive the input, or the tree is over the memory limit.
    pub fn from_rules(input: &Input, rules: &[RuleId]) -> Result<Self, ParseError> {
        check_derivation(input.grammar(), input, rules)?;
        Ok(Self::build(input, rules.to_vec())?)
    }

    /// Builds the tree of a valid leftmost derivation in rules of the plain grammar.
    pub(crate) fn from_plain_rules(
        input: &Input,
        mut rules: Vec<RuleId>,
    ) -> Result<Self, LimitExceeded> {
        rules
            .iter_mut()
            .for_each(|rule| *rule = input.grammar().original_rule(*rule));
        Self::build(input, rules)
    }

    /// Checks that a tree with this many nodes fits the memory limit. Nested empty rules can make even the smallest
    /// tree exponential.
    #[inline]
    pub(crate) fn check_size(nodes: usize, meter: &Meter) -> Result<(), LimitExceeded> {
        const BYTES_PER_NODE: u64 = 48;
        meter.fits(if nodes < 1 << 31 {
            nodes as u64 * BYTES_PER_NODE
        } else {
            u64::MAX
        })
    }

    /// Does the same as [`check_size`](Self::check_size), for a tree that is built without a list of its rules.
    fn check_entries(entries: usize, meter: &Meter) -> Result<(), LimitExceeded> {
        const BYTES_PER_ENTRY: u64 = 20;
        meter.fits(if entries < 1 << 31 {
            entries as u64 * BYTES_PER_ENTRY
        } else {
            u64::MAX
        })
    }

    /// Builds the tree of a valid leftmost derivation in the user's rules.
    fn build(input: &Input, rules: Vec<RuleId>) -> Result<Self, LimitExceeded> {
        Self::check_size(rules.len() + input.len() / 2, &input.meter()?)?;
        let grammar = input.grammar();
        let (entries, names) = match crate::grammar::lark::notes(grammar) {
            Some(lark) if !grammar.is_leaf(grammar.start()) => {
                (lark::build_entries(grammar, lark, &rules), Vec::new())
            }
            _ => from_leftmost::build_entries(grammar, &rules, input.len()),
        };
        let syntax = Syntax {
            input: input.clone(),
            entries,
            names,
        };
        Ok(Self {
            syntax,
            rules: rules.into(),
            rightmost: None,
        })
    }

    /// Returns the input that it derives.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// Returns the grammar of its rules.
    pub fn grammar(&self) -> &Grammar {
        self.input.grammar()
    }

    /// Returns the root node.
    pub fn root(&self) -> Subtree<'_> {
        Subtree {
            tree: self,
            index: 0,
        }
    }

    /// Returns the leftmost derivation, as the numbers of the rules that the tree shows.
    pub fn derivation(&self) -> Vec<usize> {
        self.entries
            .iter()
            .filter(|entry| entry.kind() == EntryKind::Node)
            .map(|entry| RuleId(entry.id()).number())
            .collect()
    }

    /// Returns the whole leftmost derivation, including the rules of helpers.
    pub fn rules(&self) -> &[RuleId] {
        self.rules.get_or_init(|| {
            let rightmost = self.rightmost.as_ref().expect("a tree has a derivation");
            rightmost.leftmost(self.grammar())
        })
    }

    /// Returns the natural logarithm of the product of its rules' weights.
    pub fn ln_weight(&self) -> f64 {
        self.rules().iter().fold(0.0, |sum, &rule| {
            sum + self.grammar().rule(rule).weight().ln()
        })
    }

    /// Returns the leaves, from left to right.
    pub fn leaves(&self) -> impl Iterator<Item = Leaf<'_>> {
        (0..self.entries.len()).filter_map(|index| self.leaf(index))
    }

    /// Returns the bytes of each token that a repair deleted, in order. For an input with no text, these are token
    /// indexes.
    pub fn skipped_tokens(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let skipped = self
            .input
            .applied_edits()
            .into_iter()
            .flat_map(|applied_edits| &applied_edits.skipped);
        skipped.map(|(_, bytes)| bytes.clone())
    }

    /// Returns a cursor at the root.
    pub fn cursor(&self) -> Cursor<'_> {
        self.root().cursor()
    }

    /// Computes a value from the tree, bottom-up and from left to right. `node` gets the values of a node's children.
    pub fn fold<'t, T>(
        &'t self,
        leaf: impl FnMut(Leaf<'t>) -> T,
        node: impl FnMut(Subtree<'t>, Vec<T>) -> T,
    ) -> T {
        self.root().fold(leaf, node)
    }

    /// Does the same as [`fold`](Self::fold), with functions that can fail.
    ///
    /// # Errors
    ///
    /// Returns the first error from `leaf` or `node`, which ends the fold.
    pub fn try_fold<'t, T, E>(
        &'t self,
        leaf: impl FnMut(Leaf<'t>) -> Result<T, E>,
        node: impl FnMut(Subtree<'t>, Vec<T>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.root().try_fold(leaf, node)
    }
}

/// Does the same as [`Tree::from_rules`], for rules that are known to derive the input.
///
/// # Errors
///
/// Returns an error if the tree is over the memory limit.
pub fn tree_of_valid_rules(input: &Input, rules: Vec<RuleId>) -> Result<Tree, LimitExceeded> {
    debug_assert!(check_derivation(input.grammar(), input, &rules).is_ok());
    Tree::build(input, rules)
}

/// Trees are equal when they are the same derivation of the same leaves in the same grammar.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.rules() == other.rules()
            && self.grammar() == other.grammar()
            && self
                .leaves()
                .map(Leaf::text)
                .eq(other.leaves().map(Leaf::text))
    }
}

impl Eq for Tree {}

/// A tree is a sound key: its hash and equality never change. Clippy's `mutable_key_type` objects to the caches in its
/// grammar; `ignore-interior-mutability = ["cfg_core::Tree"]` in `clippy.toml` silences it.
impl std::hash::Hash for Tree {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.rules().hash(state);
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
