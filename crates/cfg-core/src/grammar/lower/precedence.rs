//! Precedence as a rewrite: a copy of each nonterminal for each set of operators that may stand at its edges.
//!
//! In `a * b + c` the `+` cannot lie on the left edge of the right operand of `*`. The ban holds along the whole
//! edge, and only for operators that have an operand on that side. So a loose prefix operator may still follow a
//! tight binary one (`a * not b`), and the trees that are left are those of a shift-reduce parser, which always
//! finds one unless it meets `%nonassoc`.
//!
//! As in Yacc, the rule on the left of a conflict is ranked against the *token* on its right. Where that token lies
//! inside a nonterminal, the rule has a copy for each level that the token can have: see [`leads`](super::leads).
//!
//! Each ban here is one that Yacc makes too, and a banned tree can always be turned into an allowed one of the same
//! sentence. Yacc's other decisions can lose sentences, so they are left to `forest::settle`.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::RuleCopy;
use super::leads::Lead;
use super::operators::{Operators, ends_with, starts_with};
use crate::grammar::yacc::Rank;
use crate::{
    Grammar, GrammarBuilder, LimitExceeded, Limits, Nonterminal, Resource, Rule, RuleId, Symbol,
};

/// Merging equal copies only saves space, so it is given up on a grammar where it settles slowly.
const MOST_ROUNDS: usize = 64;

/// A nonterminal, and what its place in a tree forbids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Context {
    nonterminal: Nonterminal,
    /// The nonterminal whose operators are being ranked: this one, or the one that it is a wrapper of.
    operand: Nonterminal,
    /// The loosest level allowed on the left edge.
    left: u32,
    /// The loosest level allowed on the right edge.
    right: u32,
    /// A rule that is not allowed on the right edge.
    dangling: Option<RuleId>,
    /// The level that its first token must have, where it could have several.
    lead: Option<Lead>,
}

/// For some places of a rule, the level of the token that starts there.
type Choice = SmallVec<[(usize, Lead); 1]>;

impl Context {
    fn free(nonterminal: Nonterminal) -> Self {
        Self {
            nonterminal,
            operand: nonterminal,
            left: 0,
            right: 0,
            dangling: None,
            lead: None,
        }
    }

    /// Each way to choose a lead for the places of a rule where one matters.
    fn choices(
        self,
        rule: Rule<'_>,
        operators: &Operators<'_>,
        limits: &Limits,
    ) -> Result<Vec<Choice>, LimitExceeded> {
        let mut choices = vec![Choice::new()];
        for place in 1..rule.rhs().len() {
            let follows_operand = place == 1 && operators.is_ranked_after(rule, self.operand);
            if follows_operand || operators.left_out_before(rule, place).is_some() {
                let leads = operators.leads.of_symbols(&rule.rhs()[place..]);
                limits.check(
                    Resource::GrammarSize,
                    (choices.len() * leads.len() * rule.rhs().len()) as u64,
                )?;
                let longer =
                    |choice: &Choice, lead| choice.iter().copied().chain([(place, lead)]).collect();
                choices = choices
                    .iter()
                    .flat_map(|choice| leads.iter().map(|&lead| longer(choice, lead)))
                    .collect();
            }
        }
        Ok(choices)
    }

    fn allows(self, rule: Rule<'_>, choice: &Choice, operators: &Operators<'_>) -> bool {
        let token = lead_at(choice, 1).and_then(|lead| operators.rank_of_lead(lead));
        let fits_left = token.is_none_or(|rank| rank.level >= self.left);
        let fits_right = operators
            .yielding_rank(rule)
            .is_none_or(|rank| rank.level >= self.right);
        (fits_left || !starts_with(rule, self.operand))
            && (fits_right || !ends_with(rule, self.operand))
            && self.dangling != Some(rule.id())
            && self
                .lead
                .is_none_or(|lead| operators.leads.of_symbols(rule.rhs()).contains(&lead))
    }

    fn of_child(
        self,
        (rule, choice): (Rule<'_>, &Choice),
        place: usize,
        child: Nonterminal,
        operators: &Operators<'_>,
    ) -> Self {
        let last = rule.rhs().len() - 1;
        let next_token = lead_at(choice, place + 1).and_then(|lead| operators.rank_of_lead(lead));
        let mut context = Self::free(child);
        if last == 0 && operators.wraps(self.operand, child) {
            context = Self {
                nonterminal: child,
                ..self
            };
        } else if child == self.operand && place == 0 {
            context.left = self.left;
            context.right =
                next_token.map_or(0, |token| operators.loosest_first_operand(rule, token));
        } else if child == self.operand && place == last {
            context.left = operators.rank_of_rule(rule).map_or(0, Rank::loosest_after);
            context.right = self.right;
        }
        let dangling = if place == last {
            self.dangling
        } else {
            operators.dangling_at(rule, place, next_token)
        };
        let lead = if place == 0 {
            self.lead
        } else {
            lead_at(choice, place)
        };
        Self {
            dangling: dangling.filter(|&rule| operators.can_end_with(child, rule)),
            lead: lead.filter(|_| operators.leads.of_symbols(&[child.into()]).len() > 1),
            ..context
        }
    }
}

fn lead_at(choice: &Choice, place: usize) -> Option<Lead> {
    choice
        .iter()
        .find(|chosen| chosen.0 == place)
        .map(|chosen| chosen.1)
}

/// The rules of one context. Each has the indices of the contexts of its nonterminals.
pub(super) type Expansion = Vec<(RuleId, Vec<usize>)>;

/// The rules of the rewritten grammar. The nonterminals that they need are added to `builder`.
pub(super) fn rewrite(
    grammar: &Grammar,
    builder: &mut GrammarBuilder,
    limits: &Limits,
) -> Result<Vec<RuleCopy>, LimitExceeded> {
    let (originals, expansions) = match grammar.has_yacc_levels() {
        true => explore(grammar, limits)?,
        false => super::climbing::explore(grammar, limits)?,
    };
    let leaders = first_equals(&originals, &expansions);
    let mut copies: Vec<Nonterminal> = grammar.nonterminals().collect();
    for (index, &original) in originals.iter().enumerate().skip(copies.len()) {
        let is_new = leaders[index] == index;
        copies.push(if is_new {
            copy_of(original, grammar, builder)
        } else {
            copies[leaders[index]]
        });
    }
    let mut rules = Vec::new();
    for (index, expansion) in expansions
        .iter()
        .enumerate()
        .filter(|&(index, _)| leaders[index] == index)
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
    rules[..own].sort_by_key(|copy| copy.origin);
    Ok(rules)
}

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

/// The nonterminal and the rules of each context that arises, the free ones first under their nonterminals' indices.
fn explore(
    grammar: &Grammar,
    limits: &Limits,
) -> Result<(Vec<Nonterminal>, Vec<Expansion>), LimitExceeded> {
    let operators = Operators::new(grammar, limits)?;
    let mut contexts: Vec<Context> = grammar.nonterminals().map(Context::free).collect();
    let mut indices: HashMap<Context, usize> = contexts.iter().copied().zip(0..).collect();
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
                let children = rule.rhs().iter().enumerate().filter_map(|(place, symbol)| {
                    let child =
                        context.of_child((rule, choice), place, symbol.nonterminal()?, &operators);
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

/// For each context the first one with the same trees, by Moore's refinement.
fn first_equals(originals: &[Nonterminal], expansions: &[Expansion]) -> Vec<usize> {
    let mut leaders: Vec<usize> = originals.iter().map(|original| original.index()).collect();
    for _ in 0..MOST_ROUNDS {
        let mut firsts = HashMap::new();
        let refined = expansions.iter().enumerate().map(|(index, expansion)| {
            let mut signature = vec![leaders[index]];
            for (rule, children) in expansion {
                signature.push(rule.index());
                signature.extend(children.iter().map(|&child| leaders[child]));
            }
            *firsts.entry(signature).or_insert(index)
        });
        let refined: Vec<usize> = refined.collect();
        if refined == leaders {
            return leaders;
        }
        leaders = refined;
    }
    (0..originals.len()).collect()
}
