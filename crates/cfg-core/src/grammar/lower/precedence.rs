//! Yacc's precedence as a grammar rewrite: a nonterminal gets a copy for each set of operators that may appear at its
//! edges.
//!
//! In `a * b + c` the `+` cannot lie on the left edge of the right operand of `*`. The restriction holds along the
//! whole edge, and only for operators that have an operand on that side. So a loose prefix operator may still follow a
//! tight binary one (`a * not b`). The remaining trees are those of a shift-reduce parser, which always finds one
//! unless it meets `%nonassoc`.
//!
//! As in Yacc, the rule on the left of a conflict is compared with the *token* on its right. Where that token lies
//! inside a nonterminal, the rule has a copy for each level that the token can have: see
//! [`first_levels`](super::first_levels).
//!
//! Yacc makes each of these restrictions too, and a forbidden tree can always be turned into an allowed one of the same
//! sentence. Yacc's other decisions can lose sentences, so they are left to `forest::disambiguate`.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::RuleCopy;
use super::first_levels::FirstLevel;
use super::operators::{Operators, ends_with, starts_with};
use crate::base::sort::CompactSort;
use crate::grammar::yacc::Precedence;
use crate::{
    Grammar, GrammarBuilder, LimitExceeded, Limits, Nonterminal, Resource, Rule, RuleId, Symbol,
};

/// Merging equivalent copies only saves space, so it is abandoned if it has not converged after this many iterations.
const MAX_ITERATIONS: usize = 64;

/// A nonterminal, and the restrictions that its position in a tree puts on it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PrecedenceContext {
    nonterminal: Nonterminal,
    /// The nonterminal whose operators are being compared: this one, or the one that it is a wrapper of.
    operand: Nonterminal,
    /// The minimum precedence level on the left edge.
    min_left: u32,
    /// The minimum precedence level on the right edge.
    min_right: u32,
    /// A rule that is not allowed on the right edge.
    dangling: Option<RuleId>,
    /// The level that its first token must have, where it could have several.
    first_level: Option<FirstLevel>,
}

/// For some positions of a rule, the level that is assumed for the token that starts there.
type LevelChoice = SmallVec<[(usize, FirstLevel); 1]>;

impl PrecedenceContext {
    /// Returns the context with no restrictions.
    fn unrestricted(nonterminal: Nonterminal) -> Self {
        Self {
            nonterminal,
            operand: nonterminal,
            min_left: 0,
            min_right: 0,
            dangling: None,
            first_level: None,
        }
    }

    /// Returns every combination of first-token levels for the positions of a rule where the level matters.
    fn choices(
        self,
        rule: Rule<'_>,
        operators: &Operators<'_>,
        limits: &Limits,
    ) -> Result<Vec<LevelChoice>, LimitExceeded> {
        let mut choices = vec![LevelChoice::new()];
        for position in 1..rule.rhs().len() {
            let follows_operand = position == 1 && operators.next_token_matters(rule, self.operand);
            if follows_operand || operators.ambiguous_optional_at(rule, position).is_some() {
                let first_levels = operators.first_levels.of_symbols(&rule.rhs()[position..]);
                limits.check(
                    Resource::GrammarSize,
                    (choices.len() * first_levels.len() * rule.rhs().len()) as u64,
                )?;
                let longer = |choice: &LevelChoice, first_level| {
                    choice
                        .iter()
                        .copied()
                        .chain([(position, first_level)])
                        .collect()
                };
                choices = choices
                    .iter()
                    .flat_map(|choice| {
                        first_levels
                            .iter()
                            .map(|&first_level| longer(choice, first_level))
                    })
                    .collect();
            }
        }
        Ok(choices)
    }

    /// Returns whether a rule may be applied here, with the levels that `choice` assumes.
    fn allows(self, rule: Rule<'_>, choice: &LevelChoice, operators: &Operators<'_>) -> bool {
        let token =
            level_at(choice, 1).and_then(|first_level| operators.precedence_of_level(first_level));
        let fits_left = token.is_none_or(|precedence| precedence.level >= self.min_left);
        let fits_right = operators
            .right_precedence(rule)
            .is_none_or(|precedence| precedence.level >= self.min_right);
        (fits_left || !starts_with(rule, self.operand))
            && (fits_right || !ends_with(rule, self.operand))
            && self.dangling != Some(rule.id())
            && self.first_level.is_none_or(|first_level| {
                operators
                    .first_levels
                    .of_symbols(rule.rhs())
                    .contains(&first_level)
            })
    }

    /// Returns the context of the nonterminal `child` at a position of a rule.
    fn of_child(
        self,
        (rule, choice): (Rule<'_>, &LevelChoice),
        position: usize,
        child: Nonterminal,
        operators: &Operators<'_>,
    ) -> Self {
        let last = rule.rhs().len() - 1;
        let next_token = level_at(choice, position + 1)
            .and_then(|first_level| operators.precedence_of_level(first_level));
        let mut context = Self::unrestricted(child);
        // A unit rule passes the restrictions on unchanged. An operand at one end of the rule inherits the restriction
        // on that edge, and gets a new one on its inner edge.
        if last == 0 && operators.wraps(self.operand, child) {
            context = Self {
                nonterminal: child,
                ..self
            };
        } else if child == self.operand && position == 0 {
            context.min_left = self.min_left;
            context.min_right =
                next_token.map_or(0, |token| operators.min_level_of_first_operand(rule, token));
        } else if child == self.operand && position == last {
            context.min_left = operators
                .precedence_of_rule(rule)
                .map_or(0, Precedence::min_level_to_shift);
            context.min_right = self.min_right;
        }
        let dangling = if position == last {
            self.dangling
        } else {
            operators.dangling_at(rule, position, next_token)
        };
        let first_level = if position == 0 {
            self.first_level
        } else {
            level_at(choice, position)
        };
        // Drop the restrictions that cannot matter to the child, so that fewer contexts arise.
        Self {
            dangling: dangling.filter(|&rule| operators.can_end_with(child, rule)),
            first_level: first_level
                .filter(|_| operators.first_levels.of_symbols(&[child.into()]).len() > 1),
            ..context
        }
    }
}

fn level_at(choice: &LevelChoice, position: usize) -> Option<FirstLevel> {
    choice
        .iter()
        .find(|chosen| chosen.0 == position)
        .map(|chosen| chosen.1)
}

/// The rules of one context. Each has the indices of the contexts of its nonterminals.
pub(super) type Expansion = Vec<(RuleId, Vec<usize>)>;

/// Returns the rules of the rewritten grammar, and adds the nonterminals that they need to `builder`.
pub(super) fn rewrite(
    grammar: &Grammar,
    builder: &mut GrammarBuilder,
    limits: &Limits,
) -> Result<Vec<RuleCopy>, LimitExceeded> {
    let (originals, expansions) = match grammar.has_yacc_levels() {
        true => explore(grammar, limits)?,
        false => super::climbing::explore(grammar, limits)?,
    };
    let representatives = find_representatives(&originals, &expansions);
    let mut copies: Vec<Nonterminal> = grammar.nonterminals().collect();
    for (index, &original) in originals.iter().enumerate().skip(copies.len()) {
        let is_new = representatives[index] == index;
        copies.push(if is_new {
            copy_of(original, grammar, builder)
        } else {
            copies[representatives[index]]
        });
    }
    let mut rules = Vec::new();
    for (index, expansion) in expansions
        .iter()
        .enumerate()
        .filter(|&(index, _)| representatives[index] == index)
    {
        for (origin, children) in expansion {
            let mut rhs = grammar.rule(*origin).rhs().to_vec();
            let nonterminals = rhs
                .iter_mut()
                .filter(|symbol| matches!(symbol, Symbol::Nonterminal(_)));
            nonterminals
                .zip(children)
                .for_each(|(symbol, &child)| *symbol = copies[child].into());
            rules.push(RuleCopy {
                origin: *origin,
                lhs: copies[index],
                rhs,
            });
        }
    }
    // The user's own nonterminals come first, with their rules in the user's order.
    let own = expansions[..grammar.nonterminal_count()]
        .iter()
        .map(Vec::len)
        .sum();
    rules[..own].compact_sort_by_key(|copy| copy.origin);
    Ok(rules)
}

/// Adds a new nonterminal with the properties of `original`.
fn copy_of(original: Nonterminal, grammar: &Grammar, builder: &mut GrammarBuilder) -> Nonterminal {
    let copy = builder.fresh_nonterminal(grammar.name(original));
    if grammar.is_helper(original) {
        builder.mark_helper(copy);
    }
    if let Some(description) = grammar.approximation(original) {
        builder.mark_approximate(copy, description);
    }
    copy
}

/// Finds all contexts that can arise. Returns the nonterminal and the rules of each. The unrestricted contexts come
/// first, at the indices of their nonterminals.
fn explore(
    grammar: &Grammar,
    limits: &Limits,
) -> Result<(Vec<Nonterminal>, Vec<Expansion>), LimitExceeded> {
    let operators = Operators::new(grammar, limits)?;
    let mut contexts: Vec<PrecedenceContext> = grammar
        .nonterminals()
        .map(PrecedenceContext::unrestricted)
        .collect();
    let mut indices: HashMap<PrecedenceContext, usize> =
        contexts.iter().copied().zip(0..).collect();
    let mut expansions = Vec::new();
    let mut size = 0;
    while let Some(&context) = contexts.get(expansions.len()) {
        let mut expansion = Vec::new();
        for rule in grammar.rules_of(context.nonterminal) {
            let choices = context.choices(rule, &operators, limits)?;
            for choice in choices
                .iter()
                .filter(|choice| context.allows(rule, choice, &operators))
            {
                size += 1 + rule.rhs().len() as u64;
                limits.check(Resource::GrammarSize, size)?;
                let children = rule
                    .rhs()
                    .iter()
                    .enumerate()
                    .filter_map(|(position, symbol)| {
                        let child = context.of_child(
                            (rule, choice),
                            position,
                            symbol.nonterminal()?,
                            &operators,
                        );
                        Some(*indices.entry(child).or_insert_with(|| {
                            contexts.push(child);
                            contexts.len() - 1
                        }))
                    });
                expansion.push((rule.id(), children.collect()));
            }
        }
        expansions.push(expansion);
    }
    let originals = contexts.iter().map(|context| context.nonterminal);
    Ok((originals.collect(), expansions))
}

/// Returns for each context the first one with the same trees, by Moore's partition refinement.
fn find_representatives(originals: &[Nonterminal], expansions: &[Expansion]) -> Vec<usize> {
    let mut representatives: Vec<usize> =
        originals.iter().map(|original| original.index()).collect();
    for _ in 0..MAX_ITERATIONS {
        let mut firsts = HashMap::new();
        let refined = expansions.iter().enumerate().map(|(index, expansion)| {
            let mut signature = vec![representatives[index]];
            for (rule, children) in expansion {
                signature.push(rule.index());
                signature.extend(children.iter().map(|&child| representatives[child]));
            }
            *firsts.entry(signature).or_insert(index)
        });
        let refined: Vec<usize> = refined.collect();
        if refined == representatives {
            return representatives;
        }
        representatives = refined;
    }
    (0..originals.len()).collect()
}
