//! The deterministic automaton alone, on inputs that are long enough to need its stack, its pauses and its probes.

use pda::cfg_core::{Count, Input, Limits};
use pda::internal::LazyDpda;
use pda::{Engine, Grammar};

/// The count, if the automaton finds it with little credit: its states must not grow with the input.
fn count(rules: &str, text: &str) -> Option<Count> {
    let grammar: Grammar = format!("%split chars\n{rules}").parse().unwrap();
    let input = Input::from_text(&grammar, text, &Limits::default()).unwrap();
    let credit = 1_000_000 + 50 * text.len() as u64;
    LazyDpda::new(&grammar)
        .count(&input, credit, &mut input.meter().unwrap())
        .unwrap()
}

const SPACE: &str = "\nW -> W ' ' | ε";

#[test]
fn spaces_between_brackets_are_shared_out_in_every_way() {
    let rules = format!("V -> W '[' W V W ']' W | 'x'{SPACE}");
    // Each gap of two spaces between two brackets has three ways, and there are 2 × 19 of those.
    let text = format!("{}x{}", ["["; 20].join("  "), ["]"; 20].join("  "));
    assert_eq!(count(&rules, &text).unwrap(), 3u64.pow(38));
    let deep = format!("{}x{}", "[".repeat(50_000), "]".repeat(50_000));
    assert_eq!(count(&rules, &deep).unwrap(), 1);
}

#[test]
fn a_count_may_be_far_beyond_a_machine_word() {
    // Each of the 199 gaps ends a word or does not.
    let found = count("S -> S W | W\nW -> W 'a' | 'a'", &"a".repeat(200)).unwrap();
    assert_eq!(
        found.to_string(),
        num_bigint::BigUint::from(2u8).pow(199).to_string()
    );
}

#[test]
fn a_long_right_recursion_is_reduced_in_known_steps() {
    assert_eq!(count("S -> 'a' S | 'a'", &"a".repeat(100_000)).unwrap(), 1);
}

#[test]
fn a_list_that_might_end_after_each_item_is_not_reduced_each_time() {
    let rules = format!("A -> '[' L W ']'\nL -> W 'x' ',' L | W 'x' ','{SPACE}");
    let text = format!("[{}]", " x,".repeat(2_000));
    assert_eq!(count(&rules, &text).unwrap(), 1);
}

#[test]
fn it_gives_up_where_stacks_multiply_and_the_parser_goes_on() {
    let rules = "S -> 'a' S 'a' | 'a'";
    assert_eq!(count(rules, &"a".repeat(601)), None);
    assert_eq!(count("S -> S | 'a'", "a"), None);
    let parser = pda::dpda::Parser::new(&rules.parse().unwrap()).unwrap();
    assert_eq!(parser.count(&"a".repeat(201)).unwrap(), 1);
    assert_eq!(parser.count(&"a".repeat(200)).unwrap(), 0);
}
