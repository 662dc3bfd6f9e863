//! Finds the conflicts of the three tables that share the LR(0) states: LR(0), SLR(1) and LALR(1).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cfg_core::internal::CompactSort;
use cfg_core::{LimitExceeded, Limits, RuleId, Symbol, Terminal};
use pda::lr::{Automaton, State};
use rustc_hash::FxHashSet;

use super::{ConflictCell, Membership};
use crate::language::LetterGrammar;

/// Builds the LALR(1) automaton.
pub(crate) fn automaton(
    language: &LetterGrammar,
    limits: &Limits,
) -> Result<Automaton, LimitExceeded> {
    let _span = tracing::debug_span!("LALR(1) automaton").entered();
    Automaton::new(&language.rules, limits)
}

/// Whether no state has two actions for one lookahead.
pub(crate) fn is_deterministic(automaton: &Automaton) -> bool {
    automaton.states().all(|state| {
        let shifts = state
            .moves()
            .filter_map(|(symbol, _)| symbol.terminal())
            .map(Some);
        let mut taken: FxHashSet<_> = shifts.chain(state.accepts().then_some(None)).collect();
        state
            .reductions()
            .flat_map(|(_, lookaheads)| lookaheads)
            .all(|lookahead| taken.insert(lookahead))
    })
}

/// For each state, the path from the start state that needs the fewest tokens.
pub(crate) struct ShortestPaths {
    /// The number of tokens on each state's path.
    pub(crate) tokens: Vec<usize>,
    /// The previous state and the last symbol of each state's path.
    steps: Vec<Option<(usize, Symbol)>>,
}

impl ShortestPaths {
    pub(crate) fn new(language: &LetterGrammar, automaton: &Automaton) -> Self {
        let count = automaton.states().len();
        let mut shortest_paths = Self {
            tokens: vec![usize::MAX; count],
            steps: vec![None; count],
        };
        shortest_paths.tokens[0] = 0;
        let mut queue = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((tokens, source))) = queue.pop() {
            let state = automaton
                .state(source)
                .filter(|_| tokens == shortest_paths.tokens[source]);
            for (symbol, target) in state.into_iter().flat_map(State::moves) {
                let tokens =
                    tokens.saturating_add(language.binary.shortest[language.binary.node(symbol)]);
                if tokens < shortest_paths.tokens[target] {
                    (shortest_paths.tokens[target], shortest_paths.steps[target]) =
                        (tokens, Some((source, symbol)));
                    queue.push(Reverse((tokens, target)));
                }
            }
        }
        shortest_paths
    }

    /// Returns the states on the path to this one, each with the symbol that leaves it.
    pub(crate) fn path(&self, state: usize) -> Vec<(usize, Symbol)> {
        let mut path: Vec<_> =
            std::iter::successors(self.steps[state], |step| self.steps[step.0]).collect();
        path.reverse();
        path
    }
}

/// Returns the results for LR(0), SLR(1) and LALR(1).
pub(super) fn memberships(language: &LetterGrammar, limits: &Limits) -> [Membership; 3] {
    let automaton = match automaton(language, limits) {
        Ok(automaton) => automaton,
        Err(limit) => return std::array::from_fn(|_| Membership::filled(|_| Err(limit))),
    };
    let tables = LrTables {
        language,
        shortest_paths: ShortestPaths::new(language, &automaton),
        automaton,
        limits,
    };
    let slr1 = Membership::filled(|membership| {
        let follow = language.rules.follow_sets()?;
        tables.with_lookaheads(membership, |rule, _| {
            let lhs = language.rules.rule(rule).lhs();
            follow.lookaheads(lhs).collect()
        })
    });
    let lalr1 = Membership::filled(|membership| {
        tables.with_lookaheads(membership, |_, lalr_lookaheads| lalr_lookaheads)
    });
    [tables.without_lookaheads(), slr1, lalr1].map(|membership| Membership {
        states: Some(tables.automaton.states().len()),
        ..membership
    })
}

struct LrTables<'a> {
    language: &'a LetterGrammar,
    automaton: Automaton,
    shortest_paths: ShortestPaths,
    limits: &'a Limits,
}

type Lookahead = Option<Terminal>;

impl LrTables<'_> {
    /// Records the LR(0) conflicts: the states that have a reduction and any other action.
    fn without_lookaheads(&self) -> Membership {
        let mut membership = Membership::default();
        for state in self.automaton.states() {
            let rules: Vec<_> = state.reductions().map(|(rule, _)| rule).collect();
            let shifted = state.moves().find_map(|(symbol, _)| symbol.terminal());
            if rules.len() + usize::from(state.accepts()) + usize::from(shifted.is_some()) > 1 {
                membership.record(self.language, 1, || ConflictCell {
                    accepts: state.accepts(),
                    ..self.cell(state, shifted, rules)
                });
            }
        }
        membership
    }

    /// Records the conflicts of a table in which `lookaheads` maps a rule and its LALR(1) lookaheads to those to use.
    fn with_lookaheads(
        &self,
        membership: &mut Membership,
        lookaheads: impl Fn(RuleId, Vec<Lookahead>) -> Vec<Lookahead>,
    ) -> Result<(), LimitExceeded> {
        let mut meter = self.limits.meter();
        for state in self.automaton.states() {
            membership.check_count(&meter)?;
            let mut entries = Vec::new();
            for (rule, lalr_lookaheads) in state.reductions() {
                entries.extend(
                    lookaheads(rule, lalr_lookaheads)
                        .into_iter()
                        .map(|lookahead| (lookahead, rule)),
                );
                meter.fits(2 * size_of_val(&entries[..]) as u64)?;
            }
            meter.work(15 * entries.len() as u64)?;
            entries.compact_sort();
            for cell in entries.chunk_by(|a, b| a.0 == b.0) {
                let shifts = cell[0].0.map_or(state.accepts(), |terminal| {
                    state.target(terminal.into()).is_some()
                });
                let count = cell.len() - 1 + usize::from(shifts);
                if count > 0 {
                    membership.record(self.language, count, || {
                        self.cell(state, cell[0].0, cell.iter().map(|e| e.1).collect())
                    });
                }
            }
        }
        Ok(())
    }

    /// Describes one conflict, with the shortest input that reaches it.
    fn cell(&self, state: State<'_>, lookahead: Lookahead, rules: Vec<RuleId>) -> ConflictCell {
        let binary = &self.language.binary;
        let next =
            lookahead.and_then(|terminal| self.automaton.state(state.target(terminal.into())?));
        ConflictCell {
            prefix: binary.spell(
                self.shortest_paths
                    .path(state.index())
                    .into_iter()
                    .map(|step| binary.node(step.1)),
            ),
            lookahead,
            rules,
            shifts: next
                .into_iter()
                .flat_map(State::kernel)
                .map(|(rule, _)| rule)
                .collect(),
            accepts: lookahead.is_none() && state.accepts(),
        }
    }
}
