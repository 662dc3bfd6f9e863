//! Removes the rules that no derivation of a sentence uses.

use crate::draft::Draft;

/// The rules that stay are the same rules, so this needs no stage on the way back.
pub(crate) fn remove(draft: &mut Draft) {
    let useful = draft.useful();
    for name in 0..draft.name_count() {
        let mut rules = draft.definition(name);
        rules.retain(|&index| draft.is_useful(draft.rule(index), &useful));
        draft.set_definition(name, rules);
    }
}
