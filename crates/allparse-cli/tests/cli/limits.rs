//! What the system does to the process: a cap on its memory, and signals. `cargo xtask limits` has the large cases.

#![cfg(target_os = "linux")]

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::run::{Scratch, command, finish};

/// Starts `allparse parse` on lines from a pipe, after a shell command.
fn parse_after(setup: &str, grammar: &str, options: &[&str]) -> Child {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("{setup} && exec \"$@\""),
        "sh",
        env!("CARGO_BIN_EXE_allparse"),
    ]);
    shell.args(["parse", grammar, "--lines", "-"]).args(options);
    shell
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn send(child: &mut Child, text: &str) {
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
}

fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

fn file_count(scratch: &Scratch) -> usize {
    fs::read_dir(scratch.0.path()).unwrap().count()
}

#[test]
fn running_out_of_memory_is_an_error_that_keeps_whole_lines_and_the_old_file() {
    let scratch = Scratch::new();
    let (grammar, out) = (
        scratch.file("pairs.cfg", "S -> S S | 'a'"),
        scratch.file("out.txt", "good"),
    );
    for (options, printed) in [(&[][..], "(S a)\n"), (&["-o", &out], "")] {
        let options = [
            options,
            &["--output", "tree", "--engine", "rtn", "--threads", "1"],
        ]
        .concat();
        let mut child = parse_after("ulimit -v 150000", &grammar, &options);
        send(&mut child, &format!("a\n{}\n", "a".repeat(3000)));
        let outcome = child.wait_with_output().unwrap();
        assert_eq!(
            (outcome.status.code(), &*outcome.stdout),
            (Some(3), printed.as_bytes()),
            "{outcome:?}"
        );
        assert!(
            outcome
                .stderr
                .starts_with(b"error: the system has no more memory"),
            "{outcome:?}"
        );
    }
    assert_eq!(
        (&*fs::read_to_string(&out).unwrap(), file_count(&scratch)),
        ("good", 2)
    );
}

#[cfg(target_env = "gnu")]
#[test]
fn a_machine_with_many_cores_leaves_room_under_a_cap() {
    let scratch = Scratch::new();
    let grammar = scratch.file("list.cfg", "S -> S 'a' | 'a'");
    let mut child = parse_after(
        "ulimit -v 400000 && export RAYON_NUM_THREADS=256",
        &grammar,
        &["--output", "count"],
    );
    send(&mut child, &("a".repeat(20_000) + "\n").repeat(50));
    let outcome = child.wait_with_output().unwrap();
    assert_eq!(
        (outcome.status.code(), &*outcome.stdout),
        (Some(0), "1\n".repeat(50).as_bytes()),
        "{outcome:?}"
    );
}

#[test]
fn a_signal_leaves_the_old_file_and_no_other() {
    let scratch = Scratch::new();
    let (grammar, out) = (
        scratch.file("a.cfg", "S -> 'a'"),
        scratch.file("out.txt", "good"),
    );
    let mut child = parse_after("true", &grammar, &["--output", "tree", "-o", &out]);
    // Far more than a pipe holds, so the batch is under way when this returns.
    send(&mut child, &"a\n".repeat(200_000));
    let _still_open = child.stdin.take();
    signal(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(
        (&*fs::read_to_string(&out).unwrap(), file_count(&scratch)),
        ("good", 2)
    );
}

#[test]
fn a_batch_under_nohup_outlives_its_terminal() {
    let scratch = Scratch::new();
    let mut child = parse_after(
        "trap '' HUP",
        &scratch.file("a.cfg", "S -> 'a'"),
        &["--output", "accept"],
    );
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for _ in 0..3 {
        send(&mut child, "a\n");
        assert_eq!(answers.next().unwrap().unwrap(), "yes");
        signal(&child, "HUP");
    }
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_second_signal_does_not_wait_for_a_stalled_reader() {
    let scratch = Scratch::new();
    let mut child = parse_after(
        "true",
        &scratch.file("list.cfg", "S -> S 'a' | 'a'"),
        &["--output", "tree"],
    );
    send(&mut child, &("a".repeat(100_000) + "\n"));
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let ended = (0..300).find_map(|_| {
        signal(&child, "TERM");
        std::thread::sleep(Duration::from_millis(100));
        child.try_wait().unwrap()
    });
    drop(child.stdout.take());
    child.wait().unwrap();
    assert_eq!(ended.and_then(|status| status.code()), Some(130));
}

#[test]
fn an_open_descriptor_is_written_in_place() {
    let scratch = Scratch::new();
    let (grammar, log) = (
        scratch.file("a.cfg", "S -> 'a'"),
        scratch.file("log", "old\n"),
    );
    for (setup, path, expected) in [
        (format!("exec >> '{log}'"), "/dev/stdout", "old\nyes\n"),
        (format!("exec 3>> '{log}'"), "/dev/fd/3", "old\nyes\nyes\n"),
        (
            format!("exec 2> '{log}' && echo new >&2"),
            "/dev/stderr",
            "new\nyes\n",
        ),
    ] {
        let mut child = parse_after(&setup, &grammar, &["--output", "accept", "-o", path]);
        send(&mut child, "a\n");
        assert!(child.wait().unwrap().success());
        assert_eq!(fs::read_to_string(&log).unwrap(), expected);
    }
}

#[test]
fn commands_go_on_when_no_thread_can_be_started() {
    // No system has room for a stack of this size.
    let without_threads = |arguments: &[&str], stdin: &str| {
        finish(
            command(arguments).env("RUST_MIN_STACK", (1_u64 << 60).to_string()),
            stdin,
        )
    };
    for threads in [&[][..], &["--threads", "4"]] {
        let arguments = [
            "parse",
            "fixtures/textbook/anbn.cfg",
            "--lines",
            "-",
            "--output",
            "accept",
        ];
        without_threads(&[&arguments, threads].concat(), "ab\naabb\n").prints(0, "yes\nyes\n");
    }
    assert_eq!(
        without_threads(&["check", "fixtures/arithmetic.cfg"], "").status,
        0
    );
}
