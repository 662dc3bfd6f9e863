//! Shrinks a failing grammar and input until no single simplification still fails.

use cfg_core::{Nonterminal, Split, Symbol, TerminalDef};

use crate::spec::GrammarSpec;

#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) spec: GrammarSpec,
    pub(crate) tokens: Vec<String>,
}

/// Each attempt prepares an engine again, so their number is bounded. A large case counts as several.
const MAX_ATTEMPTS: usize = 20_000;

/// Greedily replaces `case` with the first smaller case that still `fails`.
pub(crate) fn shrink(mut case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    let mut attempts = 0;
    loop {
        let smaller = smaller_cases(&case).find(|smaller| {
            attempts += 1 + smaller.tokens.len() / 8 + smaller.spec.rules.len() / 100;
            attempts > MAX_ATTEMPTS || fails(smaller)
        });
        match smaller {
            Some(smaller) if attempts <= MAX_ATTEMPTS => case = smaller,
            _ => return case,
        }
    }
}

/// Yields ranges to remove from a list: halves, then quarters and so on, and last every run of one to three items.
fn removal_ranges(length: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let sizes =
        std::iter::successors(Some(length), |size| Some(size / 2)).take_while(|&size| size > 3);
    let large = sizes.flat_map(move |size| {
        (0..=length - size)
            .step_by(size)
            .map(move |at| at..at + size)
    });
    large.chain(
        (1..=length.min(3)).flat_map(move |size| (0..=length - size).map(move |at| at..at + size)),
    )
}

/// Lazily yields the cases that are one simplification away from `case`.
fn smaller_cases(case: &Case) -> impl Iterator<Item = Case> + '_ {
    let changed = move |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        smaller
    };
    let (spec, length) = (&case.spec, case.tokens.len());
    let without_tokens = move |from: Case| {
        removal_ranges(length).map(move |range| {
            let mut smaller = from.clone();
            smaller.tokens.drain(range);
            smaller
        })
    };
    let fewer_rules = removal_ranges(spec.rules.len())
        .filter(|range| range.len() < spec.rules.len())
        .map(move |range| changed(&|case| drop(case.spec.rules.drain(range.clone()))));
    let symbol_positions = move || {
        spec.rules
            .iter()
            .enumerate()
            .flat_map(|(r, rule)| (0..rule.rhs.len()).map(move |at| (r, at)))
    };
    let shorter_rules = move || {
        symbol_positions().map(move |(rule, at)| {
            changed(&|case| {
                case.spec.rules[rule].rhs.remove(at);
            })
        })
    };
    let mut defined: Vec<Nonterminal> = spec.rules.iter().map(|rule| rule.lhs).collect();
    defined.sort_unstable();
    defined.dedup();
    let others: Vec<Nonterminal> = defined
        .iter()
        .copied()
        .filter(|&name| name != spec.start)
        .collect();
    // The old start symbol's rules are removed, so that changing the start symbol cannot cycle.
    let other_starts = others.clone().into_iter().flat_map(move |start| {
        let smaller = changed(&|case| {
            case.spec.rules.retain(|rule| rule.lhs != spec.start);
            case.spec.helpers.remove(&start);
            case.spec.start = start;
        });
        std::iter::once(smaller.clone()).chain(without_tokens(smaller))
    });
    let merges = others.into_iter().flat_map(move |removed| {
        let kept = defined
            .clone()
            .into_iter()
            .filter(move |&kept| kept != removed);
        kept.map(move |kept| changed(&|case| merge(&mut case.spec, removed, kept)))
    });
    let unweighted = (spec.rules.iter().any(|rule| rule.weight.is_some())).then(|| {
        changed(&|case| {
            case.spec
                .rules
                .iter_mut()
                .for_each(|rule| rule.weight = None)
        })
    });
    let without_helpers =
        (!spec.helpers.is_empty()).then(|| changed(&|case| case.spec.helpers.clear()));
    let by_words =
        (spec.split != Split::Words).then(|| changed(&|case| case.spec.split = Split::Words));
    let is_literal = |index: &usize| matches!(spec.terminals[*index], TerminalDef::Literal(_));
    let as_literals = (0..spec.terminals.len())
        .filter(move |index| !is_literal(index))
        .flat_map(move |index| {
            let literal = move |token: &String| TerminalDef::Literal(token.clone());
            case.tokens
                .iter()
                .map(move |token| changed(&|case| case.spec.terminals[index] = literal(token)))
        });
    // The shorter list goes first, so that a long input does not use up the attempts before any rule is removed.
    let (early, late) = if length < spec.rules.len() {
        (usize::MAX, 0)
    } else {
        (0, usize::MAX)
    };
    (without_tokens(case.clone()).take(early))
        .chain(fewer_rules)
        .chain(without_tokens(case.clone()).take(late))
        .chain(unweighted)
        .chain(without_helpers)
        .chain(by_words)
        .chain(shorter_rules())
        .chain(other_starts)
        .chain(merges)
        .chain(as_literals)
        // A symbol can often be removed only together with the tokens that it derived.
        .chain(shorter_rules().flat_map(without_tokens))
        .chain(shorter_rules().flat_map(|mut smaller| {
            let tokens = std::mem::take(&mut smaller.tokens);
            let mut words = tokens.clone();
            words.sort();
            words.dedup();
            words.into_iter().map(move |word| Case {
                tokens: tokens
                    .iter()
                    .filter(|&token| *token != word)
                    .cloned()
                    .collect(),
                spec: smaller.spec.clone(),
            })
        }))
}

/// Replaces the nonterminal `removed` with `kept` everywhere.
fn merge(spec: &mut GrammarSpec, removed: Nonterminal, kept: Nonterminal) {
    for rule in &mut spec.rules {
        if rule.lhs == removed {
            rule.lhs = kept;
        }
        rule.rhs
            .iter_mut()
            .filter(|symbol| **symbol == Symbol::from(removed))
            .for_each(|symbol| *symbol = kept.into());
    }
}
