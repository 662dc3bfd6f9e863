//! Removes the rules that no derivation of a sentence uses.

use crate::draft::Draft;

/// Drops the useless rules. It adds no rule, so it needs no stage in the inverse mapping.
pub(crate) fn remove(draft: &mut Draft) {
    let useful = draft.useful();
    for nonterminal in 0..draft.nonterminal_count() {
        let mut rules = draft.definition(nonterminal);
        rules.retain(|&index| draft.is_useful(draft.rule(index), &useful));
        draft.set_definition(nonterminal, rules);
    }
}
