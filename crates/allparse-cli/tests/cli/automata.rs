use crate::run::{Scratch, allparse, allparse_with};

const ANBN: &str = "fixtures/automata/anbn.pda";

#[test]
fn run_prints_a_computation_or_a_line_for_each_input() {
    allparse(&["run", ANBN, "ab"]).prints(0, "(q0, a b, ε)\n(q1, b, Δ)\n(q3, ε, ε)\naccepted\n");
    allparse(&["run", ANBN, "ac"]).prints(1, "rejected: no move reads \"c\"\n");
    allparse_with(
        &["run", ANBN, "--lines", "-", "--output", "accept"],
        "ab\n\naab\n",
    )
    .prints(1, "yes\nyes\nno\n");
    let json = "{\"accepted\":true,\"computation\":[{\"state\":\"q0\",\"read\":0,\"stack\":[]}]}\n";
    allparse(&["run", ANBN, "", "--output", "json"]).prints(0, json);
    allparse(&[
        "run",
        ANBN,
        "aabb",
        "--max-work",
        "50",
        "--output",
        "accept",
    ])
    .prints(3, "limit\n");
    allparse(&["run", "fixtures/english.cfg", "she"]).says(2, "holds a grammar");
}

#[test]
fn every_conversion_keeps_the_language() {
    let scratch = Scratch::new();
    for (file, words, answers) in [
        (
            "fixtures/automata/anbn.rtn",
            "aabb\naab\n\n",
            "yes\nno\nno\n",
        ),
        (
            "fixtures/automata/palindromes.pda",
            "abba\nab\n\n",
            "yes\nno\nyes\n",
        ),
        ("fixtures/automata/double.fa", "0110\n010\n", "yes\nno\n"),
    ] {
        for to in ["cfg", "ebnf", "rtn", "pda", "jff"] {
            let converted = scratch.file(
                &format!("converted.{to}"),
                allparse(&["convert", file, "--to", to]).stdout,
            );
            for command in if matches!(to, "cfg" | "ebnf") {
                &["parse"][..]
            } else {
                &["parse", "run"]
            } {
                allparse_with(
                    &[command, &converted, "--lines", "-", "--output", "accept"],
                    words,
                )
                .prints(1, answers);
            }
        }
    }
}

#[test]
fn the_notation_of_an_automaton_on_standard_input_is_detected() {
    for to in ["rtn", "pda"] {
        let table = allparse(&["convert", "fixtures/textbook/anbn.cfg", "--to", to]).stdout;
        allparse_with(&["run", "-", "aabb", "--output", "accept"], table).prints(0, "yes\n");
    }
}

#[test]
fn jflap_accepts_by_final_state_unless_it_has_none_or_is_told() {
    let file = |mark: &str| {
        format!(
            "<structure><type>pda</type><automaton><state id='0'><initial/></state><state id='1'>{mark}</state>\
             <transition><from>0</from><to>1</to><read>c</read><pop/><push/></transition>\
             <transition><from>0</from><to>0</to><read>ab</read><pop>Z</pop><push/></transition></automaton></structure>"
        )
    };
    let scratch = Scratch::new();
    let (with, without) = (
        scratch.file("with.jff", file("<final/>")),
        scratch.file("without.jff", file("")),
    );
    let run = |more: &[&str]| {
        allparse_with(
            &[&["run", "--lines", "-", "--output", "accept"], more].concat(),
            "c\nab\na\n",
        )
    };
    run(&[&with]).prints(1, "yes\nno\nno\n");
    run(&[&without]).prints(1, "no\nyes\nno\n");
    run(&[&with, "--accept-by", "empty-stack"]).prints(1, "no\nyes\nno\n");
}

#[test]
fn clashes_are_listed() {
    allparse(&["run", ANBN, "--clashes"]).prints(0, "deterministic\n");
    allparse(&["run", "fixtures/automata/double.fa", "--clashes"])
        .says(1, "0 Q0 Q0  clashes with  0 Q0 Q3");
}
