//! A grammar's rules, with their common beginnings shared.

use super::Guard;
use super::lookahead::GuardTable;
use crate::{Grammar, Lists, Nonterminal, RuleId, Symbol, Terminal};

/// For each nonterminal, a tree of states whose paths spell its useful plain rules.
///
/// State `i` is the root for nonterminal `i`, for each nonterminal; a state comes after its parent.
#[derive(Debug)]
pub struct RuleTrie {
    states: Vec<TrieState>,
    calls: Lists<Branch<Nonterminal>>,
    scans: Lists<Branch<Terminal>>,
    nonterminals: u32,
    terminals: u32,
    pub(super) guards: GuardTable,
}

/// A state of a [`RuleTrie`]: some first symbols of some rules with one left side.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TrieState {
    /// The left side.
    pub lhs: Nonterminal,
    /// The rule that ends here.
    pub rule: Option<RuleId>,
    /// Passed by each token that can come next.
    pub guard: Guard,
    /// Whether its symbols can all derive nothing.
    pub is_nullable: bool,
    /// Whether its symbols can divide a span in several ways at the last of them, so that its items need merging.
    pub can_split: bool,
    /// Whether no branch leaves it.
    pub is_leaf: bool,
}

/// A step from a state of a [`RuleTrie`] over a symbol.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Branch<S> {
    /// The symbol.
    pub symbol: S,
    /// The state that it leads to.
    pub target: u32,
    /// The guard of that state.
    pub guard: Guard,
    /// Whether the symbol can derive nothing.
    pub is_nullable: bool,
}

impl RuleTrie {
    /// The trie of a grammar's [plain](Grammar::plain) rules.
    pub fn new(grammar: &Grammar) -> Self {
        let _span = tracing::debug_span!("rule trie").entered();
        let plain = grammar.plain();
        let (mut states, arcs) = spell_rules(plain);
        let (nonterminals, terminals) = (plain.nonterminal_count() as u32, plain.terminal_count() as u32);
        let guards = assign_guards(plain, &mut states, &arcs);
        let (mut calls, mut scans) = (Lists::default(), Lists::default());
        for state in 0..states.len() {
            let branches = arcs[state].iter().map(|&(symbol, target)| (symbol, target, states[target as usize].guard));
            calls.push(branches.clone().filter_map(|(symbol, target, guard)| {
                Some(Branch { symbol: symbol.nonterminal()?, target, guard, is_nullable: plain.is_nullable(symbol) })
            }));
            scans.push(branches.filter_map(|(symbol, target, guard)| {
                Some(Branch { symbol: symbol.terminal()?, target, guard, is_nullable: false })
            }));
        }
        Self { states, calls, scans, nonterminals, terminals, guards }
    }

    /// The number of states.
    pub fn state_count(&self) -> u32 {
        self.states.len() as u32
    }

    /// One state.
    #[inline]
    pub fn state(&self, state: u32) -> &TrieState {
        &self.states[state as usize]
    }

    /// A state's branches over nonterminals.
    #[inline]
    pub fn calls(&self, state: u32) -> &[Branch<Nonterminal>] {
        &self.calls[state as usize]
    }

    /// A state's branches over terminals, in their order.
    #[inline]
    pub fn scans(&self, state: u32) -> &[Branch<Terminal>] {
        &self.scans[state as usize]
    }

    /// Visits a state's branches over any of some terminals.
    #[inline(always)]
    pub fn for_each_scan(&self, state: u32, terminals: &[Terminal], mut visit: impl FnMut(&Branch<Terminal>)) {
        let scans = self.scans(state);
        if scans.is_empty() {
            return;
        }
        for &terminal in terminals {
            let from = if scans.len() <= 8 { 0 } else { scans.partition_point(|scan| scan.symbol < terminal) };
            for scan in scans[from..].iter().take_while(|scan| scan.symbol <= terminal) {
                if scan.symbol == terminal {
                    visit(scan);
                }
            }
        }
    }

    /// Passed by the tokens that can start a nonterminal.
    #[inline]
    pub fn starts(&self, nonterminal: Nonterminal) -> Guard {
        Guard(nonterminal.0)
    }

    /// Passed by the tokens that can follow a nonterminal, and by the end of the input if that can.
    #[inline]
    pub fn follows(&self, nonterminal: Nonterminal) -> Guard {
        Guard(self.nonterminals + self.terminals + nonterminal.0)
    }
}

/// The states, with guards yet to be set, and the arcs that leave each.
fn spell_rules(plain: &Grammar) -> (Vec<TrieState>, Lists<(Symbol, u32)>) {
    let root = |lhs| TrieState { lhs, rule: None, guard: Guard(0), is_nullable: true, can_split: false, is_leaf: true };
    let mut states: Vec<TrieState> = plain.nonterminals().map(root).collect();
    let (mut arcs, mut rules, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for lhs in plain.nonterminals() {
        rules.extend(plain.rules_of(lhs).filter(|rule| plain.is_useful(rule.id())).map(|rule| (rule.rhs(), rule.id())));
        rules.sort_unstable();
        path.clear();
        path.push(lhs.0);
        let mut previous: &[Symbol] = &[];
        for (rhs, rule) in rules.drain(..) {
            // Lowering can make two rules alike, and each needs a state of its own to end in.
            let shared = previous.iter().zip(rhs).take_while(|(a, b)| a == b).count().min(rhs.len().saturating_sub(1));
            let first_call = rhs.iter().position(|symbol| symbol.nonterminal().is_some()).unwrap_or(rhs.len());
            path.truncate(shared + 1);
            for (dot, &symbol) in rhs.iter().enumerate().skip(shared) {
                let parent = &mut states[path[dot] as usize];
                parent.is_leaf = false;
                let is_nullable = parent.is_nullable && plain.is_nullable(symbol);
                let can_split = dot > first_call && symbol.nonterminal().is_some();
                arcs.push((path[dot] as usize, (symbol, states.len() as u32)));
                path.push(states.len() as u32);
                states.push(TrieState { is_nullable, can_split, ..root(lhs) });
            }
            states[path[rhs.len()] as usize].rule = Some(rule);
            previous = rhs;
        }
    }
    let arcs = Lists::grouped(states.len(), arcs);
    (states, arcs)
}

/// The guards are: starts each nonterminal, is each terminal, follows each nonterminal, and then one for each state
/// that has several ways on. Any other state shares the guard of its only way.
fn assign_guards(plain: &Grammar, states: &mut [TrieState], arcs: &Lists<(Symbol, u32)>) -> GuardTable {
    let (nonterminals, terminals) = (plain.nonterminal_count() as u32, plain.terminal_count() as u32);
    let starts = |symbol| match symbol {
        Symbol::Nonterminal(Nonterminal(index)) => index,
        Symbol::Terminal(Terminal(index)) => nonterminals + index,
    };
    let follows = |nonterminal: Nonterminal| nonterminals + terminals + nonterminal.0;
    let mut guards = 2 * nonterminals + terminals;
    let (mut implications, mut ways) = (Vec::new(), Vec::new());
    for index in (0..states.len()).rev() {
        let state = states[index];
        ways.extend(state.rule.map(|_| follows(state.lhs)));
        for &(symbol, target) in &arcs[index] {
            let after = states[target as usize].guard.0;
            ways.push(starts(symbol));
            ways.extend(plain.is_nullable(symbol).then_some(after));
            implications.extend(symbol.nonterminal().map(|called| (after as usize, follows(called))));
            implications.extend(state.is_nullable.then_some((starts(symbol) as usize, state.lhs.0)));
        }
        states[index].guard = Guard(match ways[..] {
            // A root that cannot end empty is passed by just the tokens that start its nonterminal.
            _ if index < nonterminals as usize && !plain.is_nullable(state.lhs) => state.lhs.0,
            [only] => only,
            _ => {
                implications.extend(ways.iter().map(|&way| (way as usize, guards)));
                guards += 1;
                guards - 1
            }
        });
        ways.clear();
    }
    let repeated = Lists::grouped(guards as usize, implications);
    let (mut implies, mut last_source) = (Lists::default(), vec![u32::MAX; guards as usize]);
    for source in 0..guards {
        let is_new = |target: &u32| std::mem::replace(&mut last_source[*target as usize], source) != source;
        implies.push(repeated[source as usize].iter().copied().filter(is_new));
    }
    GuardTable::new(implies, nonterminals, Guard(follows(plain.start())), plain.kind_count())
}
