//! `allparse convert` between notations.

use crate::run::{Scratch, allparse, allparse_with};

#[test]
fn a_converted_grammar_gives_the_same_count() {
    let scratch = Scratch::new();
    for format in ["cfg", "abnf", "ebnf", "bnf", "json"] {
        let path = scratch.file(&format!("english.{format}"), "");
        allparse(&[
            "convert",
            "fixtures/english.cfg",
            "--to",
            format,
            "-o",
            &path,
        ])
        .prints(0, "");
        allparse(&[
            "parse",
            &path,
            "she saw the man with the telescope",
            "--output",
            "count",
        ])
        .prints(0, "2\n");
    }
}

#[test]
fn what_a_notation_cannot_hold_is_reported() {
    allparse(&["convert", "fixtures/arithmetic.cfg", "--to", "jff"]).says(2, "one character");
    allparse_with(&["convert", "-", "--to", "bnf"], "S -> 'a' [0.5]").says(0, "no weights");
    allparse(&["convert", "fixtures/notations/anbn.jff", "--to", "jff"])
        .says(0, "<type>pda</type>");
}
