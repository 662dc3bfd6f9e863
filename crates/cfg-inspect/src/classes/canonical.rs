//! The canonical LR(1) states, from Knuth's "On the translation of languages from left to right".

use std::collections::VecDeque;
use std::rc::Rc;

use cfg_core::{Grammar, LimitExceeded, Limits, Meter, Nonterminal, RuleId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ConflictCell, FirstSets, Lookaheads, Membership};
use crate::language::LetterGrammar;

/// After a conflict has decided the class, the rest of the table is built only within this much work.
const STEPS_AFTER_CONFLICT: u64 = 100_000_000;

/// An LR(1) item, with all the lookaheads that its rule and dot have in one state.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Lr1Item {
    rule: RuleId,
    /// The number of symbols before the dot.
    dot: usize,
    lookaheads: Lookaheads,
}

/// Whether the whole table could be built, and has no conflict.
pub(crate) fn is_lr1(language: &LetterGrammar, limits: &Limits) -> bool {
    membership(language, limits, true).is_member() == Some(true)
}

/// Builds the canonical LR(1) states breadth first, and records their conflicts.
pub(super) fn membership(
    language: &LetterGrammar,
    limits: &Limits,
    stops_at_conflict: bool,
) -> Membership {
    let _span = tracing::debug_span!("LR(1) automaton").entered();
    let (grammar, meter) = (&language.rules, &mut limits.meter());
    Membership::filled(|membership| {
        let firsts = FirstSets::new(grammar, meter)?;
        let item_bytes = (size_of::<Lr1Item>() + 8 * Lookaheads::words(grammar)) as u64;
        // State 0 is the start, and state 1 comes after the start symbol. They lack the item of the added start rule,
        // so they are kept out of `known`.
        let mut kernels: Vec<Rc<[Lr1Item]>> = vec![Rc::new([]), Rc::new([])];
        let mut predecessors = vec![None, Some((0, Symbol::from(grammar.start())))];
        let mut known = FxHashSet::default();
        let mut state = 0;
        while let Some(kernel) = kernels.get(state) {
            let mut items = closure(grammar, &firsts, kernel, state == 0, item_bytes, meter)?;
            let next = |item: &Lr1Item| grammar.rule(item.rule).rhs().get(item.dot).copied();
            // Sorting puts the complete items first, and groups the others by the symbol after the dot.
            items.sort_by_cached_key(|item| (next(item), item.rule, item.dot));
            let (complete, incomplete) =
                items.split_at(items.partition_point(|item| next(item).is_none()));
            let shifted = incomplete
                .iter()
                .filter_map(|item| next(item)?.terminal())
                .map(Some);
            let shifted = Lookaheads::new(grammar, shifted.chain((state == 1).then_some(None)));
            // A lookahead is in conflict if a reduction has it, and so does a shift or an earlier reduction.
            let (mut taken, mut conflicting) = (shifted.clone(), Lookaheads::new(grammar, []));
            for item in complete {
                conflicting.union_with(&taken.intersection(&item.lookaheads));
                taken.union_with(&item.lookaheads);
            }
            for lookahead in conflicting.iter() {
                meter.work(10 + complete.len() as u64)?;
                let rules: Vec<_> = complete
                    .iter()
                    .filter(|item| item.lookaheads.contains(lookahead))
                    .map(|item| item.rule)
                    .collect();
                membership.record(
                    language,
                    rules.len() - 1 + usize::from(shifted.contains(lookahead)),
                    || {
                        let path: Vec<_> =
                            std::iter::successors(predecessors[state], |step| predecessors[step.0])
                                .collect();
                        let prefix = language
                            .binary
                            .spell(path.iter().rev().map(|step| language.binary.node(step.1)));
                        let shifts = incomplete
                            .iter()
                            .filter(|item| next(item) == lookahead.map(Symbol::from));
                        let accepts = state == 1 && lookahead.is_none();
                        ConflictCell {
                            prefix,
                            lookahead,
                            rules,
                            shifts: shifts.map(|item| item.rule).collect(),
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
            // Each group of items with the same next symbol gives the kernel of one successor state.
            for group in incomplete.chunk_by(|a, b| next(a) == next(b)) {
                let kernel: Rc<[Lr1Item]> = group
                    .iter()
                    .map(|item| Lr1Item {
                        dot: item.dot + 1,
                        ..item.clone()
                    })
                    .collect();
                // The items are sorted and distinct, so equal kernels are equal as slices.
                debug_assert!(kernel.is_sorted_by(|a, b| (a.rule, a.dot) < (b.rule, b.dot)));
                let predecessor = next(&group[0]).map(|symbol| (state, symbol));
                if predecessor == predecessors[1] {
                    kernels[1] = kernel;
                } else if known.insert(kernel.clone()) {
                    meter.hold(128 + kernel.len() as u64 * item_bytes)?;
                    kernels.push(kernel);
                    predecessors.push(predecessor);
                }
            }
            state += 1;
        }
        membership.states = Some(kernels.len());
        Ok(())
    })
}

/// Returns the LR(1) closure of a kernel. All rules of one predicted nonterminal share one lookahead set.
fn closure(
    grammar: &Grammar,
    firsts: &FirstSets<'_>,
    kernel: &[Lr1Item],
    is_start: bool,
    item_bytes: u64,
    meter: &mut Meter,
) -> Result<Vec<Lr1Item>, LimitExceeded> {
    let mut predictions = Predictions::default();
    if is_start {
        predictions.add(grammar.start(), Lookaheads::new(grammar, [None]));
    }
    let mut predict = |predictions: &mut Predictions, rest: &[Symbol], after: &Lookaheads| {
        meter.work(10)?;
        if let [Symbol::Nonterminal(next), rest @ ..] = rest {
            let first = firsts.of_sequence(rest, meter)?;
            let mut lookaheads = first.terminals;
            if first.is_nullable {
                lookaheads.union_with(after);
            }
            meter.work(10 + item_bytes / 8)?;
            predictions.add(*next, lookaheads);
        }
        Ok::<_, LimitExceeded>(())
    };
    for item in kernel {
        let rest = &grammar.rule(item.rule).rhs()[item.dot..];
        predict(&mut predictions, rest, &item.lookaheads)?;
    }
    while let Some(lhs) = predictions.pending.pop_front() {
        let Some(prediction) = predictions.sets.get_mut(&lhs) else {
            continue;
        };
        debug_assert!(
            prediction.is_pending,
            "a nonterminal is never twice in the queue"
        );
        prediction.is_pending = false;
        let after = prediction.lookaheads.clone();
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
    let predicted = predictions.sets.iter().flat_map(|(&lhs, prediction)| {
        grammar.rules_of(lhs).map(|rule| Lr1Item {
            rule: rule.id(),
            dot: 0,
            lookaheads: prediction.lookaheads.clone(),
        })
    });
    Ok(kernel.iter().cloned().chain(predicted).collect())
}

/// What is known so far of one predicted nonterminal.
struct Prediction {
    lookaheads: Lookaheads,
    /// Whether the nonterminal is in [`Predictions::pending`].
    is_pending: bool,
}

/// The nonterminals that a state predicts.
#[derive(Default)]
struct Predictions {
    sets: FxHashMap<Nonterminal, Prediction>,
    /// The nonterminals whose lookaheads have grown since their rules last passed them on.
    pending: VecDeque<Nonterminal>,
}

impl Predictions {
    /// Adds lookaheads to a nonterminal, and queues it if that changed anything.
    fn add(&mut self, nonterminal: Nonterminal, lookaheads: Lookaheads) {
        let needs_queueing = match self.sets.get_mut(&nonterminal) {
            Some(known) => {
                known.lookaheads.union_with(&lookaheads)
                    && !std::mem::replace(&mut known.is_pending, true)
            }
            None => {
                self.sets.insert(
                    nonterminal,
                    Prediction {
                        lookaheads,
                        is_pending: true,
                    },
                );
                true
            }
        };
        if needs_queueing {
            self.pending.push_back(nonterminal);
        }
    }
}
