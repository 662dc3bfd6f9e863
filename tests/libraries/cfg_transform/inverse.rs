use cfg_core::{Forest, Input, Limits, ParseError, RuleId, Tree};
use cfg_transform::{Transform, Transformed};

use super::printed::grammar;

/// Restores the new tree whose leftmost derivation has these rules, each given by its text.
fn restored(new: &Transformed, text: &str, rules: &[&str]) -> Forest {
    let find = |text: &&str| {
        new.grammar()
            .rules()
            .find(|rule| rule.to_string() == *text)
            .expect(text)
            .id()
    };
    let input = Input::from_text(new.grammar(), text, &Limits::default()).unwrap();
    new.restore_tree(
        &Tree::from_rules(&input, &rules.iter().map(find).collect::<Vec<_>>()).unwrap(),
    )
    .unwrap()
}

fn trees(forest: &Forest) -> Vec<String> {
    forest
        .trees()
        .take(3)
        .map(|tree| tree.to_string())
        .collect()
}

#[test]
fn one_tree_stands_for_each_choice_of_omitted_symbols() {
    let new = Transform::Epsilon
        .apply(&grammar("S -> A A b; A -> a | ε"))
        .unwrap();
    let forest = restored(&new, "a b", &["S -> A 'b'", "A -> 'a'"]);
    assert_eq!(
        forest
            .trees()
            .map(|tree| tree.derivation())
            .collect::<Vec<_>>(),
        [[1, 2, 3], [1, 3, 2]]
    );
}

#[test]
fn one_tree_stands_for_any_number_of_passes_through_a_unit_cycle() {
    let new = Transform::Unit.apply(&grammar("S -> S | a")).unwrap();
    let forest = restored(&new, "a", &["S -> 'a'"]);
    assert!(forest.is_infinite());
    assert_eq!(trees(&forest), ["(S a)", "(S (S a))", "(S (S (S a)))"]);
}

#[test]
fn a_tree_with_one_pass_through_a_cycle_stands_for_that_pass_alone() {
    let new = Transform::Useless
        .apply(&grammar("S -> S | a | B; B -> B"))
        .unwrap();
    assert_eq!(
        trees(&restored(&new, "a", &["S -> S", "S -> 'a'"])),
        ["(S (S a))"]
    );
}

#[test]
fn a_deep_tree_is_restored_without_recursion() {
    let grammar = grammar("S -> S b | a");
    let new = Transform::LeftRecursion.apply(&grammar).unwrap();
    let input = Input::from_text(
        &grammar,
        &format!("a{}", "b".repeat(50_000)),
        &Limits::default(),
    )
    .unwrap();
    let rules: Vec<_> = [&[0][..], &[2; 49_999], &[3]]
        .concat()
        .into_iter()
        .map(RuleId::from_index)
        .collect();
    let tree = new
        .restore_derivations(&input, [rules])
        .unwrap()
        .first_tree()
        .unwrap();
    assert_eq!(tree.derivation(), [&[1; 50_000][..], &[2]].concat());
}

#[test]
fn a_tree_of_another_grammar_is_refused() {
    let grammar = grammar("S -> S b | a");
    let input = Input::from_text(&grammar, "a", &Limits::default()).unwrap();
    let tree = Tree::from_rules(&input, &[RuleId::from_index(1)]).unwrap();
    let error = Transform::LeftRecursion
        .apply(&grammar)
        .unwrap()
        .restore_tree(&tree)
        .unwrap_err();
    assert_eq!(error, ParseError::OtherGrammar);
}
