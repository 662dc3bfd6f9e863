//! The left-corner transform, which turns left recursion into right recursion.
//!
//! `A_after_X` derives what is left of an `A` once an `X` at its left edge has been read:
//!
//! | old rule | new rules |
//! |---|---|
//! | `B -> α`, at the bottom of the left edge | `A -> α A_after_B`, and `A -> α` if `B` is `A` |
//! | `B -> X β`, higher on the left edge | `A_after_X -> β A_after_B`, and `A_after_X -> β` if `B` is `A` |

use std::collections::{HashMap, HashSet};

use crate::draft::{Definition, Draft, NonterminalIndex, Origin, Production, Sym, Undo};
use crate::error::TransformError;

/// Marks the start symbol, and the nonterminals that occur somewhere other than as a selected left corner. Only these
/// need rules of their own after the transform. `corner_of` is as for [`transform`].
pub(crate) fn used_outside_corners(
    draft: &Draft,
    corner_of: impl Fn(&Production) -> Option<NonterminalIndex>,
) -> Vec<bool> {
    let mut is_used = vec![false; draft.nonterminal_count()];
    is_used[draft.start] = true;
    for rule in draft.live_rules() {
        for nonterminal in rule
            .nonterminals()
            .skip(usize::from(corner_of(rule).is_some()))
        {
            is_used[nonterminal] = true;
        }
    }
    is_used
}

/// Rewrites each of `tops` (the `A` above) so that none of its rules begins with a selected left corner.
/// `corner_of` returns a rule's first symbol if it is selected, that is, if the transform is to descend into it.
pub(crate) fn transform(
    draft: &mut Draft,
    tops: &[NonterminalIndex],
    corner_of: impl Fn(&Production) -> Option<NonterminalIndex>,
) -> Result<(), TransformError> {
    draft.begin(Undo::LeftCorner);
    // Every top is built from the old rules, so none is replaced before all are ready.
    let mut ready = Vec::new();
    for &top in tops {
        // A breadth-first search collects the rules that can occur on the left edge of `top`, and adds a helper for
        // each left corner.
        let mut queue = vec![top];
        let mut seen = HashSet::from([top]);
        let mut helper_by_corner: HashMap<NonterminalIndex, usize> = HashMap::new();
        let mut helpers: Vec<(NonterminalIndex, Definition)> = Vec::new();
        let mut rules = Vec::new();
        let mut next = 0;
        while let Some(&nonterminal) = queue.get(next) {
            next += 1;
            for index in draft.definition(nonterminal) {
                let corner = corner_of(draft.rule(index));
                rules.push((index, corner));
                let Some(corner) = corner else { continue };
                helper_by_corner.entry(corner).or_insert_with(|| {
                    helpers.push((draft.remainder_helper(top, corner), Definition::default()));
                    helpers.len() - 1
                });
                if seen.insert(corner) {
                    queue.push(corner);
                }
            }
        }
        let mut top_rules = Definition::default();
        // The longer rules go first, for parsers that keep the first definition that succeeds.
        for has_remainder in [true, false] {
            for &(index, corner) in &rules {
                let rule = draft.rule(index);
                let omits_first = corner.is_some();
                let (mut rhs, weight) =
                    (rule.rhs[usize::from(omits_first)..].to_vec(), rule.weight);
                match helper_by_corner.get(&rule.lhs) {
                    Some(&helper) if has_remainder => {
                        rhs.push(Sym::from_nonterminal(helpers[helper].0))
                    }
                    _ if !has_remainder && rule.lhs == top => {}
                    _ => continue,
                }
                let definition = match corner {
                    Some(corner) => &mut helpers[helper_by_corner[&corner]].1,
                    None => &mut top_rules,
                };
                definition.add(
                    draft,
                    rhs,
                    weight,
                    Origin::LeftCorner {
                        rule: index,
                        omits_first,
                        has_remainder,
                    },
                )?;
            }
        }
        ready.push((top, top_rules));
        ready.append(&mut helpers);
    }
    for (nonterminal, definition) in ready {
        draft.define(nonterminal, definition);
    }
    Ok(())
}
