//! The normal forms, as sequences of the simpler rewrites.

use crate::draft::{Draft, NonterminalIndex, Production};
use crate::error::TransformError;
use crate::shorten::{self, Tails, Wrap};
use crate::{epsilon, forms, left_corner, left_recursion, substitute, unit, useless};

pub(crate) fn reduced(draft: &mut Draft) -> Result<(), TransformError> {
    useless::remove(draft);
    draft.record_step("Remove the useless symbols")
}

pub(crate) fn proper(draft: &mut Draft) -> Result<(), TransformError> {
    if !draft.is_textbook() {
        reduced(draft)?;
    }
    epsilon::remove(draft)?;
    unit::remove(draft)?;
    reduced(draft)
}

pub(crate) fn chomsky(draft: &mut Draft) -> Result<(), TransformError> {
    if draft.is_textbook() {
        epsilon::remove(draft)?;
        isolate_start(draft)?;
        unit::remove(draft)?;
        return pairs_of_nonterminals(draft, Wrap::EveryTerminal, Tails::Separate);
    }
    // Lange and Leiß's order: once rules are binary, leaving out nullable symbols at most triples them.
    reduced(draft)?;
    pairs_of_nonterminals(draft, Wrap::InLongRules, Tails::Shared)?;
    epsilon::remove(draft)?;
    isolate_start(draft)?;
    unit::remove(draft)?;
    reduced(draft)
}

/// Adds a new start symbol if the present one is on a right side.
fn isolate_start(draft: &mut Draft) -> Result<(), TransformError> {
    if draft.start_is_on_a_right_side() {
        draft.add_start()?;
    }
    draft.record_step("Add a start symbol that is on no right side")
}

/// Turns every rule of two or more symbols into rules of exactly two nonterminals.
fn pairs_of_nonterminals(
    draft: &mut Draft,
    wrap: Wrap,
    tails: Tails,
) -> Result<(), TransformError> {
    shorten::wrap_terminals(draft, wrap)?;
    draft.record_step("Give the terminals of long rules their own nonterminals")?;
    shorten::binarise(draft, tails, |_| true)?;
    draft.record_step("Split the long rules")
}

pub(crate) fn greibach(draft: &mut Draft) -> Result<(), TransformError> {
    if forms::is_greibach(draft) {
        return Ok(());
    }
    if draft.is_textbook() {
        proper(draft)?;
        left_recursion::remove(draft)?;
    } else {
        lead_with_terminals_by_left_corners(draft)?;
    }
    substitute::lead_with_terminals(draft)?;
    useless::remove(draft);
    draft.record_step("Substitute for the first symbols")?;
    shorten::wrap_terminals(draft, Wrap::AfterTheFirst)?;
    draft.record_step("Give the other terminals their own nonterminals")
}

/// Rosenkrantz's construction. Afterwards the old nonterminals begin with terminals and the new ones with old
/// symbols, so one substitution is enough, where the textbook's may be nested as deep as the grammar.
fn lead_with_terminals_by_left_corners(draft: &mut Draft) -> Result<(), TransformError> {
    reduced(draft)?;
    epsilon::remove(draft)?;
    // The other unit rules go later, when far fewer rules are copied for them.
    unit::remove_cycles(draft)?;
    reduced(draft)?;
    let is_called = left_corner::used_outside_corners(draft, Production::first_nonterminal);
    let tops: Vec<NonterminalIndex> = (0..draft.nonterminal_count())
        .filter(|&nonterminal| is_called[nonterminal])
        .collect();
    left_corner::transform(draft, &tops, Production::first_nonterminal)?;
    useless::remove(draft);
    draft.record_step("Apply the left-corner transform")?;
    proper(draft)
}
