//! Tests whether a draft has a given form. [`Transform`](crate::Transform) defines the forms.

use std::collections::HashSet;

use crate::draft::{Draft, Sym};
use crate::{back_up, epsilon};

pub(crate) fn is_reduced(draft: &Draft) -> bool {
    let useful = draft.useful();
    draft
        .live_rules()
        .all(|rule| draft.is_useful(rule, &useful))
}

pub(crate) fn has_no_unit_rule(draft: &Draft) -> bool {
    draft.live_rules().all(|rule| rule.unit_target().is_none())
}

pub(crate) fn is_proper(draft: &Draft) -> bool {
    is_reduced(draft) && epsilon::is_epsilon_free(draft) && has_no_unit_rule(draft)
}

pub(crate) fn is_chomsky(draft: &Draft) -> bool {
    let is_allowed = |rhs: &[Sym]| {
        matches!(
            rhs,
            [] | [Sym::Terminal(_)] | [Sym::Nonterminal(_), Sym::Nonterminal(_)]
        )
    };
    epsilon::is_epsilon_free(draft)
        && !draft.start_is_on_a_right_side()
        && draft.live_rules().all(|rule| is_allowed(&rule.rhs))
}

pub(crate) fn is_greibach(draft: &Draft) -> bool {
    let is_allowed = |rhs: &[Sym]| {
        rhs.iter()
            .enumerate()
            .all(|(at, symbol)| symbol.nonterminal().is_some() == (at > 0))
    };
    epsilon::is_epsilon_free(draft) && draft.live_rules().all(|rule| is_allowed(&rule.rhs))
}

pub(crate) fn has_no_left_recursion(draft: &Draft) -> bool {
    !draft.left_corner_components(&draft.nullable()).has_cycle()
}

pub(crate) fn is_left_factored(draft: &Draft) -> bool {
    let mut first_symbols = HashSet::new();
    draft
        .live_rules()
        .all(|rule| first_symbols.insert((rule.lhs, rule.rhs.first())))
}

/// Whether the draft has neither left recursion nor a common handle. The search is charged to the draft's meter.
pub(crate) fn needs_no_back_up(draft: &mut Draft) -> bool {
    let nullable = draft.nullable();
    has_no_left_recursion(draft)
        && (0..draft.nonterminal_count())
            .all(|nonterminal| back_up::common_handle(draft, nonterminal, &nullable) == Ok(None))
}
