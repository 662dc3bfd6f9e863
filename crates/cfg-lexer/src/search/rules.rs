//! The grammar's useful plain rules, laid out for the chart.

use cfg_core::internal::{DottedRule, DottedRuleId, DottedRules, Lists};
use cfg_core::{Grammar, Nonterminal, Symbol, Terminal};
use rustc_hash::FxHashMap;

/// What the chart needs to know about the symbol after a dot.
#[derive(Clone, Copy, Debug)]
pub(super) struct NextSymbol {
    pub is_nullable: bool,
}

/// For some terminals, the rules of each nonterminal that can start with one of them.
pub(super) type Outlook = FxHashMap<Nonterminal, Vec<DottedRuleId>>;

#[derive(Debug)]
pub(crate) struct Rules {
    /// The first rule is an added one: the start symbol, and then `finish`.
    dotted: DottedRules<NextSymbol>,
    /// A terminal beyond the grammar's, which the search reads after the last token.
    pub(super) finish: Terminal,
    /// By the index of a terminal, and of a nonterminal: the rules that can start with it.
    started_by_terminal: Lists<DottedRuleId>,
    started_by_nonterminal: Lists<DottedRuleId>,
}

impl Rules {
    pub(super) const START: DottedRuleId = 0;

    pub fn new(grammar: &Grammar) -> Self {
        let plain = grammar.plain();
        let finish = Terminal::from_index(plain.terminal_count());
        let whole = [plain.start().into(), finish.into()];
        let added = (
            Nonterminal::from_index(plain.nonterminal_count()),
            &whole[..],
        );
        let is_nullable = |symbol: &Symbol| {
            symbol
                .nonterminal()
                .is_some_and(|one| plain.is_nullable(one))
        };
        let mut dotted = DottedRules::default();
        let (mut by_terminal, mut by_nonterminal) = (Vec::new(), Vec::new());
        let rules = plain.useful_rules().map(|rule| (rule.lhs(), rule.rhs()));
        for (lhs, rhs) in [added].into_iter().chain(rules) {
            let first = dotted.push_rule(lhs, rhs, |dot| NextSymbol {
                is_nullable: rhs.get(dot).is_some_and(is_nullable),
            });
            let corners = rhs.iter().take_while(|symbol| is_nullable(symbol)).count() + 1;
            for corner in rhs.iter().take(corners).filter(|_| first != Self::START) {
                match corner {
                    Symbol::Terminal(one) => by_terminal.push((one.index(), first)),
                    Symbol::Nonterminal(one) => by_nonterminal.push((one.index(), first)),
                }
            }
        }
        Self {
            dotted,
            finish,
            started_by_terminal: Lists::grouped(finish.index() + 1, by_terminal.iter().copied()),
            started_by_nonterminal: Lists::grouped(
                plain.nonterminal_count(),
                by_nonterminal.iter().copied(),
            ),
        }
    }

    #[inline]
    pub(super) fn slot(&self, id: DottedRuleId) -> DottedRule<NextSymbol> {
        self.dotted[id]
    }

    pub(super) fn nonterminal_count(&self) -> usize {
        self.started_by_nonterminal.len()
    }

    /// Whether the dot stands at the very start of the input, or after a terminal.
    pub(super) fn follows_token(&self, id: DottedRuleId) -> bool {
        id == Self::START || self.dotted.follows_terminal(id)
    }

    pub(super) fn outlook(&self, terminals: &[Terminal]) -> Outlook {
        let mut outlook = Outlook::default();
        let rules = terminals
            .iter()
            .flat_map(|one| &self.started_by_terminal[one.index()]);
        let mut pending: Vec<DottedRuleId> = rules.copied().collect();
        while let Some(rule) = pending.pop() {
            let lhs = self.slot(rule).lhs;
            let rules = outlook.entry(lhs).or_insert_with(|| {
                pending.extend(&self.started_by_nonterminal[lhs.index()]);
                Vec::new()
            });
            rules.push(rule);
        }
        for rules in outlook.values_mut() {
            rules.sort_unstable();
            rules.dedup();
        }
        outlook
    }
}

/// Whether every sentence has this terminal.
pub(crate) fn is_in_every_sentence(grammar: &Grammar, terminal: Terminal) -> bool {
    let plain = grammar.plain();
    let others = || {
        plain
            .rules()
            .filter(|rule| !rule.rhs().contains(&terminal.into()))
    };
    let uses = others().flat_map(|rule| {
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
    let ready = others().filter(|rule| waiting[rule.id().index()] == 0);
    let mut pending: Vec<_> = ready.map(|rule| rule.lhs()).collect();
    let mut does_without = vec![false; plain.nonterminal_count()];
    while let Some(next) = pending.pop() {
        if std::mem::replace(&mut does_without[next.index()], true) {
            continue;
        }
        for &rule in &uses[next.index()] {
            waiting[rule.index()] -= 1;
            pending.extend((waiting[rule.index()] == 0).then(|| plain.rule(rule).lhs()));
        }
    }
    !does_without[plain.start().index()]
}
