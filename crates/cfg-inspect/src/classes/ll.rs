//! Finds the conflicts of the LL(1) table.

use cfg_core::Limits;
use cfg_core::internal::CompactSort;

use super::{ConflictCell, FirstSets, Membership};
use crate::language::LetterGrammar;

pub(super) fn membership(language: &LetterGrammar, limits: &Limits) -> Membership {
    let (grammar, meter) = (&language.rules, &mut limits.meter());
    Membership::filled(|membership| {
        let (firsts, follow) = (FirstSets::new(grammar, meter)?, grammar.follow_sets()?);
        for lhs in grammar
            .nonterminals()
            .filter(|&lhs| grammar.rules_of(lhs).len() > 1)
        {
            membership.check_count(meter)?;
            let mut entries = Vec::new();
            for rule in grammar.rules_of(lhs) {
                let first = firsts.of_sequence(rule.rhs(), meter)?;
                let mut lookaheads = first.terminals;
                if first.is_nullable {
                    let after = follow.lookaheads(lhs);
                    after.for_each(|lookahead| lookaheads.insert(lookahead));
                }
                entries.extend(lookaheads.iter().map(|lookahead| (lookahead, rule.id())));
                meter.fits(2 * size_of_val(&entries[..]) as u64)?;
            }
            meter.work(20 * entries.len() as u64)?;
            entries.compact_sort();
            for cell in entries
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|cell| cell.len() > 1)
            {
                membership.record(language, 1, || ConflictCell {
                    prefix: language
                        .binary
                        .surroundings(lhs.index())
                        .map(|[before, _]| before),
                    lookahead: cell[0].0,
                    rules: cell.iter().map(|entry| entry.1).collect(),
                    shifts: Vec::new(),
                    accepts: false,
                });
            }
        }
        Ok(())
    })
}
