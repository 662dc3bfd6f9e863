//! Left factoring: merges the rules of a nonterminal that begin with the same symbol.

use std::collections::HashMap;

use crate::draft::{Definition, Draft, NonterminalIndex, Origin, RuleIndex, Sym};
use crate::error::TransformError;

/// How long a common prefix is factored out at a time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Prefix {
    Longest,
    /// One symbol, as in the Glennie paper, so that each common symbol gets a helper.
    OneSymbol,
}

/// Factors the given nonterminals, and the helpers that this makes.
pub(crate) fn factor(
    draft: &mut Draft,
    nonterminals: impl IntoIterator<Item = NonterminalIndex>,
    prefix: Prefix,
) -> Result<(), TransformError> {
    draft.begin_splice();
    for nonterminal in nonterminals {
        // Each entry has a nonterminal, the old rules whose suffixes it derives, and the length of their common prefix.
        let mut pending = vec![(nonterminal, draft.definition(nonterminal), 0)];
        while let Some((lhs, rules, prefix_length)) = pending.pop() {
            let mut definition = Definition::default();
            for group in group_by_symbol(draft, &rules, prefix_length) {
                let first = draft.rule(group[0]);
                if let [only] = group[..] {
                    if prefix_length == 0 {
                        definition.keep(draft, only);
                    } else {
                        let (rest, weight) = (first.rhs[prefix_length..].to_vec(), first.weight);
                        definition.add(draft, rest, weight, Origin::Same(only))?;
                    }
                    continue;
                }
                let all_agree_at = |at: usize| {
                    group
                        .iter()
                        .all(|&other| draft.rule(other).rhs.get(at) == first.rhs.get(at))
                };
                let mut end = prefix_length + 1;
                while prefix == Prefix::Longest && end < first.rhs.len() && all_agree_at(end) {
                    end += 1;
                }
                let mut rhs = first.rhs[prefix_length..end].to_vec();
                let helper = draft.numbered_helper(nonterminal);
                rhs.push(Sym::from_nonterminal(helper));
                definition.add(draft, rhs, 1.0, Origin::Fragment)?;
                pending.push((helper, group, end));
            }
            draft.define(lhs, definition);
        }
    }
    Ok(())
}

/// Groups rules by their symbol at one position, in the order written.
fn group_by_symbol(draft: &Draft, rules: &[RuleIndex], at: usize) -> Vec<Vec<RuleIndex>> {
    let mut groups: Vec<Vec<RuleIndex>> = Vec::new();
    let mut group_of_symbol = HashMap::new();
    for &index in rules {
        let group_index = *group_of_symbol
            .entry(draft.rule(index).rhs.get(at))
            .or_insert(groups.len());
        if group_index == groups.len() {
            groups.push(Vec::new());
        }
        groups[group_index].push(index);
    }
    // A new empty rule goes last, since a parser that keeps the first rule that succeeds would never get past it.
    if let Some(&empty) = group_of_symbol.get(&None).filter(|_| at > 0) {
        groups[empty..].rotate_left(1);
    }
    groups
}
