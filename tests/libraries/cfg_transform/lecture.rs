use cfg_transform::{Step, Transform};

use super::printed::{assert_as_printed, textbook_transform};

const WITHOUT_EMPTY_RULES: &str = "S' -> S | ε; S -> A | B; A -> a B a | a a; B -> b A b | b b";

fn sets(step: &Step) -> Vec<String> {
    step.sets()
        .map(|(label, names)| format!("{label}: {}", names.join(" ")))
        .collect()
}

#[test]
fn empty_rules_go_as_in_the_lecture() {
    let new = textbook_transform(
        "S -> A | B; A -> a B a | ε; B -> b A b | ε",
        Transform::Epsilon,
    );
    assert_eq!(sets(&new.steps()[0]), ["NULL: S A B"]);
    let halfway = "S -> A | B | ε; A -> a B a | a a | ε; B -> b A b | b b | ε";
    assert_as_printed(new.steps()[1].grammar().unwrap(), halfway, &[]);
    assert_as_printed(new.grammar(), WITHOUT_EMPTY_RULES, &[("S_0", "S'")]);
}

#[test]
fn unit_rules_go_as_in_the_lecture() {
    let new = textbook_transform(WITHOUT_EMPTY_RULES, Transform::Unit);
    assert_eq!(
        sets(&new.steps()[0]),
        ["F(S'): S A B", "F(S): A B", "F(A): ", "F(B): "]
    );
    let printed = "S' -> a B a | a a | b A b | b b | ε; S -> a B a | a a | b A b | b b; A -> a B a | a a; B -> b A b | b b";
    assert_as_printed(new.grammar(), printed, &[]);
}

#[test]
fn the_normal_form_is_that_of_the_lecture() {
    let new = textbook_transform("S -> a B C d | b b b; B -> b; C -> c", Transform::Cnf);
    let printed = "S -> C_a S11 | C_b S12; S11 -> B S21; S21 -> C C_d; S12 -> C_b C_b; B -> b; C -> c; \
        C_a -> a; C_b -> b; C_c -> c; C_d -> d";
    assert_as_printed(
        new.grammar(),
        printed,
        &[("S_1", "S11"), ("S_2", "S21"), ("S_3", "S12")],
    );
}
