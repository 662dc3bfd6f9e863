//! `allparse transform`

use crate::run::{allparse, allparse_with};

#[test]
fn the_output_with_its_steps_is_a_grammar_of_the_same_language() {
    let outcome = allparse(&[
        "transform",
        "fixtures/textbook/empty-rules.cfg",
        "--to",
        "cnf,gnf",
        "--textbook",
        "--steps",
    ]);
    outcome.says(0, "#   NULL = {S, A, B}");
    outcome.says(0, "#   F(S) = {A, B}");
    for (text, status, answer) in [("", 0, "yes\n"), ("abba", 0, "yes\n"), ("abab", 1, "no\n")] {
        allparse_with(
            &["parse", "-", text, "--output", "accept"],
            outcome.stdout.as_str(),
        )
        .prints(status, answer);
    }
}

#[test]
fn giving_up_and_running_out_of_room_are_limits() {
    let endless = "fixtures/textbook/endless-back-up.cfg";
    allparse(&["transform", endless, "--to", "back-up", "--max-rounds", "5"])
        .says(3, "gave up on `S`");
    allparse(&[
        "transform",
        endless,
        "--to",
        "cnf",
        "--max-grammar-size",
        "15",
    ])
    .says(3, "the new grammar would be over");
}

#[test]
fn weights_that_diverge_and_an_unknown_step_are_errors() {
    allparse_with(&["transform", "-", "--to", "unit"], "S -> S [1] | 'a' [1]")
        .says(2, "the weights of `S` diverge");
    allparse(&[
        "transform",
        "fixtures/textbook/loop.cfg",
        "--to",
        "cnf,chomsky",
    ])
    .says(2, "left-recursion");
}
