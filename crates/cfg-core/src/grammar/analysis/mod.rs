//! Facts about a grammar's symbols: nullable, productive, reachable, FIRST, FOLLOW, left corners and cycles.
//!
//! The methods are on [`Grammar`], and apply to its rules as they are written. An engine calls them on
//! [`Grammar::plain`]. Each takes nearly linear time in the size of the grammar, times a row of bits for the sets.
//!
//! ```
//! # use cfg_core::GrammarBuilder;
//! let mut builder = GrammarBuilder::new();
//! let (s, a) = (builder.nonterminal("S"), builder.literal("a"));
//! builder.rule(s, [s.into(), a.into()]);
//! builder.rule(s, []);
//! let grammar = builder.build()?;
//! assert!(grammar.is_nullable(s) && grammar.is_left_recursive(s) && !grammar.is_cyclic(s));
//! assert!(grammar.first_sets()?.contains(s, a));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod sets;

use std::sync::OnceLock;

use bitvec::vec::BitVec;
pub use sets::TerminalSets;

use crate::base::components::Components;
use crate::{Grammar, Lists, Nonterminal, Rule, RuleId, Symbol, TerminalDef};

/// The cached results. Each is computed on first use.
#[derive(Default)]
pub(crate) struct Analyses {
    pub(crate) needs_lexer: OnceLock<bool>,
    /// For each nonterminal, the rules that use it, once for each occurrence.
    uses: OnceLock<Lists<RuleId>>,
    nullable: OnceLock<BitVec>,
    nullable_rules: OnceLock<Lists<RuleId>>,
    productive: OnceLock<BitVec>,
    reachable: OnceLock<BitVec>,
    useful: OnceLock<BitVec>,
    cyclic: OnceLock<BitVec>,
    left_recursive: OnceLock<BitVec>,
}

impl Grammar {
    /// Returns whether a symbol derives the empty string.
    #[inline]
    pub fn is_nullable(&self, symbol: impl Into<Symbol>) -> bool {
        let nullable = self.0.analyses.nullable.get_or_init(|| {
            let has_empty_rule = self.rules().any(|rule| rule.rhs().is_empty());
            if has_empty_rule {
                self.deriving(|_| false)
            } else {
                BitVec::repeat(false, self.nonterminal_count())
            }
        });
        symbol
            .into()
            .nonterminal()
            .is_some_and(|nonterminal| nullable[nonterminal.index()])
    }

    /// Returns the rules by which a nonterminal derives the empty string, in order.
    pub fn nullable_rules(&self, lhs: Nonterminal) -> &[RuleId] {
        let lists = self.0.analyses.nullable_rules.get_or_init(|| {
            let nullable = self
                .rules()
                .filter(|rule| rule.rhs().iter().all(|&symbol| self.is_nullable(symbol)));
            Lists::grouped(
                self.nonterminal_count(),
                nullable.map(|rule| (rule.lhs().index(), rule.id())),
            )
        });
        &lists[lhs.index()]
    }

    /// Returns whether a symbol derives some string of tokens. Of the terminals, only an empty class does not.
    #[inline]
    pub fn is_productive(&self, symbol: impl Into<Symbol>) -> bool {
        let can_match = |definition: &TerminalDef| !matches!(definition, TerminalDef::Class(class) if class.is_empty());
        match symbol.into() {
            Symbol::Terminal(terminal) => can_match(self.definition(terminal)),
            Symbol::Nonterminal(nonterminal) => self
                .0
                .analyses
                .productive
                .get_or_init(|| self.deriving(can_match))[nonterminal.index()],
        }
    }

    /// Returns whether rules lead from the start symbol to a nonterminal.
    pub fn is_reachable(&self, nonterminal: Nonterminal) -> bool {
        self.0
            .analyses
            .reachable
            .get_or_init(|| self.reachable_through(|_| true).0)[nonterminal.index()]
    }

    /// Returns whether a rule occurs in the derivation of some sentence.
    #[inline]
    pub fn is_useful(&self, rule: RuleId) -> bool {
        let productive =
            |rule: Rule<'_>| rule.rhs().iter().all(|&symbol| self.is_productive(symbol));
        self.0
            .analyses
            .useful
            .get_or_init(|| self.reachable_through(productive).1)[rule.index()]
    }

    /// Returns the rules that occur in the derivation of some sentence, in order.
    pub fn useful_rules(&self) -> impl Iterator<Item = Rule<'_>> + Clone {
        self.rules().filter(|rule| self.is_useful(rule.id()))
    }

    /// Returns whether a nonterminal derives itself and nothing else, so that it has no derivation or infinitely many.
    pub fn is_cyclic(&self, nonterminal: Nonterminal) -> bool {
        self.0
            .analyses
            .cyclic
            .get_or_init(|| self.on_cycles(|rule| self.unit_children(rule)))[nonterminal.index()]
    }

    /// Returns whether a nonterminal derives a string that starts with itself: directly, indirectly or behind nullable
    /// symbols.
    pub fn is_left_recursive(&self, nonterminal: Nonterminal) -> bool {
        let on_cycles = || self.on_cycles(|rule| self.left_corners(rule));
        self.0.analyses.left_recursive.get_or_init(on_cycles)[nonterminal.index()]
    }

    /// Returns the symbols that can come first in a rule: its right side up to and including the first symbol that is
    /// not nullable.
    pub fn left_corners(&self, rule: RuleId) -> &[Symbol] {
        let rhs = self.rule(rule).rhs();
        rhs.iter()
            .position(|&symbol| !self.is_nullable(symbol))
            .map_or(rhs, |required| &rhs[..=required])
    }

    /// Returns the symbols that can cover all of a rule's span, because the others are nullable.
    pub fn unit_children(&self, rule: RuleId) -> &[Symbol] {
        let rhs = self.rule(rule).rhs();
        let mut required = (0..rhs.len()).filter(|&index| !self.is_nullable(rhs[index]));
        match (required.next(), required.next()) {
            (None, _) => rhs,
            (Some(only), None) => &rhs[only..=only],
            _ => &[],
        }
    }

    /// Returns the nonterminals that derive a string of terminals that are all `allowed`.
    fn deriving(&self, allowed: impl Fn(&TerminalDef) -> bool) -> BitVec {
        let uses = self.0.analyses.uses.get_or_init(|| {
            let in_rule = |rule: RuleId| {
                self.rule(rule)
                    .rhs()
                    .iter()
                    .filter_map(move |symbol| Some((symbol.nonterminal()?.index(), rule)))
            };
            Lists::grouped(
                self.nonterminal_count(),
                self.rules().map(Rule::id).flat_map(in_rule),
            )
        });
        // Count the symbols of each rule that are not known to qualify. A rule's left side qualifies when its count
        // reaches 0.
        let is_missing = |symbol: &&Symbol| {
            symbol
                .terminal()
                .is_none_or(|t| !allowed(self.definition(t)))
        };
        let mut missing: Vec<usize> = self
            .rules()
            .map(|rule| rule.rhs().iter().filter(is_missing).count())
            .collect();
        let mut ready: Vec<_> = self
            .rules()
            .filter(|rule| missing[rule.id().index()] == 0)
            .map(Rule::lhs)
            .collect();
        let mut found = BitVec::repeat(false, self.nonterminal_count());
        while let Some(nonterminal) = ready.pop() {
            if found.replace(nonterminal.index(), true) {
                continue;
            }
            for &rule in &uses[nonterminal.index()] {
                missing[rule.index()] -= 1;
                if missing[rule.index()] == 0 {
                    ready.push(self.rule(rule).lhs());
                }
            }
        }
        found
    }

    /// Returns the nonterminals and the rules that the start symbol reaches through `usable` rules.
    fn reachable_through(&self, usable: impl Fn(Rule<'_>) -> bool) -> (BitVec, BitVec) {
        let mut nonterminals = BitVec::repeat(false, self.nonterminal_count());
        let mut rules = BitVec::repeat(false, self.rule_count());
        let mut pending = vec![self.start()];
        while let Some(nonterminal) = pending.pop() {
            if nonterminals.replace(nonterminal.index(), true) {
                continue;
            }
            for rule in self.rules_of(nonterminal).filter(|&rule| usable(rule)) {
                rules.set(rule.id().index(), true);
                pending.extend(rule.rhs().iter().filter_map(|symbol| symbol.nonterminal()));
            }
        }
        (nonterminals, rules)
    }

    /// Returns the graph with an edge from each rule's left side to the nonterminals that `targets` picks from it.
    fn symbol_graph<'g>(&'g self, targets: impl Fn(RuleId) -> &'g [Symbol]) -> Lists<u32> {
        let mut graph = Lists::default();
        for lhs in self.nonterminals() {
            graph.push(
                self.rules_of(lhs)
                    .flat_map(|rule| targets(rule.id()))
                    .filter_map(|s| Some(s.nonterminal()?.0)),
            );
        }
        graph
    }

    fn on_cycles<'g>(&'g self, targets: impl Fn(RuleId) -> &'g [Symbol]) -> BitVec {
        let components = Components::new(&self.symbol_graph(targets));
        (0..self.nonterminal_count())
            .map(|vertex| components.is_cyclic(components.component_of(vertex)))
            .collect()
    }
}
