//! Compares a forest with the oracle's derivations: node by node, which covers infinite sets too, and tree by tree.

use cfg_core::{Child, Count, Forest, Grammar, Node, RuleId, Symbol};

use super::{Checked, Problem, numbers, require};
use crate::expectation::Expectation;
use crate::oracle::{Derivations, Phrase};

/// With helpers spliced out, a node can have exponentially many alternatives. Only this many are compared, and the tree
/// count covers the rest.
const MAX_SPLICED_ALTERNATIVES: usize = 64;

/// An alternative as users see it: its rule, and each child with the token at which it ends.
type VisibleAlternative = (RuleId, Vec<(Symbol, usize)>);

/// Checks a forest's nodes, its count, its first trees in order, and access to trees by index.
pub(super) fn check_forest(
    forest: &Forest,
    expectation: &Expectation,
    derivations: &Derivations,
) -> Checked {
    check_nodes(forest, derivations)?;
    let count = forest.count();
    count.limit_exceeded().map_or(Ok(()), Err)?;
    let correct = expectation.count.as_ref().unwrap_or(&count);
    require!(
        count == *correct,
        "its forest has {count} trees, and should have {correct}"
    );
    require!(
        forest.is_ambiguous() == (count != 1),
        "its forest of {count} trees is wrong about being ambiguous"
    );

    let first = expectation.first_trees();
    let mut trees = forest.trees();
    for (index, correct) in first.iter().enumerate() {
        let tree = trees.next();
        trees.limit_exceeded().map_or(Ok(()), Err)?;
        check_tree(
            "trees",
            index,
            tree.as_ref().map(|tree| tree.rules()),
            correct,
        )?;
    }
    if count == first.len() as u64 {
        require!(trees.next().is_none(), "trees goes on after all {count}");
        require!(
            forest.nth_tree(count.clone())?.is_none(),
            "nth_tree gives a tree after all {count}"
        );
    }
    if let Some(correct) = first.first() {
        check_tree("first_tree", 0, Some(forest.first_tree()?.rules()), correct)?;
        let index = first.len() * 2 / 3;
        check_tree(
            "nth_tree",
            index,
            forest
                .nth_tree(index as u64)?
                .as_ref()
                .map(|tree| tree.rules()),
            &first[index],
        )?;
    }
    if count != first.len() as u64
        && let Some((index, correct)) = derivations.last()
        && let Ok(position) = index.to_string().parse::<Count>()
    {
        check_tree(
            "nth_tree",
            index,
            forest.nth_tree(position)?.as_ref().map(|tree| tree.rules()),
            &correct,
        )?;
    }
    Ok(())
}

fn check_tree(
    what: &str,
    index: impl std::fmt::Display,
    found: Option<&[RuleId]>,
    correct: &[RuleId],
) -> Checked {
    let visible = || found.map_or("nothing".to_owned(), numbers);
    require!(
        found == Some(correct),
        "{what} gives {} at index {index}, and should give {}",
        visible(),
        numbers(correct)
    );
    Ok(())
}

/// Checks that the forest has exactly one node for each visible phrase, with the same alternatives in the same order.
fn check_nodes(forest: &Forest, derivations: &Derivations) -> Checked {
    let grammar = &derivations.grammar;
    let max_count = match grammar
        .nonterminals()
        .any(|nonterminal| grammar.is_helper(nonterminal))
    {
        true => MAX_SPLICED_ALTERNATIVES,
        false => usize::MAX,
    };
    let root = forest.root();
    require!(
        phrase_of(root) == derivations.phrases[0],
        "its root is {root:?}"
    );
    let mut is_seen = vec![false; derivations.phrases.len()];
    // Parents come first, so a wrong alternative is reported before the node that only it leads to.
    let (known, unknown): (Vec<_>, Vec<_>) = forest
        .nodes()
        .into_iter()
        .partition(|&node| derivations.index.contains_key(&phrase_of(node)));
    for node in known {
        let phrase = derivations.index[&phrase_of(node)];
        require!(
            !std::mem::replace(&mut is_seen[phrase], true),
            "it has two nodes for {node:?}"
        );
        let correct = visible_alternatives(derivations, phrase, max_count);
        let child = |child: &Child<'_, Node<'_>>| match child {
            Child::Node(node) => (node.nonterminal().into(), node.span().end),
            Child::Leaf(leaf) => (leaf.terminal().into(), leaf.span().end),
        };
        let found = node.alternatives().take(max_count.min(correct.len() + 1));
        let found: Vec<VisibleAlternative> = found
            .map(|alternative| {
                (
                    alternative.rule().id(),
                    alternative.children().iter().map(child).collect(),
                )
            })
            .collect();
        if found != correct {
            return Err(Problem::Wrong(difference(grammar, node, &found, &correct)));
        }
    }
    require!(
        unknown.is_empty(),
        "it has a node {:?}, which is in no derivation",
        unknown[0]
    );
    for (phrase, is_seen) in derivations.phrases.iter().zip(is_seen) {
        let Phrase {
            nonterminal,
            start,
            end,
        } = *phrase;
        require!(
            is_seen || is_hidden(grammar, phrase),
            "it lacks the node {} {start}..{end}",
            grammar.name(nonterminal)
        );
    }
    Ok(())
}

fn phrase_of(node: Node<'_>) -> Phrase {
    Phrase {
        nonterminal: node.nonterminal(),
        start: node.span().start,
        end: node.span().end,
    }
}

/// Whether a phrase is spliced into its parent. A cyclic helper cannot be, so it stays a node.
fn is_hidden(grammar: &Grammar, phrase: &Phrase) -> bool {
    grammar.is_helper(phrase.nonterminal) && !grammar.is_cyclic(phrase.nonterminal)
}

/// Returns a phrase's first `max_count` alternatives, with each hidden phrase expanded by each of its own alternatives.
fn visible_alternatives(
    derivations: &Derivations,
    phrase: usize,
    max_count: usize,
) -> Vec<VisibleAlternative> {
    let grammar = &derivations.grammar;
    // The children of an alternative from last to first, each with its phrase if that is hidden.
    let reversed_children = |alternative: &crate::oracle::Alternative| {
        let mut phrases = alternative.children.iter().rev().copied();
        let children = grammar
            .rule(alternative.rule)
            .rhs()
            .iter()
            .zip(&alternative.boundaries[1..])
            .rev()
            .map(|(&symbol, &end)| {
                let phrase = symbol.nonterminal().and_then(|_| phrases.next());
                (
                    symbol,
                    end,
                    phrase.filter(|&phrase| is_hidden(grammar, &derivations.phrases[phrase])),
                )
            });
        children.collect::<Vec<_>>()
    };
    let mut visible = Vec::new();
    // A depth-first search. Each entry has the rule, the finished children, and a stack of the remaining ones.
    let mut pending: Vec<_> = derivations.alternatives[phrase]
        .iter()
        .rev()
        .map(|alternative| (alternative.rule, Vec::new(), reversed_children(alternative)))
        .collect();
    'pending: while let Some((rule, mut done, mut rest)) =
        pending.pop().filter(|_| visible.len() < max_count)
    {
        while let Some((symbol, end, hidden)) = rest.pop() {
            if let Some(hidden) = hidden {
                let alternatives = derivations.alternatives[hidden].iter().rev();
                pending.extend(alternatives.map(|alternative| {
                    (
                        rule,
                        done.clone(),
                        [&rest[..], &reversed_children(alternative)].concat(),
                    )
                }));
                continue 'pending;
            }
            done.push((symbol, end));
        }
        visible.push((rule, done));
    }
    visible
}

/// Describes the first difference between two lists of alternatives: an extra one, a missing one, or the order.
fn difference(
    grammar: &Grammar,
    node: Node<'_>,
    found: &[VisibleAlternative],
    correct: &[VisibleAlternative],
) -> String {
    let describe = |(rule, children): &VisibleAlternative| {
        let mut start = node.span().start;
        let children = children.iter().map(|&(symbol, end)| {
            let start = std::mem::replace(&mut start, end);
            match symbol {
                Symbol::Nonterminal(nonterminal) => {
                    format!("{} {start}..{end}", grammar.name(nonterminal))
                }
                Symbol::Terminal(terminal) => {
                    format!("'{}' {start}..{end}", grammar.definition(terminal))
                }
            }
        });
        format!(
            "rule {} with [{}]",
            rule.number(),
            children.collect::<Vec<_>>().join(", ")
        )
    };
    let times = |list: &[VisibleAlternative], alternative: &VisibleAlternative| {
        list.iter().filter(|&other| other == alternative).count()
    };
    if let Some(alternative) = found
        .iter()
        .find(|alternative| times(found, alternative) > times(correct, alternative))
    {
        let verb = if correct.contains(alternative) {
            "doubles"
        } else {
            "invents"
        };
        format!("at {node:?} it {verb} {}", describe(alternative))
    } else if let Some(alternative) = correct
        .iter()
        .find(|alternative| times(found, alternative) < times(correct, alternative))
    {
        format!("at {node:?} it drops {}", describe(alternative))
    } else {
        let pairs = found
            .iter()
            .zip(correct)
            .filter(|(found, correct)| found != correct)
            .take(1);
        pairs
            .map(|(a, b)| format!("at {node:?} it puts {} before {}", describe(a), describe(b)))
            .collect()
    }
}
