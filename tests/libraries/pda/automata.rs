use pda::pushdown::Pushdown;
use pda::{Input, Limits, ParseError};

use crate::support::fixture;

fn automaton(rows: &str) -> Pushdown {
    rows.replace(';', "\n").parse().unwrap()
}

#[test]
fn an_automaton_that_pushes_for_ever_halts() {
    let automaton =
        automaton("%final f; %stack Z; p ε ε -> p A; p ε ε -> q; q a A -> q; q b Z -> f");
    assert_eq!(
        ["aaaab", "aaaa"].map(|text| automaton.accepts(text).unwrap()),
        [true, false]
    );
    let input = Input::from_text(
        automaton.alphabet(),
        "a",
        &Limits::default().with_work(100_000),
    )
    .unwrap();
    assert!(matches!(
        pda::textbook::tasks(&automaton, &input),
        Err(ParseError::Limit(_))
    ));
}

#[test]
fn a_deterministic_automaton_takes_linear_work() {
    let automaton = automaton(
        "%accept empty-stack; %stack Z; p a ε -> p A; p b A -> q; q b A -> q; q ε Z -> q",
    );
    for n in [1_000, 50_000] {
        let (text, limits) = (
            "a".repeat(n) + &"b".repeat(n),
            Limits::default().with_work(300 * n as u64),
        );
        let input = Input::from_text(automaton.alphabet(), &text, &limits).unwrap();
        assert_eq!(
            automaton.run(&input).unwrap().unwrap().moves().len(),
            2 * n + 1
        );
    }
}

#[test]
fn an_exponentially_long_computation_is_decided_but_not_written() {
    let doubling: String = (0..60)
        .map(|i| format!("; p ε X{i} -> p X{0} X{0}", i + 1))
        .collect();
    let automaton = automaton(&format!(
        "%accept empty-stack; %stack X0; p ε X60 -> p{doubling}"
    ));
    let input = Input::from_text(
        automaton.alphabet(),
        "",
        &Limits::default().with_work(1_000_000),
    )
    .unwrap();
    assert!(automaton.accepts_input(&input).unwrap());
    assert!(matches!(automaton.run(&input), Err(ParseError::Limit(_))));
}

#[test]
fn clashes_name_their_moves() {
    let automaton = automaton(
        "%final p; %stack X Y; p a X Y -> p; p a X X -> p; p %x61-62 X Y X -> p; p c Y -> p",
    );
    let clashes: Vec<_> = automaton
        .clashes()
        .map(|(a, b)| [automaton.spell(a), automaton.spell(b)])
        .collect();
    assert_eq!(clashes, [["p a X Y -> p ε", "p %x61-62 X Y X -> p ε"]]);
}

#[test]
fn the_grammar_has_only_useful_triples() {
    let automaton = automaton(
        "%accept empty-stack; %stack Z; p a Z -> p A; p a A -> p A A; p b A -> q; q b A -> q",
    );
    let grammar = automaton.to_grammar(&Limits::default()).unwrap();
    let rules: Vec<_> = grammar.rules().map(|rule| rule.to_string()).collect();
    assert_eq!(
        rules,
        [
            "S -> p_Z_q",
            "p_Z_q -> 'a' p_A_q",
            "p_A_q -> 'a' p_A_q q_A_q",
            "p_A_q -> 'b'",
            "q_A_q -> 'b'"
        ]
    );
}

#[test]
fn likely_mistakes_are_errors() {
    for (rows, message) in [
        (
            "%final q\n%stack Z\nq a Z -> q AZ\nq b A -> q",
            "`AZ` may be one stack symbol or several",
        ),
        (
            "%final q\nq a Z -> q",
            "`Z` is popped, and is never on the stack",
        ),
        ("q a ε -> q", "does not say how it accepts"),
        ("%final q\nq a -> q", "not a move"),
        ("%final r\nq a ε -> q", "no move has the state `r`"),
        ("%final q\nq a ε -> q #", "a symbol or a comment"),
    ] {
        let error = rows.parse::<Pushdown>().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn stored_forms_of_version_1_open_and_newer_ones_are_refused() {
    let read = |name| fixture(&format!("stored/{name}"));
    let json = read("pushdown-1.json");
    for automaton in [
        serde_json::from_str::<Pushdown>(&json).unwrap(),
        read("pushdown-1.pda").parse().unwrap(),
    ] {
        assert_eq!(
            ["aa", "ab"].map(|text| automaton.accepts(text).unwrap()),
            [true, false]
        );
        assert_eq!(serde_json::to_string(&automaton).unwrap(), json.trim_end());
    }
    let newer = serde_json::from_str::<Pushdown>(&json.replace("\"version\":1", "\"version\":2"));
    assert!(newer.unwrap_err().to_string().contains("format version 2"));
}
