//! Which rules are operators, and how tightly each of their ends binds.

use hashbrown::{HashMap, HashSet};

use super::leads::{Lead, Leads, UNRANKED};
use crate::grammar::yacc::{Rank, Ranks};
use crate::{
    Associativity, Grammar, LimitExceeded, Limits, Lists, Nonterminal, Resource, Rule, RuleId,
    Symbol,
};

pub(super) struct Operators<'g> {
    grammar: &'g Grammar,
    ranks: Ranks,
    pub(super) leads: Leads,
    /// Pairs of an operand's nonterminal and one that it reaches by unit rules on the way to its operators, as
    /// `E` reaches `Sum` in `E -> Sum` and `Sum -> E '+' E`.
    wrappers: HashSet<(Nonterminal, Nonterminal)>,
    /// The nonterminals that end some rule with a level, as its operand. Only their operators can meet in a conflict.
    last_operands: HashSet<Nonterminal>,
    /// For a place in a rule such as `if C then S else S`, the rule `if C then S` that may not end the `S` there.
    dangling: HashMap<(RuleId, usize), RuleId>,
    /// For an optional part such as `Else -> 'else' S | %prec BARE`, its empty rule and the level of that.
    left_out: HashMap<Nonterminal, (RuleId, Rank)>,
    /// Pairs of the left side of a dangling or empty rule, and a nonterminal that can end with it.
    endings: HashSet<(Nonterminal, Nonterminal)>,
}

pub(super) fn starts_with(rule: Rule<'_>, operand: Nonterminal) -> bool {
    rule.rhs().len() > 1 && rule.rhs()[0] == operand.into()
}

pub(super) fn ends_with(rule: Rule<'_>, operand: Nonterminal) -> bool {
    rule.rhs().len() > 1 && rule.rhs().last() == Some(&operand.into())
}

/// Whether Yacc shifts a token sooner than reduce by a rule.
fn beats(token: Rank, rule: Rank) -> bool {
    rule.level < token.loosest_before() && token.level >= rule.loosest_after()
}

impl<'g> Operators<'g> {
    pub(super) fn new(grammar: &'g Grammar, limits: &Limits) -> Result<Self, LimitExceeded> {
        let ranks = Ranks::of(grammar);
        let mut operators = Self {
            grammar,
            leads: Leads::of(grammar, &ranks, limits)?,
            ranks,
            wrappers: HashSet::new(),
            last_operands: HashSet::new(),
            dangling: HashMap::new(),
            left_out: HashMap::new(),
            endings: HashSet::new(),
        };
        operators.find_wrappers(limits)?;
        operators.find_dangling(limits)?;
        Ok(operators)
    }

    pub(super) fn rank_of_lead(&self, lead: Lead) -> Option<Rank> {
        let declared = self
            .grammar
            .precedence_levels()
            .get(lead.checked_sub(1)? as usize)?;
        Some(Rank {
            level: lead,
            associativity: declared.associativity(),
        })
    }

    /// The level with which a rule resists a token that would go on with its last operand.
    pub(super) fn rank_of_rule(&self, rule: Rule<'_>) -> Option<Rank> {
        self.ranks.of_rule(rule)
    }

    /// The level below which a token takes a rule's last operand for itself.
    ///
    /// A ternary whose last terminal has no level goes by its first operator. Yacc gives it no level, and so lets every
    /// token take the operand; this only drops trees that Yacc does not build either.
    pub(super) fn yielding_rank(&self, rule: Rule<'_>) -> Option<Rank> {
        let is_infix = rule.precedence().is_none() && rule.rhs().first() == rule.rhs().last();
        let first_operator = || self.ranks.of_terminal(rule.rhs().get(1)?.terminal()?);
        self.rank_of_rule(rule)
            .or_else(|| first_operator().filter(|_| is_infix))
    }

    /// The loosest level that may end a rule's first operand, before a token of some rank.
    ///
    /// `%nonassoc` rejects only where a rule is itself that operator, by its token or by its `%prec`. Where the token
    /// merely starts an argument, as in `E -> E E`, the sentence is kept, and groups to the left.
    pub(super) fn loosest_first_operand(&self, rule: Rule<'_>, token: Rank) -> u32 {
        let is_operator = rule.rhs()[1].terminal().is_some()
            || self
                .rank_of_rule(rule)
                .is_some_and(|own| own.level == token.level);
        match token.associativity {
            Associativity::NonAssociative if !is_operator => token.level,
            _ => token.loosest_before(),
        }
    }

    /// Whether the token after a rule's first operand can matter.
    pub(super) fn is_ranked_after(&self, rule: Rule<'_>, operand: Nonterminal) -> bool {
        starts_with(rule, operand) && self.last_operands.contains(&operand)
    }

    /// Whether a unit rule from `operand`, or from one of its wrappers, to `next` leads on to its operators.
    pub(super) fn wraps(&self, operand: Nonterminal, next: Nonterminal) -> bool {
        // The operators of two nonterminals are never ranked against each other: that could lose a sentence.
        next == operand
            || (self.wrappers.contains(&(operand, next)) && !self.wrappers.contains(&(next, next)))
    }

    /// The empty rule of the optional part at a place, and its level, if the symbol before can end with that part too.
    pub(super) fn left_out_before(&self, rule: Rule<'_>, place: usize) -> Option<(RuleId, Rank)> {
        let &(empty, rank) = self.left_out.get(&rule.rhs().get(place)?.nonterminal()?)?;
        let before = rule.rhs()[..place].last()?.nonterminal()?;
        self.can_end_with(before, empty).then_some((empty, rank))
    }

    /// The rule that may not end the nonterminal at a place, where what follows it leads with `next`.
    pub(super) fn dangling_at(
        &self,
        rule: Rule<'_>,
        place: usize,
        next: Option<Rank>,
    ) -> Option<RuleId> {
        let optional = || {
            let (empty, rank) = self.left_out_before(rule, place + 1)?;
            beats(next?, rank).then_some(empty)
        };
        self.dangling
            .get(&(rule.id(), place))
            .copied()
            .or_else(optional)
    }

    pub(super) fn can_end_with(&self, nonterminal: Nonterminal, rule: RuleId) -> bool {
        self.endings
            .contains(&(self.grammar.rule(rule).lhs(), nonterminal))
    }

    fn find_wrappers(&mut self, limits: &Limits) -> Result<(), LimitExceeded> {
        let long = self.grammar.rules().filter(|rule| rule.rhs().len() > 1);
        let last_operand = |rule: Rule<'_>| {
            self.yielding_rank(rule)?;
            Some((rule.rhs().last()?.nonterminal()?, rule.lhs()))
        };
        let mut owners: Vec<_> = long.clone().filter_map(last_operand).collect();
        let is_unit = |rule: Rule<'_>| rule.rhs().len() == 1;
        let climbed = self.climb(owners.clone(), is_unit, limits)?;
        let last_operands: HashSet<_> = climbed
            .iter()
            .filter(|pair| pair.0 == pair.1)
            .map(|pair| pair.0)
            .collect();
        for rule in long {
            let is_ranked = self
                .leads
                .of_symbols(&rule.rhs()[1..])
                .iter()
                .any(|&lead| lead != UNRANKED);
            let first = rule.rhs()[0]
                .nonterminal()
                .filter(|first| is_ranked && last_operands.contains(first));
            owners.extend(first.map(|operand| (operand, rule.lhs())));
        }
        self.wrappers = self.climb(owners, is_unit, limits)?;
        self.last_operands = last_operands;
        Ok(())
    }

    fn find_dangling(&mut self, limits: &Limits) -> Result<(), LimitExceeded> {
        let mut open = HashMap::new();
        let mut owners = Vec::new();
        for rule in self.grammar.rules() {
            let Some(rank) = self.rank_of_rule(rule) else {
                continue;
            };
            match rule.rhs() {
                [] => {
                    self.left_out.insert(rule.lhs(), (rule.id(), rank));
                    owners.push((rule.lhs(), rule.lhs()));
                }
                [_, .., Symbol::Nonterminal(_)] => {
                    open.insert((rule.lhs(), rule.rhs()), (rule.id(), rank));
                }
                _ => {}
            }
        }
        let lengths: HashSet<_> = open.keys().map(|(lhs, rhs)| (*lhs, rhs.len())).collect();
        for rule in self.grammar.rules() {
            for (length, next) in rule.rhs().iter().enumerate() {
                if let Some(next) = next
                    .terminal()
                    .and_then(|next| self.ranks.of_terminal(next))
                    && lengths.contains(&(rule.lhs(), length))
                    && let Some(&(short, rank)) = open.get(&(rule.lhs(), &rule.rhs()[..length]))
                    && beats(next, rank)
                {
                    self.dangling.insert((rule.id(), length - 1), short);
                    owners.push((rule.lhs(), rule.lhs()));
                }
            }
        }
        self.endings = self.climb(owners, |_| true, limits)?;
        Ok(())
    }

    /// Extends pairs of a key and a nonterminal to the left sides of the wanted rules that end with it, and so on up.
    fn climb(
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
