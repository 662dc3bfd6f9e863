use cfg_core::{Engine, Grammar, Limits, ParseError, Textbook};
use cyk::textbook::Machine;

const LECTURE: &str = "S -> AB | BC\nA -> BA | a\nB -> CC | b\nC -> AB | a";

fn machine(grammar: &str) -> Machine {
    Machine::new(&grammar.parse::<Grammar>().unwrap()).unwrap()
}

#[test]
fn baaba_has_the_table_of_the_lecture() {
    let machine = machine(LECTURE);
    let trace = machine.trace(&machine.tokenize("baaba", &Limits::default()).unwrap());
    let table = "\
k \\ i | 1: b    | 2: a    | 3: a | 4: b | 5: a
1     | B       | A, C    | A, C | B    | A, C
2     | S, A    | B       | S, C | S, A
3     | ∅       | B       | B
4     | ∅       | S, A, C
5     | S, A, C

S is in N(1,5).";
    assert_eq!(trace.frames().last().unwrap().text(), table);
    assert_eq!((trace.frames().len(), trace.verdict()), (6, Ok(true)));
}

#[test]
fn baaba_has_two_derivations() {
    let derivations: Vec<_> = machine(LECTURE)
        .parse("baaba")
        .unwrap()
        .trees()
        .map(|tree| tree.derivation())
        .collect();
    assert_eq!(
        derivations,
        [[1, 3, 6, 4, 5, 7, 4, 6, 8], [2, 6, 7, 4, 5, 7, 4, 6, 8]]
    );
}

#[test]
fn another_grammar_gets_its_own_trees_back() {
    let forest = machine("S -> aSbS | bSaS | ε").parse("abab").unwrap();
    let derivations: Vec<_> = forest.trees().map(|tree| tree.derivation()).collect();
    assert_eq!(derivations, [[1, 2, 3, 3, 3], [1, 3, 1, 3, 3]]);
}

#[test]
fn weights_that_diverge_do_not_stop_parsing() {
    assert!(
        machine("S -> S [2] | 'a' [1]")
            .count("a")
            .unwrap()
            .is_infinite()
    );
}

#[test]
fn an_input_too_long_for_the_table_is_refused() {
    assert!(matches!(
        machine(LECTURE).recognize(&"a".repeat(100_000)),
        Err(ParseError::Limit(_))
    ));
}
