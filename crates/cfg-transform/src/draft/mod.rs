//! A *draft* is a grammar while it is being rewritten.
//!
//! Rules are never changed or deleted. A rewrite appends new rules, each with an [`Origin`] that refers to older ones,
//! and changes which rules are *live*, that is, part of the present grammar. The rules that one rewrite appends form a
//! [`Stage`]. So the inverse mapping needs only the list of rules and the start of each stage.

mod definition;
mod export;
mod names;
mod stage;

use std::collections::HashSet;

use cfg_core::{Grammar, LimitExceeded, Meter, Resource, RuleId, Symbol, Terminal};
pub(crate) use definition::Definition;
pub(crate) use export::Finished;
use smallvec::{SmallVec, smallvec};
pub(crate) use stage::{Stage, Undo, UnitRules};

use crate::error::TransformError;
use crate::options::Options;
use crate::step::Step;

/// A nonterminal of a draft.
pub(crate) type NonterminalIndex = usize;
/// A rule of a draft, live or not.
pub(crate) type RuleIndex = usize;

/// A symbol of a draft.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sym {
    Nonterminal(u32),
    Terminal(Terminal),
}

impl Sym {
    pub(crate) fn from_nonterminal(nonterminal: NonterminalIndex) -> Self {
        Self::Nonterminal(nonterminal as u32)
    }

    pub(crate) fn nonterminal(self) -> Option<NonterminalIndex> {
        match self {
            Self::Nonterminal(nonterminal) => Some(nonterminal as NonterminalIndex),
            Self::Terminal(_) => None,
        }
    }

    /// Whether this is a nonterminal that is marked in `set`.
    pub(crate) fn is_in(self, set: &[bool]) -> bool {
        self.nonterminal()
            .is_some_and(|nonterminal| set[nonterminal])
    }
}

/// Says which derivations in the rules of the previous stage a new rule stands for.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A rule of the plain grammar that the draft began with.
    Original(RuleId),
    /// The same as an older rule, except that helpers may have replaced parts of it.
    Same(RuleIndex),
    /// A fragment of an older rule. Another fragment has `Same`, and identifies that rule.
    Fragment,
    /// `rule` without the symbols at the positions `dropped`, which derive the empty string.
    Erased {
        rule: RuleIndex,
        dropped: Box<[usize]>,
    },
    /// Any chain of unit rules, followed by this older rule.
    UnitChain(RuleIndex),
    /// `outer`, with its first symbol expanded by `inner`.
    Inlined { outer: RuleIndex, inner: RuleIndex },
    /// `rule` as it is used on the left edge of a subtree, after the left-corner transform.
    LeftCorner {
        rule: RuleIndex,
        /// Whether the first symbol of `rule` is left out, because it has been recognized already.
        omits_first: bool,
        /// Whether a helper is appended, which derives the rest of the subtree.
        has_remainder: bool,
    },
}

/// A rule of a draft.
#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub(crate) lhs: NonterminalIndex,
    pub(crate) rhs: Box<[Sym]>,
    pub(crate) weight: f64,
    /// There are several if duplicate rules were merged. They stand for disjoint sets of derivations.
    pub(crate) origins: SmallVec<[Origin; 1]>,
}

impl Production {
    /// Returns the nonterminals of the right side.
    pub(crate) fn nonterminals(&self) -> impl Iterator<Item = NonterminalIndex> + '_ {
        self.rhs.iter().filter_map(|symbol| symbol.nonterminal())
    }

    /// Returns the first symbol, if it is a nonterminal.
    pub(crate) fn first_nonterminal(&self) -> Option<NonterminalIndex> {
        self.rhs.first()?.nonterminal()
    }

    /// Returns the right side, if this is a unit rule.
    pub(crate) fn unit_target(&self) -> Option<NonterminalIndex> {
        self.first_nonterminal().filter(|_| self.rhs.len() == 1)
    }
}

pub(crate) struct Draft {
    pub(crate) start: NonterminalIndex,
    source: Grammar,
    names: names::Names,
    rules: Vec<Production>,
    /// For each nonterminal, its live rules.
    live: Vec<Vec<RuleIndex>>,
    stages: Vec<Stage>,
    is_textbook: bool,
    is_weighted: bool,
    /// `None` unless the options ask for steps.
    steps: Option<Vec<Step>>,
    changed_since_step: bool,
    meter: Meter,
    /// The size (rules plus symbols) of the rules added in the present stage.
    size_added_in_stage: usize,
    /// The size of the rules added in all stages.
    size_added: usize,
}

impl Draft {
    /// `source` is a plain grammar. Its nonterminals are numbered in the order of their first rules.
    pub(crate) fn new(source: &Grammar, options: &Options) -> Self {
        let mut seen = HashSet::new();
        let mut order: Vec<_> = source
            .rules()
            .map(|rule| rule.lhs())
            .chain(source.nonterminals())
            .collect();
        order.retain(|&nonterminal| seen.insert(nonterminal));
        let mut index_of = vec![0; order.len()];
        for (index, nonterminal) in order.iter().enumerate() {
            index_of[nonterminal.index()] = index;
        }
        let sym = |symbol: &Symbol| match *symbol {
            Symbol::Nonterminal(nonterminal) => {
                Sym::from_nonterminal(index_of[nonterminal.index()])
            }
            Symbol::Terminal(terminal) => Sym::Terminal(terminal),
        };
        let mut rules: Vec<Production> = Vec::with_capacity(source.rule_count());
        let mut live = vec![Vec::new(); order.len()];
        for (lhs, &nonterminal) in order.iter().enumerate() {
            // Lowering can produce duplicate rules, as it does from 'ab' and 'a' 'b'.
            let mut index_by_rhs = std::collections::HashMap::new();
            for rule in source.rules_of(nonterminal) {
                let index = *index_by_rhs.entry(rule.rhs()).or_insert_with(|| {
                    let rhs = rule.rhs().iter().map(sym).collect();
                    rules.push(Production {
                        lhs,
                        rhs,
                        weight: 0.0,
                        origins: smallvec![],
                    });
                    live[lhs].push(rules.len() - 1);
                    rules.len() - 1
                });
                rules[index].weight += rule.weight();
                rules[index].origins.push(Origin::Original(rule.id()));
            }
        }
        Self {
            start: index_of[source.start().index()],
            names: names::Names::new(source, &order),
            source: source.clone(),
            rules,
            live,
            stages: Vec::new(),
            is_textbook: options.textbook,
            is_weighted: options.weights && source.is_weighted(),
            steps: options.steps.then(Vec::new),
            changed_since_step: false,
            meter: options.limits.meter(),
            size_added_in_stage: 0,
            size_added: 0,
        }
    }

    pub(crate) fn is_textbook(&self) -> bool {
        self.is_textbook
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    /// Whether `symbol` is a terminal that some token matches. Only an empty character class matches none.
    pub(crate) fn can_match(&self, symbol: Sym) -> bool {
        matches!(symbol, Sym::Terminal(terminal) if self.source.is_productive(terminal))
    }

    pub(crate) fn nonterminal_count(&self) -> usize {
        self.live.len()
    }

    /// Returns the nonterminals that have rules, with the start symbol first.
    pub(crate) fn defined_nonterminals(&self) -> Vec<NonterminalIndex> {
        let others = (0..self.nonterminal_count()).filter(|&nonterminal| nonterminal != self.start);
        std::iter::once(self.start)
            .chain(others)
            .filter(|&nonterminal| !self.live[nonterminal].is_empty())
            .collect()
    }

    pub(crate) fn rule(&self, index: RuleIndex) -> &Production {
        &self.rules[index]
    }

    /// Returns a copy of the list of a nonterminal's live rules, so that the caller can change the draft while
    /// iterating.
    pub(crate) fn definition(&self, nonterminal: NonterminalIndex) -> Vec<RuleIndex> {
        self.live[nonterminal].clone()
    }

    pub(crate) fn rules_of(
        &self,
        nonterminal: NonterminalIndex,
    ) -> impl Iterator<Item = &Production> + Clone {
        self.live[nonterminal]
            .iter()
            .map(|&index| &self.rules[index])
    }

    pub(crate) fn live_rules(&self) -> impl Iterator<Item = &Production> {
        self.live.iter().flatten().map(|&index| &self.rules[index])
    }

    /// Starts a stage. `undo` says how the inverse mapping treats the rules that are added from now on.
    pub(crate) fn begin(&mut self, undo: Undo) {
        self.stages
            .pop_if(|stage| stage.first_rule == self.rules.len());
        self.stages.push(Stage {
            undo,
            first_rule: self.rules.len(),
        });
        self.size_added_in_stage = 0;
    }

    /// Starts a stage whose new nonterminals only name parts of right sides.
    pub(crate) fn begin_splice(&mut self) {
        self.begin(Undo::Splice {
            first_helper: self.nonterminal_count(),
        });
    }

    /// Replaces the live rules of `lhs`.
    pub(crate) fn define(&mut self, lhs: NonterminalIndex, definition: Definition) {
        let rules = definition.commit(lhs, &mut self.rules);
        self.set_definition(lhs, rules);
    }

    pub(crate) fn set_definition(&mut self, lhs: NonterminalIndex, rules: Vec<RuleIndex>) {
        self.changed_since_step |= rules != self.live[lhs];
        self.live[lhs] = rules;
    }

    /// Gives `helper` the single rule `helper -> rhs`, which is a fragment of an older rule.
    pub(crate) fn define_fragment(
        &mut self,
        helper: NonterminalIndex,
        rhs: Vec<Sym>,
    ) -> Result<(), TransformError> {
        let mut definition = Definition::default();
        definition.add(self, rhs, 1.0, Origin::Fragment)?;
        self.define(helper, definition);
        Ok(())
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&Production) -> bool) {
        for rules in &mut self.live {
            let before = rules.len();
            rules.retain(|&index| keep(&self.rules[index]));
            self.changed_since_step |= rules.len() < before;
        }
    }

    /// Gives every live rule a new weight. Their origins stay the same.
    pub(crate) fn reweigh(&mut self, weight: impl Fn(&Production) -> f64) {
        for &index in self.live.iter().flatten() {
            self.rules[index].weight = weight(&self.rules[index]);
        }
        self.changed_since_step = true;
    }

    /// Adds a start symbol whose one rule leads to the old one.
    pub(crate) fn add_start(&mut self) -> Result<(), TransformError> {
        let old_start = self.start;
        self.begin(Undo::NewStart { old_start });
        self.start = self.start_helper();
        self.define_fragment(self.start, vec![Sym::from_nonterminal(old_start)])
    }

    /// Fails if `size` more rules and symbols would take this stage past the limit on grammar size. Old rules stay in
    /// memory, so all stages together are also limited, to twice that size.
    pub(crate) fn check_size(&self, size: usize) -> Result<(), LimitExceeded> {
        let needed = self
            .size_added_in_stage
            .max(self.size_added / 2)
            .saturating_add(size);
        self.meter
            .limits()
            .check(Resource::GrammarSize, needed as u64)
    }

    fn charge_size(&mut self, size: usize) -> Result<(), LimitExceeded> {
        self.check_size(size)?;
        self.size_added_in_stage += size;
        self.size_added += size;
        self.meter.work(20 * size as u64)
    }

    /// Charges the meter for a traversal of the rules of some nonterminals.
    pub(crate) fn charge_search(
        &mut self,
        names: &[NonterminalIndex],
    ) -> Result<(), LimitExceeded> {
        self.meter.work(
            names
                .iter()
                .map(|&nonterminal| 300 * (1 + self.live[nonterminal].len() as u64))
                .sum(),
        )
    }

    pub(crate) fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }
}
