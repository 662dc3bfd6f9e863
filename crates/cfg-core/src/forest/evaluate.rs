//! The value of a forest in a semiring.

use rustc_hash::FxHashMap;

use super::Forest;
use super::store::{Edge, NodeId};
use super::topology::Stage;
use crate::semiring::{ClosedSemiring, Equations, Inside, Semiring};
use crate::{Meter, ParseError, Rule};

/// The value of each node, and of each rule that the forest uses.
pub(super) struct Values<S> {
    pub(super) of_nodes: Vec<S>,
    of_rules: Vec<Option<S>>,
}

impl<S: Semiring> Values<S> {
    /// Returns the value of an edge's rule. The edge of a prefix node has the value one.
    #[inline]
    pub(super) fn of_rule(&self, edge: Edge<'_>) -> S {
        edge.rule()
            .and_then(|rule| self.of_rules[rule.index()].clone())
            .unwrap_or_else(S::one)
    }

    /// Returns the value of an edge: the product of its rule's value and its children's.
    #[inline]
    pub(super) fn through(&self, edge: Edge<'_>) -> S {
        edge.children
            .iter()
            .fold(self.of_rule(edge), |product, child| {
                product.times(&self.of_nodes[child.index()])
            })
    }
}

impl Forest {
    /// Returns the sum over all derivations of the product of their rules' values, taken in leftmost order.
    ///
    /// `value` is also asked about the rules of [helpers](crate::Grammar::is_helper). For an infinite forest, use
    /// [`solve`](Self::solve).
    ///
    /// # Errors
    /// Returns [`ParseError::Infinite`] for an infinite forest, and [`ParseError::Limit`] past the input's limits.
    pub fn evaluate<S: Semiring>(&self, value: impl FnMut(Rule<'_>) -> S) -> Result<S, ParseError> {
        let values = self.values(value, |_, _| Err(ParseError::Infinite))?;
        Ok(values.of_nodes[self.0.root.index()].clone())
    }

    /// Does the same as [`evaluate`](Self::evaluate), and sums cycles to their limit.
    ///
    /// # Errors
    /// Returns [`ParseError::Limit`] past the input's limits.
    pub fn solve<S: ClosedSemiring>(
        &self,
        value: impl FnMut(Rule<'_>) -> S,
    ) -> Result<S, ParseError> {
        Ok(self.closed_values(value)?.of_nodes[self.0.root.index()].clone())
    }

    /// Returns the natural logarithm of the summed weight of all derivations.
    ///
    /// # Errors
    /// Returns [`ParseError::Diverges`] if the weights of a cycle's derivations add up without bound, and
    /// [`ParseError::Limit`] past the input's limits.
    pub fn inside(&self) -> Result<f64, ParseError> {
        Ok(self.inside_values()?.of_nodes[self.0.root.index()].0)
    }

    pub(super) fn inside_values(&self) -> Result<Values<Inside>, ParseError> {
        let values = self.closed_values(|rule| Inside(rule.weight().ln()))?;
        if values.of_nodes[self.0.root.index()].0 == f64::INFINITY {
            Err(ParseError::Diverges)
        } else {
            Ok(values)
        }
    }

    pub(super) fn closed_values<S: ClosedSemiring>(
        &self,
        value: impl FnMut(Rule<'_>) -> S,
    ) -> Result<Values<S>, ParseError> {
        self.values(value, |equations, meter| Ok(S::solve(equations, meter)?))
    }

    /// Computes the value of each node, bottom-up. `solve` solves the equations of each cycle.
    fn values<S: Semiring>(
        &self,
        mut value: impl FnMut(Rule<'_>) -> S,
        solve: impl Fn(&Equations<S>, &mut Meter) -> Result<Vec<S>, ParseError>,
    ) -> Result<Values<S>, ParseError> {
        let _span = tracing::debug_span!("evaluate forest").entered();
        let store = self.store();
        let meter = &mut self.input().meter()?;
        meter.hold((store.nodes.len() * size_of::<S>()) as u64)?;
        let of_rules = vec![None; store.plain.rule_count()];
        let mut values = Values {
            of_nodes: vec![S::zero(); store.nodes.len()],
            of_rules,
        };
        for run in self
            .topology()
            .order
            .iter()
            .flat_map(|&node| store.runs(node))
        {
            meter.work(2 + 4 * run.children.len() as u64)?;
            if let Some(rule) = run.label.rule() {
                values.of_rules[rule.index()].get_or_insert_with(|| value(self.original(rule)));
            }
        }
        for stage in self.topology().stages() {
            match stage {
                Stage::Node(node) => {
                    let sum = store
                        .edges(node)
                        .map(|edge| values.through(edge))
                        .reduce(|sum, more| sum.plus(&more));
                    values.of_nodes[node.index()] = sum.unwrap_or_else(S::zero);
                }
                Stage::Cycle(nodes) => {
                    let solution = solve(&self.equations_of(nodes, &values), meter)?;
                    for (node, value) in nodes.iter().zip(solution) {
                        values.of_nodes[node.index()] = value;
                    }
                }
            }
        }
        Ok(values)
    }

    /// Returns an equation for each node of a cycle. The values of all nodes below the cycle must be known.
    fn equations_of<S: Semiring>(&self, cycle: &[NodeId], values: &Values<S>) -> Equations<S> {
        let variables: FxHashMap<NodeId, usize> = cycle.iter().copied().zip(0..).collect();
        let mut equations = Equations::new(cycle.len());
        for (variable, &node) in cycle.iter().enumerate() {
            let mut constant = S::zero();
            for edge in self.store().edges(node) {
                let outer = edge
                    .children
                    .iter()
                    .filter(|child| !variables.contains_key(child));
                let known = outer.fold(values.of_rule(edge), |p, child| {
                    p.times(&values.of_nodes[child.index()])
                });
                let mut inner = edge
                    .children
                    .iter()
                    .filter_map(|child| variables.get(child).copied())
                    .peekable();
                match inner.peek() {
                    Some(_) => equations.add_term(variable, known, inner),
                    None => constant = constant.plus(&known),
                }
            }
            equations.add_term(variable, constant, []);
        }
        equations
    }

    /// Returns the error for the leftmost use of an approximate nonterminal, if some derivation has one.
    pub(crate) fn first_approximation(&self) -> Option<ParseError> {
        if !self.grammar().is_approximate() {
            return None;
        }
        let uses = self.topology().order.iter().filter_map(|&node| {
            let construct = self
                .grammar()
                .approximation(self.original(self.store().first_rule(node)?).lhs())?;
            Some((self.store().node(node).start as usize, construct))
        });
        uses.min()
            .map(|(token, construct)| ParseError::Undecidable {
                construct: construct.to_owned(),
                token,
            })
    }

    /// Succeeds if some derivation does without approximate nonterminals.
    pub(crate) fn require_exact_derivation(&self) -> Result<(), ParseError> {
        let is_exact = self.solve(|rule| self.grammar().approximation(rule.lhs()).is_none())?;
        self.first_approximation()
            .filter(|_| !is_exact)
            .map_or(Ok(()), Err)
    }
}
