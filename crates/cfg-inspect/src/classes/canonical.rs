//! The canonical LR(1) states, from Knuth's "On the translation of languages from left to right".

use std::collections::VecDeque;
use std::rc::Rc;

use cfg_core::{Grammar, LimitExceeded, Limits, Meter, Nonterminal, RuleId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, Firsts, Lookaheads, Membership};
use crate::language::Language;

/// Once a conflict has settled the matter, the rest of the table is built only if it is small.
const STEPS_AFTER_CONFLICT: u64 = 100_000_000;

/// A rule, how many of its symbols are read, and what may follow it.
type Item = (RuleId, usize, Lookaheads);

/// Whether the whole table could be built, and has no conflict.
pub(crate) fn is_lr1(language: &Language, limits: &Limits) -> bool {
    membership(language, limits, true).is_member() == Some(true)
}

pub(super) fn membership(
    language: &Language,
    limits: &Limits,
    stops_at_conflict: bool,
) -> Membership {
    let _span = tracing::debug_span!("LR(1) automaton").entered();
    let (grammar, meter) = (&language.rules, &mut limits.meter());
    Membership::filled(|membership| {
        let firsts = Firsts::new(grammar, meter)?;
        let item_bytes = (size_of::<Item>() + 8 * Lookaheads::words(grammar)) as u64;
        // State 0 is the start, and state 1 comes after the start symbol. They lack the item of the added start rule,
        // so they are kept out of `known`.
        let mut kernels: Vec<Rc<[Item]>> = vec![Rc::new([]), Rc::new([])];
        let mut arrivals = vec![None, Some((0, Symbol::from(grammar.start())))];
        let mut known = FxHashSet::default();
        let mut state = 0;
        while let Some(kernel) = kernels.get(state) {
            let mut items = closure(grammar, &firsts, kernel, state == 0, item_bytes, meter)?;
            let next = |item: &Item| grammar.rule(item.0).rhs().get(item.1).copied();
            items.sort_by_cached_key(|item| (next(item), item.0, item.1));
            let (ended, going) = items.split_at(items.partition_point(|item| next(item).is_none()));
            let shifted = going
                .iter()
                .filter_map(|item| next(item)?.terminal())
                .map(Some);
            let shifted = Lookaheads::new(grammar, shifted.chain((state == 1).then_some(None)));
            let (mut taken, mut contested) = (shifted.clone(), Lookaheads::new(grammar, []));
            for item in ended {
                contested.union_with(&taken.intersection(&item.2));
                taken.union_with(&item.2);
            }
            for lookahead in contested.iter() {
                meter.work(10 + ended.len() as u64)?;
                let rules: Vec<_> = ended
                    .iter()
                    .filter(|item| item.2.contains(lookahead))
                    .map(|item| item.0)
                    .collect();
                membership.record(
                    language,
                    rules.len() - 1 + usize::from(shifted.contains(lookahead)),
                    || {
                        let path: Vec<_> =
                            std::iter::successors(arrivals[state], |step| arrivals[step.0])
                                .collect();
                        let prefix = language
                            .binary
                            .spell(path.iter().rev().map(|step| language.binary.node(step.1)));
                        let shifts = going
                            .iter()
                            .filter(|item| next(item) == lookahead.map(Symbol::from));
                        let accepts = state == 1 && lookahead.is_none();
                        Cell {
                            prefix,
                            lookahead,
                            rules,
                            shifts: shifts.map(|item| item.0).collect(),
                            accepts,
                        }
                    },
                );
            }
            membership.check_count(meter)?;
            if membership.count > 0 && (stops_at_conflict || meter.spent() > STEPS_AFTER_CONFLICT) {
                return Err(LimitExceeded::new(
                    cfg_core::Resource::Work,
                    STEPS_AFTER_CONFLICT,
                ));
            }
            for group in going.chunk_by(|a, b| next(a) == next(b)) {
                let kernel: Rc<[Item]> = group
                    .iter()
                    .map(|item| (item.0, item.1 + 1, item.2.clone()))
                    .collect();
                let arrival = next(&group[0]).map(|symbol| (state, symbol));
                if arrival == arrivals[1] {
                    kernels[1] = kernel;
                } else if known.insert(kernel.clone()) {
                    meter.hold(128 + kernel.len() as u64 * item_bytes)?;
                    kernels.push(kernel);
                    arrivals.push(arrival);
                }
            }
            state += 1;
        }
        membership.states = Some(kernels.len());
        Ok(())
    })
}

fn closure(
    grammar: &Grammar,
    firsts: &Firsts<'_>,
    kernel: &[Item],
    is_start: bool,
    item_bytes: u64,
    meter: &mut Meter,
) -> Result<Vec<Item>, LimitExceeded> {
    let mut predictions = Predictions::default();
    if is_start {
        predictions.add(grammar.start(), Lookaheads::new(grammar, [None]));
    }
    let mut predict = |predictions: &mut Predictions, rest: &[Symbol], after: &Lookaheads| {
        meter.work(10)?;
        if let [Symbol::Nonterminal(next), rest @ ..] = rest {
            let (mut lookaheads, is_nullable) = firsts.of(rest, meter)?;
            if is_nullable {
                lookaheads.union_with(after);
            }
            meter.work(10 + item_bytes / 8)?;
            predictions.add(*next, lookaheads);
        }
        Ok::<_, LimitExceeded>(())
    };
    for (rule, dot, after) in kernel {
        predict(&mut predictions, &grammar.rule(*rule).rhs()[*dot..], after)?;
    }
    while let Some(lhs) = predictions.pending.pop_front() {
        let Some((after, is_pending)) = predictions.sets.get_mut(&lhs) else {
            continue;
        };
        *is_pending = false;
        let after = after.clone();
        for rule in grammar.rules_of(lhs) {
            predict(&mut predictions, rule.rhs(), &after)?;
        }
    }
    let count = kernel.len()
        + predictions
            .sets
            .keys()
            .map(|&lhs| grammar.rules_of(lhs).len())
            .sum::<usize>();
    meter.fits(count as u64 * item_bytes)?;
    meter.work(count as u64 * (80 + item_bytes / 4))?;
    let predicted = predictions
        .sets
        .iter()
        .flat_map(|(&lhs, set)| grammar.rules_of(lhs).map(|r| (r.id(), 0, set.0.clone())));
    Ok(kernel.iter().cloned().chain(predicted).collect())
}

/// The nonterminals that a state expects, each with what may follow it and whether that is yet to be passed on.
#[derive(Default)]
struct Predictions {
    sets: FxHashMap<Nonterminal, (Lookaheads, bool)>,
    pending: VecDeque<Nonterminal>,
}

impl Predictions {
    fn add(&mut self, nonterminal: Nonterminal, lookaheads: Lookaheads) {
        let is_due = match self.sets.get_mut(&nonterminal) {
            Some((set, is_pending)) => {
                set.union_with(&lookaheads) && !std::mem::replace(is_pending, true)
            }
            None => self.sets.insert(nonterminal, (lookaheads, true)).is_none(),
        };
        self.pending.extend(is_due.then_some(nonterminal));
    }
}
