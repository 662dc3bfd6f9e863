//! The summed weights that rewrites fold into their rules. In an unweighted grammar they are all 1, and unused.

use std::collections::HashMap;

use cfg_core::semiring::{ClosedSemiring, Equations, Inside};

use crate::analysis::Components;
use crate::draft::{Draft, NonterminalIndex, RuleIndex, UnitRules};
use crate::error::TransformError;

/// How far from 1 NLTK lets a nonterminal's weights sum.
const NLTK_TOLERANCE: f64 = 0.01;

/// The nonterminal that a variable of the equations stands for.
struct Variable {
    nonterminal: NonterminalIndex,
    /// A sum that diverges is an error only for a useful nonterminal.
    is_useful: bool,
}

/// Solves the equations, and returns the value of each of their `variables`.
fn solve(
    draft: &mut Draft,
    equations: &Equations<Inside>,
    variables: impl IntoIterator<Item = Variable>,
) -> Result<Vec<f64>, TransformError> {
    let sums = Inside::solve(equations, draft.meter())?;
    let finite = |(sum, variable): (Inside, Variable)| match sum.0.exp() {
        sum if sum.is_finite() => Ok(sum),
        _ if variable.is_useful => Err(TransformError::Diverges {
            nonterminal: draft.name(draft.owner(variable.nonterminal)).to_owned(),
        }),
        _ => Ok(1.0),
    };
    sums.into_iter().zip(variables).map(finite).collect()
}

/// Returns, for each nonterminal, the summed weight of its derivations of the empty word.
pub(crate) fn empty_word_weights(
    draft: &mut Draft,
    empty_rules: &HashMap<NonterminalIndex, Vec<RuleIndex>>,
) -> Result<Vec<f64>, TransformError> {
    if !draft.is_weighted() {
        return Ok(vec![1.0; draft.nonterminal_count()]);
    }
    let mut equations = Equations::new(draft.nonterminal_count());
    for nonterminal in 0..draft.nonterminal_count() {
        for rule in empty_rules
            .get(&nonterminal)
            .into_iter()
            .flatten()
            .map(|&index| draft.rule(index))
        {
            equations.add_term(nonterminal, Inside(rule.weight.ln()), rule.nonterminals());
        }
    }
    let useful = draft.useful().into_iter().enumerate();
    let variables = useful.map(|(nonterminal, is_useful)| Variable {
        nonterminal,
        is_useful,
    });
    solve(draft, &equations, variables)
}

/// Returns, for each of the sorted `members` of a cycle, the summed weight of the chains of unit rules from it to
/// `exit`.
pub(crate) fn unit_chain_weights(
    draft: &mut Draft,
    members: &[NonterminalIndex],
    units: &UnitRules,
    exit: NonterminalIndex,
    is_useful: bool,
) -> Result<Vec<f64>, TransformError> {
    if !draft.is_weighted() {
        return Ok(vec![1.0; members.len()]);
    }
    let mut equations = Equations::new(members.len());
    for (variable, member) in members.iter().enumerate() {
        if *member == exit {
            equations.add_term(variable, Inside(0.0), []);
        }
        for &(rule, to) in &units[member] {
            if let Ok(next) = members.binary_search(&to) {
                equations.add_term(variable, Inside(draft.rule(rule).weight.ln()), [next]);
            }
        }
    }
    let variables = members.iter().map(|&nonterminal| Variable {
        nonterminal,
        is_useful,
    });
    solve(draft, &equations, variables)
}

/// Whether the grammar is a probabilistic one: each nonterminal's weights sum to 1.
pub(crate) fn are_normalised(draft: &Draft) -> bool {
    let is_one = |nonterminal: NonterminalIndex| {
        (draft
            .rules_of(nonterminal)
            .map(|rule| rule.weight)
            .sum::<f64>()
            - 1.0)
            .abs()
            < NLTK_TOLERANCE
    };
    draft.is_weighted() && draft.defined_nonterminals().into_iter().all(is_one)
}

/// Moves weight from each nonterminal's rules to the rules that use it, so that its own sum to 1.
///
/// The *mass* of a nonterminal is the summed weight of all its derivations. A rule is multiplied by the masses of its
/// right side and divided by that of its left side. In a tree these cancel, except the start symbol's, which is fixed
/// at 1. So no tree's weight changes even if the masses are inexact, and fixed-point iteration is good enough. The
/// exact solver would be cubic in a large grammar.
pub(crate) fn normalise(draft: &mut Draft) {
    const MAX_ITERATIONS: usize = 2_000;
    let edges = draft.live_rules().flat_map(|rule| {
        rule.nonterminals()
            .map(|nonterminal| (rule.lhs, nonterminal))
    });
    let components = Components::new(
        draft.nonterminal_count(),
        edges.filter(|&(_, nonterminal)| nonterminal != draft.start),
    );
    let mut masses = vec![0.0; draft.nonterminal_count()];
    masses[draft.start] = 1.0;
    for members in components
        .members
        .iter()
        .filter(|members| members[0] != draft.start)
    {
        for _ in 0..MAX_ITERATIONS {
            let mut grew = false;
            for &nonterminal in members.iter().rev() {
                let products = draft
                    .rules_of(nonterminal)
                    .map(|rule| rule.nonterminals().fold(rule.weight, |w, n| w * masses[n]));
                let mass: f64 = products.sum();
                grew |= mass > masses[nonterminal];
                masses[nonterminal] = mass;
            }
            if !grew {
                break;
            }
        }
    }
    let scale = |nonterminal: NonterminalIndex| {
        if (1e-30..1e3).contains(&masses[nonterminal]) {
            masses[nonterminal]
        } else {
            1.0
        }
    };
    draft.reweigh(|rule| {
        rule.nonterminals()
            .fold(rule.weight / scale(rule.lhs), |weight, nonterminal| {
                weight * scale(nonterminal)
            })
    });
}
