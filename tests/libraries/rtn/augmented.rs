//! Conditions and actions as a filter on the valid paths.

use rtn::network::Network;
use rtn::textbook::{Augmented, Driver, Order};
use rtn::{Input, Limits};

/// The last registers of each path that passes, which must be the same in every order.
fn registers<R: Default + Ord + std::fmt::Debug>(
    rows: &str,
    augmented: &Augmented<R>,
    text: &str,
) -> Vec<R> {
    let network: Network = rows.replace(';', "\n").parse().unwrap();
    let input = Input::from_text(network.alphabet(), text, &Limits::default()).unwrap();
    let [first, others @ ..] =
        [Order::BreadthFirst, Order::Backtracking, Order::BottomUp].map(|order| {
            let tasks = Driver::network(&network).run(&input, order).unwrap();
            let mut found: Vec<R> = augmented
                .filter(&tasks)
                .map(|(_, registers)| registers)
                .collect();
            found.sort();
            found
        });
    assert!(
        others.iter().all(|other| *other == first),
        "{first:?} {others:?}"
    );
    first
}

#[test]
fn counters_accept_a_language_that_is_not_context_free() {
    let rows = "a P P; b P Q; b Q Q; c Q R; c R R; d R T↑";
    let count = |letter: usize| {
        move |counts: &mut [u8; 3], _: &rtn::textbook::Taken<'_, [u8; 3]>| counts[letter] += 1
    };
    let equal = Augmented::new()
        .action(1, count(0))
        .action(2, count(1))
        .action(3, count(1))
        .action(4, count(2))
        .action(5, count(2))
        .condition(6, |[a, b, c], _| a == b && b == c);
    assert_eq!(registers(rows, &equal, "aabbccd"), [[2, 2, 2]]);
    assert!(registers(rows, &equal, "aabbcd").is_empty());
}

#[test]
fn each_call_has_its_own_registers_and_hands_them_back() {
    let rows = "a M/1 M/2; b M/2 M/3↑; M/1 M/2 M/4; b M/4 M/5↑";
    let read = |text: &mut String, taken: &rtn::textbook::Taken<'_, String>| *text += taken.word;
    let bracketed = Augmented::new()
        .action(1, read)
        .action(2, read)
        .action(3, |text, taken| {
            *text += &format!("({})", taken.inner.unwrap())
        })
        .action(4, read);
    assert_eq!(registers(rows, &bracketed, "aaabbb"), ["a(a(ab)b)b"]);
}

#[test]
fn a_condition_chooses_among_the_paths_and_sees_the_actions_before_it() {
    let rows = "x P Q↑; x P R↑";
    let marked = || {
        Augmented::<u8>::new()
            .action(1, |mark, _| *mark = 1)
            .action(2, |mark, _| *mark = 2)
    };
    assert_eq!(registers(rows, &marked(), "x"), [1, 2]);
    assert_eq!(
        registers(rows, &marked().condition(1, |mark, _| *mark == 0), "x"),
        [2]
    );
}
