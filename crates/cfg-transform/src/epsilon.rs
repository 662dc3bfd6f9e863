//! Removes empty rules. The empty word stays, as the one empty rule of a start symbol that is on no right side.

use cfg_core::internal::CompactSort;
use std::collections::HashMap;

use crate::draft::{Definition, Draft, NonterminalIndex, Origin, Production, RuleIndex, Sym, Undo};
use crate::error::TransformError;
use crate::shorten::{self, Tails};
use crate::weights;

/// A rule with k nullable symbols becomes 2^k rules. Past this k it is cheaper to binarise it first.
const MAX_NULLABLE_PER_RULE: usize = 4;

pub(crate) fn remove(draft: &mut Draft) -> Result<(), TransformError> {
    if is_epsilon_free(draft) {
        return Ok(());
    }
    let mut nullable = draft.nullable();
    draft.record_sets("The nullable nonterminals", |draft| {
        vec![(
            "NULL".to_owned(),
            (0..draft.nonterminal_count())
                .filter(|&nonterminal| nullable[nonterminal])
                .collect(),
        )]
    });
    let is_too_long = |rule: &Production| {
        rule.rhs
            .iter()
            .filter(|symbol| symbol.is_in(&nullable))
            .count()
            > MAX_NULLABLE_PER_RULE
    };
    if !draft.is_textbook() && draft.live_rules().any(is_too_long) {
        shorten::binarise(draft, Tails::Shared, is_too_long)?;
        draft.record_step("Split the rules with many nullable symbols")?;
    }
    draft.extend_nullable(&mut nullable);
    let is_empty_derivation =
        |rule: &Production| rule.rhs.iter().all(|symbol| symbol.is_in(&nullable));
    let is_indirect = |rule: &Production| !rule.rhs.is_empty() && is_empty_derivation(rule);
    let needs_new_start =
        draft.start_is_on_a_right_side() || draft.rules_of(draft.start).any(is_indirect);
    let old_start = draft.start;
    if nullable[old_start] && needs_new_start {
        draft.add_start()?;
        nullable.push(true);
    }

    let mut empty_rules: HashMap<NonterminalIndex, Vec<RuleIndex>> = HashMap::new();
    for nonterminal in (0..draft.nonterminal_count()).filter(|&nonterminal| nullable[nonterminal]) {
        let mut rules = draft.definition(nonterminal);
        rules.retain(|&index| {
            draft
                .rule(index)
                .rhs
                .iter()
                .all(|symbol| symbol.is_in(&nullable))
        });
        empty_rules.insert(nonterminal, rules);
    }
    let empty_weights = weights::empty_word_weights(draft, &empty_rules)?;
    draft.begin(Undo::Erase { empty_rules });
    for lhs in 0..draft.nonterminal_count() {
        let mut definition = Definition::default();
        for index in draft.definition(lhs) {
            add_variants(draft, index, &nullable, &empty_weights, &mut definition)?;
        }
        draft.define(lhs, definition);
        let mut rules = draft.definition(lhs);
        rules.compact_sort_by_key(|&index| draft.rule(index).rhs.is_empty());
        draft.set_definition(lhs, rules);
    }
    let start = draft.start;
    draft.record_partial_step(
        "Write each rule with and without its nullable symbols",
        old_start,
        |rule| rule.lhs != start || start == old_start,
    )?;
    draft.retain(|rule| !rule.rhs.is_empty() || rule.lhs == start);
    debug_assert!(is_epsilon_free(draft));
    draft.record_step("Remove the empty rules")
}

/// Whether the draft has no empty rule, apart from one of a start symbol that is on no right side.
pub(crate) fn is_epsilon_free(draft: &Draft) -> bool {
    let mut empty = draft
        .live_rules()
        .filter(|rule| rule.rhs.is_empty())
        .peekable();
    empty.peek().is_none()
        || (empty.all(|rule| rule.lhs == draft.start) && !draft.start_is_on_a_right_side())
}

/// Adds a rule once for each choice of nullable symbols to leave out.
fn add_variants(
    draft: &mut Draft,
    index: RuleIndex,
    nullable: &[bool],
    empty_weights: &[f64],
    definition: &mut Definition,
) -> Result<(), TransformError> {
    definition.keep(draft, index);
    let rule = draft.rule(index);
    let optional: Vec<(usize, NonterminalIndex)> = (rule.rhs.iter().enumerate())
        .filter_map(|(at, symbol)| {
            Some((
                at,
                symbol
                    .nonterminal()
                    .filter(|&nonterminal| nullable[nonterminal])?,
            ))
        })
        .collect();
    if optional.is_empty() {
        return Ok(());
    }
    let (rhs, weight) = (rule.rhs.clone(), rule.weight);
    let variants = u32::try_from(optional.len())
        .ok()
        .and_then(|count| 1usize.checked_shl(count));
    let variants = variants.unwrap_or(usize::MAX);
    draft.check_size(variants.saturating_mul(rhs.len().div_ceil(2)))?;
    for choice in 1..variants {
        let dropped = || {
            optional
                .iter()
                .enumerate()
                .filter(|(bit, _)| choice >> bit & 1 == 1)
                .map(|(_, at)| *at)
        };
        let weight = dropped().fold(weight, |weight, (_, nonterminal)| {
            weight * empty_weights[nonterminal]
        });
        let dropped: Box<[usize]> = dropped().map(|(at, _)| at).collect();
        let kept: Vec<Sym> = (0..rhs.len())
            .filter(|at| !dropped.contains(at))
            .map(|at| rhs[at])
            .collect();
        definition.add(
            draft,
            kept,
            weight,
            Origin::Erased {
                rule: index,
                dropped,
            },
        )?;
    }
    Ok(())
}
