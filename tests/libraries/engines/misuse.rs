//! Passing a value that belongs to another automaton, forest or grammar.

use allparse::automata::{Automaton, jflap};
use allparse::{Engine, Grammar, Limits, ParseError, Parser};

fn parser(grammar: &str) -> Parser {
    Parser::new(&grammar.parse::<Grammar>().unwrap()).unwrap()
}

#[test]
fn a_transition_to_no_state_is_an_error() {
    let mut file = jflap::Automaton::new(jflap::Kind::Finite, "q");
    file.add_transition(0, 7, "a");
    assert!(
        Automaton::from_jflap(&file, &Limits::default())
            .unwrap_err()
            .to_string()
            .contains("state 7")
    );
}

#[test]
fn a_node_of_another_forest_weighs_nothing() {
    let parser = parser("S -> S S | 'a'");
    let (small, large) = (parser.parse("a").unwrap(), parser.parse("a a a a").unwrap());
    let marginals = small.marginals().unwrap();
    assert_eq!(marginals.inside(small.clone().root()), 0.0);
    for node in large.nodes() {
        assert_eq!(
            [marginals.inside(node), marginals.outside(node)],
            [f64::NEG_INFINITY; 2]
        );
    }
}

#[test]
fn steels_machine_gives_tasks_for_its_own_inputs_only() {
    let (own, other) = (parser("S -> S S | 'a'"), parser("S -> 'a'"));
    let machine = rtn::textbook::Machine::new(own.grammar()).unwrap();
    let tasks =
        |parser: &Parser| machine.tasks(&parser.tokenize("a a a", &Limits::default()).unwrap());
    assert_eq!(tasks(&own).unwrap().paths().len(), 2);
    assert_eq!(tasks(&other).unwrap_err(), ParseError::OtherGrammar);
}
