//! Replaces the first symbol of a rule by each of that symbol's right sides.

use std::collections::{HashMap, HashSet};

use crate::analysis::left_corners;
use crate::draft::{Definition, Draft, NonterminalIndex, Origin, Production, Sym, Undo};
use crate::error::TransformError;

/// Expands the first symbol of each chosen rule of `lhs`, once. Returns whether any rule was expanded.
fn expand_first_symbols(
    draft: &mut Draft,
    lhs: NonterminalIndex,
    chosen: impl Fn(&Production) -> bool,
) -> Result<bool, TransformError> {
    let to_expand = |rule: &Production| rule.first_nonterminal().filter(|_| chosen(rule));
    if !draft.rules_of(lhs).any(|rule| to_expand(rule).is_some()) {
        return Ok(false);
    }
    let mut definition = Definition::default();
    for outer in draft.definition(lhs) {
        let Some(first) = to_expand(draft.rule(outer)) else {
            definition.keep(draft, outer);
            continue;
        };
        for inner in draft.definition(first) {
            let (front, back) = (draft.rule(inner), draft.rule(outer));
            let rhs = [&front.rhs[..], &back.rhs[1..]].concat();
            let weight = front.weight * back.weight;
            definition.add(draft, rhs, weight, Origin::Inlined { outer, inner })?;
        }
    }
    draft.define(lhs, definition);
    Ok(true)
}

/// Makes every rule begin with a terminal. The draft has no left recursion, and no empty rule that is used.
pub(crate) fn lead_with_terminals(draft: &mut Draft) -> Result<(), TransformError> {
    let order = draft.left_corner_components(&draft.nullable());
    draft.begin(Undo::Inline);
    for &nonterminal in order.members.iter().flatten() {
        expand_first_symbols(draft, nonterminal, |_| true)?;
    }
    Ok(())
}

/// A pending action of a depth-first search.
enum Visit {
    Enter(NonterminalIndex),
    /// All left corners of the nonterminal have been entered.
    Leave(NonterminalIndex),
}

/// Returns the nonterminals that `top` can begin with, in postorder: each follows its left corners, and `top` is last.
/// The search enters only the nonterminals that `enter` allows.
pub(crate) fn reachable_left_corners(
    draft: &Draft,
    top: NonterminalIndex,
    nullable: &[bool],
    enter: impl Fn(NonterminalIndex) -> bool,
) -> Vec<NonterminalIndex> {
    let mut order = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = vec![Visit::Enter(top)];
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Leave(nonterminal) => order.push(nonterminal),
            Visit::Enter(nonterminal) if seen.insert(nonterminal) => {
                pending.push(Visit::Leave(nonterminal));
                let below = draft
                    .rules_of(nonterminal)
                    .flat_map(|rule| left_corners(&rule.rhs, nullable))
                    .filter_map(|symbol| symbol.nonterminal())
                    .filter(|&nonterminal| enter(nonterminal));
                pending.extend(below.map(Visit::Enter));
            }
            Visit::Enter(_) => {}
        }
    }
    order
}

/// Figure 4.3 of the Glennie paper: wherever `top` can begin with `target`, brings `target` to the front of the rule.
/// The nonterminals between them, which `enter` must allow, are rewritten too. They have no left recursion among them.
/// Returns the nonterminals that changed.
pub(crate) fn make_explicit(
    draft: &mut Draft,
    top: NonterminalIndex,
    target: Sym,
    nullable: &[bool],
    enter: impl Fn(NonterminalIndex) -> bool,
) -> Result<Vec<NonterminalIndex>, TransformError> {
    let order = reachable_left_corners(draft, top, nullable, |nonterminal| {
        Sym::from_nonterminal(nonterminal) != target && enter(nonterminal)
    });
    draft.charge_search(&order)?;
    draft.begin(Undo::Inline);
    let mut begins_with_target = HashMap::from([(target, true)]);
    let mut changed = Vec::new();
    for nonterminal in order {
        let can_begin_with_target = |rule: &Production| {
            left_corners(&rule.rhs, nullable)
                .iter()
                .any(|symbol| begins_with_target.get(symbol) == Some(&true))
        };
        let hides_target =
            |rule: &Production| rule.rhs.first() != Some(&target) && can_begin_with_target(rule);
        // Expanding by an empty rule brings the next symbol to the front, so one pass may not be enough.
        while expand_first_symbols(draft, nonterminal, hides_target)? {
            if changed.last() != Some(&nonterminal) {
                changed.push(nonterminal);
            }
        }
        let reaches_target = draft.rules_of(nonterminal).any(can_begin_with_target);
        begins_with_target
            .entry(Sym::from_nonterminal(nonterminal))
            .or_insert(reaches_target);
    }
    Ok(changed)
}
