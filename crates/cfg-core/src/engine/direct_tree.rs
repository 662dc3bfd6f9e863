//! The first tree of an input, straight from an engine that needs no forest for it.

use super::Engine;
use crate::{Input, ParseError, Tree};

/// The first tree of an input's forest, if the engine can tell it without that forest. With `must_be_only`, nothing if
/// there is another.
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
    // In these cases the other derivations have a say: see `disambiguate`, and `Engine::parse_input`.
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
