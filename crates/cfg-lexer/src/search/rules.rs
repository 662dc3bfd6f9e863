//! The grammar's useful plain rules as dotted rules, with an index of their left corners.

use cfg_core::internal::{CompactSort, DottedRule, DottedRuleId, DottedRules, Lists};
use cfg_core::{Grammar, Nonterminal, Symbol, Terminal};
use rustc_hash::FxHashMap;

/// What the chart needs to know about the symbol after a dot.
#[derive(Clone, Copy, Debug)]
pub(super) struct NextSymbol {
    pub is_nullable: bool,
}

/// The rules worth predicting before a given lookahead set: for each nonterminal, those of its rules that can start
/// with one of the set's terminals.
pub(super) type Predictions = FxHashMap<Nonterminal, Vec<DottedRuleId>>;

/// The grammar, in the form that the search's chart needs.
#[derive(Debug)]
pub(crate) struct SearchGrammar {
    /// The first rule is the augmented start rule: the start symbol, followed by `end_marker`.
    dotted: DottedRules<NextSymbol>,
    /// An extra terminal, which the search reads after the last token.
    pub(super) end_marker: Terminal,
    /// For each terminal and each nonterminal, the rules that have it first, or after only nullable symbols.
    started_by_terminal: Lists<DottedRuleId>,
    started_by_nonterminal: Lists<DottedRuleId>,
}

impl SearchGrammar {
    /// The augmented start rule, with the dot at its start.
    pub(super) const START: DottedRuleId = 0;

    pub fn new(grammar: &Grammar) -> Self {
        let plain = grammar.plain();
        let end_marker = Terminal::from_index(plain.terminal_count());
        let start_rhs = [plain.start().into(), end_marker.into()];
        let start_rule = (
            Nonterminal::from_index(plain.nonterminal_count()),
            &start_rhs[..],
        );
        let is_nullable = |symbol: &Symbol| {
            symbol
                .nonterminal()
                .is_some_and(|symbol| plain.is_nullable(symbol))
        };
        let mut dotted = DottedRules::default();
        let (mut by_terminal, mut by_nonterminal) = (Vec::new(), Vec::new());
        let rules = plain.useful_rules().map(|rule| (rule.lhs(), rule.rhs()));
        for (lhs, rhs) in [start_rule].into_iter().chain(rules) {
            let first = dotted.push_rule(lhs, rhs, |dot| NextSymbol {
                is_nullable: rhs.get(dot).is_some_and(is_nullable),
            });
            let corners = rhs.iter().take_while(|symbol| is_nullable(symbol)).count() + 1;
            for corner in rhs.iter().take(corners).filter(|_| first != Self::START) {
                match corner {
                    Symbol::Terminal(symbol) => by_terminal.push((symbol.index(), first)),
                    Symbol::Nonterminal(symbol) => by_nonterminal.push((symbol.index(), first)),
                }
            }
        }
        Self {
            dotted,
            end_marker,
            started_by_terminal: Lists::grouped(
                end_marker.index() + 1,
                by_terminal.iter().copied(),
            ),
            started_by_nonterminal: Lists::grouped(
                plain.nonterminal_count(),
                by_nonterminal.iter().copied(),
            ),
        }
    }

    #[inline]
    pub(super) fn dotted_rule(&self, id: DottedRuleId) -> DottedRule<NextSymbol> {
        self.dotted[id]
    }

    pub(super) fn nonterminal_count(&self) -> usize {
        self.started_by_nonterminal.len()
    }

    /// Returns whether the dot is at the very start of the input, or directly after a terminal.
    pub(super) fn follows_token(&self, id: DottedRuleId) -> bool {
        id == Self::START || self.dotted.follows_terminal(id)
    }

    /// Computes the predictions for a lookahead set, by following left corners upwards from its terminals.
    pub(super) fn predictions(&self, terminals: &[Terminal]) -> Predictions {
        let mut predictions = Predictions::default();
        let rules = terminals
            .iter()
            .flat_map(|symbol| &self.started_by_terminal[symbol.index()]);
        let mut pending: Vec<DottedRuleId> = rules.copied().collect();
        while let Some(rule) = pending.pop() {
            let lhs = self.dotted_rule(rule).lhs;
            let rules = predictions.entry(lhs).or_insert_with(|| {
                pending.extend(&self.started_by_nonterminal[lhs.index()]);
                Vec::new()
            });
            rules.push(rule);
        }
        for rules in predictions.values_mut() {
            rules.compact_sort();
            rules.dedup();
        }
        predictions
    }
}

/// Returns whether every sentence contains `terminal`.
///
/// That is so exactly if the start symbol is unproductive once the rules that have the terminal are removed.
pub(crate) fn is_in_every_sentence(grammar: &Grammar, terminal: Terminal) -> bool {
    let plain = grammar.plain();
    let remaining_rules = || {
        plain
            .rules()
            .filter(|rule| !rule.rhs().contains(&terminal.into()))
    };
    let uses = remaining_rules().flat_map(|rule| {
        let used = rule.rhs().iter().filter_map(|symbol| symbol.nonterminal());
        used.map(move |used| (used.index(), rule.id()))
    });
    let uses: Vec<_> = uses.collect();
    // For each rule, its nonterminals that are not yet known to derive something without the terminal.
    let mut waiting = vec![0usize; plain.rule_count()];
    for (_, rule) in &uses {
        waiting[rule.index()] += 1;
    }
    let uses = Lists::grouped(plain.nonterminal_count(), uses.iter().copied());
    let ready = remaining_rules().filter(|rule| waiting[rule.id().index()] == 0);
    let mut pending: Vec<_> = ready.map(|rule| rule.lhs()).collect();
    let mut is_productive = vec![false; plain.nonterminal_count()];
    while let Some(next) = pending.pop() {
        if std::mem::replace(&mut is_productive[next.index()], true) {
            continue;
        }
        for &rule in &uses[next.index()] {
            waiting[rule.index()] -= 1;
            if waiting[rule.index()] == 0 {
                pending.push(plain.rule(rule).lhs());
            }
        }
    }
    !is_productive[plain.start().index()]
}
