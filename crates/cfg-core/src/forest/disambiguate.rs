//! The filters that apply to an engine's forest before a user sees it, and the tree that a grammar's own tool builds.

use super::Forest;
use crate::grammar::yacc::Resolution;
use crate::tree::native::known_native_tree;
use crate::{Grammar, LimitExceeded, Tool, Tree};

impl Grammar {
    /// Whether [`disambiguate`] can remove derivations from its forests.
    pub(crate) fn narrows_forests(&self) -> bool {
        self.has_leaves() || self.has_yacc_levels()
    }
}

/// Applies what plain rules cannot express: first the rest of Yacc's precedence, and then leaves.
///
/// Yacc's precedence can make it reject a sentence, and ours cannot. So if Yacc has a tree, only its trees are kept;
/// and if it has none, all are. That condition is why this is a filter, and not a rewrite of the rules.
///
/// # Errors
///
/// If that goes over the limits of the forest's input.
pub fn disambiguate(mut forest: Forest) -> Result<Forest, LimitExceeded> {
    if forest.grammar().has_yacc_levels()
        && forest.is_ambiguous()
        && let Some(narrowed) = forest.by_yacc(Resolution::ByPrecedence)?
    {
        forest = narrowed;
    }
    Ok(forest.with_one_derivation_in_leaves())
}

impl Forest {
    /// Returns the forest with every derivation inside its leaves.
    pub(crate) fn with_full_leaves(&self) -> &Self {
        self.0.with_full_leaves.as_ref().unwrap_or(self)
    }

    /// Returns the tree that the grammar's [own tool](Grammar::native_tool) builds.
    ///
    /// - Bison resolves each conflict that precedence leaves by a shift, or else by the earlier rule. Where its parser
    ///   would reject the input, this is the first tree.
    /// - ANTLR parses top-down, and at each choice takes the first alternative that leads to a sentence.
    /// - Lark's tree comes from a model of its parser, which `allparse::Language` and the lexer run. A forest that was
    ///   made without either, or that was stored and read back, gives the tree that Bison would build.
    ///
    /// # Errors
    ///
    /// If finding or building the tree goes over the limits of the input.
    pub fn native_tree(&self) -> Result<Tree, LimitExceeded> {
        if let Some(tree) = known_native_tree(self.input()) {
            return tree;
        }
        // The tools know nothing of leaves, so their choices inside a leaf can decide where that leaf ends.
        let full = self.with_full_leaves();
        match self.grammar().native_tool() {
            Tool::Antlr if full.is_ambiguous() => full.tree_by_antlr(),
            Tool::Bison | Tool::Lark if self.is_ambiguous() => {
                let narrowed = full.by_yacc(Resolution::ByDefaults)?;
                narrowed.as_ref().unwrap_or(self).first_tree()
            }
            _ => self.first_tree(),
        }
    }
}
