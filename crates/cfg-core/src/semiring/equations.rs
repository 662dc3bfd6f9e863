//! Systems of polynomial equations over a semiring.

use super::Semiring;
use crate::base::components::Components;
use crate::base::sort::CompactSort;
use crate::{LimitExceeded, Lists, Meter};

/// Equations that set each variable to a sum of terms; a term is a coefficient times some variables.
///
/// The weight with which `S -> S S [0.25] | [0.75]` derives the empty string is the least x = 0.25 x² + 0.75:
///
/// ```
/// use cfg_core::Limits;
/// use cfg_core::semiring::{ClosedSemiring, Equations, Inside};
///
/// let mut equations = Equations::new(1);
/// equations.add_term(0, Inside(0.25f64.ln()), [0, 0]);
/// equations.add_term(0, Inside(0.75f64.ln()), []);
/// let solution = Inside::solve(&equations, &mut Limits::default().meter())?;
/// assert!((solution[0].0.exp() - 1.0).abs() < 1e-12);
/// # Ok::<(), cfg_core::LimitExceeded>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations<S> {
    variables: usize,
    terms: Vec<(usize, S)>,
    factors: Lists<usize>,
}

impl<S: Semiring> Equations<S> {
    /// Creates equations for variables numbered from 0, each with no term yet.
    pub fn new(variables: usize) -> Self {
        Self {
            variables,
            terms: Vec::new(),
            factors: Lists::default(),
        }
    }

    /// Returns the number of variables.
    pub fn len(&self) -> usize {
        self.variables
    }

    /// Returns whether there is no variable.
    pub fn is_empty(&self) -> bool {
        self.variables == 0
    }

    /// Adds a term to a variable's sum.
    pub fn add_term(
        &mut self,
        variable: usize,
        coefficient: S,
        factors: impl IntoIterator<Item = usize>,
    ) {
        self.terms.push((variable, coefficient));
        self.factors.push(factors);
    }

    /// Returns each term as its variable, its coefficient and its factors.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &S, &[usize])> {
        self.terms
            .iter()
            .enumerate()
            .map(|(term, (variable, coefficient))| (*variable, coefficient, &self.factors[term]))
    }

    /// Returns the same equations with other coefficients.
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> Equations<T> {
        let terms = self
            .terms
            .iter()
            .map(|(variable, coefficient)| (*variable, convert(coefficient)))
            .collect();
        Equations {
            variables: self.variables,
            terms,
            factors: self.factors.clone(),
        }
    }

    /// Solves by fixed-point iteration from zero, for a semiring in which `x.plus(x)` is `x`. A variable that still
    /// changes once every derivation without a cycle has been seen gets `infinity`.
    ///
    /// # Errors
    /// Returns an error if the meter passes its limit on work or memory, or the job is cancelled.
    pub fn iterate(&self, infinity: S, meter: &mut Meter) -> Result<Vec<S>, LimitExceeded>
    where
        S: PartialEq,
    {
        Ok(self
            .relax(S::eq, Some(infinity), meter)?
            .unwrap_or_default())
    }

    /// Runs the Bellman-Ford iteration, on just the terms whose factors have changed. A derivation without a cycle is
    /// no deeper than the number of variables, so a variable that changes in a later iteration diverges. It then gets
    /// `infinity`; or if that is `None`, the result is `None`.
    pub(super) fn relax(
        &self,
        same: impl Fn(&S, &S) -> bool,
        infinity: Option<S>,
        meter: &mut Meter,
    ) -> Result<Option<Vec<S>>, LimitExceeded> {
        let in_term = |term: usize| self.factors[term].iter().map(move |&factor| (factor, term));
        let uses = Lists::grouped(self.variables, (0..self.terms.len()).flat_map(in_term));
        let mut values = vec![S::zero(); self.variables];
        // A term is not evaluated until each factor has had a value, so that a long term is not multiplied out once for
        // each.
        let mut missing: Vec<usize> = (0..self.terms.len())
            .map(|term| self.factors[term].len())
            .collect();
        let mut has_value = vec![false; self.variables];
        let mut worklist: Vec<usize> = (0..self.terms.len())
            .filter(|&term| missing[term] == 0)
            .collect();
        let mut iteration = 0;
        while !worklist.is_empty() {
            iteration += 1;
            for term in std::mem::take(&mut worklist) {
                meter.work(4 + 2 * self.factors[term].len() as u64)?;
                let (variable, coefficient) = &self.terms[term];
                let product = self.factors[term]
                    .iter()
                    .fold(coefficient.clone(), |p, &f| p.times(&values[f]));
                let sum = values[*variable].plus(&product);
                if same(&values[*variable], &sum) {
                    continue;
                }
                values[*variable] = match &infinity {
                    _ if iteration <= self.variables => sum,
                    Some(infinity) => infinity.clone(),
                    None => return Ok(None),
                };
                let is_first = !std::mem::replace(&mut has_value[*variable], true);
                for &user in &uses[*variable] {
                    missing[user] -= usize::from(is_first);
                    if missing[user] == 0 {
                        worklist.push(user);
                    }
                }
            }
            worklist.compact_sort();
            worklist.dedup();
        }
        Ok(Some(values))
    }

    /// Solves one strongly connected component at a time. `solve_cycle` gets systems in which no variable or
    /// coefficient is zero and every variable depends on all, so that one infinite value makes all infinite.
    pub(super) fn by_components(
        &self,
        is_zero: impl Fn(&S) -> bool,
        meter: &mut Meter,
        solve_cycle: impl Fn(&Self, &mut Meter) -> Result<Vec<S>, LimitExceeded>,
    ) -> Result<Vec<S>, LimitExceeded> {
        // Drop the terms that are zero, since they would join components that do not really depend on each other.
        let nonzero = self
            .map(|coefficient| !is_zero(coefficient))
            .iterate(true, meter)?;
        let live = self
            .terms()
            .enumerate()
            .filter(|(_, (_, c, f))| !is_zero(c) && f.iter().all(|&v| nonzero[v]));
        let terms_of = Lists::grouped(
            self.variables,
            live.map(|(term, (variable, ..))| (variable, term)),
        );
        let mut graph = Lists::default();
        for variable in 0..self.variables {
            graph.push(
                terms_of[variable]
                    .iter()
                    .flat_map(|&term| &self.factors[term])
                    .map(|&factor| factor as u32),
            );
        }
        let components = Components::new(&graph);
        let mut values = vec![S::zero(); self.variables];
        let mut local = vec![0; self.variables];
        // A component depends only on earlier ones, whose values are known and become part of its coefficients.
        for component in 0..components.count() {
            let members = components
                .members(component)
                .iter()
                .map(|&member| member as usize);
            for (index, member) in members.clone().enumerate() {
                local[member] = index;
            }
            let is_inner = |factor: &&usize| components.component_of(**factor) == component;
            let mut inner = Self::new(members.len());
            for &term in members.clone().flat_map(|member| &terms_of[member]) {
                let (variable, coefficient) = &self.terms[term];
                let factors = &self.factors[term];
                let known = factors
                    .iter()
                    .filter(|f| !is_inner(f))
                    .fold(coefficient.clone(), |p, &f| p.times(&values[f]));
                inner.add_term(
                    local[*variable],
                    known,
                    factors.iter().filter(is_inner).map(|&factor| local[factor]),
                );
            }
            let solution = if components.is_cyclic(component) {
                solve_cycle(&inner, meter)?
            } else {
                vec![
                    inner
                        .terms
                        .iter()
                        .fold(S::zero(), |sum, (_, term)| sum.plus(term)),
                ]
            };
            for (member, value) in members.zip(solution) {
                values[member] = value;
            }
        }
        Ok(values)
    }
}
