//! Removes left recursion: direct, indirect, and hidden behind nullable symbols.

use crate::analysis::{Components, corners};
use crate::draft::{Definition, Draft, Name, Origin, Production, RuleIndex, Sym};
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

pub(crate) fn loops(draft: &Draft) -> Components {
    draft.left_corner_components(&draft.nullable())
}

/// Both methods need every loop to run through first symbols, and to read something on each turn.
pub(crate) fn bring_loops_to_the_front(draft: &mut Draft) -> Result<(), TransformError> {
    let nullable = draft.nullable();
    let loops = draft.left_corner_components(&nullable);
    let cycles = draft.cycle_components(&nullable);
    let needs_a_symbol_to_vanish = draft.live_rules().any(|rule| {
        let mut behind = corners(&rule.rhs, &nullable)
            .iter()
            .skip(1)
            .filter_map(|symbol| symbol.name());
        let turns_on_the_spot = rule.rhs.len() > 1
            && rule
                .handle()
                .is_some_and(|handle| cycles.together(rule.lhs, handle))
            && rule.rhs[1..].iter().all(|symbol| symbol.is_in(&nullable));
        turns_on_the_spot || behind.any(|name| loops.together(rule.lhs, name))
    });
    if needs_a_symbol_to_vanish {
        epsilon::remove(draft)?;
    }
    unit::remove_cycles(draft)
}

/// Moore's method: factor, group the rules that end a loop, and transform only the left-recursive part.
fn remove_by_left_corners(draft: &mut Draft) -> Result<(), TransformError> {
    let before = loops(draft);
    // A helper made here begins after a symbol that may be nullable. It can then begin with only
    // what stood there before, which is outside the loop, so no loop is hidden again.
    let in_wide_loop = |name: &Name| before.members[before.of[*name]].len() > 1;
    let wide: Vec<Name> = (0..draft.name_count()).filter(in_wide_loop).collect();
    left_factor::factor(draft, wide.iter().copied(), Prefix::Longest)?;

    let loops = loops(draft);
    let climbed = |rule: &Production| {
        // The groups made below are in no loop, and `loops` does not know them.
        rule.handle()
            .filter(|&handle| handle < loops.of.len() && loops.together(rule.lhs, handle))
    };
    // A nonterminal that only ever stands first in its own loop needs no rules of its own afterwards.
    let mut is_called = vec![false; draft.name_count()];
    is_called[draft.start] = true;
    for rule in draft.live_rules() {
        let called = rule.names().skip(usize::from(climbed(rule).is_some()));
        called.for_each(|name| is_called[name] = true);
    }
    let tops: Vec<Name> = (0..draft.name_count())
        .filter(|&name| loops.cyclic[name] && is_called[name])
        .collect();

    draft.begin_splice();
    for &name in &wide {
        let (turns, exits): (Vec<_>, Vec<_>) = draft
            .definition(name)
            .into_iter()
            .partition(|&index| climbed(draft.rule(index)).is_some());
        let mut definition = Definition::default();
        for index in turns {
            definition.keep(draft, index);
        }
        group(draft, name, &exits, 0, &mut definition)?;
        draft.define(name, definition);
    }
    draft.show("Factor the left-recursive rules, and group the others")?;

    left_corner::transform(draft, &tops, climbed)?;
    useless::remove(draft);
    draft.show("Apply the left-corner transform to the left-recursive part")
}

/// Section 2 of the Glennie paper. Nonterminals are taken from the last to the first, and those already
/// taken have no loop among them, so that making the next one's loops explicit ends.
fn prevent_loops(draft: &mut Draft) -> Result<(), TransformError> {
    let loops = loops(draft);
    let known = loops.of.len();
    let mut nullable = draft.nullable();
    for name in (0..known).rev().filter(|&name| loops.cyclic[name]) {
        let is_taken =
            |other: Name| other >= known || (other > name && loops.together(name, other));
        if !substitute::make_explicit(draft, name, Sym::of(name), &nullable, is_taken)?.is_empty() {
            draft.show(&format!(
                "Make the loops of {} explicit",
                draft.spelling(name)
            ))?;
        }
        let (turns, exits): (Vec<_>, Vec<_>) = draft
            .definition(name)
            .into_iter()
            .partition(|&index| draft.rule(index).handle() == Some(name));
        if turns.is_empty() {
            continue;
        }
        draft.begin_splice();
        let mut definition = Definition::default();
        group(draft, name, &turns, 1, &mut definition)?;
        group(draft, name, &exits, 0, &mut definition)?;
        draft.define(name, definition);
        if turns.len() > 1 || exits.len() > 1 {
            draft.show(&format!(
                "Group the definitions of {}",
                draft.spelling(name)
            ))?;
        }
        left_corner::transform(draft, &[name], |rule| {
            rule.handle().filter(|&handle| handle == name)
        })?;
        draft.show(&format!("Prevent the loop of {}", draft.spelling(name)))?;
        draft.extend_nullable(&mut nullable);
    }
    Ok(())
}

/// Adds `rules` to `definition` as one rule: their first `common` symbols, then a helper for the rest.
fn group(
    draft: &mut Draft,
    lhs: Name,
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
    let rhs = [&draft.rule(rules[0]).rhs[..common], &[Sym::of(helper)]].concat();
    definition.add(draft, rhs, 1.0, Origin::Part)
}
