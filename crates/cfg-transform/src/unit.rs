//! Removes unit rules: a nonterminal takes over the other rules of those that its unit rules lead to.

use cfg_core::internal::{CollectByInsertion, CompactSort};
use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::Components;
use crate::draft::{
    Definition, Draft, NonterminalIndex, Origin, Production, RuleIndex, Undo, UnitRules,
};
use crate::error::TransformError;
use crate::weights;

pub(crate) fn remove(draft: &mut Draft) -> Result<(), TransformError> {
    remove_chosen(draft, "Remove the unit rules", |_, _| true)
}

/// Removes only the unit rules that lie on a cycle of unit rules.
pub(crate) fn remove_cycles(draft: &mut Draft) -> Result<(), TransformError> {
    let edges = draft
        .live_rules()
        .filter_map(|rule| Some((rule.lhs, rule.unit_target()?)));
    let cycles = Components::new(draft.nonterminal_count(), edges);
    remove_chosen(draft, "Remove the cycles of unit rules", |from, to| {
        cycles.in_same_component(from, to)
    })
}

/// Removes the unit rules `from -> to` for which `chosen(from, to)` holds.
fn remove_chosen(
    draft: &mut Draft,
    title: &str,
    chosen: impl Fn(NonterminalIndex, NonterminalIndex) -> bool,
) -> Result<(), TransformError> {
    let target = |rule: &Production| rule.unit_target().filter(|&to| chosen(rule.lhs, to));
    let mut units = UnitRules::new();
    let mut edges = Vec::new();
    for nonterminal in 0..draft.nonterminal_count() {
        for index in draft.definition(nonterminal) {
            if let Some(to) = target(draft.rule(index)) {
                units.entry(nonterminal).or_default().push((index, to));
                edges.push((nonterminal, to));
            }
        }
    }
    if units.is_empty() {
        return Ok(());
    }
    record_successors(draft, &units)?;
    let components = Components::new(draft.nonterminal_count(), edges);
    let useful = draft.useful();

    // For each nonterminal, the rules that end its chains of unit rules, with the summed weight of those chains.
    // The components come in reverse topological order, so a unit rule that leaves one leads to a finished list.
    let mut ends: Vec<Vec<(RuleIndex, f64)>> = vec![Vec::new(); draft.nonterminal_count()];
    let mut listed = 0usize;
    for members in &components.members {
        let mut exits = Vec::new();
        for &member in members {
            debug_assert!(ends[member].is_empty());
            let mut sums = BTreeMap::new();
            for index in draft.definition(member) {
                let rule = draft.rule(index);
                match target(rule) {
                    None => *sums.entry(index).or_insert(0.0) += 1.0,
                    // The lists of this component are still empty, so only the rules that leave it add any.
                    Some(to) => ends[to].iter().for_each(|&(end, weight)| {
                        *sums.entry(end).or_insert(0.0) += rule.weight * weight;
                    }),
                }
            }
            listed = listed.saturating_add(sums.len().saturating_mul(members.len()));
            draft.check_size(listed)?;
            if !sums.is_empty() {
                exits.push((member, sums));
            }
        }
        if !components.cyclic[members[0]] {
            debug_assert_eq!(members.len(), 1);
            ends[members[0]] = exits
                .pop()
                .map(|(_, sums)| sums.into_iter().collect())
                .unwrap_or_default();
            continue;
        }
        // In a cycle every member reaches every exit, with the summed weight of infinitely many chains.
        let mut totals = vec![BTreeMap::new(); members.len()];
        for (exit, sums) in &exits {
            let chains = weights::unit_chain_weights(draft, members, &units, *exit, useful[*exit])?;
            for (total, chain) in totals.iter_mut().zip(chains) {
                for (&end, weight) in sums {
                    *total.entry(end).or_insert(0.0) += chain * weight;
                }
            }
        }
        for (&member, total) in members.iter().zip(totals) {
            ends[member] = total.into_iter().collect();
        }
    }

    let changed: BTreeSet<NonterminalIndex> = units.keys().copied().collect_by_insertion();
    draft.begin(Undo::Unit { units });
    for lhs in changed {
        let mut definition = Definition::default();
        let mut ends = std::mem::take(&mut ends[lhs]);
        ends.compact_sort_by_key(|&(end, _)| {
            (draft.rule(end).rhs.is_empty(), draft.rule(end).lhs != lhs)
        });
        for (end, chains) in ends {
            let rule = draft.rule(end);
            let (rhs, weight) = (rule.rhs.to_vec(), chains * rule.weight);
            definition.add(draft, rhs, weight, Origin::UnitChain(end))?;
        }
        draft.define(lhs, definition);
    }
    debug_assert!(draft.live_rules().all(|rule| target(rule).is_none()));
    draft.record_step(title)
}

/// Records the lecture's F sets, the unit successors, as a step. They can be quadratic, so the rewrite does not use
/// them.
fn record_successors(draft: &mut Draft, units: &UnitRules) -> Result<(), TransformError> {
    if !draft.records_steps() {
        return Ok(());
    }
    let mut sets = Vec::new();
    let mut listed = 0;
    for nonterminal in draft.defined_nonterminals() {
        let mut successors = BTreeSet::new();
        let mut pending = vec![nonterminal];
        while let Some(from) = pending.pop() {
            let targets = units.get(&from).into_iter().flatten().map(|&(_, to)| to);
            pending.extend(targets.filter(|&to| successors.insert(to)));
        }
        listed += successors.len();
        draft.check_size(listed)?;
        sets.push((
            format!("F({})", draft.name(nonterminal)),
            successors.into_iter().collect(),
        ));
    }
    draft.record_sets("The unit successors", |_| sets);
    Ok(())
}
