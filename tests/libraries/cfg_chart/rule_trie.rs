//! The rule trie against the grammar's own rules, and its guards against FIRST and FOLLOW by the textbook's iteration.

use std::collections::BTreeSet;

use cfg_chart::{Lookahead, Lookaheads, RuleTrie, StateId};
use cfg_core::{Grammar, GrammarBuilder, Input, Limits, Nonterminal, RuleId, Symbol, Terminal};
use fastrand::Rng;

/// A terminal, or the end of the input.
type Next = Option<Terminal>;

/// Small grammars, with empty, useless and cyclic rules. Some are wide, so that a state has many scans and the guards
/// fill several words.
fn grammars() -> impl Iterator<Item = Grammar> {
    (0..400).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let (letters, max_rules) = if seed % 10 == 0 { (40, 40) } else { (3, 4) };
        let mut builder = GrammarBuilder::new();
        let nonterminals: Vec<_> = (0..random.usize(1..6))
            .map(|index| builder.nonterminal(&format!("N{index}")))
            .collect();
        let terminals: Vec<_> = (0..letters)
            .map(|index| builder.literal(&format!("t{index}")))
            .collect();
        for &lhs in &nonterminals {
            for _ in 0..random.usize(1..=max_rules) {
                let rhs: Vec<Symbol> = (0..random.usize(..5))
                    .map(|_| match random.bool() {
                        true => nonterminals[random.usize(..nonterminals.len())].into(),
                        false => terminals[random.usize(..terminals.len())].into(),
                    })
                    .collect();
                builder.rule(lhs, rhs);
            }
        }
        builder.build().unwrap()
    })
}

/// A state, with the root and the symbols that lead to it.
struct Path {
    state: StateId,
    lhs: Nonterminal,
    symbols: Vec<Symbol>,
}

fn branches(trie: &RuleTrie, state: StateId) -> Vec<(Symbol, StateId)> {
    let calls = trie
        .calls(state)
        .iter()
        .map(|call| (call.symbol.into(), call.target));
    let scans = trie
        .scans(state)
        .iter()
        .map(|scan| (scan.symbol.into(), scan.target));
    calls.chain(scans).collect()
}

fn paths(plain: &Grammar, trie: &RuleTrie) -> Vec<Path> {
    let root = |lhs| Path {
        state: StateId::root(lhs),
        lhs,
        symbols: Vec::new(),
    };
    let mut pending: Vec<_> = plain.nonterminals().map(root).collect();
    let mut all = Vec::new();
    while let Some(path) = pending.pop() {
        for (symbol, state) in branches(trie, path.state) {
            assert!(state > path.state, "a state comes after its parent");
            let symbols = [&path.symbols[..], &[symbol]].concat();
            pending.push(Path {
                state,
                lhs: path.lhs,
                symbols,
            });
        }
        all.push(path);
    }
    all
}

/// The rules that end in the trie, each with the symbols that lead there.
fn spelled_rules(plain: &Grammar, trie: &RuleTrie) -> BTreeSet<(RuleId, Nonterminal, Vec<Symbol>)> {
    let spelled = |path: Path| Some((trie.state(path.state).rule?, path.lhs, path.symbols));
    paths(plain, trie).into_iter().filter_map(spelled).collect()
}

fn useful_rules(plain: &Grammar) -> BTreeSet<(RuleId, Nonterminal, Vec<Symbol>)> {
    plain
        .useful_rules()
        .map(|rule| (rule.id(), rule.lhs(), rule.rhs().to_vec()))
        .collect()
}

/// FIRST and FOLLOW of the useful rules.
struct Sets<'g> {
    plain: &'g Grammar,
    first: Vec<BTreeSet<Next>>,
    follow: Vec<BTreeSet<Next>>,
}

impl<'g> Sets<'g> {
    fn new(plain: &'g Grammar) -> Self {
        let empty = vec![BTreeSet::new(); plain.nonterminal_count()];
        let mut sets = Self {
            plain,
            first: empty.clone(),
            follow: empty,
        };
        sets.follow[plain.start().index()].insert(None);
        loop {
            let before = (sets.first.clone(), sets.follow.clone());
            for rule in plain.useful_rules() {
                let first = sets.next(rule.rhs(), &BTreeSet::new());
                sets.first[rule.lhs().index()].extend(first);
                for (index, symbol) in rule.rhs().iter().enumerate() {
                    if let Symbol::Nonterminal(called) = symbol {
                        let after =
                            sets.next(&rule.rhs()[index + 1..], &sets.follow[rule.lhs().index()]);
                        sets.follow[called.index()].extend(after);
                    }
                }
            }
            if before.0 == sets.first && before.1 == sets.follow {
                return sets;
            }
        }
    }

    /// What can come first in `symbols` followed by one of `after`.
    fn next(&self, symbols: &[Symbol], after: &BTreeSet<Next>) -> BTreeSet<Next> {
        let mut next = BTreeSet::new();
        for &symbol in symbols {
            match symbol {
                Symbol::Terminal(terminal) => next.extend([Some(terminal)]),
                Symbol::Nonterminal(called) => next.extend(&self.first[called.index()]),
            }
            if !self.plain.is_nullable(symbol) {
                return next;
            }
        }
        &next | after
    }

    /// What can come after a path's symbols.
    fn after(&self, path: &Path) -> BTreeSet<Next> {
        let rules = self
            .plain
            .useful_rules()
            .filter(|rule| rule.lhs() == path.lhs);
        let rests = rules.filter_map(|rule| rule.rhs().strip_prefix(&path.symbols[..]));
        rests
            .flat_map(|rest| self.next(rest, &self.follow[path.lhs.index()]))
            .collect()
    }
}

fn terminals(plain: &Grammar) -> impl Iterator<Item = Terminal> + use<> {
    (0..plain.terminal_count()).map(Terminal::from_index)
}

#[test]
fn paths_spell_the_useful_rules_and_share_their_prefixes() {
    for grammar in grammars() {
        let plain = grammar.plain();
        let trie = RuleTrie::new(&grammar);
        assert_eq!(
            spelled_rules(plain, &trie),
            useful_rules(plain),
            "{grammar}"
        );
        let mut prefixes = BTreeSet::new();
        for rule in plain.useful_rules() {
            prefixes.extend((1..=rule.rhs().len()).map(|dot| (rule.lhs(), &rule.rhs()[..dot])));
        }
        let states = plain.nonterminal_count() + prefixes.len();
        assert_eq!(trie.state_count(), states, "{grammar}");
        assert_eq!(paths(plain, &trie).len(), states, "{grammar}");
    }
}

#[test]
fn states_and_branches_describe_their_symbols() {
    for grammar in grammars() {
        let plain = grammar.plain();
        let trie = RuleTrie::new(&grammar);
        for Path {
            state: id,
            lhs,
            symbols,
        } in paths(plain, &trie)
        {
            let state = trie.state(id);
            let is_call = |symbol: &Symbol| symbol.nonterminal().is_some();
            let can_split = symbols
                .split_last()
                .is_some_and(|(last, earlier)| is_call(last) && earlier.iter().any(is_call));
            assert_eq!(state.lhs, lhs);
            assert_eq!(state.can_split, can_split, "{grammar}");
            assert_eq!(
                state.is_nullable,
                symbols.iter().all(|&symbol| plain.is_nullable(symbol)),
                "{grammar}"
            );
            assert_eq!(state.is_leaf, branches(&trie, id).is_empty());
            assert!(branches(&trie, id).is_sorted(), "{grammar}");
            for call in trie.calls(id) {
                assert_eq!(call.is_nullable, plain.is_nullable(call.symbol));
                assert_eq!(call.guard, trie.state(call.target).guard);
            }
            for scan in trie.scans(id) {
                assert!(!scan.is_nullable);
                assert_eq!(scan.guard, trie.state(scan.target).guard);
            }
        }
    }
}

#[test]
fn searching_the_scans_finds_what_a_filter_does() {
    let random = &mut Rng::with_seed(1);
    let mut max_scans = 0;
    for grammar in grammars() {
        let trie = RuleTrie::new(&grammar);
        for state in trie.state_ids() {
            let wanted: Vec<_> = terminals(grammar.plain())
                .filter(|_| random.bool())
                .collect();
            let mut found = Vec::new();
            trie.for_each_scan(state, &wanted, |scan| found.push(scan.target));
            let scans = trie.scans(state);
            let expected = scans.iter().filter(|scan| wanted.contains(&scan.symbol));
            assert_eq!(found, expected.map(|scan| scan.target).collect::<Vec<_>>());
            max_scans = max_scans.max(scans.len());
        }
    }
    assert!(
        max_scans > 12,
        "some state is large enough for a binary search"
    );
}

#[test]
fn guards_pass_just_what_first_and_follow_allow() {
    for grammar in grammars() {
        let plain = grammar.plain();
        let trie = RuleTrie::new(&grammar);
        let sets = Sets::new(plain);
        let mut guards = Vec::new();
        for nonterminal in plain.nonterminals() {
            guards.push((
                trie.starts(nonterminal),
                sets.first[nonterminal.index()].clone(),
            ));
            guards.push((
                trie.follows(nonterminal),
                sets.follow[nonterminal.index()].clone(),
            ));
        }
        for path in paths(plain, &trie) {
            guards.push((trie.state(path.state).guard, sets.after(&path)));
        }
        let check = |lookahead: Lookahead<'_>, token: &[Next]| {
            for (guard, set) in &guards {
                let is_allowed = token.iter().any(|next| set.contains(next));
                assert_eq!(
                    lookahead.allows(*guard),
                    is_allowed,
                    "{token:?} in {grammar}"
                );
            }
        };
        let mut lookaheads = Lookaheads::new(&trie);
        check(lookaheads.end(), &[None]);
        check(lookaheads.of_terminals(&[]), &[]);
        for terminal in terminals(plain) {
            check(lookaheads.of_terminals(&[terminal]), &[Some(terminal)]);
        }
        let both = [0, 2].map(Terminal::from_index);
        check(lookaheads.of_terminals(&both), &both.map(Some));
        assert!(
            guards
                .iter()
                .all(|&(guard, _)| lookaheads.any().allows(guard))
        );

        let input = Input::from_text(&grammar, "t1 unknown", &Limits::default()).unwrap();
        check(lookaheads.at(&input, 0), &[grammar.find_literal("t1")]);
        check(lookaheads.at(&input, 1), &[]);
        check(lookaheads.at(&input, 2), &[None]);
    }
}

#[test]
fn rules_that_lowering_makes_alike_each_end_in_a_state_of_their_own() {
    let grammar: Grammar = "%split chars\nS -> 'ab' | 'a' 'b' | 'a' 'b' 'c'"
        .parse()
        .unwrap();
    let plain = grammar.plain();
    let rules = useful_rules(plain);
    let right_sides: BTreeSet<_> = rules.iter().map(|rule| &rule.2).collect();
    assert_eq!((rules.len(), right_sides.len()), (3, 2));
    assert_eq!(spelled_rules(plain, &RuleTrie::new(&grammar)), rules);
}
