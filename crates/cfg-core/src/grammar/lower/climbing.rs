//! [ANTLR's precedence](crate::antlr) as a rewrite: a copy of a nonterminal for each set of operators that may stand at
//! its edges.
//!
//! A phrase's floor bans the looser rounds along its left edge. That alone is ambiguous: in `1 + 2 * 3` the `*` could
//! be a round of the operand `2`, or of the whole. ANTLR's loops are greedy, so the innermost phrase that may take a
//! round does. Hence the second ban: along the right edge of what a round follows, no operand has a floor that would
//! let it take that round. Moving the round inward turns a banned tree into an allowed one, so no sentence is lost.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::precedence::Expansion;
use crate::grammar::antlr::{RulePrecedence, is_left_recursive, rule_precedences};
use crate::{Grammar, LimitExceeded, Limits, Nonterminal, Resource, Rule};

/// A nonterminal, and what its place in a tree forbids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Context {
    nonterminal: Nonterminal,
    /// The loosest level of a round on its left edge.
    floor: u32,
    /// The level of the round that follows it, or 0.
    follower: u32,
}

impl Context {
    fn free(nonterminal: Nonterminal) -> Self {
        Self {
            nonterminal,
            floor: 0,
            follower: 0,
        }
    }

    fn allows(self, rule: Rule<'_>, rank: RulePrecedence) -> bool {
        (!is_left_recursive(rule) || rank.level >= self.floor)
            && rank
                .operand_min_precedence
                .is_none_or(|floor| floor > self.follower)
    }

    fn of_child(self, rule: Rule<'_>, rank: Option<RulePrecedence>, place: usize) -> Option<Self> {
        if place == 0 && is_left_recursive(rule) {
            let follower = rank.map_or(0, |rank| rank.level);
            return Some(Self { follower, ..self });
        }
        let floor = rank?.operand_min_precedence?;
        (place + 1 == rule.rhs().len()).then_some(Self { floor, ..self })
    }

    /// A context with the same trees. Among binary operators alone the stricter ban implies the other, and saying so
    /// keeps the number of contexts linear in theirs.
    fn simplified(mut self, unary: &UnaryOperators) -> Self {
        if unary.has_unranked_round {
            return self;
        }
        let mut allowed_suffixes = unary.suffixes.range(self.floor..);
        let loosest_suffix = allowed_suffixes.next().copied().unwrap_or(u32::MAX);
        let mut banned_prefixes = unary.prefixes.range(..=self.follower);
        let tightest_banned_prefix = banned_prefixes.next_back().copied().unwrap_or(0);
        if self.floor > self.follower {
            self.follower = tightest_banned_prefix;
        } else {
            self.floor = self.follower.min(loosest_suffix);
        }
        self
    }
}

/// The levels of one nonterminal's prefix and suffix operators.
#[derive(Default)]
struct UnaryOperators {
    prefixes: BTreeSet<u32>,
    suffixes: BTreeSet<u32>,
    has_unranked_round: bool,
}

impl UnaryOperators {
    fn of(
        nonterminal: Nonterminal,
        grammar: &Grammar,
        rule_precedences: &[Option<RulePrecedence>],
    ) -> Self {
        let mut unary = Self::default();
        for rule in grammar.rules_of(nonterminal) {
            match (is_left_recursive(rule), rule_precedences[rule.id().index()]) {
                (true, None) => unary.has_unranked_round = true,
                (true, Some(rank)) if rank.operand_min_precedence.is_none() => {
                    unary.suffixes.insert(rank.level);
                }
                // The floor of a prefix operator's operand is its own level.
                (false, Some(rank)) => unary.prefixes.extend(rank.operand_min_precedence),
                _ => {}
            }
        }
        unary
    }
}

/// The nonterminal and the rules of each context that arises, the free ones first under their nonterminals' indices.
pub(super) fn explore(
    grammar: &Grammar,
    limits: &Limits,
) -> Result<(Vec<Nonterminal>, Vec<Expansion>), LimitExceeded> {
    let rule_precedences = rule_precedences(grammar);
    let unary_of = |nonterminal| UnaryOperators::of(nonterminal, grammar, &rule_precedences);
    let unary: Vec<_> = grammar.nonterminals().map(unary_of).collect();
    let mut contexts: Vec<Context> = grammar.nonterminals().map(Context::free).collect();
    let mut indices: HashMap<Context, usize> = contexts.iter().copied().zip(0..).collect();
    let mut expansions = Vec::new();
    let mut size = 0;
    while let Some(&context) = contexts.get(expansions.len()) {
        let mut expansion = Vec::new();
        for rule in grammar.rules_of(context.nonterminal) {
            let rank = rule_precedences[rule.id().index()];
            if rank.is_some_and(|rank| !context.allows(rule, rank)) {
                continue;
            }
            size += 1 + rule.rhs().len() as u64;
            limits.check(Resource::GrammarSize, size)?;
            let children = rule.rhs().iter().enumerate().filter_map(|(place, symbol)| {
                let free_index = symbol.nonterminal()?.index();
                let Some(child) = context.of_child(rule, rank, place) else {
                    return Some(free_index);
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
