//! `allparse repair`, and `parse --recover`

use crate::run::{allparse, allparse_with};

const ARITHMETIC: &str = "fixtures/arithmetic.cfg";

#[test]
fn a_batch_has_a_line_for_a_sentence_a_repair_and_too_many_edits() {
    let arguments = [
        "repair",
        ARITHMETIC,
        "--lines",
        "-",
        "--output",
        "json",
        "--max-edits",
        "1",
        "--max-repairs",
        "1",
    ];
    let lines = [
        r#"{"edits":0,"minimal":true,"repairs":[{"tokens":["id"],"changes":[]}]}"#,
        r#"{"edits":1,"minimal":true,"repairs":[{"tokens":["id"],"changes":[{"at":0,"delete":"x","insert":"id"}]}]}"#,
        r#"{"edits":null,"minimal":false,"repairs":[]}"#,
        "",
    ];
    allparse_with(&arguments, "id\nx\n( ( id\n").prints(1, &lines.join("\n"));
    allparse(&["repair", ARITHMETIC, "id"]).prints(0, "accepted: there is nothing to repair\n");
}

#[test]
fn an_empty_language_and_a_limit_have_their_own_statuses() {
    allparse_with(&["repair", "-", "a"], "S -> S 'a'").says(2, "the language is empty");
    allparse(&["repair", ARITHMETIC, ") ) ) + + ( (", "--max-work", "50"]).says(3, "--max-work");
}

#[test]
fn recovery_prints_the_result_of_the_repair_and_reports_the_errors_separately() {
    let outcome = allparse(&[
        "parse",
        ARITHMETIC,
        "( id",
        "--recover",
        "--output",
        "count",
    ]);
    outcome.prints(1, "1\n");
    outcome.says(1, "missing ')'");
    allparse(&[
        "parse",
        ARITHMETIC,
        "( id",
        "--recover",
        "--output",
        "accept",
    ])
    .prints(1, "no\n");
    allparse(&["parse", ARITHMETIC, "id", "--recover", "--output", "count"]).prints(0, "1\n");
}
