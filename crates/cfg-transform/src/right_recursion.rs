//! Turns left recursion into right recursion that ends in an empty rule, as compiler books do on the way to LL(1).

use crate::draft::{Definition, Draft, NonterminalIndex, Origin, Sym, Undo};
use crate::error::TransformError;
use crate::left_recursion::{bring_loops_to_the_front, loops};
use crate::substitute;

/// Processes the nonterminals from first to last. Those already processed have no left recursion among them, so
/// substituting them into the next one terminates.
pub(crate) fn introduce(draft: &mut Draft) -> Result<(), TransformError> {
    if !loops(draft).has_cycle() {
        return Ok(());
    }
    bring_loops_to_the_front(draft)?;
    let loops = loops(draft);
    let old_count = loops.component_of.len();
    let mut nullable = draft.nullable();
    for nonterminal in (0..old_count).filter(|&nonterminal| loops.cyclic[nonterminal]) {
        let is_processed = |other: NonterminalIndex| {
            other >= old_count
                || (other < nonterminal && loops.in_same_component(nonterminal, other))
        };
        if loops.members[loops.component_of[nonterminal]].len() > 1
            && !substitute::make_explicit(
                draft,
                nonterminal,
                Sym::from_nonterminal(nonterminal),
                &nullable,
                is_processed,
            )?
            .is_empty()
        {
            draft.record_step(&format!(
                "Make the left recursion of {} direct",
                draft.name(nonterminal)
            ))?;
        }
        if draft
            .rules_of(nonterminal)
            .any(|rule| rule.first_nonterminal() == Some(nonterminal))
        {
            remove_direct_recursion(draft, nonterminal)?;
            draft.record_step(&format!(
                "Turn the recursion of {} to the right",
                draft.name(nonterminal)
            ))?;
            draft.extend_nullable(&mut nullable);
        }
    }
    Ok(())
}

/// `A -> A α | β` becomes `A -> β A_rest` and `A_rest -> α A_rest | ε`.
fn remove_direct_recursion(
    draft: &mut Draft,
    nonterminal: NonterminalIndex,
) -> Result<(), TransformError> {
    draft.begin(Undo::LeftCorner);
    let rest = draft.remainder_helper(nonterminal, nonterminal);
    let (mut own_rules, mut rest_rules) = (Definition::default(), Definition::default());
    for index in draft.definition(nonterminal) {
        let rule = draft.rule(index);
        let (omits_first, weight) = (rule.first_nonterminal() == Some(nonterminal), rule.weight);
        let rhs = [
            &rule.rhs[usize::from(omits_first)..],
            &[Sym::from_nonterminal(rest)],
        ]
        .concat();
        let origin = Origin::LeftCorner {
            rule: index,
            omits_first,
            has_remainder: true,
        };
        let definition = if omits_first {
            &mut rest_rules
        } else {
            &mut own_rules
        };
        definition.add(draft, rhs, weight, origin)?;
    }
    rest_rules.add(draft, Vec::new(), 1.0, Origin::Fragment)?;
    draft.define(nonterminal, own_rules);
    draft.define(rest, rest_rules);
    debug_assert!(
        draft
            .rules_of(nonterminal)
            .all(|rule| rule.first_nonterminal() != Some(nonterminal))
    );
    Ok(())
}
