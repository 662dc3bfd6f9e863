//! Selects which of an input's trees are shown.

use std::num::NonZeroUsize;

use allparse::cfg_core::{
    Diagnostic, Engine, Forest, Input, LimitExceeded, ParseError, Tree, WeightedTree,
};
use allparse::{Language, Pick};
use clap::{Args, ValueEnum};

use super::kind::Kind;
use crate::failure::Failure;

/// The approximate memory that one tree node takes while it is stored and printed.
const BYTES_PER_NODE: usize = 64;
/// The number of copies of the input's text that printing one tree makes.
const COPIES_OF_TEXT: usize = 3;

#[derive(Args)]
pub struct SelectionArgs {
    /// Show only this one of an input's trees [default: native for ANTLR's and Lark's grammars]
    #[arg(long, value_name = "WHICH", conflicts_with_all = ["max_trees", "k_best", "sample"])]
    pick: Option<PickArg>,
    /// Show the first N trees [default: 3 in the summary, 10 in JSON, 1 for `tree` and `best`]
    #[arg(long, value_name = "N", conflicts_with_all = ["k_best", "sample"])]
    max_trees: Option<usize>,
    /// Show the N trees of highest weight
    #[arg(long, value_name = "N", conflicts_with = "sample")]
    k_best: Option<NonZeroUsize>,
    /// Show N random trees, drawn by weight
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Draw trees uniformly, ignoring their weights
    #[arg(long, requires = "sample")]
    uniform: bool,
    /// The seed of --sample
    #[arg(long, value_name = "N", default_value_t = 0, requires = "sample")]
    seed: u64,
}

#[derive(ValueEnum, Clone, Copy)]
enum PickArg {
    /// The first in the forest's order
    First,
    /// The one that the grammar's own tool builds
    Native,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Picked(Pick),
    First(usize),
    Best(usize),
    Sample {
        size: usize,
        seed: u64,
        uniform: bool,
    },
}

impl SelectionArgs {
    /// Combines the options into one selection. `default_pick` is the grammar's pick, used if no option selects trees.
    pub(super) fn resolve(
        &self,
        kind: Option<Kind>,
        default_pick: Option<Pick>,
    ) -> Result<Selection, Failure> {
        let has_no_tree = matches!(kind, Some(Kind::Accept | Kind::Count | Kind::Inside));
        match (self.pick, kind) {
            (Some(_), Some(Kind::Best)) => {
                let error = Diagnostic::error("--pick and --output best each choose a tree");
                return Err(error.with_help("use --output tree").into());
            }
            (Some(PickArg::First), _) => return Ok(Selection::Picked(Pick::First)),
            (Some(PickArg::Native), _) => return Ok(Selection::Picked(Pick::Native)),
            (None, _) => {}
        }
        let has_count = self.max_trees.is_some() || self.k_best.is_some() || self.sample.is_some();
        if let Some(pick) = default_pick.filter(|_| !has_count && kind != Some(Kind::Best)) {
            return Ok(Selection::Picked(pick));
        }
        Ok(match (self.k_best, self.sample, kind) {
            (Some(_), ..) | (_, Some(_), _) if has_no_tree => {
                let error = Diagnostic::error(
                    "--k-best and --sample choose trees, and this output has none",
                );
                return Err(error.with_help("use --output tree, best or json").into());
            }
            (Some(size), ..) => Selection::Best(size.get()),
            (_, Some(size), _) => Selection::Sample {
                size: size.get(),
                seed: self.seed,
                uniform: self.uniform,
            },
            (.., Some(Kind::Best)) => Selection::Best(self.max_trees.unwrap_or(1).max(1)),
            (.., Some(Kind::Tree | Kind::TreeJson | Kind::Antlr | Kind::Derivation)) => {
                Selection::First(self.max_trees.unwrap_or(1))
            }
            (.., Some(_)) => Selection::First(self.max_trees.unwrap_or(10)),
            (.., None) => Selection::First(self.max_trees.unwrap_or(3)),
        })
    }
}

impl Selection {
    /// Parses `input` and returns the selected trees. Selecting a single tree often avoids building the forest.
    pub fn parse(self, language: &Language, input: &Input) -> Result<Vec<Tree>, ParseError> {
        match self {
            Self::Picked(pick) => Ok(vec![language.pick_input(input, pick)?]),
            Self::First(1) => Ok(vec![language.pick_input(input, Pick::First)?]),
            _ => self.trees(&language.parse_input(input)?),
        }
    }

    /// Extracts the selected trees from `forest`.
    pub fn trees(self, forest: &Forest) -> Result<Vec<Tree>, ParseError> {
        Ok(match self {
            Self::Picked(pick) => vec![pick.tree_of(forest)?],
            Self::First(1) => vec![forest.first_tree()?],
            Self::First(size) => {
                let mut trees = forest.trees();
                let taken = collect(forest, trees.by_ref().take(size).map(Ok))?;
                check_complete(taken, trees.limit_exceeded())?
            }
            Self::Best(size) => {
                let mut trees = forest.best_trees()?;
                let taken = collect(
                    forest,
                    trees
                        .by_ref()
                        .take(size)
                        .map(WeightedTree::into_tree)
                        .map(Ok),
                )?;
                check_complete(taken, trees.limit_exceeded())?
            }
            Self::Sample {
                size,
                seed,
                uniform,
            } => {
                let by_weight = forest.grammar().is_weighted() && !uniform;
                let samples = if by_weight {
                    forest.sample_by_weight(seed)?
                } else {
                    forest.sample_uniformly(seed)?
                };
                collect(
                    forest,
                    samples
                        .take(size)
                        .map(|sample| sample.map_err(ParseError::from)),
                )?
            }
        })
    }
}

/// Returns `trees`, or an error if a limit ended their enumeration early.
fn check_complete(trees: Vec<Tree>, limit: Option<LimitExceeded>) -> Result<Vec<Tree>, ParseError> {
    limit.map_or(Ok(trees), |limit| Err(limit.into()))
}

/// Collects trees and charges each to the memory limit, since a user may ask for any number.
fn collect(
    forest: &Forest,
    trees: impl Iterator<Item = Result<Tree, ParseError>>,
) -> Result<Vec<Tree>, ParseError> {
    let mut meter = forest.input().meter()?;
    let text = forest.input().text().map_or(0, str::len) * COPIES_OF_TEXT;
    let held = trees.map(|tree| {
        let tree = tree?;
        meter.hold(
            ((tree.rules().len() + forest.input().len() + 4) * BYTES_PER_NODE + text) as u64,
        )?;
        Ok(tree)
    });
    held.collect()
}

/// Returns the number of derivations, or an error if counting them exceeds a limit.
pub fn exact_count(forest: &Forest) -> Result<allparse::cfg_core::Count, ParseError> {
    let count = forest.count();
    count
        .limit_exceeded()
        .map_or(Ok(count), |limit| Err(limit.into()))
}
