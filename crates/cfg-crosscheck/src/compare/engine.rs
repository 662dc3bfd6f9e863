//! Checks each query that an engine may implement separately: recognize, parse, count, inside and best.

use cfg_core::internal::direct_tree;
use cfg_core::{Engine, Forest, Input, Limits, ParseError, Rejection, RuleId, Terminal};

use super::forest::check_forest;
use super::{Checked, Problem, are_close, check_inside, numbers, require};
use crate::expectation::{Expectation, FirstEngineResult};
use crate::oracle::{self, Sum, SyntaxError};

/// If a longer input is too ambiguous for the oracle, only recognition is checked: its forest would take seconds.
const MAX_UNLISTED_INPUT_LENGTH: usize = 100;

/// Checks every answer of `engine` for one input.
pub(crate) fn check_engine(
    engine: &dyn Engine,
    expectation: &Expectation,
    limits: &Limits,
) -> Checked {
    let input = &expectation.input(limits)?;
    let (accepted, is_sentence) = (engine.recognize_input(input)?, expectation.is_sentence());
    require!(
        accepted == is_sentence,
        "recognize says {accepted}, and should say {is_sentence}"
    );
    if expectation.count.is_none() && input.len() > MAX_UNLISTED_INPUT_LENGTH {
        return Ok(());
    }
    let forest = match engine.parse_input(input) {
        Err(ParseError::Rejected(rejection)) => {
            require!(!is_sentence, "parse rejects a sentence");
            check_rejection(&rejection, expectation)?;
            None
        }
        parsed => Some(parsed?),
    };
    if let Some(forest) = &forest {
        require!(is_sentence, "parse accepts an input that is no sentence");
        match expectation.derivations() {
            Some(derivations) => check_forest(forest, expectation, derivations)?,
            None => check_against_first_engine(engine.name(), forest, expectation)?,
        }
    }
    check_direct_tree(engine, input, expectation)?;
    let count = engine.count_input(input)?;
    if let Some(correct) = expectation.known_count() {
        require!(
            count == *correct,
            "count says {count}, and should say {correct}"
        );
    }
    if expectation.grammar.is_weighted() && expectation.count.is_some() {
        check_inside(
            "the inside weight",
            engine.inside_input(input),
            expectation.inside(),
        )?;
        check_best(engine, input, forest.as_ref(), expectation)?;
    }
    Ok(())
}

/// Checks the tree that an engine builds without a forest. It may decline, but a tree that it returns must be the first
/// one, and with `must_be_only` the only one.
fn check_direct_tree(engine: &dyn Engine, input: &Input, expectation: &Expectation) -> Checked {
    for must_be_only in [false, true] {
        let tree = match direct_tree(engine, input, must_be_only) {
            Ok(None) => continue,
            Ok(Some(tree)) => tree,
            Err(ParseError::Rejected(rejection)) => {
                require!(
                    !expectation.is_sentence(),
                    "with no forest, it rejects a sentence"
                );
                return check_rejection(&rejection, expectation);
            }
            Err(other) => return Err(other.into()),
        };
        let (count, correct) = match expectation.first_engine.get() {
            Some(first) => (Some(&first.count), Some(&first.first_tree)),
            None => (
                expectation.count.as_ref(),
                expectation.first_trees().first(),
            ),
        };
        require!(
            correct.is_some_and(|correct| correct == tree.rules()),
            "with no forest, its first tree is {}, and should be {}",
            numbers(tree.rules()),
            correct.map_or("nothing".to_owned(), |correct| numbers(correct))
        );
        require!(
            !must_be_only || count.is_some_and(|count| *count == 1),
            "with no forest, it takes an ambiguous input for one with a single tree"
        );
    }
    Ok(())
}

/// Checks a forest that is too large for the oracle. The first engine's count and first tree become the reference.
fn check_against_first_engine(name: &str, forest: &Forest, expectation: &Expectation) -> Checked {
    let (count, first) = (forest.count(), forest.first_tree()?.rules().to_vec());
    require!(
        oracle::derives(&expectation.grammar, &first, &expectation.tokens),
        "the tree {} is no derivation",
        numbers(&first)
    );
    let FirstEngineResult {
        count: other_count,
        first_tree: other_first,
        engine: other,
    } = expectation.first_engine.get_or_init(|| FirstEngineResult {
        count: count.clone(),
        first_tree: first.clone(),
        engine: name.to_owned(),
    });
    require!(
        count == *other_count,
        "it has {count} trees, and {other} has {other_count}"
    );
    require!(
        first == *other_first,
        "its first tree is {}, and {other}'s is {}",
        numbers(&first),
        numbers(other_first)
    );
    Ok(())
}

/// Checks the position and the expected terminals of a rejection, if the engine reports them.
fn check_rejection(rejection: &Rejection, expectation: &Expectation) -> Checked {
    let Some(expected) = rejection.expected() else {
        return Ok(());
    };
    let SyntaxError {
        position: error_position,
        terminals,
        can_end,
    } = expectation.syntax_error();
    let token = rejection.token().unwrap_or(usize::MAX);
    require!(
        token == *error_position,
        "it rejects at token {token}, and should at token {error_position}"
    );
    let names = |terminals: &mut dyn Iterator<Item = &Terminal>| -> Vec<String> {
        terminals
            .map(|&terminal| expectation.grammar.plain().definition(terminal).to_string())
            .collect()
    };
    require!(
        expected.iter().eq(terminals),
        "at token {error_position} it expects {:?}, and should expect {:?}",
        names(&mut expected.iter()),
        names(&mut terminals.iter())
    );
    require!(
        rejection.expects_end() == *can_end,
        "whether the input could end at token {error_position} should be {can_end}"
    );
    Ok(())
}

/// Checks the best tree and the k best: they must be distinct derivations of the right weight, with ties in tree order.
fn check_best(
    engine: &dyn Engine,
    input: &Input,
    forest: Option<&Forest>,
    expectation: &Expectation,
) -> Checked {
    let Some(forest) = forest else {
        return match engine.best_input(input) {
            Err(ParseError::Rejected(_)) => Ok(()),
            Err(other) => Err(other.into()),
            Ok(_) => Err(Problem::Wrong(
                "best gives a tree for an input that is no sentence".to_owned(),
            )),
        };
    };
    let Sum::Converges(weights) = expectation.best() else {
        return Ok(());
    };
    if weights.is_empty() {
        return Ok(());
    }
    let mut lazy = forest.best_trees()?;
    let ranked: Vec<_> = lazy.by_ref().take(weights.len()).collect();
    lazy.limit_exceeded().map_or(Ok(()), Err)?;
    require!(
        ranked.len() == weights.len(),
        "k-best ends after {} trees",
        ranked.len()
    );

    let ln_weight_of = |rules: &[RuleId]| {
        rules
            .iter()
            .map(|&rule| expectation.grammar.rule(rule).weight().ln())
            .sum::<f64>()
    };
    for (what, trees) in [
        ("best", &[engine.best_input(input)?][..]),
        ("k-best", &ranked),
    ] {
        for (rank, (tree, &correct)) in trees.iter().zip(weights).enumerate() {
            let (rules, reported) = (tree.tree().rules(), tree.ln_weight());
            let is_given = |rules: &[RuleId]| {
                trees[..rank]
                    .iter()
                    .any(|earlier| earlier.tree().rules() == rules)
            };
            require!(
                oracle::derives(&expectation.grammar, rules, &expectation.tokens),
                "{what} gives {}, no derivation",
                numbers(rules)
            );
            require!(!is_given(rules), "{what} gives {} twice", numbers(rules));
            require!(
                are_close(reported, correct) && are_close(ln_weight_of(rules), correct),
                "{what} gives {} with e^{reported} at rank {rank}, where the weight should be e^{correct}",
                numbers(rules)
            );
            for earlier_tree in expectation
                .first_trees()
                .iter()
                .take_while(|&earlier_tree| earlier_tree != rules)
            {
                require!(
                    (ln_weight_of(earlier_tree) - correct).abs() > 1e-12 || is_given(earlier_tree),
                    "{what} gives {} before {}, which ties with it and comes first",
                    numbers(rules),
                    numbers(earlier_tree)
                );
            }
        }
    }
    Ok(())
}
