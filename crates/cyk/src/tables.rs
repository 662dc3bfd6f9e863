//! The binarised grammar.
//!
//! As in Lange and Leiß, *To CNF or not to CNF?*, long rules are binarised and nothing else changes: their binary
//! normal form, 2NF. Empty and unit rules become a relation between symbols over one span, their *unit relation*. The
//! result is linear in the grammar, where Chomsky normal form can be quadratic.
//!
//! Rules are binarised from the left, and rules with a common prefix share it. A symbol of this grammar is a
//! nonterminal, a terminal or a *prefix*. Its rules are called *productions*, to tell them from the original's. So
//! `S -> A 'b' C` becomes the two productions `S -> [A 'b'] C` and `[A 'b'] -> A 'b'`.

use std::sync::OnceLock;

use cfg_core::internal::{Components, Lists};
use cfg_core::{Grammar, Nonterminal, Rule, RuleId, Symbol, Terminal};
use rustc_hash::FxHashMap;

/// A nonterminal, a terminal or a prefix of some rules, numbered in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SymbolId(u32);

impl SymbolId {
    #[inline]
    fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A right side of two symbols at most.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rhs {
    Empty,
    One(SymbolId),
    Two(SymbolId, SymbolId),
}

impl Rhs {
    fn symbols(self) -> impl Iterator<Item = SymbolId> {
        let symbols = match self {
            Self::Empty => [None, None],
            Self::One(only) => [Some(only), None],
            Self::Two(left, right) => [Some(left), Some(right)],
        };
        symbols.into_iter().flatten()
    }
}

/// A production of the binarised grammar. A prefix has exactly one, whose `rule` is `None`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Production {
    pub(crate) rule: Option<RuleId>,
    pub(crate) rhs: Rhs,
}

/// A production `lhs -> left right`, as it is listed under `left`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub(crate) right: SymbolId,
    pub(crate) lhs: SymbolId,
}

/// The binarised grammar. Each list and vector is indexed by [`SymbolId`].
#[derive(Debug)]
pub(crate) struct BinaryGrammar {
    pub(crate) start: SymbolId,
    pub(crate) nonterminals: u32,
    pub(crate) terminals: u32,
    /// The productions of each symbol, in the order of their rules.
    pub(crate) productions: Lists<Production>,
    pub(crate) is_nullable: Vec<bool>,
    /// Whether a symbol is or contains a nonterminal, so that the forest needs a node for it.
    pub(crate) has_node: Vec<bool>,
    pairs: Lists<Pair>,
    units: Lists<SymbolId>,
    /// Computed on first use, since only forests need it.
    max_lengths: OnceLock<Vec<u32>>,
}

impl BinaryGrammar {
    pub(crate) fn new(plain: &Grammar) -> Self {
        let mut binarizer = Binarizer::new(plain);
        for rule in plain.useful_rules() {
            binarizer.add_rule(rule);
        }
        let mut pairs = Vec::new();
        let mut units = Vec::new();
        for &(lhs, production) in &binarizer.productions {
            let lhs = SymbolId(lhs);
            match production.rhs {
                Rhs::Empty => {}
                Rhs::One(only) => units.push((only.0, lhs)),
                Rhs::Two(left, right) => {
                    pairs.push((left.0, Pair { right, lhs }));
                    if binarizer.is_nullable[right.index()] {
                        units.push((left.0, lhs));
                    }
                    if binarizer.is_nullable[left.index()] {
                        units.push((right.0, lhs));
                    }
                }
            }
        }
        let symbols = binarizer.has_node.len();
        Self {
            start: binarizer.id_of(plain.start().into()),
            nonterminals: plain.nonterminal_count() as u32,
            terminals: plain.terminal_count() as u32,
            productions: Lists::from_pairs(symbols, &binarizer.productions),
            is_nullable: binarizer.is_nullable,
            has_node: binarizer.has_node,
            pairs: Lists::from_pairs(symbols, &pairs),
            units: Lists::from_pairs(symbols, &units),
            max_lengths: OnceLock::new(),
        }
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.has_node.len()
    }

    #[inline]
    pub(crate) fn id_of(&self, terminal: Terminal) -> SymbolId {
        SymbolId(self.nonterminals + terminal.index() as u32)
    }

    #[inline]
    pub(crate) fn nonterminal(&self, symbol: SymbolId) -> Option<Nonterminal> {
        (symbol.0 < self.nonterminals).then_some(Nonterminal::from_index(symbol.index()))
    }

    /// Returns the binary productions whose right side begins with `left`.
    #[inline(always)]
    pub(crate) fn pairs(&self, left: SymbolId) -> &[Pair] {
        &self.pairs[left.index()]
    }

    /// The unit relation: returns the left sides of the productions that have `symbol` alone or beside a nullable
    /// symbol.
    #[inline(always)]
    pub(crate) fn units(&self, symbol: SymbolId) -> &[SymbolId] {
        &self.units[symbol.index()]
    }

    /// Returns, for each symbol, an upper bound on the number of tokens that it covers. It is `u32::MAX` under
    /// recursion.
    pub(crate) fn max_lengths(&self) -> &[u32] {
        self.max_lengths.get_or_init(|| {
            let right_sides = |symbol: usize| {
                self.productions[symbol]
                    .iter()
                    .map(|production| production.rhs.symbols())
            };
            let mut graph = Lists::default();
            for symbol in 0..self.symbol_count() {
                graph.push(right_sides(symbol).flatten().map(|child| child.0));
            }
            let components = Components::new(&graph);
            let mut max_lengths = vec![u32::MAX; self.symbol_count()];
            for component in
                (0..components.count()).filter(|&component| !components.is_cyclic(component))
            {
                let symbol = components.members(component)[0] as usize;
                let add =
                    |sum: u32, child: SymbolId| sum.saturating_add(max_lengths[child.index()]);
                // A terminal has no production.
                max_lengths[symbol] = right_sides(symbol)
                    .map(|rhs| rhs.fold(0, add))
                    .max()
                    .unwrap_or(1);
            }
            max_lengths
        })
    }

    /// Returns the unit relation as a graph on the symbols' indices.
    pub(crate) fn unit_graph(&self) -> Lists<u32> {
        let mut graph = Lists::default();
        for symbol in 0..self.symbol_count() {
            graph.push(self.units[symbol].iter().map(|lhs| lhs.0));
        }
        graph
    }
}

/// Converts rules into productions, and creates the prefixes that they need.
struct Binarizer {
    nonterminals: usize,
    /// Indexed by symbol, as in [`BinaryGrammar`].
    is_nullable: Vec<bool>,
    has_node: Vec<bool>,
    /// Each prefix, keyed by the right side of its production.
    prefixes: FxHashMap<(SymbolId, SymbolId), SymbolId>,
    /// Each production, with the index of its left side.
    productions: Vec<(u32, Production)>,
}

impl Binarizer {
    fn new(plain: &Grammar) -> Self {
        let nonterminals = plain.nonterminal_count();
        let symbols = nonterminals + plain.terminal_count();
        let mut is_nullable: Vec<bool> = plain
            .nonterminals()
            .map(|symbol| plain.is_nullable(symbol))
            .collect();
        is_nullable.resize(symbols, false);
        Self {
            nonterminals,
            is_nullable,
            has_node: (0..symbols).map(|symbol| symbol < nonterminals).collect(),
            prefixes: FxHashMap::with_capacity_and_hasher(plain.rule_count(), Default::default()),
            productions: Vec::new(),
        }
    }

    fn id_of(&self, symbol: Symbol) -> SymbolId {
        SymbolId::from_index(match symbol {
            Symbol::Nonterminal(nonterminal) => nonterminal.index(),
            Symbol::Terminal(terminal) => self.nonterminals + terminal.index(),
        })
    }

    fn add_rule(&mut self, rule: Rule<'_>) {
        let rhs = match *rule.rhs() {
            [] => Rhs::Empty,
            [only] => Rhs::One(self.id_of(only)),
            [first, ref middle @ .., last] => {
                let mut left = self.id_of(first);
                for &symbol in middle {
                    left = self.prefix(left, self.id_of(symbol));
                }
                Rhs::Two(left, self.id_of(last))
            }
        };
        let lhs = self.id_of(rule.lhs().into());
        let rule = Some(rule.id());
        self.productions.push((lhs.0, Production { rule, rhs }));
    }

    /// Returns the prefix `[left right]`, and creates it if it is new.
    fn prefix(&mut self, left: SymbolId, right: SymbolId) -> SymbolId {
        *self.prefixes.entry((left, right)).or_insert_with(|| {
            let prefix = SymbolId::from_index(self.has_node.len());
            let rhs = Rhs::Two(left, right);
            self.productions
                .push((prefix.0, Production { rule: None, rhs }));
            self.is_nullable
                .push(self.is_nullable[left.index()] && self.is_nullable[right.index()]);
            self.has_node
                .push(self.has_node[left.index()] || self.has_node[right.index()]);
            prefix
        })
    }
}
