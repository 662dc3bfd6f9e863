//! The worked examples and solved problems of Steels' *Parsing Systems for Regular and Context-Free Languages*.

use rtn::network::Network;
use rtn::textbook::{Driver, Machine, Order, Tasks};
use rtn::{Engine, Grammar, Input, Limits};

const ORDERS: [Order; 3] = [Order::BreadthFirst, Order::Backtracking, Order::BottomUp];
const PARITY: &str = "1 Q0 Q1; 1 Q1 Q0; 0 Q1 Q2; 0 Q2 Q1; 1 Q2 Q3; 1 Q3 Q2; 0 Q3 Q0; 0 Q0 Q3";
const EXAMPLE_1_7: &str =
    "%final Q0; 0 Q0 Q2; 0 Q1 Q3; 0 Q2 Q0; 0 Q3 Q1; 1 Q0 Q1; 1 Q1 Q0; 1 Q2 Q3; 1 Q3 Q2";
const EXAMPLE_1_10: &str = "%final Q2 Q4; 0 Q0 Q0; 0 Q0 Q3; 1 Q0 Q0; 1 Q0 Q1; 1 Q1 Q2; 0 Q2 Q2; 1 Q2 Q2; 0 Q3 Q4; \
                            0 Q4 Q4; 1 Q4 Q4";
const EXAMPLE_2_5: &str = "a M/1 M/2; b M/2 M/3↑; M/1 M/2 M/4; b M/4 M/5↑";

fn network(rows: &str) -> Network {
    rows.replace(';', "\n").parse().unwrap()
}

fn grammar(rules: &str) -> Grammar {
    format!("%style spaced\n{}", rules.replace("; ", "\n"))
        .parse()
        .unwrap()
}

fn on_network(rows: &str, text: &str, order: Order) -> Tasks {
    let network = network(rows);
    let input = Input::from_text(network.alphabet(), text, &Limits::default()).unwrap();
    Driver::network(&network).run(&input, order).unwrap()
}

fn on_grammar(rules: &str, text: &str) -> Tasks {
    let grammar = grammar(rules);
    let input = Input::from_text(&grammar, text, &Limits::default()).unwrap();
    Driver::grammar(&grammar)
        .run(&input, Order::BreadthFirst)
        .unwrap()
}

/// The first `members` members of each task.
fn tuples(tasks: &Tasks, members: usize) -> String {
    let tuple = |text: String| {
        text.split(['⟨', '⟩'])
            .nth(1)
            .unwrap()
            .split(", ")
            .take(members)
            .collect::<Vec<_>>()
            .join(",")
    };
    tasks
        .iter()
        .map(|task| tuple(task.to_string()))
        .collect::<Vec<_>>()
        .join(" ")
}

fn states(tasks: &Tasks) -> Vec<String> {
    tasks.paths().map(|path| path.states().join(" ")).collect()
}

fn task_paths(tasks: &Tasks) -> Vec<Vec<usize>> {
    tasks.paths().map(|path| path.tasks()).collect()
}

fn rules(tasks: &Tasks) -> Vec<Vec<usize>> {
    tasks.paths().map(|path| path.derivation()).collect()
}

fn assert_language(network: &Network, letters: &str, holds: impl Fn(&str) -> bool) {
    let mut words = vec![String::new()];
    for _ in 0..=6 {
        words
            .iter()
            .for_each(|word| assert_eq!(network.accepts(word).unwrap(), holds(word), "{word}"));
        words = words
            .iter()
            .flat_map(|word| letters.chars().map(move |letter| format!("{word}{letter}")))
            .collect();
    }
}

#[test]
fn examples_1_1_and_1_3_accept_odd_numbers_of_both_digits() {
    let rows = format!("%final Q2; {PARITY}");
    let run = |text| on_network(&rows, text, Order::BreadthFirst);
    assert_eq!(states(&run("110100")), ["Q0 Q1 Q0 Q3 Q2 Q1 Q2"]);
    assert_eq!(states(&run("111000")), ["Q0 Q1 Q0 Q1 Q2 Q1 Q2"]);
    assert_eq!(states(&run("10")), ["Q0 Q1 Q2"]);
    for (text, last) in [("1010", "Q0"), ("10100", "Q3"), ("010", "Q1")] {
        assert!(!run(text).accepts());
        assert_eq!(run(text).iter().last().unwrap().subject(), last);
    }
    assert!(network(&rows).is_deterministic());
    assert_language(&network(&rows), "01", |word| {
        word.matches('0').count() % 2 == 1 && word.len() % 2 == 0
    });
}

#[test]
fn the_networks_of_problems_1_1_have_their_languages() {
    let even = network(&format!("%final Q0; {PARITY}"));
    assert_language(&even, "01", |word| {
        word.matches('0').count() % 2 == 0 && word.len() % 2 == 0
    });
    assert_language(&network("%final p; 1 p p; 0 p q; 1 q p"), "01", |word| {
        !word.replace("01", "").contains('0')
    });
    let middle = |word: &str| word.trim_start_matches('a').trim_end_matches('c') == "b";
    assert_language(&network("a p p; b p q↑; c q q"), "abc", middle);
    assert_language(&network("1 p p; 0 p q↑; 1 q q"), "01", |word| {
        word.matches('0').count() == 1
    });
}

#[test]
fn examples_1_2_and_1_4_are_nondeterministic() {
    let network = network("0 Q0 Q0; 0 Q0 Q1; 1 Q1 Q1; 1 Q1 Q2↑");
    assert_eq!(network.clashes().count(), 2);
    assert_language(&network, "01", |word| {
        word.contains("01") && !word.contains("10")
    });
}

#[test]
fn example_1_5_generates_its_word() {
    let text = "Q0 -> 0 Q3; Q1 -> 0 Q2; Q2 -> 0 Q1; Q3 -> 0; Q3 -> 0 Q0; Q0 -> 1 Q1; Q1 -> 1 Q0; Q1 -> 1; Q2 -> 1 Q3; \
                Q3 -> 1 Q2";
    assert_eq!(
        rules(&on_grammar(text, "11010010")),
        [[6, 7, 1, 10, 3, 2, 9, 4]]
    );
    assert!(!on_grammar(text, "101").accepts());
    let automaton = Network::from_regular_grammar(&grammar(text), &Limits::default()).unwrap();
    assert!(!automaton.is_deterministic());
    assert_language(&automaton, "01", |w| {
        w.matches('0').count() % 2 == 0 && w.len() % 2 == 0 && !w.is_empty()
    });
}

#[test]
fn examples_1_6_and_1_9_are_deterministic_grammars() {
    let rest = "Q1 -> 0 Q3; Q2 -> 0 Q4; Q3 -> 0 Q1; Q4 -> 0; Q0 -> 1 Q1; Q1 -> 1 Q5; Q2 -> 1 Q3; Q3 -> 1 Q2; Q5 -> 1";
    let first = grammar(&format!("Q0 -> 0 Q1; {rest}"));
    assert!(
        Network::from_regular_grammar(&first, &Limits::default())
            .unwrap()
            .is_deterministic()
    );
    let run = |text| on_grammar(&format!("Q0 -> 0 Q2; {rest}"), text);
    assert_eq!(tuples(&run("000"), 2), "1,Q0 2,Q2 3,Q4 4,λ");
    assert_eq!(tuples(&run("01100"), 2), "1,Q0 2,Q2 3,Q3 4,Q2 5,Q4 6,λ");
    assert_eq!(tuples(&run("1110"), 2), "1,Q0 2,Q1 3,Q5 4,λ");
    assert_eq!(
        ["000", "01100", "1110"].map(|text| run(text).accepts()),
        [true, true, false]
    );
}

#[test]
fn examples_1_7_and_1_8_make_one_task_for_each_position() {
    let run = |text| on_network(EXAMPLE_1_7, text, Order::BreadthFirst);
    assert_eq!(tuples(&run("1001"), 2), "1,Q0 2,Q1 3,Q3 4,Q1 5,Q0");
    assert_eq!(tuples(&run("1000"), 2), "1,Q0 2,Q1 3,Q3 4,Q1 5,Q3");
    assert_eq!(
        tuples(&run("1010011101"), 2),
        "1,Q0 2,Q1 3,Q3 4,Q2 5,Q0 6,Q2 7,Q3 8,Q2 9,Q3 10,Q1 11,Q0"
    );
    assert_eq!(
        ["1001", "1000", "1010011101"].map(|text| run(text).accepts()),
        [true, false, true]
    );
}

#[test]
fn examples_1_10_and_1_12_have_their_tasks_and_paths() {
    let tasks = on_network(EXAMPLE_1_10, "1100", Order::BreadthFirst);
    assert_eq!(
        tuples(&tasks, 3),
        "1,Q0,0 2,Q0,1 2,Q1,1 3,Q0,2 3,Q1,2 3,Q2,3 4,Q0,4 4,Q3,4 4,Q2,6 5,Q0,7 5,Q3,7 5,Q4,8 5,Q2,9"
    );
    assert_eq!(task_paths(&tasks), [[12, 8, 4, 2, 1], [13, 9, 6, 3, 1]]);
    assert_eq!(states(&tasks), ["Q0 Q0 Q0 Q3 Q4", "Q0 Q1 Q2 Q2 Q2"]);
    assert!(tasks.is_ambiguous());

    let tasks = on_network(EXAMPLE_1_10, "0101", Order::BreadthFirst);
    assert_eq!(
        tuples(&tasks, 2),
        "1,Q0 2,Q0 2,Q3 3,Q0 3,Q1 4,Q0 4,Q3 5,Q0 5,Q1"
    );
    assert!(!tasks.accepts());

    let tasks = on_network(EXAMPLE_1_10, "0011", Order::BreadthFirst);
    assert_eq!(
        tuples(&tasks, 3),
        "1,Q0,0 2,Q0,1 2,Q3,1 3,Q0,2 3,Q3,2 3,Q4,3 4,Q0,4 4,Q1,4 4,Q4,6 5,Q0,7 5,Q1,7 5,Q2,8 5,Q4,9"
    );
    assert_eq!(task_paths(&tasks), [[12, 8, 4, 2, 1], [13, 9, 6, 3, 1]]);
}

#[test]
fn examples_1_10_4_and_1_12_3_change_only_the_numbers() {
    let tasks = on_network(EXAMPLE_1_10, "0011", Order::Backtracking);
    assert_eq!(
        tuples(&tasks, 3),
        "1,Q0,0 2,Q0,1 2,Q3,1 3,Q0,2 3,Q3,2 4,Q0,4 4,Q1,4 5,Q0,6 5,Q1,6 5,Q2,7 3,Q4,3 4,Q4,11 5,Q4,12"
    );
    assert_eq!(task_paths(&tasks), [[10, 7, 4, 2, 1], [13, 12, 11, 3, 1]]);
    for order in ORDERS {
        assert_eq!(
            states(&on_network(EXAMPLE_1_10, "0011", order)),
            ["Q0 Q0 Q0 Q1 Q2", "Q0 Q3 Q4 Q4 Q4"]
        );
    }
}

#[test]
fn example_1_13_gives_the_rules() {
    let text = "Q0 -> 0 Q3; Q1 -> 0 Q2; Q2 -> 0 Q1; Q3 -> 1; Q3 -> 0 Q0; Q0 -> 1 Q1; Q1 -> 1 Q0; Q1 -> 0; Q2 -> 1 Q3; \
                Q3 -> 1 Q2";
    // The text makes the third and fourth tasks the other way round.
    let tasks = on_grammar(text, "100");
    assert_eq!(
        tuples(&tasks, 4),
        "1,Q0,0,0 2,Q1,1,6 3,Q2,2,2 3,λ,2,8 4,Q1,3,3"
    );
    assert!(!tasks.accepts());
    let tasks = on_grammar(text, "010101");
    assert_eq!(
        tuples(&tasks, 3),
        "1,Q0,0 2,Q3,1 3,λ,2 3,Q2,2 4,Q1,4 5,Q0,5 6,Q3,6 7,λ,7 7,Q2,7"
    );
    assert_eq!(task_paths(&tasks), [[8, 7, 6, 5, 4, 2, 1]]);
    assert_eq!(rules(&tasks), [[1, 10, 3, 7, 1, 4]]);
}

#[test]
fn problem_1_2_is_solved_by_a_filter_of_ones_own() {
    let text = "A -> c A; A -> a A; A -> a B; B -> b C; C -> a A; A -> c; A -> a; C -> a";
    let pairs = |tasks: &Tasks, word: &str| -> Vec<String> {
        let of_path = |states: Vec<&str>| {
            "λ".chars()
                .chain(word.chars())
                .zip(states)
                .map(|(a, b)| format!("{a}{b} "))
                .collect()
        };
        tasks.paths().map(|path| of_path(path.states())).collect()
    };
    assert_eq!(pairs(&on_grammar(text, "c"), "c"), ["λA cλ "]);
    assert_eq!(tuples(&on_grammar(text, "bac"), 4), "1,A,0,0");
    let (word, expected) = ("cabaccabaa", ["λA cA aB bC aA cA cA aB bC aA aλ "]);
    let tasks = on_grammar(text, word);
    assert_eq!(rules(&tasks), [[1, 3, 4, 5, 1, 1, 3, 4, 5, 7]]);
    assert_eq!(pairs(&tasks, word), expected);
    assert!(!tasks.is_ambiguous());
    let rows = "c A A; a A A; a A B; b B C; a C A; c A 'λ'; a A 'λ'; a C 'λ'; %final 'λ'";
    assert_eq!(
        pairs(&on_network(rows, word, Order::BreadthFirst), word),
        expected
    );
    assert_eq!(
        on_grammar(text, "aba").paths().next().unwrap().bracketing(),
        "[A a [B b [C a]]]"
    );
}

#[test]
fn examples_2_1_to_2_4_turn_a_grammar_into_a_network_and_back() {
    let (grammar, limits) = (grammar("S -> a S b | a b"), Limits::default());
    let network = Network::from_grammar(&grammar, &limits).unwrap();
    assert_eq!(
        network.to_string(),
        "%version 1\n%start S/1\n%final S/4 S/5\na S/1 S/2\nS/1 S/2 S/3\nb S/3 S/4\nb S/2 S/5\n"
    );
    assert_eq!(
        network.to_grammar(&limits).unwrap().to_string(),
        grammar.to_string()
    );
    assert_eq!(rules(&on_grammar("M -> a M b | a b", "aabb")), [[1, 2]]);
    let half = |word: &str| word.len() / 2;
    assert_language(&network, "ab", |w| {
        !w.is_empty() && w == "a".repeat(half(w)) + &"b".repeat(half(w))
    });
}

#[test]
fn example_2_5_has_its_tasks() {
    let tasks = on_network(EXAMPLE_2_5, "ab", Order::BreadthFirst);
    assert_eq!(
        tuples(&tasks, 6),
        "1,M/1,1,0,0,1 1,a,0,1,1,1 2,M/2,1,2,1,1 2,b,0,3,2,1 2,M/1,1,3,3,5 3,M/3,2,4,2,1 2,a,0,5,1,5"
    );
    assert_eq!(task_paths(&tasks), [[6, 4, 3, 2, 1]]);
    let tasks = on_network(EXAMPLE_2_5, "aabb", Order::BreadthFirst);
    assert_eq!(
        tuples(&tasks, 6),
        "1,M/1,1,0,0,1 1,a,0,1,1,1 2,M/2,1,2,1,1 2,b,0,3,2,1 2,M/1,1,3,3,5 2,a,0,5,1,5 3,M/2,1,6,1,5 3,b,0,7,2,5 \
         3,M/1,1,7,3,9 4,M/3,2,8,2,5 3,a,0,9,1,9 4,M/4,1,10,3,1 4,b,0,12,4,1 5,M/5,2,13,4,1"
    );
    assert_eq!(task_paths(&tasks), [[14, 13, 12, 10, 8, 7, 6, 5, 3, 2, 1]]);
    for order in ORDERS {
        assert_eq!(
            on_network(EXAMPLE_2_5, "aabb", order)
                .paths()
                .next()
                .unwrap()
                .bracketing(),
            "[M a [M a b] b]"
        );
    }
}

#[test]
fn example_2_6_has_its_tasks() {
    let start = "1,S,1,1,0,0,1 1,a,2,0,1,1,1 1,a,2,0,1,2,1 2,b,3,0,2,1,1 2,S,3,1,3,2,5 2,a,2,0,5,1,5 2,a,2,0,5,2,5";
    let rest = "3,b,3,0,6,1,5 3,S,3,1,7,2,9 4,b,4,0,8,2,1 3,a,2,0,9,1,9 3,a,2,0,9,2,9";
    for (text, expected, end) in [
        ("ab", start.to_owned(), 4),
        ("aabb", format!("{start} {rest}"), 10),
    ] {
        let tasks = on_grammar("S -> a b | a S b", text);
        assert_eq!(tuples(&tasks, 7), expected);
        assert_eq!(
            tasks
                .iter()
                .filter(|task| task.is_valid_end())
                .map(|task| task.number())
                .collect::<Vec<_>>(),
            [end]
        );
    }
}

#[test]
fn every_order_handles_left_recursion_empty_rules_and_cycles() {
    let cases = [
        ("E -> E + E | n", "n+n+n+n", "5"),
        ("S -> A S b | c; A -> a | ε", "acbb", "2"),
        ("S -> S | a", "a", "infinite"),
    ];
    for order in ORDERS {
        for (rules, text, count) in cases {
            assert_eq!(
                Machine::new(&grammar(rules))
                    .unwrap()
                    .with_order(order)
                    .count(text)
                    .unwrap()
                    .to_string(),
                count
            );
        }
    }
}
