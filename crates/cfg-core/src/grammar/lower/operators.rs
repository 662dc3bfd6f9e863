//! Which rules are operators, and how tightly each of their ends binds.

use hashbrown::{HashMap, HashSet};

use super::first_levels::{FirstLevel, FirstLevels, NO_LEVEL};
use crate::grammar::yacc::{Precedence, Precedences};
use crate::{
    Associativity, Grammar, LimitExceeded, Limits, Lists, Nonterminal, Resource, Rule, RuleId,
    Symbol,
};

/// What the precedence rewrite needs to know about a grammar's operators.
pub(super) struct Operators<'g> {
    grammar: &'g Grammar,
    precedences: Precedences,
    pub(super) first_levels: FirstLevels,
    /// Pairs of an operand's nonterminal and a *wrapper* of it: a nonterminal that it reaches by unit rules and that
    /// leads to its operators, as `E` reaches `Sum` in `E -> Sum` and `Sum -> E '+' E`.
    wrappers: HashSet<(Nonterminal, Nonterminal)>,
    /// The nonterminals that are the last operand of a rule with a precedence. Only their operators can be in conflict.
    last_operands: HashSet<Nonterminal>,
    /// For the dangling else: maps a position in a rule such as `if C then S else S` to the rule `if C then S`, which
    /// may not end the `S` at that position.
    dangling: HashMap<(RuleId, usize), RuleId>,
    /// For an optional part such as `Else -> 'else' S | %prec BARE`, its empty rule and that rule's precedence.
    optional_parts: HashMap<Nonterminal, (RuleId, Precedence)>,
    /// Pairs of the left side of a dangling or empty rule, and a nonterminal that can end with it.
    endings: HashSet<(Nonterminal, Nonterminal)>,
}

/// Returns whether a rule has several symbols, of which `operand` is the first.
pub(super) fn starts_with(rule: Rule<'_>, operand: Nonterminal) -> bool {
    rule.rhs().len() > 1 && rule.rhs()[0] == operand.into()
}

/// Returns whether a rule has several symbols, of which `operand` is the last.
pub(super) fn ends_with(rule: Rule<'_>, operand: Nonterminal) -> bool {
    rule.rhs().len() > 1 && rule.rhs().last() == Some(&operand.into())
}

/// Returns whether Yacc prefers shifting a token to reducing by a rule.
fn prefers_shift(token: Precedence, rule: Precedence) -> bool {
    rule.level < token.min_level_to_reduce() && token.level >= rule.min_level_to_shift()
}

impl<'g> Operators<'g> {
    pub(super) fn new(grammar: &'g Grammar, limits: &Limits) -> Result<Self, LimitExceeded> {
        let precedences = Precedences::new(grammar);
        let mut operators = Self {
            grammar,
            first_levels: FirstLevels::new(grammar, &precedences, limits)?,
            precedences,
            wrappers: HashSet::new(),
            last_operands: HashSet::new(),
            dangling: HashMap::new(),
            optional_parts: HashMap::new(),
            endings: HashSet::new(),
        };
        operators.find_wrappers(limits)?;
        operators.find_dangling(limits)?;
        Ok(operators)
    }

    /// Returns the precedence with this level, or `None` for [`NO_LEVEL`].
    pub(super) fn precedence_of_level(&self, first_level: FirstLevel) -> Option<Precedence> {
        let declared = self
            .grammar
            .precedence_levels()
            .get(first_level.checked_sub(1)? as usize)?;
        Some(Precedence {
            level: first_level,
            associativity: declared.associativity(),
        })
    }

    /// Returns the precedence that Yacc gives a rule.
    pub(super) fn precedence_of_rule(&self, rule: Rule<'_>) -> Option<Precedence> {
        self.precedences.of_rule(rule)
    }

    /// Returns the precedence that a token must beat to take a rule's last operand as its own first operand.
    ///
    /// A ternary operator whose last terminal has no precedence uses that of its first terminal. Yacc gives it none,
    /// and so lets every token take the operand; this only drops trees that Yacc does not build either.
    pub(super) fn right_precedence(&self, rule: Rule<'_>) -> Option<Precedence> {
        let is_infix = rule.precedence().is_none() && rule.rhs().first() == rule.rhs().last();
        let first_operator = || self.precedences.of_terminal(rule.rhs().get(1)?.terminal()?);
        self.precedence_of_rule(rule)
            .or_else(|| first_operator().filter(|_| is_infix))
    }

    /// Returns the minimum level of a rule that may end the first operand of `rule`, when `token` comes next.
    ///
    /// `%nonassoc` rejects only where a rule is itself that operator, by its token or by its `%prec`. Where the token
    /// merely starts an argument, as in `E -> E E`, the sentence is kept, and groups to the left.
    pub(super) fn min_level_of_first_operand(&self, rule: Rule<'_>, token: Precedence) -> u32 {
        let is_operator = rule.rhs()[1].terminal().is_some()
            || self
                .precedence_of_rule(rule)
                .is_some_and(|own| own.level == token.level);
        match token.associativity {
            Associativity::NonAssociative if !is_operator => token.level,
            _ => token.min_level_to_reduce(),
        }
    }

    /// Returns whether the precedence of the token after a rule's first operand can matter.
    pub(super) fn next_token_matters(&self, rule: Rule<'_>, operand: Nonterminal) -> bool {
        starts_with(rule, operand) && self.last_operands.contains(&operand)
    }

    /// Returns whether a unit rule from `operand`, or from one of its wrappers, to `next` leads on to its operators.
    pub(super) fn wraps(&self, operand: Nonterminal, next: Nonterminal) -> bool {
        // The operators of two different nonterminals are never compared, since that could lose a sentence.
        next == operand
            || (self.wrappers.contains(&(operand, next)) && !self.wrappers.contains(&(next, next)))
    }

    /// If the symbol at `position` is an optional part, and the symbol before it can end with that part too, returns
    /// the part's empty rule and that rule's precedence.
    pub(super) fn ambiguous_optional_at(
        &self,
        rule: Rule<'_>,
        position: usize,
    ) -> Option<(RuleId, Precedence)> {
        let &(empty, precedence) = self
            .optional_parts
            .get(&rule.rhs().get(position)?.nonterminal()?)?;
        let before = rule.rhs()[..position].last()?.nonterminal()?;
        self.can_end_with(before, empty)
            .then_some((empty, precedence))
    }

    /// Returns the rule that may not end the nonterminal at `position`, when the token after it has the precedence
    /// `next`.
    pub(super) fn dangling_at(
        &self,
        rule: Rule<'_>,
        position: usize,
        next: Option<Precedence>,
    ) -> Option<RuleId> {
        let optional = || {
            let (empty, precedence) = self.ambiguous_optional_at(rule, position + 1)?;
            prefers_shift(next?, precedence).then_some(empty)
        };
        self.dangling
            .get(&(rule.id(), position))
            .copied()
            .or_else(optional)
    }

    /// Returns whether a derivation of `nonterminal` can end with a dangling or empty rule.
    pub(super) fn can_end_with(&self, nonterminal: Nonterminal, rule: RuleId) -> bool {
        self.endings
            .contains(&(self.grammar.rule(rule).lhs(), nonterminal))
    }

    /// Fills `last_operands` and `wrappers`.
    fn find_wrappers(&mut self, limits: &Limits) -> Result<(), LimitExceeded> {
        let long = self.grammar.rules().filter(|rule| rule.rhs().len() > 1);
        let last_operand = |rule: Rule<'_>| {
            self.right_precedence(rule)?;
            Some((rule.rhs().last()?.nonterminal()?, rule.lhs()))
        };
        let mut owners: Vec<_> = long.clone().filter_map(last_operand).collect();
        let is_unit = |rule: Rule<'_>| rule.rhs().len() == 1;
        let reached = self.close_upwards(owners.clone(), is_unit, limits)?;
        // An operand counts if the rule that ends with it belongs to the operand itself, directly or through unit
        // rules.
        let last_operands: HashSet<_> = reached
            .iter()
            .filter(|pair| pair.0 == pair.1)
            .map(|pair| pair.0)
            .collect();
        for rule in long {
            let has_precedence = self
                .first_levels
                .of_symbols(&rule.rhs()[1..])
                .iter()
                .any(|&first_level| first_level != NO_LEVEL);
            let first = rule.rhs()[0]
                .nonterminal()
                .filter(|first| has_precedence && last_operands.contains(first));
            owners.extend(first.map(|operand| (operand, rule.lhs())));
        }
        self.wrappers = self.close_upwards(owners, is_unit, limits)?;
        self.last_operands = last_operands;
        Ok(())
    }

    /// Fills `dangling`, `optional_parts` and `endings`.
    fn find_dangling(&mut self, limits: &Limits) -> Result<(), LimitExceeded> {
        let mut short_rules = HashMap::new();
        let mut owners = Vec::new();
        for rule in self.grammar.rules() {
            let Some(precedence) = self.precedence_of_rule(rule) else {
                continue;
            };
            match rule.rhs() {
                [] => {
                    self.optional_parts
                        .insert(rule.lhs(), (rule.id(), precedence));
                    owners.push((rule.lhs(), rule.lhs()));
                }
                [_, .., Symbol::Nonterminal(_)] => {
                    short_rules.insert((rule.lhs(), rule.rhs()), (rule.id(), precedence));
                }
                _ => {}
            }
        }
        // Look for a rule that extends a shorter rule of the same nonterminal by a token that Yacc prefers to shift.
        let lengths: HashSet<_> = short_rules
            .keys()
            .map(|(lhs, rhs)| (*lhs, rhs.len()))
            .collect();
        for rule in self.grammar.rules() {
            for (length, next) in rule.rhs().iter().enumerate() {
                if let Some(next) = next
                    .terminal()
                    .and_then(|next| self.precedences.of_terminal(next))
                    && lengths.contains(&(rule.lhs(), length))
                    && let Some(&(short, precedence)) =
                        short_rules.get(&(rule.lhs(), &rule.rhs()[..length]))
                    && prefers_shift(next, precedence)
                {
                    self.dangling.insert((rule.id(), length - 1), short);
                    owners.push((rule.lhs(), rule.lhs()));
                }
            }
        }
        self.endings = self.close_upwards(owners, |_| true, limits)?;
        Ok(())
    }

    /// Computes a closure of pairs of a key and a nonterminal: if a `wanted` rule ends with the nonterminal, the key is
    /// paired with the rule's left side too.
    fn close_upwards(
        &self,
        mut pending: Vec<(Nonterminal, Nonterminal)>,
        wanted: impl Fn(Rule<'_>) -> bool,
        limits: &Limits,
    ) -> Result<HashSet<(Nonterminal, Nonterminal)>, LimitExceeded> {
        let edges = self.grammar.rules().filter(|&rule| wanted(rule));
        let edges =
            edges.filter_map(|rule| Some((rule.rhs().last()?.nonterminal()?.index(), rule.lhs())));
        let parents = Lists::grouped(self.grammar.nonterminal_count(), edges);
        let (mut found, mut steps) = (HashSet::new(), 0);
        while let Some((key, nonterminal)) = pending.pop() {
            if found.insert((key, nonterminal)) {
                pending.extend(
                    parents[nonterminal.index()]
                        .iter()
                        .map(|&parent| (key, parent)),
                );
                steps += parents[nonterminal.index()].len() as u64;
                limits.check(Resource::GrammarSize, steps)?;
            }
        }
        Ok(found)
    }
}
