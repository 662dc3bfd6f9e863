//! Back-up prevention, from section 3 of the Glennie paper: left factoring at any depth.
//!
//! The paper's terms are kept. A *handle* is a symbol that a rule can begin with (not the handle of LR parsing). It is
//! *explicit* if it is the rule's first symbol, and *hidden* if it only appears once that symbol is expanded. A parser
//! may have to *back up* (backtrack) where two rules of a nonterminal have a *common handle*.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use cfg_core::Resource;

use crate::analysis::left_corners;
use crate::draft::{Draft, NonterminalIndex, Sym};
use crate::error::TransformError;
use crate::left_factor::{self, Prefix};
use crate::{left_recursion, substitute};

/// Removes left recursion, then makes common handles explicit and factors them out until none is left.
///
/// This need not terminate, so at most `budget` hidden handles are made explicit for each original nonterminal and its
/// helpers.
pub(crate) fn prevent(draft: &mut Draft, budget: usize) -> Result<(), TransformError> {
    left_recursion::remove(draft)?;
    let prefix = if draft.is_textbook() {
        Prefix::OneSymbol
    } else {
        Prefix::Longest
    };
    let mut nullable = draft.nullable();
    let mut spent: HashMap<NonterminalIndex, usize> = HashMap::new();
    // Left corners go before the nonterminals that begin with them, so that substituted rules are already factored.
    let mut pending: VecDeque<NonterminalIndex> = if draft.is_textbook() {
        (0..draft.nonterminal_count()).collect()
    } else {
        draft
            .left_corner_components(&nullable)
            .members
            .into_iter()
            .flatten()
            .collect()
    };
    while let Some(nonterminal) = pending.pop_front() {
        let owner = draft.owner(nonterminal);
        let used_budget = spent.entry(owner).or_default();
        let old_count = draft.nonterminal_count();
        let mut merge_one_handle = || {
            let Some(handle) = common_handle(draft, nonterminal, &nullable)? else {
                return Ok(Vec::new());
            };
            let mut changed = Vec::new();
            if draft
                .rules_of(nonterminal)
                .filter(|rule| rule.rhs.first() == Some(&handle))
                .count()
                < 2
            {
                if *used_budget == budget {
                    let nonterminal = draft.name(owner).to_owned();
                    return Err(TransformError::GaveUp {
                        nonterminal,
                        rounds: budget,
                        steps: draft.take_steps(),
                    });
                }
                *used_budget += 1;
                changed =
                    substitute::make_explicit(draft, nonterminal, handle, &nullable, |_| true)?;
                draft.record_step(&format!(
                    "Make a common handle of {} explicit",
                    draft.name(nonterminal)
                ))?;
            }
            left_factor::factor(draft, [nonterminal], prefix)?;
            draft.record_step(&format!(
                "Merge the common handles of {}",
                draft.name(nonterminal)
            ))?;
            changed.push(nonterminal);
            Ok(changed)
        };
        let changed = merge_one_handle().map_err(|error| match error {
            TransformError::Limit(exceeded) if exceeded.resource() == Resource::GrammarSize => {
                TransformError::GaveUp {
                    nonterminal: draft.name(owner).to_owned(),
                    rounds: *used_budget,
                    steps: draft.take_steps(),
                }
            }
            other => other,
        })?;
        draft.extend_nullable(&mut nullable);
        for nonterminal in changed
            .into_iter()
            .chain(old_count..draft.nonterminal_count())
        {
            pending.push_front(nonterminal);
        }
    }
    Ok(())
}

/// Returns the topmost symbol that two rules of `nonterminal` can both begin with, preferring one that is explicit in
/// both.
pub(crate) fn common_handle(
    draft: &mut Draft,
    nonterminal: NonterminalIndex,
    nullable: &[bool],
) -> Result<Option<Sym>, TransformError> {
    let mut handles = HashSet::new();
    let explicit = draft
        .rules_of(nonterminal)
        .filter_map(|rule| rule.rhs.first())
        .find(|&&first| !handles.insert(first));
    if explicit.is_some() || draft.rules_of(nonterminal).nth(1).is_none() {
        return Ok(explicit.copied());
    }
    let below = substitute::reachable_left_corners(draft, nonterminal, nullable, |_| true);
    draft.charge_search(&below)?;
    // Going top-down, label each symbol with the rule of `nonterminal` that reaches it. A second label makes it common.
    let mut reached_by: HashMap<Sym, usize> = HashMap::new();
    let mut shared = BTreeSet::new();
    for &above in below.iter().rev() {
        if shared.contains(&Sym::from_nonterminal(above)) {
            return Ok(Some(Sym::from_nonterminal(above)));
        }
        for (number, rule) in draft.rules_of(above).enumerate() {
            let number = if above == nonterminal {
                number
            } else {
                reached_by[&Sym::from_nonterminal(above)]
            };
            for &symbol in left_corners(&rule.rhs, nullable) {
                if *reached_by.entry(symbol).or_insert(number) != number {
                    shared.insert(symbol);
                }
            }
        }
    }
    Ok(shared.first().copied())
}
