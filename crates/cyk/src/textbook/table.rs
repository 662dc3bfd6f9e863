//! Filling the table, and following its back pointers.

use std::collections::HashMap;

use cfg_core::internal::CompactSort;
use cfg_core::{
    Forest, ForestBuilder, Grammar, Input, LimitExceeded, Meter, Nonterminal, RuleId, Symbol,
};

/// The rules of a grammar in Chomsky normal form, by their first symbols.
#[derive(Debug)]
pub(super) struct Rules {
    /// `A -> a`, by `a`.
    by_terminal: Vec<Vec<RuleId>>,
    /// `A -> B C` with its `C`, by `B`.
    by_left: Vec<Vec<(RuleId, Nonterminal)>>,
    empty: Option<RuleId>,
}

impl Rules {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let by_terminal = vec![vec![]; grammar.terminal_count()];
        let by_left = vec![vec![]; grammar.nonterminal_count()];
        let mut rules = Self {
            by_terminal,
            by_left,
            empty: None,
        };
        for rule in grammar.rules() {
            match *rule.rhs() {
                [] => rules.empty = Some(rule.id()),
                [Symbol::Terminal(terminal)] => rules.by_terminal[terminal.index()].push(rule.id()),
                [Symbol::Nonterminal(left), Symbol::Nonterminal(right)] => {
                    rules.by_left[left.index()].push((rule.id(), right));
                }
                _ => unreachable!("the grammar is in Chomsky normal form"),
            }
        }
        rules
    }
}

/// One reason why a nonterminal is in a set N(i,k).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BackPointer {
    nonterminal: Nonterminal,
    rule: RuleId,
    split: u32,
}

impl BackPointer {
    /// Returns the nonterminal that is in the set.
    pub fn nonterminal(self) -> Nonterminal {
        self.nonterminal
    }

    /// Returns the rule that puts it there, in the table's [grammar](Table::grammar).
    pub fn rule(self) -> RuleId {
        self.rule
    }

    /// For a rule `A -> B C`, returns the j with B in N(i,j) and C in N(i+j,k−j). Returns `None` for a rule `A -> a`.
    pub fn split(self) -> Option<usize> {
        (self.split > 0).then_some(self.split as usize)
    }
}

#[derive(Clone, Debug)]
struct Cell {
    set: Vec<Nonterminal>,
    /// Sorted, so those of one nonterminal are adjacent.
    pointers: Vec<BackPointer>,
}

/// The sets N(i,k) of one input. As in the lecture, `i` counts from 1.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) input: Input,
    /// By length, then by start.
    rows: Vec<Vec<Cell>>,
    empty_rule: Option<RuleId>,
}

impl Table {
    pub(super) fn fill(
        input: Input,
        rules: &Rules,
        meter: &mut Meter,
    ) -> Result<Self, LimitExceeded> {
        let n = input.len();
        let cells = n as u64 * (n as u64 + 1) / 2;
        meter.hold(cells.saturating_mul(size_of::<Cell>() as u64))?;
        // Every split of every cell is visited, so an input that is too long can be refused at once.
        meter.work(cells.saturating_mul(n as u64))?;
        let mut table = Self {
            input,
            rows: Vec::new(),
            empty_rule: rules.empty,
        };
        for k in 1..=n {
            let row = (1..=n - k + 1)
                .map(|i| table.compute(i, k, rules, meter))
                .collect::<Result<_, _>>()?;
            table.rows.push(row);
        }
        Ok(table)
    }

    /// Computes N(i,k) from the rows of shorter lengths.
    fn compute(
        &self,
        i: usize,
        k: usize,
        rules: &Rules,
        meter: &mut Meter,
    ) -> Result<Cell, LimitExceeded> {
        let pointer = |rule, j| BackPointer {
            nonterminal: self.grammar().rule(rule).lhs(),
            rule,
            split: j as u32,
        };
        let mut pointers = Vec::new();
        if k == 1 {
            let lexical = self
                .input
                .terminals_at(i - 1)
                .iter()
                .flat_map(|a| &rules.by_terminal[a.index()]);
            pointers.extend(lexical.map(|&rule| pointer(rule, 0)));
        }
        for j in 1..k {
            let right_set = self.set(i + j, k - j);
            for left in self.set(i, j).iter().filter(|_| !right_set.is_empty()) {
                let candidates = &rules.by_left[left.index()];
                meter.work(2 + 5 * candidates.len() as u64)?;
                let fitting = candidates
                    .iter()
                    .filter(|(_, right)| right_set.binary_search(right).is_ok());
                pointers.extend(fitting.map(|&(rule, _)| pointer(rule, j)));
            }
            meter.fits(2 * size_of_val(&pointers[..]) as u64)?;
        }
        pointers.compact_sort();
        pointers.shrink_to_fit();
        let set: Vec<_> = pointers
            .chunk_by(|a, b| a.nonterminal == b.nonterminal)
            .map(|run| run[0].nonterminal)
            .collect();
        meter.work(20 * pointers.len() as u64)?;
        meter.hold((size_of_val(&pointers[..]) + size_of_val(&set[..])) as u64)?;
        Ok(Cell { set, pointers })
    }

    /// Returns the grammar in Chomsky normal form that the table refers to.
    pub fn grammar(&self) -> &Grammar {
        self.input.grammar()
    }

    fn cell(&self, i: usize, k: usize) -> Option<&Cell> {
        self.rows.get(k.checked_sub(1)?)?.get(i.checked_sub(1)?)
    }

    /// N(i,k): the nonterminals that derive the `k` tokens from the `i`-th on. It is empty outside the table.
    pub fn set(&self, i: usize, k: usize) -> &[Nonterminal] {
        self.cell(i, k).map_or(&[], |cell| &cell.set)
    }

    /// Returns the back pointers of all members of N(i,k).
    pub fn back_pointers(&self, i: usize, k: usize) -> &[BackPointer] {
        self.cell(i, k).map_or(&[], |cell| &cell.pointers)
    }

    /// Whether the input is a sentence: the start symbol is in N(1,n), or has an empty rule if n is 0.
    pub fn accepts(&self) -> bool {
        match self.input.len() {
            0 => self.empty_rule.is_some(),
            n => self.set(1, n).contains(&self.grammar().start()),
        }
    }

    /// Follows the back pointers from the start symbol of an accepted input.
    pub(super) fn into_forest(self, meter: &mut Meter) -> Result<Forest, LimitExceeded> {
        let mut builder = ForestBuilder::new(&self.input);
        let n = self.input.len();
        let root = builder.node(0..n);
        if n == 0 {
            builder.add(root, self.empty_rule, &[]);
        }
        let mut nodes = HashMap::new();
        let mut pending = vec![(root, self.grammar().start(), 1, n)];
        while let Some((node, nonterminal, i, k)) = pending.pop() {
            builder.check(64 * nodes.len() as u64, meter)?;
            let pointers = self.back_pointers(i, k);
            let own =
                &pointers[pointers.partition_point(|pointer| pointer.nonterminal < nonterminal)..];
            for pointer in own
                .iter()
                .take_while(|pointer| pointer.nonterminal == nonterminal)
            {
                meter.work(50)?;
                let j = pointer.split as usize;
                let names = self
                    .grammar()
                    .rule(pointer.rule)
                    .rhs()
                    .iter()
                    .filter_map(|symbol| symbol.nonterminal());
                let children = names.zip([(i, j), (i + j, k - j)]).map(|(child, (i, k))| {
                    *nodes.entry((child, i, k)).or_insert_with(|| {
                        let node = builder.node(i - 1..i - 1 + k);
                        pending.push((node, child, i, k));
                        node
                    })
                });
                let children: Vec<_> = children.collect();
                builder.add(node, Some(pointer.rule), &children);
            }
        }
        Ok(builder.build(root))
    }
}
