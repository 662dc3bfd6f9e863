//! A grammar's rules as states and steps, read forwards or backwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cfg_core::internal::{DottedRule, DottedRuleId, DottedRules};
use cfg_core::{Grammar, Nonterminal, Rule, Symbol};

/// A dotted rule, or the end that all rules of one nonterminal share.
pub(crate) type State = DottedRuleId;

/// The length of the shortest sentence of a nonterminal that has none.
const NO_SENTENCE: u32 = u32::MAX;
/// Greater lengths count as this. It is over any limit on an input, and sums of a few do not overflow.
pub(crate) const LONGEST: u32 = 1 << 29;
/// A weight's logarithm is kept in whole units of this size, so that a sum does not depend on its order.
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

/// State `n` is the end of nonterminal `n`. One nonterminal is added after the grammar's own, the goal, whose one rule
/// is the start symbol. The states of one rule are consecutive. The complete dotted rule after them is never reached.
#[derive(Debug)]
pub(crate) struct Tables {
    pub(crate) steps: DottedRules<Successor>,
    pub(crate) goal: u32,
    /// For each nonterminal, the first state of each of its rules, with the rule's weight. An empty rule's is its end.
    pub(crate) rules: Vec<Vec<(State, i64)>>,
    /// The weight of a state's rule, if the state is the last of it; else 0.
    pub(crate) closing_weight: Vec<i64>,
    /// For each nonterminal, and for each terminal, the states that wait for it.
    pub(crate) nonterminal_uses: Vec<Vec<State>>,
    pub(crate) terminal_uses: Vec<Vec<State>>,
    /// For each nonterminal, the length of its shortest sentence: what it costs to insert it whole.
    shortest: Vec<u32>,
}

impl Tables {
    /// Rules that are in no sentence are left out. So are approximate ones, through which nothing is sure to be one.
    pub(crate) fn new(plain: &Grammar, direction: Direction) -> Self {
        let goal = plain.nonterminal_count() as u32;
        let count = goal as usize + 1;
        let mut steps = DottedRules::default();
        for lhs in 0..=goal {
            steps.push_rule(Nonterminal::from_index(lhs as usize), &[], |_| Successor {
                after: lhs,
            });
        }
        let is_exact = |rule: &Rule<'_>| plain.approximation(rule.lhs()).is_none();
        let rules: Vec<Rule<'_>> = plain.useful_rules().filter(is_exact).collect();
        let mut tables = Self {
            steps,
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
        let first = self.steps.count() as State;
        self.rules[lhs as usize].push((first, weight));
        self.steps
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
        self.closing_weight.resize(self.steps.count(), 0);
        self.closing_weight[first as usize + rhs.len() - 1] = weight;
    }

    #[inline]
    pub(crate) fn step(&self, state: State) -> DottedRule<Successor> {
        self.steps[state]
    }

    /// Returns the symbols from a state to the end of its rule.
    pub(crate) fn rest(&self, state: State) -> impl Iterator<Item = Symbol> {
        (state..).map_while(|state| self.steps[state].next)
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

/// Knuth's generalisation of Dijkstra's algorithm: a rule offers its length once all its nonterminals have theirs.
fn shortest_lengths(rules: &[Rule<'_>], nonterminal_count: usize) -> Vec<u32> {
    let mut shortest = vec![NO_SENTENCE; nonterminal_count];
    let mut rules_using = vec![Vec::new(); nonterminal_count];
    let mut unsettled = vec![0; rules.len()];
    let mut lengths = vec![0; rules.len()];
    let mut offers = BinaryHeap::new();
    for (index, rule) in rules.iter().enumerate() {
        for child in rule.rhs().iter().filter_map(|symbol| symbol.nonterminal()) {
            rules_using[child.index()].push(index);
            unsettled[index] += 1;
        }
        lengths[index] = (rule.rhs().len() - unsettled[index]) as u32;
        if unsettled[index] == 0 {
            offers.push(Reverse((lengths[index], rule.lhs().index())));
        }
    }
    while let Some(Reverse((length, nonterminal))) = offers.pop() {
        if shortest[nonterminal] != NO_SENTENCE {
            continue;
        }
        shortest[nonterminal] = length;
        for &index in &rules_using[nonterminal] {
            lengths[index] = (lengths[index] + length).min(LONGEST);
            unsettled[index] -= 1;
            if unsettled[index] == 0 {
                offers.push(Reverse((lengths[index], rules[index].lhs().index())));
            }
        }
    }
    shortest
}
