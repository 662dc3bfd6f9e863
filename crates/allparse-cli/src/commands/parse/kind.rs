//! The kinds of `--output`.

use clap::ValueEnum;

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// yes or no
    Accept,
    /// The number of derivations, or `infinite`
    Count,
    /// The first tree, in brackets
    Tree,
    /// The first tree as JSON, with its labels, names and byte spans
    TreeJson,
    /// The tree as ANTLR's `toStringTree` prints it
    Antlr,
    /// The first tree as its leftmost derivation, such as S ⇒ a S b ⇒ a a b b
    Derivation,
    /// The logarithm of the best weight, a tab, and that tree
    Best,
    /// The logarithm of the summed weight
    Inside,
    /// The count, derivations and trees, or the position of the rejection
    Json,
}
