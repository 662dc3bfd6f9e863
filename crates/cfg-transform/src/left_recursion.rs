//! Removes left recursion: direct, indirect, and hidden behind nullable symbols.
//!
//! As in the Glennie paper, a *loop* is a cycle of left recursion.

use crate::analysis::{Components, left_corners};
use crate::draft::{Definition, Draft, NonterminalIndex, Origin, Production, RuleIndex, Sym};
use crate::error::TransformError;
use crate::left_factor::{self, Prefix};
use crate::{epsilon, left_corner, substitute, unit, useless};

pub(crate) fn remove(draft: &mut Draft) -> Result<(), TransformError> {
    if !loops(draft).has_cycle() {
        return Ok(());
    }
    if !draft.is_textbook() {
        useless::remove(draft);
    }
    bring_loops_to_the_front(draft)?;
    if draft.is_textbook() {
        prevent_loops(draft)
    } else {
        remove_by_left_corners(draft)
    }
}

/// Returns the components of the left-corner relation. The cyclic ones are the loops.
pub(crate) fn loops(draft: &Draft) -> Components {
    draft.left_corner_components(&draft.nullable())
}

/// Rewrites the draft so that every loop runs through first symbols only, and consumes input on each iteration. Both
/// methods of removal require that.
pub(crate) fn bring_loops_to_the_front(draft: &mut Draft) -> Result<(), TransformError> {
    let nullable = draft.nullable();
    let loops = draft.left_corner_components(&nullable);
    let cycles = draft.cycle_components(&nullable);
    let depends_on_nullable = draft.live_rules().any(|rule| {
        let mut hidden_corners = left_corners(&rule.rhs, &nullable)
            .iter()
            .skip(1)
            .filter_map(|symbol| symbol.nonterminal());
        let consumes_nothing = rule.rhs.len() > 1
            && rule
                .first_nonterminal()
                .is_some_and(|first| cycles.in_same_component(rule.lhs, first))
            && rule.rhs[1..].iter().all(|symbol| symbol.is_in(&nullable));
        consumes_nothing
            || hidden_corners.any(|nonterminal| loops.in_same_component(rule.lhs, nonterminal))
    });
    if depends_on_nullable {
        epsilon::remove(draft)?;
    }
    unit::remove_cycles(draft)
}

/// Moore's method: left-factors, groups the non-recursive rules, and transforms only the left-recursive part.
fn remove_by_left_corners(draft: &mut Draft) -> Result<(), TransformError> {
    let before = loops(draft);
    // A helper made here begins after a symbol that may be nullable. It can then begin with only
    // what stood there before, which is outside the loop, so no loop is hidden again.
    let in_indirect_loop = |nonterminal: &NonterminalIndex| {
        before.members[before.component_of[*nonterminal]].len() > 1
    };
    let indirectly_recursive: Vec<NonterminalIndex> = (0..draft.nonterminal_count())
        .filter(in_indirect_loop)
        .collect();
    left_factor::factor(draft, indirectly_recursive.iter().copied(), Prefix::Longest)?;

    let loops = loops(draft);
    let corner_of = |rule: &Production| {
        // The groups made below are in no loop, and `loops` does not know them.
        rule.first_nonterminal().filter(|&first| {
            first < loops.component_of.len() && loops.in_same_component(rule.lhs, first)
        })
    };
    // A nonterminal that only ever stands first in its own loop needs no rules of its own afterwards.
    let is_called = left_corner::used_outside_corners(draft, corner_of);
    let tops: Vec<NonterminalIndex> = (0..draft.nonterminal_count())
        .filter(|&nonterminal| loops.cyclic[nonterminal] && is_called[nonterminal])
        .collect();

    draft.begin_splice();
    for &nonterminal in &indirectly_recursive {
        let (recursive, non_recursive): (Vec<_>, Vec<_>) = draft
            .definition(nonterminal)
            .into_iter()
            .partition(|&index| corner_of(draft.rule(index)).is_some());
        let mut definition = Definition::default();
        for index in recursive {
            definition.keep(draft, index);
        }
        add_grouped(draft, nonterminal, &non_recursive, 0, &mut definition)?;
        draft.define(nonterminal, definition);
    }
    draft.record_step("Factor the left-recursive rules, and group the others")?;

    left_corner::transform(draft, &tops, corner_of)?;
    useless::remove(draft);
    draft.record_step("Apply the left-corner transform to the left-recursive part")
}

/// Loop prevention, from section 2 of the Glennie paper. Nonterminals are processed from last to first. Those already
/// processed have no loop among them, so substituting them into the next one terminates.
fn prevent_loops(draft: &mut Draft) -> Result<(), TransformError> {
    let loops = loops(draft);
    let old_count = loops.component_of.len();
    let mut nullable = draft.nullable();
    for nonterminal in (0..old_count)
        .rev()
        .filter(|&nonterminal| loops.cyclic[nonterminal])
    {
        let is_processed = |other: NonterminalIndex| {
            other >= old_count
                || (other > nonterminal && loops.in_same_component(nonterminal, other))
        };
        if !substitute::make_explicit(
            draft,
            nonterminal,
            Sym::from_nonterminal(nonterminal),
            &nullable,
            is_processed,
        )?
        .is_empty()
        {
            draft.record_step(&format!(
                "Make the loops of {} explicit",
                draft.name(nonterminal)
            ))?;
        }
        let (recursive, non_recursive): (Vec<_>, Vec<_>) = draft
            .definition(nonterminal)
            .into_iter()
            .partition(|&index| draft.rule(index).first_nonterminal() == Some(nonterminal));
        if recursive.is_empty() {
            continue;
        }
        draft.begin_splice();
        let mut definition = Definition::default();
        add_grouped(draft, nonterminal, &recursive, 1, &mut definition)?;
        add_grouped(draft, nonterminal, &non_recursive, 0, &mut definition)?;
        draft.define(nonterminal, definition);
        if recursive.len() > 1 || non_recursive.len() > 1 {
            draft.record_step(&format!(
                "Group the definitions of {}",
                draft.name(nonterminal)
            ))?;
        }
        left_corner::transform(draft, &[nonterminal], |rule| {
            rule.first_nonterminal()
                .filter(|&first| first == nonterminal)
        })?;
        draft.record_step(&format!("Prevent the loop of {}", draft.name(nonterminal)))?;
        draft.extend_nullable(&mut nullable);
    }
    Ok(())
}

/// Adds `rules` to `definition` as one rule: their first `common` symbols, then a helper for the rest.
fn add_grouped(
    draft: &mut Draft,
    lhs: NonterminalIndex,
    rules: &[RuleIndex],
    common: usize,
    definition: &mut Definition,
) -> Result<(), TransformError> {
    if rules.len() < 2 {
        rules
            .iter()
            .for_each(|&index| definition.keep(draft, index));
        return Ok(());
    }
    let helper = draft.numbered_helper(lhs);
    let mut rests = Definition::default();
    for &index in rules {
        let rule = draft.rule(index);
        let (rest, weight) = (rule.rhs[common..].to_vec(), rule.weight);
        rests.add(draft, rest, weight, Origin::Same(index))?;
    }
    draft.define(helper, rests);
    let rhs = [
        &draft.rule(rules[0]).rhs[..common],
        &[Sym::from_nonterminal(helper)],
    ]
    .concat();
    definition.add(draft, rhs, 1.0, Origin::Fragment)
}
