//! Coefficients in a user's semiring.

use cfg_chart::{RuleTrie, StateId};
use cfg_core::internal::{Components, Lists};
use cfg_core::semiring::Equations;
use cfg_core::{Grammar, LimitExceeded, Meter, ParseError, Rule, RuleId, Semiring};

use crate::coefficients::{Coefficients, Factor};

/// Solves the equations of a cycle. Only a closed semiring has one.
pub(crate) type Solver<S> = fn(&Equations<S>, &mut Meter) -> Result<Vec<S>, LimitExceeded>;

/// One summand of a variable: a rule's value, if any, times one or two other variables.
#[derive(Clone, Copy)]
struct Product {
    rule: Option<RuleId>,
    left: u32,
    right: Option<u32>,
}

impl Product {
    fn factors(self) -> impl Iterator<Item = u32> + Clone {
        [self.left].into_iter().chain(self.right)
    }
}

/// A system of equations with a variable for each coefficient, which is solved at the end of each position.
///
/// Variable 0 is one. Then come the empty derivations of each nonterminal, the empty prefixes, and the terms.
pub(crate) struct Sums<'g, S, F> {
    grammar: &'g Grammar,
    value_of_rule: F,
    rule_values: Vec<Option<S>>,
    solver: Option<Solver<S>>,
    empty_prefixes: Vec<u32>,
    /// The values of the variables that are final. `None` is a sum over a cycle when there is no solver, which is an
    /// error only if the answer depends on it.
    values: Vec<Option<S>>,
    /// The summands of the variables after those.
    pending: Vec<(u32, Product)>,
    variables: u32,
}

impl<'g, S: Semiring, F: FnMut(Rule<'_>) -> S> Sums<'g, S, F> {
    /// The variable that is one.
    const ONE: u32 = 0;

    pub(crate) fn new(
        grammar: &'g Grammar,
        trie: &RuleTrie,
        value_of_rule: F,
        solver: Option<Solver<S>>,
    ) -> Self {
        let plain = grammar.plain();
        let mut sums = Self {
            grammar,
            value_of_rule,
            rule_values: vec![None; plain.rule_count()],
            solver,
            empty_prefixes: vec![Self::ONE; trie.state_count()],
            values: vec![Some(S::one())],
            pending: Vec::new(),
            variables: 1 + plain.nonterminal_count() as u32,
        };
        for state in trie
            .state_ids()
            .filter(|&state| trie.state(state).is_nullable)
        {
            let here = trie.state(state);
            let prefix = sums.empty_prefixes[state.index()];
            if let Some(rule) = here.rule {
                sums.add_rule(Some(Self::empty_variable(here.lhs)), 0, rule, prefix);
            }
            for call in trie.calls(state).iter().filter(|call| call.is_nullable) {
                sums.empty_prefixes[call.target.index()] =
                    sums.add_product(None, prefix, Factor::Empty(call.symbol));
            }
        }
        sums
    }

    /// Returns the variable for the empty derivations of a nonterminal.
    pub(crate) fn empty_variable(nonterminal: cfg_core::Nonterminal) -> u32 {
        1 + nonterminal.index() as u32
    }

    /// Returns the value of a variable that is final.
    pub(crate) fn into_value(mut self, variable: u32) -> Result<S, ParseError> {
        self.values
            .swap_remove(variable as usize)
            .ok_or(ParseError::Infinite)
    }

    fn add(&mut self, sum: Option<u32>, product: Product) -> u32 {
        let variable = sum.unwrap_or(self.variables);
        self.variables = self.variables.max(variable + 1);
        self.pending.push((variable, product));
        variable
    }

    /// Multiplies a product's rule by those of its factors that `counts` accepts. Returns `None` if one of them has no
    /// value.
    fn multiply(&mut self, product: Product, counts: impl Fn(u32) -> bool) -> Option<S> {
        let grammar = self.grammar;
        let start = product.rule.map_or_else(S::one, |rule| {
            let value = || (self.value_of_rule)(grammar.rule(grammar.original_rule(rule)));
            self.rule_values[rule.index()]
                .get_or_insert_with(value)
                .clone()
        });
        let mut factors = product.factors().filter(|&factor| counts(factor));
        factors.try_fold(start, |value, factor| {
            Some(value.times(self.values[factor as usize].as_ref()?))
        })
    }
}

impl<S: Semiring, F: FnMut(Rule<'_>) -> S> Coefficients for Sums<'_, S, F> {
    type Barred = u32;
    type Plain = u32;

    fn empty_prefix(&self, state: StateId) -> u32 {
        self.empty_prefixes[state.index()]
    }

    fn add_product(&mut self, sum: Option<u32>, left: u32, right: Factor<u32>) -> u32 {
        let right = match right {
            Factor::Found(variable) => variable,
            Factor::Empty(nonterminal) => Self::empty_variable(nonterminal),
        };
        self.add(
            sum,
            Product {
                rule: None,
                left,
                right: Some(right),
            },
        )
    }

    fn add_rule(&mut self, sum: Option<u32>, _: u32, rule: RuleId, body: u32) -> u32 {
        self.add(
            sum,
            Product {
                rule: Some(rule),
                left: body,
                right: None,
            },
        )
    }

    fn finish_position(&mut self, meter: &mut Meter) -> Result<(), ParseError> {
        let first = self.values.len() as u32;
        let count = (self.variables - first) as usize;
        meter.work(40 * (count + self.pending.len()) as u64)?;
        let summands = Lists::grouped(
            count,
            self.pending
                .drain(..)
                .map(|(sum, product)| ((sum - first) as usize, product)),
        );
        let mut needs = Lists::default();
        for sum in 0..count {
            needs.push(
                summands[sum]
                    .iter()
                    .flat_map(|product| product.factors())
                    .filter_map(|f| f.checked_sub(first)),
            );
        }
        let components = Components::new(&needs);
        self.values.resize(self.variables as usize, None);
        let mut unknowns = vec![0; count];
        // Each component comes after those that it needs. An acyclic one is evaluated, and a cyclic one is solved.
        for component in 0..components.count() {
            let members = components.members(component);
            if !components.is_cyclic(component) {
                let mut products = summands[members[0] as usize].iter();
                let sum = products.try_fold(S::zero(), |sum, &product| {
                    Some(sum.plus(&self.multiply(product, |_| true)?))
                });
                self.values[(first + members[0]) as usize] = sum;
            } else if let Some(solve) = self.solver {
                for (unknown, &member) in members.iter().enumerate() {
                    unknowns[member as usize] = unknown;
                }
                let unknown = |variable: u32| {
                    let sum = variable.checked_sub(first)? as usize;
                    (components.component_of(sum) == component).then_some(unknowns[sum])
                };
                let mut equations = Equations::new(members.len());
                for (index, &member) in members.iter().enumerate() {
                    for &product in &summands[member as usize] {
                        let known = self
                            .multiply(product, |factor| unknown(factor).is_none())
                            .ok_or(ParseError::Infinite)?;
                        equations.add_term(index, known, product.factors().filter_map(unknown));
                    }
                }
                for (&member, value) in members.iter().zip(solve(&equations, meter)?) {
                    self.values[(first + member) as usize] = Some(value);
                }
            }
        }
        Ok(())
    }

    fn bytes(&mut self) -> u64 {
        let is_full = self.variables > 3 << 30;
        if is_full {
            u64::MAX / 4
        } else {
            (size_of_val(&self.values[..]) + 4 * size_of_val(&self.pending[..])) as u64
        }
    }
}
