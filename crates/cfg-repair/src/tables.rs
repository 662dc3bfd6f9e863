//! A grammar's dotted rules, read forwards or backwards, with the cost of inserting each symbol.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cfg_core::internal::{DottedRule, DottedRuleId, DottedRules};
use cfg_core::{Grammar, Nonterminal, Rule, Symbol};

/// A dotted rule, or the end that all rules of one nonterminal share.
pub(crate) type State = DottedRuleId;

/// The length of the shortest sentence of a nonterminal that has none.
const NO_SENTENCE: u32 = u32::MAX;
/// Lengths saturate here. It exceeds any limit on an input, and a sum of a few such lengths does not overflow.
pub(crate) const MAX_LENGTH: u32 = 1 << 29;
/// A weight's logarithm is stored as an integer multiple of this, so that a sum does not depend on the order of its
/// terms.
const WEIGHT_UNIT: f64 = 1e-9;
/// The logarithm that stands for that of 0. It is below that of any positive `f64`.
const LN_OF_ZERO: f64 = -1e4;

/// Where a state leads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Successor {
    /// The state after the next symbol. After the last symbol of a rule, that is the shared end of its nonterminal.
    pub(crate) after: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forwards,
    Backwards,
}

/// The states of a grammar. State `n` is the shared end state of nonterminal `n`. One nonterminal is added after the
/// grammar's own: the goal, whose only rule derives the start symbol. The states of one rule are consecutive, and the
/// complete dotted rule after them is never reached.
#[derive(Debug)]
pub(crate) struct RuleTables {
    pub(crate) dotted_rules: DottedRules<Successor>,
    pub(crate) goal: u32,
    /// For each nonterminal, the first state and the weight of each rule. An empty rule starts in the end state.
    pub(crate) rules: Vec<Vec<(State, i64)>>,
    /// For the last state of a rule, the rule's weight. It is 0 for the other states.
    pub(crate) closing_weight: Vec<i64>,
    /// For each nonterminal, and for each terminal, the states that have it after the dot.
    pub(crate) nonterminal_uses: Vec<Vec<State>>,
    pub(crate) terminal_uses: Vec<Vec<State>>,
    /// For each nonterminal, the length of its shortest string, which is the cost of inserting it.
    shortest: Vec<u32>,
}

impl RuleTables {
    /// Builds the tables. Useless rules are left out. So are approximate ones, since a repair through them might not
    /// be a real sentence.
    pub(crate) fn new(plain: &Grammar, direction: Direction) -> Self {
        let goal = plain.nonterminal_count() as u32;
        let count = goal as usize + 1;
        let mut dotted_rules = DottedRules::default();
        for lhs in 0..=goal {
            dotted_rules.push_rule(Nonterminal::from_index(lhs as usize), &[], |_| Successor {
                after: lhs,
            });
        }
        let is_exact = |rule: &Rule<'_>| plain.approximation(rule.lhs()).is_none();
        let rules: Vec<Rule<'_>> = plain.useful_rules().filter(is_exact).collect();
        let mut tables = Self {
            dotted_rules,
            goal,
            rules: vec![Vec::new(); count],
            closing_weight: vec![0; count],
            nonterminal_uses: vec![Vec::new(); count],
            terminal_uses: vec![Vec::new(); plain.terminal_count()],
            shortest: shortest_lengths(&rules, goal as usize),
        };
        tables.shortest.push(tables.shortest[plain.start().index()]);
        tables.add_rule(goal, vec![plain.start().into()], 1.0);
        for rule in rules {
            let mut rhs = rule.rhs().to_vec();
            if direction == Direction::Backwards {
                rhs.reverse();
            }
            let mut children = rhs.iter().filter_map(|symbol| symbol.nonterminal());
            if children.all(|child| tables.shortest[child.index()] != NO_SENTENCE) {
                tables.add_rule(rule.lhs().index() as u32, rhs, rule.weight());
            }
        }
        tables
    }

    fn add_rule(&mut self, lhs: u32, rhs: Vec<Symbol>, weight: f64) {
        let weight = (weight.ln().max(LN_OF_ZERO) / WEIGHT_UNIT).round() as i64;
        if rhs.is_empty() {
            self.rules[lhs as usize].push((lhs, weight));
            return;
        }
        let first = self.dotted_rules.count() as State;
        self.rules[lhs as usize].push((first, weight));
        self.dotted_rules
            .push_rule(Nonterminal::from_index(lhs as usize), &rhs, |dot| {
                let after = if dot + 1 < rhs.len() {
                    first + dot as State + 1
                } else {
                    lhs
                };
                Successor { after }
            });
        for (state, &symbol) in (first..).zip(&rhs) {
            match symbol {
                Symbol::Terminal(terminal) => self.terminal_uses[terminal.index()].push(state),
                Symbol::Nonterminal(nonterminal) => {
                    self.nonterminal_uses[nonterminal.index()].push(state)
                }
            }
        }
        self.closing_weight.resize(self.dotted_rules.count(), 0);
        self.closing_weight[first as usize + rhs.len() - 1] = weight;
    }

    #[inline]
    pub(crate) fn dotted_rule(&self, state: State) -> DottedRule<Successor> {
        self.dotted_rules[state]
    }

    /// Returns the symbols from a state to the end of its rule.
    pub(crate) fn rest(&self, state: State) -> impl Iterator<Item = Symbol> {
        (state..).map_while(|state| self.dotted_rules[state].next)
    }

    /// The state before the start symbol.
    pub(crate) fn start(&self) -> State {
        self.rules[self.goal as usize][0].0
    }

    /// Returns the number of tokens that it takes to insert a symbol.
    #[inline]
    pub(crate) fn insertion_cost(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Terminal(_) => 1,
            Symbol::Nonterminal(nonterminal) => self.shortest[nonterminal.index()],
        }
    }

    pub(crate) fn has_sentence(&self) -> bool {
        self.shortest[self.goal as usize] != NO_SENTENCE
    }
}

/// Returns the length of each nonterminal's shortest string, by Knuth's generalisation of Dijkstra's algorithm. A rule
/// is queued once the lengths of all its nonterminals are known.
fn shortest_lengths(rules: &[Rule<'_>], nonterminal_count: usize) -> Vec<u32> {
    let mut shortest = vec![NO_SENTENCE; nonterminal_count];
    let mut rules_using = vec![Vec::new(); nonterminal_count];
    let mut unknown_children = vec![0; rules.len()];
    let mut lengths = vec![0; rules.len()];
    let mut queue = BinaryHeap::new();
    for (index, rule) in rules.iter().enumerate() {
        for child in rule.rhs().iter().filter_map(|symbol| symbol.nonterminal()) {
            rules_using[child.index()].push(index);
            unknown_children[index] += 1;
        }
        lengths[index] = (rule.rhs().len() - unknown_children[index]) as u32;
        if unknown_children[index] == 0 {
            queue.push(Reverse((lengths[index], rule.lhs().index())));
        }
    }
    while let Some(Reverse((length, nonterminal))) = queue.pop() {
        if shortest[nonterminal] != NO_SENTENCE {
            continue;
        }
        shortest[nonterminal] = length;
        for &index in &rules_using[nonterminal] {
            lengths[index] = (lengths[index] + length).min(MAX_LENGTH);
            unknown_children[index] -= 1;
            if unknown_children[index] == 0 {
                queue.push(Reverse((lengths[index], rules[index].lhs().index())));
            }
        }
    }
    shortest
}
