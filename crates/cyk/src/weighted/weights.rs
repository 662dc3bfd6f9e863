//! The binarised grammar's weights in one semiring.

use cfg_core::internal::{Components, Lists};
use cfg_core::semiring::{ClosedSemiring, Equations};
use cfg_core::{Grammar, Limits};

use crate::tables::{BinaryGrammar, Production, Rhs, SymbolId};

/// The closure of a cycle of the unit relation is stored as a square matrix, so the cycle must be small.
const MAX_CYCLE_SIZE: usize = 128;

/// A symbol's index in a topological order of the unit relation. The symbols of a cycle have consecutive ranks.
pub(super) type Rank = u32;

#[derive(Clone, Copy, Debug)]
pub(super) struct WeightedPair {
    pub(super) right: Rank,
    pub(super) lhs: Rank,
    pub(super) weight: f64,
}

/// A strongly connected component of the unit relation, with the ranks `first..first + size`.
#[derive(Clone, Debug)]
pub(super) struct Cycle {
    pub(super) first: Rank,
    pub(super) size: usize,
    /// At `from * size + to`: the sum over all paths, the empty one too.
    pub(super) paths: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Weights {
    pub(super) ranks: Vec<Rank>,
    /// By rule: the logarithm of its weight.
    pub(super) rules: Vec<f64>,
    /// By symbol: the logarithm of the weight with which it derives the empty string.
    pub(super) empty: Vec<f64>,
    pub(super) pairs: Lists<WeightedPair>,
    /// By rank: the left side and weight of each edge of the unit relation that is not on a cycle. All go to higher
    /// ranks.
    pub(super) units: Lists<(Rank, f64)>,
    pub(super) cycle_of: Vec<Option<u32>>,
    pub(super) cycles: Vec<Cycle>,
}

impl Weights {
    /// Computes the weights as logarithms. Returns `None` if some sum diverges, or a cycle is too large.
    pub(super) fn new<S: ClosedSemiring>(
        tables: &BinaryGrammar,
        plain: &Grammar,
        lift: fn(f64) -> S,
        ln: fn(&S) -> f64,
    ) -> Option<Self> {
        let symbols = tables.symbol_count();
        let meter = &mut Limits::default().meter();
        let rules: Vec<f64> = plain.rules().map(|rule| rule.weight().ln()).collect();
        let weight =
            |production: &Production| production.rule.map_or(0.0, |rule| rules[rule.index()]);
        let productions =
            || (0..symbols).flat_map(|lhs| tables.productions[lhs].iter().map(move |p| (lhs, p)));
        let solve = |equations: &Equations<S>, meter: &mut _| {
            let solution: Vec<f64> = S::solve(equations, meter).ok()?.iter().map(ln).collect();
            solution
                .iter()
                .all(|&value| value < f64::INFINITY)
                .then_some(solution)
        };

        // The weights of the empty derivations.
        let mut equations = Equations::new(symbols);
        for (lhs, production) in productions().filter(|(lhs, _)| tables.is_nullable[*lhs]) {
            let factors = match production.rhs {
                Rhs::Empty => vec![],
                Rhs::One(only) => vec![only.index()],
                Rhs::Two(left, right) => vec![left.index(), right.index()],
            };
            equations.add_term(lhs, lift(weight(production)), factors);
        }
        let has_empty = tables.is_nullable.contains(&true);
        let empty = if has_empty {
            solve(&equations, meter)?
        } else {
            vec![f64::NEG_INFINITY; symbols]
        };

        // The ranks and the cycles.
        let components = Components::new(&tables.unit_graph());
        let mut ranks = vec![0; symbols];
        let mut cycle_of = Vec::with_capacity(symbols);
        let mut cycles = Vec::new();
        for component in (0..components.count()).rev() {
            let members = components.members(component);
            let cycle = components
                .is_cyclic(component)
                .then_some(cycles.len() as u32);
            if cycle.is_some() {
                cycles.push(Cycle {
                    first: cycle_of.len() as Rank,
                    size: members.len(),
                    paths: Vec::new(),
                });
            }
            for &member in members {
                ranks[member as usize] = cycle_of.len() as Rank;
                cycle_of.push(cycle);
            }
        }
        if cycles.iter().any(|cycle| cycle.size > MAX_CYCLE_SIZE) {
            return None;
        }

        // Each edge of the unit relation goes into `units`, or into the equations of its cycle.
        let mut pairs = Vec::new();
        let mut units = Vec::new();
        let mut cycle_equations: Vec<Equations<S>> = cycles
            .iter()
            .map(|cycle| Equations::new(cycle.size))
            .collect();
        for (lhs, production) in productions() {
            let lhs = ranks[lhs];
            let weight = weight(production);
            let mut add_unit = |symbol: SymbolId, weight: f64| {
                let from = ranks[symbol.index()];
                match cycle_of[from as usize]
                    .filter(|_| cycle_of[from as usize] == cycle_of[lhs as usize])
                {
                    _ if weight == f64::NEG_INFINITY => {}
                    None => units.push((from as usize, (lhs, weight))),
                    Some(cycle) => {
                        let first = cycles[cycle as usize].first;
                        cycle_equations[cycle as usize].add_term(
                            (lhs - first) as usize,
                            lift(weight),
                            [(from - first) as usize],
                        );
                    }
                }
            };
            match production.rhs {
                Rhs::Empty => {}
                Rhs::One(only) => add_unit(only, weight),
                Rhs::Two(left, right) => {
                    add_unit(left, weight + empty[right.index()]);
                    add_unit(right, weight + empty[left.index()]);
                    let pair = WeightedPair {
                        right: ranks[right.index()],
                        lhs,
                        weight,
                    };
                    pairs.push((ranks[left.index()] as usize, pair));
                }
            }
        }
        // The closure of each cycle, one source at a time.
        for (cycle, equations) in cycles.iter_mut().zip(cycle_equations) {
            for from in 0..cycle.size {
                let mut equations = equations.clone();
                equations.add_term(from, S::one(), []);
                cycle.paths.extend(solve(&equations, meter)?);
            }
        }
        let pairs = Lists::grouped(symbols, pairs);
        let units = Lists::grouped(symbols, units);
        Some(Self {
            ranks,
            rules,
            empty,
            pairs,
            units,
            cycle_of,
            cycles,
        })
    }

    /// Converts the logarithms to plain numbers. Returns `None` if a nonzero one is out of range.
    pub(super) fn exponentiated(&self, is_in_range: fn(f64) -> bool) -> Option<Self> {
        let of_pairs = self.pairs.items().iter().map(|pair| pair.weight);
        let of_units = self.units.items().iter().map(|unit| unit.1);
        let mut all = of_pairs.chain(of_units).chain(
            self.cycles
                .iter()
                .flat_map(|cycle| cycle.paths.iter().copied()),
        );
        all.all(|ln| ln == f64::NEG_INFINITY || is_in_range(ln.exp()))
            .then(|| {
                let mut plain = Self {
                    pairs: Lists::default(),
                    units: Lists::default(),
                    ..self.clone()
                };
                for rank in 0..self.ranks.len() {
                    plain
                        .pairs
                        .push(self.pairs[rank].iter().map(|&pair| WeightedPair {
                            weight: pair.weight.exp(),
                            ..pair
                        }));
                    plain
                        .units
                        .push(self.units[rank].iter().map(|&(lhs, ln)| (lhs, ln.exp())));
                }
                for ln in plain.cycles.iter_mut().flat_map(|cycle| &mut cycle.paths) {
                    *ln = ln.exp();
                }
                plain
            })
    }

    pub(super) fn share_a_cycle(&self, a: SymbolId, b: SymbolId) -> bool {
        let cycle = |symbol: SymbolId| self.cycle_of[self.ranks[symbol.index()] as usize];
        cycle(a).is_some() && cycle(a) == cycle(b)
    }
}
