//! `cargo xtask limits`: runs every command on huge grammars and inputs, under a cap on its address space.
//!
//! A run passes if it answers, or if it refuses with a message. A crash, a panic or a hang is a failure.

mod cases;
mod invocations;
pub mod values;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use cases::Case;
use invocations::{Choices, Invocation};

/// The exit status for an error in a grammar, which includes exceeding one of a reader's fixed bounds.
const BAD_GRAMMAR: i32 = 2;
/// The exit status of a run that was over a limit.
const REFUSED: i32 = 3;
/// A run that uses no processor time is killed after this many times its `--seconds`.
const WALL_CLOCK_FACTOR: u32 = 20;

#[derive(clap::Args)]
pub struct Args {
    /// Make only the runs whose arguments hold all of these, such as `chain.cfg` and `transform`
    only: Vec<String>,
    /// The cap on the address space, in KiB
    #[arg(long, value_name = "KIB", default_value_t = 1_000_000)]
    cap: u64,
    /// The memory limit of each run
    #[arg(long, value_name = "BYTES", default_value = "600M")]
    max_memory: String,
    /// The work limit of each run
    #[arg(long, value_name = "STEPS", default_value = "1G")]
    max_work: String,
    /// The processor time after which a run counts as hung
    #[arg(long, value_name = "N", default_value_t = 30)]
    seconds: u32,
    /// The program to run [default: a fresh release build]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let binary = crate::tools::binary_or_release(args.binary.as_deref())?;
    let choices = Choices::query(&binary)?;
    let folder = crate::root().join("target/limits");
    fs::create_dir_all(&folder)?;
    let (mut runs, mut refusals, mut failures) = (0, 0, 0);
    for case in cases::all() {
        let mut invocations = case.invocations(&choices);
        invocations.retain(|invocation| {
            args.only
                .iter()
                .all(|part| invocation.arguments.contains(part))
        });
        if !invocations.is_empty() {
            write_files(case, &folder)?;
        }
        for invocation in invocations {
            let began = Instant::now();
            let (status, messages) = run_capped(&binary, &invocation, &folder, &args)?;
            let is_refused = match status.code() {
                Some(REFUSED) => !messages.is_empty(),
                Some(BAD_GRAMMAR) => case.error.is_some_and(|words| messages.contains(words)),
                _ => false,
            };
            let is_answered = status
                .code()
                .is_some_and(|code| code == 0 || invocation.other_answers.contains(&code));
            // A panic on another thread need not change the status.
            let is_failure = !(is_refused || is_answered) || messages.contains("panicked");
            runs += 1;
            refusals += usize::from(is_refused && !is_failure);
            failures += usize::from(is_failure);
            let cause = messages
                .lines()
                .find(|line| line.starts_with("error") || (is_failure && !line.is_empty()));
            let cause: String = cause.unwrap_or_default().chars().take(120).collect();
            let (label, seconds) = (
                if is_failure { "FAIL" } else { "ok" },
                began.elapsed().as_secs_f64(),
            );
            println!(
                "{label:5} {seconds:5.1} s  {}  ({status}) {cause}",
                invocation.arguments.trim_end()
            );
        }
    }
    ensure!(runs > 0, "no run has these arguments");
    let answers = runs - refusals - failures;
    println!("{runs} runs: {answers} answers, {refusals} refusals, {failures} failures");
    ensure!(
        answers > 0 || !args.only.is_empty(),
        "no run was answered, so the refusals show nothing"
    );
    Ok(if failures == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn write_files(case: &Case, folder: &Path) -> Result<()> {
    fs::write(folder.join(case.file), (case.description)() + "\n")?;
    let input = folder.join(format!("{}.txt", case.file));
    fs::write(input, (case.sentence)() + "\n")?;
    for (name, text) in (case.imports)() {
        fs::write(folder.join(name), text)?;
    }
    Ok(())
}

/// Runs one command under the caps. Returns its exit status and its standard error.
fn run_capped(
    binary: &Path,
    invocation: &Invocation,
    folder: &Path,
    args: &Args,
) -> Result<(ExitStatus, String)> {
    let messages = folder.join(format!("messages-{}", std::process::id()));
    let script = format!(
        "ulimit -c 0 && ulimit -v {} && ulimit -t {} && exec \"$@\"",
        args.cap, args.seconds
    );
    let program = match invocation.arguments.starts_with("deserialize ") {
        true => &std::env::current_exe()?,
        false => binary,
    };
    let mut child = Command::new("sh")
        .args(["-c", &script, "sh"])
        .arg(program)
        .args(invocation.arguments.split_whitespace())
        .args([
            "--max-memory",
            &args.max_memory,
            "--max-work",
            &args.max_work,
        ])
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(File::create(&messages)?)
        .spawn()?;
    let deadline = Instant::now() + Duration::from_secs(args.seconds.into()) * WALL_CLOCK_FACTOR;
    while child.try_wait()?.is_none() {
        if Instant::now() > deadline {
            child.kill()?;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    let text = String::from_utf8_lossy(&fs::read(&messages)?).into_owned();
    fs::remove_file(messages)?;
    Ok((child.wait()?, text))
}
