//! Tests of the inspections.

mod ambiguity;
mod checks;
mod languages;
mod random_grammars;

fn grammar(text: &str) -> cfg_core::Grammar {
    text.parse().unwrap()
}
