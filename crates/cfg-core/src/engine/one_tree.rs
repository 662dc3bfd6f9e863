//! One tree of an input from an engine, where [`Engine::parse_input`] would do too much or demand too much.

use super::Engine;
use crate::forest::disambiguate;
use crate::tree::rightmost::are_exact;
use crate::{Forest, Input, ParseError, Tool, Tree};

/// Returns the first tree of an input's forest, or `None` if the engine cannot find it without building that forest.
/// With `must_be_only`, it also returns `None` if there is a second tree.
///
/// # Errors
///
/// As for [`Engine::parse_input`].
pub fn direct_tree(
    engine: &dyn Engine,
    input: &Input,
    must_be_only: bool,
) -> Result<Option<Tree>, ParseError> {
    let grammar = input.grammar();
    // In these cases the other derivations affect the answer: see `disambiguate` and `Engine::parse_input`.
    let must_be_only = must_be_only
        || grammar.is_approximate()
        || !grammar.precedence_levels().is_empty()
        || (grammar.is_weighted() && grammar.has_leaves());
    let meter = &mut input.meter_for(engine.grammar())?;
    let first = engine.run_first(input, must_be_only, meter)?;
    let Some(derivation) = first.filter(|first| first.is_exact(grammar)) else {
        return Ok(None);
    };
    Ok(Some(Tree::from_rightmost(input, derivation)?))
}

/// Returns the [native tree](crate::Forest::native_tree) of an engine's forest.
///
/// ANTLR takes the first derivation whose predicates hold. So if the first of all has no predicate, it is the tree
/// whatever the later ones depend on, although the forest as a whole is undecided.
///
/// # Errors
///
/// As for [`Engine::parse_input`].
pub fn native_tree_by_forest(engine: &dyn Engine, input: &Input) -> Result<Tree, ParseError> {
    let grammar = input.grammar();
    if grammar.native_tool() != Tool::Antlr || !grammar.is_approximate() {
        return Ok(engine.parse_input(input)?.native_tree()?);
    }
    let forest = disambiguate(engine.run_parse(input, &mut input.meter_for(engine.grammar())?)?)?;
    decided_native_tree(&forest)
}

/// Returns the native tree of a forest, unless a predicate could make ANTLR build another. A forest keeps one derivation
/// inside each leaf, so it can be decided although a predicate inside a leaf decides where that leaf ends.
///
/// # Errors
///
/// Past a limit, or if the tree depends on a predicate.
pub fn decided_native_tree(forest: &Forest) -> Result<Tree, ParseError> {
    let (grammar, tree) = (forest.grammar(), forest.native_tree()?);
    if grammar.native_tool() != Tool::Antlr || are_exact(grammar, tree.rules()) {
        return Ok(tree);
    }
    // Each leaf keeps a derivation with no predicate if it has one. If that leaves a single tree, no predicate changes it.
    let deciding = match forest.is_ambiguous() {
        true => forest.with_full_leaves(),
        false => forest,
    };
    deciding.first_approximation().map_or(Ok(tree), Err)
}
