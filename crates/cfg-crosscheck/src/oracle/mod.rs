//! Computes the expected answers directly from the definition of a derivation.
//!
//! The oracle reads a grammar's rules as the user wrote them, and matches tokens itself. It uses nothing else of the
//! workspace: no analysis, no forest, no solver and no engine.

mod chart;
mod forms;
mod order;
mod prefix;
mod weights;

use std::cmp::Reverse;
use std::collections::HashMap;

use cfg_core::{Grammar, Nonterminal, RuleId, Symbol};
use chart::Chart;
pub(crate) use forms::has_form;
use num_bigint::BigUint;
pub(crate) use prefix::{SyntaxError, first_error};
pub(crate) use weights::Sum;

/// The number of alternatives is exponential in the length of a rule, so the oracle lists at most this many.
const MAX_ALTERNATIVES: usize = 20_000;

/// A nonterminal with a span of the input that it derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Phrase {
    pub(crate) nonterminal: Nonterminal,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// A rule that derives a phrase, with one split of the span among its symbols.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub(crate) rule: RuleId,
    /// Where each symbol of the rule starts, and then where the last one ends.
    pub(crate) boundaries: Vec<usize>,
    /// The phrases of the rule's nonterminals, as indices.
    pub(crate) children: Vec<usize>,
}

/// The oracle's result for one input.
pub(crate) enum Verdict {
    Rejected,
    Accepted(Derivations),
    /// The input is a sentence, but has more than [`MAX_ALTERNATIVES`] alternatives.
    AcceptedUnlisted,
}

/// All derivations of a sentence: every phrase that is in one, with its alternatives in the order of the trees.
pub(crate) struct Derivations {
    pub(crate) grammar: Grammar,
    /// The first phrase is the whole sentence.
    pub(crate) phrases: Vec<Phrase>,
    pub(crate) alternatives: Vec<Vec<Alternative>>,
    pub(crate) index: HashMap<Phrase, usize>,
    /// The phrases with children before parents, except within a cycle.
    bottom_up: Vec<usize>,
    is_infinite: bool,
}

/// Recognizes `tokens`, and lists the derivations top down from the chart.
pub(crate) fn judge(grammar: &Grammar, tokens: &[String]) -> Verdict {
    let chart = Chart::new(grammar, tokens);
    if !chart.derives(grammar.start().into(), 0, tokens.len()) {
        return Verdict::Rejected;
    }
    let root = Phrase {
        nonterminal: grammar.start(),
        start: 0,
        end: tokens.len(),
    };
    let mut phrases = vec![root];
    let mut index = HashMap::from([(root, 0)]);
    let mut alternatives = Vec::new();
    let mut budget = MAX_ALTERNATIVES;
    while let Some(&phrase) = phrases.get(alternatives.len()) {
        let mut found = Vec::new();
        for rule in grammar.rules_of(phrase.nonterminal) {
            let Some(splits) = enumerate_splits(&chart, rule.rhs(), phrase, &mut budget) else {
                return Verdict::AcceptedUnlisted;
            };
            for boundaries in splits {
                let parts = rule.rhs().iter().zip(boundaries.windows(2));
                let children = parts.filter_map(|(symbol, span)| {
                    let child = Phrase {
                        nonterminal: symbol.nonterminal()?,
                        start: span[0],
                        end: span[1],
                    };
                    Some(*index.entry(child).or_insert_with(|| {
                        phrases.push(child);
                        phrases.len() - 1
                    }))
                });
                found.push(Alternative {
                    rule: rule.id(),
                    children: children.collect(),
                    boundaries,
                });
            }
        }
        // Tree order: by rule, and then with later boundaries first, comparing from the right.
        found.sort_by_cached_key(|alternative| {
            (
                alternative.rule,
                Reverse(
                    alternative
                        .boundaries
                        .iter()
                        .rev()
                        .copied()
                        .collect::<Vec<_>>(),
                ),
            )
        });
        alternatives.push(found);
    }
    let (bottom_up, is_infinite) = depth_first(&alternatives);
    Verdict::Accepted(Derivations {
        grammar: grammar.clone(),
        phrases,
        alternatives,
        index,
        bottom_up,
        is_infinite,
    })
}

/// Whether rules, each applied to the leftmost nonterminal, turn the start symbol into the tokens.
pub(crate) fn derives(grammar: &Grammar, rules: &[RuleId], mut tokens: &[String]) -> bool {
    let mut rules = rules.iter().map(|&rule| grammar.rule(rule));
    let mut form = vec![Symbol::from(grammar.start())];
    while let Some(leftmost) = form.pop() {
        match leftmost {
            Symbol::Nonterminal(nonterminal) => match rules.next() {
                Some(rule) if rule.lhs() == nonterminal => form.extend(rule.rhs().iter().rev()),
                _ => return false,
            },
            Symbol::Terminal(terminal) => match chart::width(grammar, terminal, tokens) {
                Some(width) => tokens = &tokens[width..],
                None => return false,
            },
        }
    }
    tokens.is_empty() && rules.next().is_none()
}

/// Returns every split of a phrase's span among `symbols` in which each derives its part. The splits are charged to
/// `budget`, and the result is `None` if that runs out.
fn enumerate_splits(
    chart: &Chart,
    symbols: &[Symbol],
    phrase: Phrase,
    budget: &mut usize,
) -> Option<Vec<Vec<usize>>> {
    let ends = chart.prefix_ends(symbols, phrase.start, phrase.end);
    if !ends[symbols.len()].contains(phrase.end) {
        return Some(Vec::new());
    }
    // Fix the boundaries from right to left. `ends` ensures that each partial split can be completed.
    let mut splits = vec![vec![phrase.end; symbols.len() + 1]];
    for (k, &symbol) in symbols.iter().enumerate().rev() {
        let mut longer = Vec::new();
        for boundaries in splits {
            for start in chart
                .starts(symbol, boundaries[k + 1])
                .iter()
                .filter(|&start| ends[k].contains(start))
            {
                let mut boundaries = boundaries.clone();
                boundaries[k] = start;
                longer.push(boundaries);
            }
            budget.checked_sub(longer.len())?;
        }
        splits = longer;
    }
    *budget = budget.checked_sub(splits.len())?;
    Some(splits)
}

/// Returns the phrases in post-order, and whether they form a cycle.
fn depth_first(alternatives: &[Vec<Alternative>]) -> (Vec<usize>, bool) {
    let (mut order, mut has_cycle) = (Vec::new(), false);
    let (mut entered, mut exited) = (
        vec![false; alternatives.len()],
        vec![false; alternatives.len()],
    );
    let mut pending = vec![(0, false)];
    while let Some((phrase, is_leaving)) = pending.pop() {
        if is_leaving {
            exited[phrase] = true;
            order.push(phrase);
        } else if std::mem::replace(&mut entered[phrase], true) {
            has_cycle |= !exited[phrase];
        } else {
            pending.push((phrase, true));
            pending.extend(
                alternatives[phrase]
                    .iter()
                    .flat_map(|alternative| &alternative.children)
                    .map(|&child| (child, false)),
            );
        }
    }
    (order, has_cycle)
}

impl Derivations {
    /// Returns the number of derivations, or `None` if it is infinite.
    pub(crate) fn count(&self) -> Option<BigUint> {
        if self.is_infinite {
            return None;
        }
        let mut counts = vec![BigUint::ZERO; self.phrases.len()];
        for &phrase in &self.bottom_up {
            let product = |alternative: &Alternative| {
                alternative
                    .children
                    .iter()
                    .map(|&child| &counts[child])
                    .product::<BigUint>()
            };
            counts[phrase] = self.alternatives[phrase].iter().map(product).sum();
        }
        Some(counts.swap_remove(0))
    }
}
