//! Files as people save them, broken files, and `-o`.

use std::fs;

use crate::run::{Scratch, allparse};

#[test]
fn every_encoding_and_line_end_gives_the_same_answer() {
    let encodings: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").replace(' ', "\t").into(),
        |text| text.replace(' ', "\u{a0}").replace('é', "e\u{301}").into(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| {
            format!("\u{feff}{text}")
                .replace('\n', "\r\n")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.trim_end().into(),
    ];
    let scratch = Scratch::new();
    for save_grammar in encodings {
        let grammar = scratch.file("grammar.cfg", save_grammar("S -> S 'et' S\nS -> 'café'\n"));
        for save_input in encodings {
            let lines = scratch.file("lines.txt", save_input("café et café et café\n\ncafé\n"));
            allparse(&["parse", &grammar, "--lines", &lines, "--output", "count"])
                .prints(1, "2\n0\n1\n");
        }
    }
}

#[test]
fn an_error_in_a_grammar_is_shown_in_its_line() {
    let scratch = Scratch::new();
    let grammar = scratch.file("open.cfg", "S -> NP\nNP -> '猫' 'dog");
    let shown = format!(
        "error: this quote is never closed\n --> {grammar}:2:11\n  |\n2 | NP -> '猫' 'dog\n  |            ^^^^\n  \
         = help: close it with ' on the same line\n"
    );
    let outcome = allparse(&["parse", &grammar, "dog"]);
    assert_eq!(
        (outcome.status, outcome.stdout, outcome.stderr),
        (2, String::new(), shown)
    );
}

#[test]
fn a_broken_file_or_usage_names_its_cause_with_status_2() {
    let scratch = Scratch::new();
    for (content, cause) in [
        (&b"S 'a'"[..], "arrow is missing"),
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"\n%token N /[0-9/\nS -> N", "bad.cfg:2:10"),
    ] {
        allparse(&["parse", &scratch.file("bad.cfg", content), "a"]).says(2, cause);
    }
    allparse(&["parse", "missing.cfg", "a"]).says(2, "cannot read missing.cfg");
    allparse(&["parse", "fixtures/english.cfg", "she", "--start", "Np"])
        .says(2, "did you mean `NP`?");
    allparse(&["parse", "fixtures/english.cfg"]).says(2, "--lines");
}

#[test]
fn a_file_is_replaced_only_by_whole_results() {
    let scratch = Scratch::new();
    let out = scratch.file("out.txt", "good");
    let parse = |lines: &str| {
        allparse(&[
            "parse",
            "fixtures/brackets.cfg",
            "--lines",
            lines,
            "--output",
            "count",
            "-o",
            &out,
        ])
    };
    parse(&scratch.file("lines.txt", b"()\n\xc3\xa9\xc3\n")).says(2, "line 2");
    assert_eq!(fs::read_to_string(&out).unwrap(), "good");
    parse(&scratch.file("lines.txt", "()\n(\n")).prints(1, "");
    assert_eq!(fs::read_to_string(&out).unwrap(), "1\n0\n");
    assert_eq!(fs::read_dir(scratch.0.path()).unwrap().count(), 2);
}

#[test]
fn a_code_page_is_given_or_guessed_with_a_warning() {
    let scratch = Scratch::new();
    let grammar = scratch.file("grammar.cfg", "S -> 'мир' | '猫' | 'ok'");
    let russian = scratch.file("russian.txt", b"ok\n\xec\xe8\xf0\n\xec\xe8\xf0\n");
    let accept = ["parse", &grammar, "--output", "accept"];
    let outcome = allparse(&[&accept[..], &["--lines", &russian]].concat());
    outcome.prints(1, "yes\nno\nno\n");
    outcome.says(1, "russian.txt:2:1");
    assert_eq!(outcome.stderr.matches("read as Latin-1").count(), 1);
    let outcome = allparse(&[&accept[..], &["--lines", &russian, "--encoding", "cp1251"]].concat());
    assert_eq!(
        (outcome.status, &*outcome.stdout, &*outcome.stderr),
        (0, "yes\nyes\nyes\n", "")
    );
    let japanese = scratch.file("japanese.txt", b"\x94\x4c");
    allparse(
        &[
            &accept[..],
            &["--file", &japanese, "--encoding", "shift_jis"],
        ]
        .concat(),
    )
    .prints(0, "yes\n");
    allparse(&[&accept[..], &["--lines", &russian, "--encoding", "utf-8"]].concat())
        .says(2, "line 2 is not UTF-8");

    allparse(&["generate", &scratch.file("word.cfg", b"S -> 'caf\xe9'")]).says(0, "word.cfg:1:10");
    let outcome = allparse(&[
        "generate",
        &scratch.file("comment.cfg", b"# caf\xe9\nS -> 'a'"),
    ]);
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("a\n", ""));
}

#[test]
fn a_grammar_of_octets_can_read_its_input_as_bytes() {
    let scratch = Scratch::new();
    let grammar = scratch.file(
        "octets.abnf",
        "s = *(%x00 / %xFE-FF / %xE2 2%x80-BF) ; € is three",
    );
    let parse =
        |input: &[&str]| allparse(&[&["parse", &grammar, "--output", "accept"], input].concat());
    parse(&["€"]).prints(1, "no\n");
    parse(&["€", "--encoding", "bytes"]).prints(0, "yes\n");
    let binary = scratch.file("binary", b"\xff\xfe\0\0\0\0\xe2\x82\xac");
    for how in ["--file", "--lines"] {
        parse(&[how, &binary, "--encoding", "bytes"]).prints(0, "yes\n");
    }
}
