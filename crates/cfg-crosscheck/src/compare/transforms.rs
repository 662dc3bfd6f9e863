//! Checks a transformed grammar: its form, its language, its weights, and the inverse mapping of its derivations. No
//! engine is involved: the oracle derives the input in the new grammar too.

use std::collections::HashSet;

use cfg_core::{Forest, ForestBuilder, Grammar, Input, Limits, Symbol, TerminalDef};
use cfg_transform::{Transform, Transformed};

use super::forest::check_forest;
use super::{Checked, Problem, are_close, check_inside, numbers, require};
use crate::expectation::{Expectation, LISTED_TREES};
use crate::oracle::{self, Derivations, Sum};

/// Checks that the result has the form that the `last` transform promises, and that it prints and reads back unchanged.
pub(crate) fn check_form(last: Transform, new: &Transformed) -> Checked {
    let (original, grammar) = (new.original(), new.grammar());
    require!(
        oracle::has_form(grammar, last),
        "the result is not in the form that `{last}` promises"
    );
    for grammar in [original.plain(), grammar] {
        let (reported, correct) = (last.holds_for(grammar), oracle::has_form(grammar, last));
        require!(
            reported == correct,
            "the predicate of `{last}` says {reported} of\n{grammar}"
        );
    }
    require!(
        grammar.is_weighted() == original.is_weighted() || grammar.rule_count() == 0,
        "the result gains or loses its weights"
    );
    let text = grammar.to_string();
    let reread = text.parse::<Grammar>().map(|reread| rules_by_name(&reread));
    require!(
        reread.is_ok_and(|reread| reread == rules_by_name(grammar)),
        "the result does not read back:\n{text}"
    );
    Ok(())
}

#[derive(PartialEq)]
enum NamedSymbol {
    Name(String),
    Terminal(TerminalDef),
}

/// Returns the start symbol and the rules with symbols by name, since reading a grammar renumbers its symbols.
fn rules_by_name(grammar: &Grammar) -> (String, Vec<(Vec<NamedSymbol>, f64)>) {
    let by_name = |symbol: &Symbol| match *symbol {
        Symbol::Nonterminal(nonterminal) => NamedSymbol::Name(grammar.name(nonterminal).to_owned()),
        Symbol::Terminal(terminal) => NamedSymbol::Terminal(grammar.definition(terminal).clone()),
    };
    let rules = grammar.rules().map(|rule| {
        (
            [rule.lhs().into()]
                .iter()
                .chain(rule.rhs())
                .map(by_name)
                .collect(),
            rule.weight(),
        )
    });
    (grammar.name(grammar.start()).to_owned(), rules.collect())
}

/// Checks one input: both grammars must agree on its acceptance and weight, and mapping its new derivations back must
/// give exactly the original ones.
pub(crate) fn check_transformed(
    new: &Transformed,
    expectation: &Expectation,
    limits: &Limits,
) -> Checked {
    let new_expectation = Expectation::new(new.grammar(), expectation.tokens.clone());
    let (was_accepted, is_accepted) = (expectation.is_sentence(), new_expectation.is_sentence());
    require!(
        was_accepted == is_accepted,
        "the new grammar {} the input",
        if was_accepted { "loses" } else { "gains" }
    );
    let (Some(derivations), Some(new_derivations)) =
        (expectation.derivations(), new_expectation.derivations())
    else {
        return Ok(());
    };
    if expectation.grammar.is_weighted() {
        match new_expectation.inside() {
            Sum::Converges(sum) => {
                check_inside("the new grammar's weight", Ok(*sum), expectation.inside())?
            }
            Sum::Diverges => require!(
                !matches!(expectation.inside(), Sum::Converges(_)),
                "the new grammar's weight diverges"
            ),
            Sum::Unknown => {}
        }
    }
    let input = expectation.input(limits)?;
    let forest = build_forest(&new.input(&input), new_derivations);
    let in_context = |what: &'static str| {
        move |problem| match problem {
            Problem::Wrong(problem) => {
                Problem::Wrong(format!("the inverse mapping of {what}: {problem}"))
            }
            limit => limit,
        }
    };
    check_forest(&new.restore(&forest)?, expectation, derivations)
        .map_err(in_context("a forest"))?;
    if new_expectation.count == Some((new_expectation.first_trees().len() as u64).into()) {
        let restored = new.restore_derivations(&input, new_expectation.first_trees())?;
        check_forest(&restored, expectation, derivations)
            .map_err(in_context("a list of derivations"))?;
    }
    check_tree_by_tree(new, &forest, expectation).map_err(in_context("single trees"))
}

/// Each original derivation must belong to one new tree, whose weight is the sum of those that belong to it.
fn check_tree_by_tree(new: &Transformed, forest: &Forest, expectation: &Expectation) -> Checked {
    let mut seen = HashSet::new();
    let mut total = Some(0);
    for tree in forest.trees().take(LISTED_TREES) {
        let restored = new.restore_tree(&tree)?;
        for original in restored.trees().take(4) {
            let rules = original.rules();
            require!(
                oracle::derives(&expectation.grammar, rules, &expectation.tokens),
                "{} is no derivation",
                numbers(rules)
            );
            require!(
                seen.insert(rules.to_vec()),
                "{} comes twice",
                numbers(rules)
            );
        }
        total = total
            .zip(restored.count().to_u128())
            .and_then(|(total, count)| count.checked_add(total));
        if expectation.grammar.is_weighted() {
            let (weight, sum) = (tree.ln_weight(), restored.inside()?);
            require!(
                are_close(weight, sum),
                "{tree} weighs e^{weight}, and what it stands for e^{sum}"
            );
        }
    }
    if forest
        .count()
        .to_u64()
        .is_some_and(|count| count <= LISTED_TREES as u64)
        && let Some(correct) = &expectation.count
    {
        require!(
            total == correct.to_u128(),
            "they stand for {total:?} derivations, and should for {correct}"
        );
    }
    Ok(())
}

/// Builds a forest from the oracle's derivations.
fn build_forest(input: &Input, derivations: &Derivations) -> Forest {
    let mut builder = ForestBuilder::new(input);
    let nodes: Vec<_> = derivations
        .phrases
        .iter()
        .map(|phrase| builder.node(phrase.start..phrase.end))
        .collect();
    for (&node, alternatives) in nodes.iter().zip(&derivations.alternatives) {
        for alternative in alternatives {
            let children: Vec<_> = alternative
                .children
                .iter()
                .map(|&child| nodes[child])
                .collect();
            builder.add(node, Some(alternative.rule), &children);
        }
    }
    builder.build(nodes[0])
}
