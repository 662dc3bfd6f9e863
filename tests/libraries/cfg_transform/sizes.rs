use cfg_core::{Grammar, Resource};
use cfg_transform::{Options, Transform, TransformError, transform};

use super::printed::grammar;

fn is_too_large(grammar: &Grammar, step: Transform, options: Options) -> bool {
    let options = options.with_limits(cfg_core::Limits::default().with_grammar_size(100_000));
    matches!(transform(grammar, &[step], &options), Err(TransformError::Limit(limit)) if limit.resource() == Resource::GrammarSize)
}

#[test]
fn thirty_nullable_symbols_stay_small_but_for_the_textbook() {
    let rhs: String = (0..30).map(|i| format!(" N{i}")).collect();
    let grammar = grammar(&format!(
        "S ->{rhs}{}",
        (0..30)
            .map(|i| format!("; N{i} -> n{i} | ε"))
            .collect::<String>()
    ));
    for step in [Transform::Epsilon, Transform::Proper, Transform::Cnf] {
        assert!(
            step.apply(&grammar).unwrap().grammar().rule_count() < 2_000,
            "{step}"
        );
        assert!(
            is_too_large(&grammar, step, Options::default().with_textbook(true)),
            "{step}"
        );
    }
}

#[test]
fn left_corners_stay_small_where_substitution_explodes() {
    let levels: String = (0..24)
        .map(|i| format!("A{i} -> A{0} a | A{0} b; ", i + 1))
        .collect();
    let grammar = grammar(&format!("{levels}A24 -> A0 c | d"));
    for step in [Transform::LeftRecursion, Transform::Gnf] {
        assert!(
            step.apply(&grammar).unwrap().grammar().size() < 2 * grammar.size(),
            "{step}"
        );
        assert!(
            is_too_large(&grammar, step, Options::default().with_textbook(true)),
            "{step}"
        );
    }
}

#[test]
fn a_long_chain_and_a_long_rule_go_through_every_transform() {
    let chain: String = (0..20_000)
        .map(|i| format!("A{i} -> A{}; ", i + 1))
        .collect();
    let chain = grammar(&format!("{chain}A20000 -> a | A0 b"));
    let long = grammar(&format!("S -> S{} | ε", " a b".repeat(10_000)));
    for (step, grammar) in Transform::ALL
        .iter()
        .flat_map(|&step| [(step, &chain), (step, &long)])
    {
        assert!(
            step.holds_for(step.apply(grammar).unwrap().grammar()),
            "{step}"
        );
    }
}

#[test]
fn new_names_collide_with_nothing_and_suit_nltk() {
    let grammar: Grammar =
        "S -> S '(' S_1 'S_2' S_0 | C_lparen\nS_1 -> '+'\nS_0 -> 'x'\nC_lparen -> 'y'"
            .parse()
            .unwrap();
    let new = Transform::Cnf.apply(&grammar).unwrap();
    let mut names: Vec<_> = new
        .grammar()
        .nonterminals()
        .map(|name| new.grammar().name(name))
        .collect();
    names.sort_unstable();
    assert_eq!(
        names,
        [
            "C_S_2",
            "C_lparen_1",
            "S",
            "S_0",
            "S_0_1",
            "S_1",
            "S_3",
            "S_4",
            "S_5"
        ]
    );
}
