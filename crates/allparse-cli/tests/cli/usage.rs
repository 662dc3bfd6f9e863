//! A new user's common mistakes get advice, never a silently wrong answer.

use crate::run::{Scratch, allparse, allparse_with};

const ENGLISH: &str = "fixtures/english.cfg";
const ANBN: &str = "fixtures/textbook/anbn.cfg";

#[test]
fn a_wrong_argument_is_told_what_to_write() {
    for (arguments, advice) in [
        (&["parse", ENGLISH, "--ouput", "count"][..], "'--output'"),
        (&["parse", ENGLISH, "she", "walked"], "needs quotes"),
        (&["parse", ENGLISH, "she", "-o", "json"], "`--output json`"),
        (
            &["parse", ENGLISH, "she", "--output", "trees.txt"],
            "`-o PATH`",
        ),
        (
            &["parse", ENGLISH, "she", "--engine", "Earley"],
            "`--engine rtn`",
        ),
        (
            &["trace", ANBN, "ab", "--engine", "cyk", "-o", "table.svg"],
            "`allparse draw --kind table`",
        ),
        (
            &[
                "run",
                "fixtures/automata/double.fa",
                "00",
                "--order",
                "bottom-up",
            ],
            "--output tasks",
        ),
        (
            &["train", "--trees", "fixtures/trees.mrg", "--split", "chars"],
            "cannot be used with",
        ),
        (
            &["convert", ENGLISH, "--to", "cnf"],
            "`allparse transform --to cnf`",
        ),
        (&["transform", ENGLISH, "--to", "pda"], "`allparse convert`"),
    ] {
        allparse(arguments).says(2, advice);
    }
    allparse(&["transform", ANBN, "--to", "CNF"]).says(0, "->");
    let signs = Scratch::new();
    let signs = signs.file("signs.cfg", "S -> '-' S | 'x'");
    allparse(&["parse", &signs, "--x", "--output", "count"]).prints(0, "1\n");
}

#[test]
fn an_input_that_is_not_meant_as_it_is_read_gets_advice() {
    allparse(&[
        "parse",
        ENGLISH,
        "fixtures/sentences.txt",
        "--output",
        "count",
    ])
    .says(1, "--file or --lines");
    allparse(&["parse", ENGLISH, "-"]).says(1, "standard input");
    allparse(&["parse", "fixtures/brackets.cfg", "ε"]).says(1, "the empty input is ''");
    allparse_with(&["parse", ANBN, "--file", "-"], "ab\nab\n").says(1, "use --lines");
    let scratch = Scratch::new();
    allparse(&[
        "parse",
        &scratch.file("line.abnf", "line = 1*ALPHA CRLF"),
        "ab",
    ])
    .says(1, "use --file");
    let places = scratch.file("places.cfg", "S -> 'Rome'\nS -> 'New York'");
    allparse(&["parse", &places, "New York", "--output", "accept"])
        .says(1, "no input can match \"New York\"");
    assert_eq!(
        allparse(&["parse", &places, "New York", "--split", "chars"]).stderr,
        ""
    );
}

#[test]
fn a_start_symbol_that_reaches_few_rules_gets_a_warning() {
    let scratch = Scratch::new();
    let grammar = scratch.file(
        "list.abnf",
        "sep = \",\"\nlist = item *(sep item)\nitem = DIGIT / HEXDIG",
    );
    for command in [
        &["ambiguity", &grammar][..],
        &["generate", &grammar],
        &["compare", &grammar, &grammar],
    ] {
        allparse(command).says(0, "--start list");
        assert_eq!(
            allparse(&[command, &["--start", "sep"]].concat()).stderr,
            ""
        );
    }
    allparse(&["ambiguity", &grammar, "--start", "list"]).says(1, "ambiguous: 0");
}

#[test]
fn a_notation_that_is_not_read_is_named() {
    let scratch = Scratch::new();
    allparse(&[
        "check",
        &scratch.file("sum.fcfg", "S -> NP[NUM=?n] VP[NUM=?n] 'a"),
    ])
    .says(2, "a feature grammar");
    allparse(&["check", &scratch.file("plain.fcfg", "S -> 'a'")]).says(0, "1 rule");
}

#[test]
fn max_trees_holds_for_each_output_that_has_trees() {
    let parse = |kind| {
        allparse_with(
            &["parse", "-", "aaa", "--output", kind, "--max-trees", "5"],
            "S -> S S | 'a'",
        )
    };
    let [left, right] = ["(S (S (S a) (S a)) (S a))", "(S (S a) (S (S a) (S a)))"];
    parse("tree").prints(0, &format!("{left}\t{right}\n"));
    parse("best").prints(0, &format!("0\t{left}\t0\t{right}\n"));
}

#[test]
fn every_command_that_answers_inputs_can_allow_rejections() {
    for command in [
        &["next", ANBN][..],
        &["trace", ANBN, "--engine=cyk"],
        &["run", "fixtures/automata/anbn.pda"],
    ] {
        let status = |more: &[&str]| allparse(&[command, &["ba"], more].concat()).status;
        assert_eq!(
            (status(&[]), status(&["--allow-rejected"])),
            (1, 0),
            "{command:?}"
        );
    }
}
