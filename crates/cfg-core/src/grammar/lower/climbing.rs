//! [ANTLR's precedence](crate::grammar::antlr) as a grammar rewrite: a nonterminal gets a copy for each set of
//! operators that may appear at its edges.
//!
//! ANTLR parses a left-recursive nonterminal by precedence climbing. Each application of a left-recursive rule is one
//! iteration of a loop, and a call has a minimum precedence, which forbids looser iterations along its left edge. That
//! alone is ambiguous: in `1 + 2 * 3` the `*` could be an iteration of the operand `2`, or of the whole. ANTLR's loops
//! are greedy, so the innermost call that may take an iteration does. Hence the second restriction: along the right
//! edge of what precedes an iteration, no operand may have a minimum precedence that would let it take that iteration.
//! Moving the iteration inward turns a forbidden tree into an allowed one, so no sentence is lost.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::precedence::Expansion;
use crate::grammar::antlr::{RulePrecedence, is_left_recursive, rule_precedences};
use crate::{Grammar, LimitExceeded, Limits, Nonterminal, Resource, Rule};

/// A nonterminal, and the restrictions that its position in a tree puts on it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ClimbingContext {
    nonterminal: Nonterminal,
    /// The minimum precedence of an iteration on its left edge.
    min_precedence: u32,
    /// The precedence of the iteration that follows it, or 0.
    next_precedence: u32,
}

impl ClimbingContext {
    /// Returns the context with no restrictions.
    fn unrestricted(nonterminal: Nonterminal) -> Self {
        Self {
            nonterminal,
            min_precedence: 0,
            next_precedence: 0,
        }
    }

    /// Returns whether a rule with this precedence may be applied here.
    fn allows(self, rule: Rule<'_>, precedence: RulePrecedence) -> bool {
        (!is_left_recursive(rule) || precedence.level >= self.min_precedence)
            && precedence
                .operand_min_precedence
                .is_none_or(|min_precedence| min_precedence > self.next_precedence)
    }

    /// Returns the context of the child at `position`, or `None` if the child is unrestricted.
    fn of_child(
        self,
        rule: Rule<'_>,
        precedence: Option<RulePrecedence>,
        position: usize,
    ) -> Option<Self> {
        if position == 0 && is_left_recursive(rule) {
            let next_precedence = precedence.map_or(0, |precedence| precedence.level);
            return Some(Self {
                next_precedence,
                ..self
            });
        }
        let min_precedence = precedence?.operand_min_precedence?;
        (position + 1 == rule.rhs().len()).then_some(Self {
            min_precedence,
            ..self
        })
    }

    /// Returns a canonical context with the same trees. With binary operators alone, the stricter of the two
    /// restrictions implies the other. Using that keeps the number of contexts linear in the number of operators.
    fn simplified(mut self, unary: &UnaryOperators) -> Self {
        if unary.has_iteration_without_precedence {
            return self;
        }
        let mut allowed_suffixes = unary.suffixes.range(self.min_precedence..);
        let loosest_suffix = allowed_suffixes.next().copied().unwrap_or(u32::MAX);
        let mut banned_prefixes = unary.prefixes.range(..=self.next_precedence);
        let tightest_banned_prefix = banned_prefixes.next_back().copied().unwrap_or(0);
        if self.min_precedence > self.next_precedence {
            self.next_precedence = tightest_banned_prefix;
        } else {
            self.min_precedence = self.next_precedence.min(loosest_suffix);
        }
        self
    }
}

/// The levels of one nonterminal's prefix and suffix operators.
#[derive(Default)]
struct UnaryOperators {
    prefixes: BTreeSet<u32>,
    suffixes: BTreeSet<u32>,
    has_iteration_without_precedence: bool,
}

impl UnaryOperators {
    fn new(
        nonterminal: Nonterminal,
        grammar: &Grammar,
        rule_precedences: &[Option<RulePrecedence>],
    ) -> Self {
        let mut unary = Self::default();
        for rule in grammar.rules_of(nonterminal) {
            match (is_left_recursive(rule), rule_precedences[rule.id().index()]) {
                (true, None) => unary.has_iteration_without_precedence = true,
                (true, Some(precedence)) if precedence.operand_min_precedence.is_none() => {
                    unary.suffixes.insert(precedence.level);
                }
                // The minimum precedence of a prefix operator's operand is the operator's own level.
                (false, Some(precedence)) => {
                    unary.prefixes.extend(precedence.operand_min_precedence)
                }
                _ => {}
            }
        }
        unary
    }
}

/// Finds all contexts that can arise. Returns the nonterminal and the rules of each. The unrestricted contexts come
/// first, at the indices of their nonterminals.
pub(super) fn explore(
    grammar: &Grammar,
    limits: &Limits,
) -> Result<(Vec<Nonterminal>, Vec<Expansion>), LimitExceeded> {
    let rule_precedences = rule_precedences(grammar);
    let unary_of = |nonterminal| UnaryOperators::new(nonterminal, grammar, &rule_precedences);
    let unary: Vec<_> = grammar.nonterminals().map(unary_of).collect();
    let mut contexts: Vec<ClimbingContext> = grammar
        .nonterminals()
        .map(ClimbingContext::unrestricted)
        .collect();
    let mut indices: HashMap<ClimbingContext, usize> = contexts.iter().copied().zip(0..).collect();
    let mut expansions = Vec::new();
    let mut size = 0;
    while let Some(&context) = contexts.get(expansions.len()) {
        let mut expansion = Vec::new();
        for rule in grammar.rules_of(context.nonterminal) {
            let precedence = rule_precedences[rule.id().index()];
            if precedence.is_some_and(|precedence| !context.allows(rule, precedence)) {
                continue;
            }
            size += 1 + rule.rhs().len() as u64;
            limits.check(Resource::GrammarSize, size)?;
            let children = rule
                .rhs()
                .iter()
                .enumerate()
                .filter_map(|(position, symbol)| {
                    let unrestricted_index = symbol.nonterminal()?.index();
                    let Some(child) = context.of_child(rule, precedence, position) else {
                        return Some(unrestricted_index);
                    };
                    if let Some(&known) = indices.get(&child) {
                        return Some(known);
                    }
                    let simplified = child.simplified(&unary[child.nonterminal.index()]);
                    let index = *indices.entry(simplified).or_insert_with(|| {
                        contexts.push(simplified);
                        contexts.len() - 1
                    });
                    indices.insert(child, index);
                    Some(index)
                });
            expansion.push((rule.id(), children.collect()));
        }
        expansions.push(expansion);
    }
    let originals = contexts.iter().map(|context| context.nonterminal);
    Ok((originals.collect(), expansions))
}
