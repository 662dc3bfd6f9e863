//! `allparse next`

use crate::run::{allparse, allparse_with};

#[test]
fn the_terminals_that_can_follow_come_one_to_a_line() {
    allparse(&["next", "fixtures/arithmetic.cfg", "( id"]).prints(0, ")\n*\n+\n-\n/\n");
    allparse(&["next", "fixtures/json.cfg", "{"]).prints(0, "STRING\n}\n");
    allparse(&["next", "fixtures/json.cfg", "{}"]).says(0, "may also end");
    allparse_with(
        &["next", "fixtures/arithmetic.cfg", "--lines", "-"],
        "\n)\n",
    )
    .prints(1, "(\tid\n\n");
}

#[test]
fn a_prefix_of_no_sentence_is_rejected_with_its_position() {
    let outcome = allparse(&["next", "fixtures/arithmetic.cfg", "id + *"]);
    outcome.prints(1, "");
    outcome.says(1, "<input>:1:6");
}

#[test]
fn json_tells_a_whole_sentence_from_a_dead_end() {
    let outcome = allparse_with(
        &[
            "next",
            "fixtures/textbook/anbn.cfg",
            "--lines",
            "-",
            "--output",
            "json",
        ],
        "a\nab\nb\n",
    );
    let lines = [
        r#"{"viable":true,"expected":["a","b"],"can_end":false}"#,
        r#"{"viable":true,"expected":[],"can_end":true}"#,
        r#"{"viable":false,"expected":[],"can_end":false}"#,
    ];
    outcome.prints(1, &(lines.join("\n") + "\n"));
}
