//! What is done to an engine's forest before a user sees it, and the one tree that a grammar's own tool builds.

use super::Forest;
use crate::grammar::yacc::Settled;
use crate::tree::native::known_native_tree;
use crate::{Grammar, LimitExceeded, Tool, Tree};

impl Grammar {
    /// Whether its forests can hold fewer derivations than its plain rules give.
    pub(crate) fn narrows_forests(&self) -> bool {
        self.has_leaves() || self.has_yacc_levels()
    }
}

/// The forest with what plain rules cannot say applied to it: the rest of precedence, and then leaves.
///
/// Yacc loses some sentences to its levels, and we do not. So where it has a tree, only its trees are kept; and where
/// it has none, all are. No grammar of plain rules can say "unless".
///
/// # Errors
///
/// If that goes over the limits of the forest's input.
pub fn disambiguate(mut forest: Forest) -> Result<Forest, LimitExceeded> {
    if forest.grammar().has_yacc_levels()
        && forest.is_ambiguous()
        && let Some(narrowed) = forest.by_yacc(Settled::ByLevels)?
    {
        forest = narrowed;
    }
    Ok(forest.with_one_derivation_in_leaves())
}

impl Forest {
    /// The tree that the grammar's [own tool](Grammar::native_tool) builds.
    ///
    /// Bison settles each conflict that the levels leave by a shift, or else by the earlier rule. Where its parser would
    /// reject the input, this is the first tree. ANTLR goes from the top down and from left to right, and takes the
    /// first alternative that leads to a sentence. Lark's tree is found by the lexer, so an input that was not cut from
    /// a text by that gets the tree that Bison would build.
    ///
    /// # Errors
    ///
    /// If finding or building the tree goes over the limits of the input.
    pub fn native_tree(&self) -> Result<Tree, LimitExceeded> {
        if let Some(tree) = known_native_tree(self.input()) {
            return tree;
        }
        if !self.is_ambiguous() {
            return self.first_tree();
        }
        match self.grammar().native_tool() {
            Tool::Bison | Tool::Lark => {
                let narrowed = self.by_yacc(Settled::ByDefaults)?;
                narrowed.as_ref().unwrap_or(self).first_tree()
            }
            Tool::Antlr => self.tree_by_antlr(),
        }
    }
}
