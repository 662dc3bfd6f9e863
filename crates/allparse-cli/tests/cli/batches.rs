//! `--lines`: order, streaming, limits and termination.

use std::io::{BufRead, BufReader, Read, Write};

use crate::run::{Scratch, allparse_with, command};

const COUNT: [&str; 6] = [
    "parse",
    "fixtures/brackets.cfg",
    "--lines",
    "-",
    "--output",
    "count",
];

#[test]
fn answers_keep_the_order_of_the_lines_on_any_number_of_threads() {
    let is_balanced = |line: usize| line % 7 < 3;
    let lines: String = (0..20_000)
        .map(|line| "()".repeat(line % 23) + if is_balanced(line) { "\n" } else { "]\n" })
        .collect();
    let counts: String = (0..20_000)
        .map(|line| if is_balanced(line) { "1\n" } else { "0\n" })
        .collect();
    for threads in ["1", "4"] {
        allparse_with(&[&COUNT[..], &["--threads", threads]].concat(), &*lines).prints(1, &counts);
    }
    allparse_with(&[&COUNT[..], &["--allow-rejected"]].concat(), "(\n").prints(0, "0\n");
    allparse_with(&COUNT, "").prints(0, "");
}

#[test]
fn each_answer_comes_before_the_next_line_is_sent() {
    for threads in ["1", "2"] {
        let mut child = command(&COUNT)
            .args(["--threads", threads])
            .spawn()
            .unwrap();
        let (mut stdin, mut answers) = (
            child.stdin.take().unwrap(),
            BufReader::new(child.stdout.take().unwrap()).lines(),
        );
        for (line, count) in [("()\n", "1"), ("(\r\n", "0"), ("\n", "1")] {
            stdin.write_all(line.as_bytes()).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), count);
        }
        drop(stdin);
        assert_eq!(child.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn a_line_over_a_limit_does_not_stop_the_batch() {
    let lines = format!("()\n{}\n(\n", "()".repeat(500_000));
    let outcome = allparse_with(
        &[&COUNT[..], &["--max-memory", "1M", "--allow-rejected"]].concat(),
        lines,
    );
    outcome.prints(3, "1\nlimit\n0\n");
    outcome.says(3, "<stdin>:2");
}

#[test]
fn the_memory_limit_means_the_same_on_many_threads() {
    let arguments = [&COUNT[..], &["--max-memory", "32M", "--threads", "64"]].concat();
    allparse_with(&arguments, "()".repeat(30_000) + "\n[]").prints(0, "1\n1\n");
}

#[test]
fn a_closed_pipe_ends_the_batch_quietly() {
    let mut child = command(&COUNT).spawn().unwrap();
    drop(child.stdout.take());
    let mut stdin = child.stdin.take().unwrap();
    while stdin.write_all(b"()\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_the_batch_after_a_whole_line() {
    // A job in the background ignores this signal, and the command would inherit that. It inherits no handler.
    let always = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(true));
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    let scratch = Scratch::new();
    let lines = scratch.file("lines.txt", "()\n".repeat(500_000));
    let mut child = command(&[
        "parse",
        "fixtures/brackets.cfg",
        "--lines",
        &lines,
        "--output",
        "tree",
    ])
    .spawn()
    .unwrap();
    let mut stdout = child.stdout.take().unwrap();
    stdout.read_exact(&mut [0]).unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let mut rest = String::from("(");
    stdout.read_to_string(&mut rest).unwrap();
    // A shell's loop stops only if the command ended by the signal itself.
    assert_eq!(
        std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()),
        Some(2)
    );
    assert!(
        rest.split_inclusive('\n')
            .all(|line| line == "(S -LRB- (S) -RRB- (S))\n")
    );
}

#[test]
fn the_text_of_each_tree_counts_against_the_memory_limit() {
    let scratch = Scratch::new();
    let grammar = scratch.file("word.cfg", "%token W /a+/\nS -> W");
    let arguments = [
        "parse",
        &grammar,
        "--lines",
        "-",
        "--output",
        "tree",
        "--sample",
        "100",
        "--max-memory",
        "4M",
    ];
    allparse_with(&arguments, "a".repeat(100_000)).prints(3, "limit\n");
    assert_eq!(allparse_with(&arguments, "a".repeat(1000)).status, 0);
}
