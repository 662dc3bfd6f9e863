//! Rewrites that only replace a part of a right side by a helper. The inverse mapping splices the parts in again.

use cfg_core::internal::CompactSort;
use std::collections::HashMap;

use crate::draft::{Definition, Draft, NonterminalIndex, Origin, Production, Sym};
use crate::error::TransformError;

/// Whether rules with a common suffix use the same helpers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tails {
    Shared,
    Separate,
}

/// Turns each chosen rule of three symbols or more into a chain of rules of two.
pub(crate) fn binarise(
    draft: &mut Draft,
    tails: Tails,
    chosen: impl Fn(&Production) -> bool,
) -> Result<(), TransformError> {
    draft.begin_splice();
    let mut helpers: HashMap<[Sym; 2], NonterminalIndex> = HashMap::new();
    for lhs in 0..draft.nonterminal_count() {
        let mut definition = Definition::default();
        for index in draft.definition(lhs) {
            let rule = draft.rule(index);
            if rule.rhs.len() <= 2 || !chosen(rule) {
                definition.keep(draft, index);
                continue;
            }
            let (rhs, weight) = (rule.rhs.clone(), rule.weight);
            // rhs[..unnamed] is still to be chained; `tail` stands for the rest.
            let mut unnamed = rhs.len() - 1;
            let mut tail = rhs[unnamed];
            while tails == Tails::Shared && unnamed > 1 {
                let Some(&known) = helpers.get(&[rhs[unnamed - 1], tail]) else {
                    break;
                };
                tail = Sym::from_nonterminal(known);
                unnamed -= 1;
            }
            let chain: Vec<NonterminalIndex> =
                (1..unnamed).map(|_| draft.numbered_helper(lhs)).collect();
            for (&helper, &symbol) in chain.iter().zip(&rhs[1..]).rev() {
                draft.define_fragment(helper, vec![symbol, tail])?;
                helpers.insert([symbol, tail], helper);
                tail = Sym::from_nonterminal(helper);
            }
            definition.add(draft, vec![rhs[0], tail], weight, Origin::Same(index))?;
        }
        draft.define(lhs, definition);
    }
    Ok(())
}

/// The positions at which terminals are replaced by helpers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wrap {
    /// Anywhere in a rule of two symbols or more.
    InLongRules,
    /// The same, and as in the lecture every terminal gets its nonterminal, needed or not.
    EveryTerminal,
    /// Anywhere but first.
    AfterTheFirst,
}

/// Replaces the terminal `a` by `C_a`, whose one rule is `C_a -> a`.
pub(crate) fn wrap_terminals(draft: &mut Draft, wrap: Wrap) -> Result<(), TransformError> {
    let skipped = usize::from(wrap == Wrap::AfterTheFirst);
    let is_misplaced = |rule: &Production| {
        rule.rhs.len() >= 2
            && rule.rhs[skipped..]
                .iter()
                .any(|symbol| symbol.nonterminal().is_none())
    };
    if !draft.live_rules().any(is_misplaced) {
        return Ok(());
    }
    let mut terminals: Vec<Sym> = draft
        .live_rules()
        .flat_map(|rule| match wrap {
            Wrap::EveryTerminal => &rule.rhs[..],
            _ if rule.rhs.len() >= 2 => &rule.rhs[skipped..],
            _ => &[],
        })
        .filter(|symbol| symbol.nonterminal().is_none())
        .copied()
        .collect();
    terminals.compact_sort();
    terminals.dedup();

    draft.begin_splice();
    let old_count = draft.nonterminal_count();
    let mut wrappers = HashMap::new();
    for terminal in terminals {
        let wrapper = draft.terminal_helper(terminal);
        draft.define_fragment(wrapper, vec![terminal])?;
        wrappers.insert(terminal, Sym::from_nonterminal(wrapper));
    }
    for lhs in 0..old_count {
        let mut definition = Definition::default();
        for index in draft.definition(lhs) {
            let rule = draft.rule(index);
            if !is_misplaced(rule) {
                definition.keep(draft, index);
                continue;
            }
            let (mut rhs, weight) = (rule.rhs.to_vec(), rule.weight);
            for symbol in &mut rhs[skipped..] {
                *symbol = *wrappers.get(symbol).unwrap_or(symbol);
            }
            definition.add(draft, rhs, weight, Origin::Same(index))?;
        }
        draft.define(lhs, definition);
    }
    Ok(())
}
