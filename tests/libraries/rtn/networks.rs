use rtn::network::Network;
use rtn::{Engine, Grammar, GrammarError, Limits, Parser};

use crate::support::fixture;

fn network(rows: &str) -> Network {
    rows.replace(';', "\n").parse().unwrap()
}

#[test]
fn loops_empty_arcs_and_left_recursion_halt() {
    let network = network("S/1 S/1 S/2; ε S/2 S/2; + S/2 S/3; n S/3 S/4↑; n S/1 S/4");
    assert!(network.accepts("n+n+n").unwrap());
    assert!(!network.accepts("n+n+").unwrap());
}

#[test]
fn trees_of_a_network_with_a_loop_show_only_the_networks() {
    let grammar = network("the NP/1 NP/2; old NP/2 NP/2; dog NP/2 NP/3↑")
        .to_grammar(&Limits::default())
        .unwrap();
    let forest = Parser::new(&grammar)
        .unwrap()
        .parse("the old old dog")
        .unwrap();
    assert_eq!(
        forest.first_tree().unwrap().to_string(),
        "(NP the old old dog)"
    );
}

#[test]
fn the_nth_letter_from_the_end_needs_two_to_the_n_states() {
    let rows = |n: usize| {
        (1..n).fold(format!("%final {n}; a 0 0; b 0 0; a 0 1"), |rows, i| {
            format!("{rows}; a {i} {0}; b {i} {0}", i + 1)
        })
    };
    assert_eq!(
        network(&rows(5))
            .minimize(&Limits::default())
            .unwrap()
            .states()
            .len(),
        32
    );
    let refused = network(&rows(40)).determinize(&Limits::default().with_grammar_size(1000));
    assert!(matches!(refused, Err(GrammarError::Limit(_))));
}

#[test]
fn a_chain_of_empty_arcs_becomes_a_grammar_in_linear_work() {
    let rows: String = (0..5_000)
        .map(|state| format!("ε s{state} s{};", state + 1))
        .collect();
    let grammar = network(&format!("{rows} a s5000 end↑"))
        .to_regular_grammar(&Limits::default().with_work(1_000_000));
    assert_eq!(grammar.unwrap().to_string().trim_end(), "s0 -> 'a'");
}

#[test]
fn minimising_merges_equal_states_and_drops_dead_ones() {
    let minimal = network("%final r s; a p r; b p s; a r r; a s s; b r dead")
        .minimize(&Limits::default())
        .unwrap();
    assert_eq!(
        minimal.to_string(),
        "%version 1\n%start q0\n%final q1\na q0 q1\nb q0 q1\na q1 q1\n"
    );
}

#[test]
fn a_left_linear_grammar_is_an_automaton_and_a_nested_one_is_not() {
    let convert =
        |text: &str| Network::from_regular_grammar(&text.parse().unwrap(), &Limits::default());
    let automaton = convert("S -> S 'b' 'c' | 'a'").unwrap();
    assert_eq!(
        ["abcbc", "bca"].map(|text| automaton.accepts(text).unwrap()),
        [true, false]
    );
    assert!(
        convert("S -> 'a' S 'b' |")
            .unwrap_err()
            .to_string()
            .contains("not regular in form")
    );
}

#[test]
fn a_digit_is_a_label_in_a_finite_automaton_even_if_a_state_has_its_name() {
    let automaton =
        Network::read_finite_within("%final 1\n1 0 1\n0 1 0", &Limits::default()).unwrap();
    assert!(automaton.accepts("101").unwrap());
    assert!(
        automaton
            .to_string()
            .parse::<Network>()
            .unwrap()
            .accepts("101")
            .unwrap()
    );
}

#[test]
fn odd_names_and_symbols_read_back() {
    let text = "%split chars\n%start 'a b'\n' ' 'a b' '#'\n%x30-39 '#' 'ε'↑x\n";
    assert!(text.parse::<Network>().is_err());
    let first: Network = text.replace("↑x", " ↑").parse().unwrap();
    assert!(
        first
            .to_string()
            .parse::<Network>()
            .unwrap()
            .accepts(" 7")
            .unwrap()
    );
}

#[test]
fn errors_are_reported_with_their_lines() {
    for (rows, message, line) in [
        ("a p q↑\nb q", "not a triple", 2),
        ("%final z\na p q", "no arc has the state `z`", 1),
        ("a S/1 S/2\nNP/1 S/2 S/3↑", "no network starts at `NP/1`", 2),
        ("a p q↑\n# p q", "a comment or an arc", 2),
        ("a p q↑ # loop", "a symbol or a comment", 1),
        ("%version 2\na p q↑", "format version 2", 1),
    ] {
        let error = rows.parse::<Network>().unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert_eq!(error.diagnostics()[0].position().unwrap().line(), line);
    }
}

#[test]
fn deep_calls_need_no_recursion() {
    let grammar: Grammar = "S -> '(' S ')' | 'x'".parse().unwrap();
    let network = Network::from_grammar(&grammar, &Limits::default()).unwrap();
    let text = format!("{}x{}", "(".repeat(50_000), ")".repeat(50_000));
    let input = rtn::Input::from_text(network.alphabet(), &text, &Limits::default()).unwrap();
    assert_eq!(network.run(&input).unwrap().unwrap().len(), 4 * 50_000 + 1);
}

#[test]
fn stored_forms_of_version_1_open_and_newer_ones_are_refused() {
    let read = |name| fixture(&format!("stored/{name}"));
    let json = read("network-1.json");
    for network in [
        serde_json::from_str::<Network>(&json).unwrap(),
        read("network-1.rtn").parse().unwrap(),
    ] {
        assert_eq!(
            ["aabb", "aab"].map(|text| network.accepts(text).unwrap()),
            [true, false]
        );
        assert_eq!(serde_json::to_string(&network).unwrap(), json.trim_end());
    }
    assert!(
        Network::read_finite_within(&read("finite-1.fa"), &Limits::default())
            .unwrap()
            .accepts("0110")
            .unwrap()
    );
    let newer = serde_json::from_str::<Network>(&json.replace("\"version\":1", "\"version\":2"));
    assert!(newer.unwrap_err().to_string().contains("format version 2"));
}
