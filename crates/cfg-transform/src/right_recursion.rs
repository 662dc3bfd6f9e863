//! Turns left recursion into right recursion that ends in an empty rule, as compiler books do on the way to LL(1).

use crate::draft::{Definition, Draft, Name, Origin, Sym, Undo};
use crate::error::TransformError;
use crate::left_recursion::{bring_loops_to_the_front, loops};
use crate::substitute;

/// Nonterminals are taken from the first to the last. Those already taken have no loop among them, so that making the
/// next one's loops explicit ends.
pub(crate) fn introduce(draft: &mut Draft) -> Result<(), TransformError> {
    if !loops(draft).has_cycle() {
        return Ok(());
    }
    bring_loops_to_the_front(draft)?;
    let loops = loops(draft);
    let known = loops.of.len();
    let mut nullable = draft.nullable();
    for name in (0..known).filter(|&name| loops.cyclic[name]) {
        let is_taken =
            |other: Name| other >= known || (other < name && loops.together(name, other));
        if loops.members[loops.of[name]].len() > 1
            && !substitute::make_explicit(draft, name, Sym::of(name), &nullable, is_taken)?
                .is_empty()
        {
            draft.show(&format!(
                "Make the left recursion of {} direct",
                draft.spelling(name)
            ))?;
        }
        if draft.rules_of(name).any(|rule| rule.handle() == Some(name)) {
            turn_around(draft, name)?;
            draft.show(&format!(
                "Turn the recursion of {} to the right",
                draft.spelling(name)
            ))?;
            draft.extend_nullable(&mut nullable);
        }
    }
    Ok(())
}

/// `A -> A α | β` becomes `A -> β A_rest` and `A_rest -> α A_rest | ε`.
fn turn_around(draft: &mut Draft, name: Name) -> Result<(), TransformError> {
    draft.begin(Undo::LeftCorner);
    let rest = draft.remainder_helper(name, name);
    let (mut starts, mut turns) = (Definition::default(), Definition::default());
    for index in draft.definition(name) {
        let rule = draft.rule(index);
        let (carries, weight) = (rule.handle() == Some(name), rule.weight);
        let rhs = [&rule.rhs[usize::from(carries)..], &[Sym::of(rest)]].concat();
        let origin = Origin::Climb {
            rule: index,
            carries,
            continues: true,
        };
        let definition = if carries { &mut turns } else { &mut starts };
        definition.add(draft, rhs, weight, origin)?;
    }
    turns.add(draft, Vec::new(), 1.0, Origin::Part)?;
    draft.define(name, starts);
    draft.define(rest, turns);
    Ok(())
}
