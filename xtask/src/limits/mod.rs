//! `cargo xtask limits`: every command on huge grammars and inputs, under a cap on its address space.

mod cases;
mod jobs;
pub mod values;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use cases::Case;
use jobs::{Choices, Job};

/// The exit status for an error in a grammar, which is also how a reader's fixed bounds are met.
const BAD_GRAMMAR: i32 = 2;
/// The exit status of a run that was over a limit.
const REFUSED: i32 = 3;
/// A run that uses no processor time is stopped after this many times its seconds.
const PATIENCE: u32 = 20;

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
    let choices = Choices::of(&binary)?;
    let folder = crate::root().join("target/limits");
    fs::create_dir_all(&folder)?;
    let (mut runs, mut refusals, mut faults) = (0, 0, 0);
    for case in cases::all() {
        let mut jobs = case.jobs(&choices);
        jobs.retain(|job| args.only.iter().all(|part| job.arguments.contains(part)));
        if !jobs.is_empty() {
            write_files(case, &folder)?;
        }
        for job in jobs {
            let began = Instant::now();
            let (status, messages) = run_capped(&binary, &job, &folder, &args)?;
            let is_refused = match status.code() {
                Some(REFUSED) => !messages.is_empty(),
                Some(BAD_GRAMMAR) => case.error.is_some_and(|words| messages.contains(words)),
                _ => false,
            };
            let is_answered = status
                .code()
                .is_some_and(|code| code == 0 || job.other_answers.contains(&code));
            // A panic on another thread need not change the status.
            let is_fault = !(is_refused || is_answered) || messages.contains("panicked");
            runs += 1;
            refusals += usize::from(is_refused && !is_fault);
            faults += usize::from(is_fault);
            let cause = messages
                .lines()
                .find(|line| line.starts_with("error") || (is_fault && !line.is_empty()));
            let cause: String = cause.unwrap_or_default().chars().take(120).collect();
            let (label, seconds) = (
                if is_fault { "FAULT" } else { "ok" },
                began.elapsed().as_secs_f64(),
            );
            println!(
                "{label:5} {seconds:5.1} s  {}  ({status}) {cause}",
                job.arguments.trim_end()
            );
        }
    }
    ensure!(runs > 0, "no run has these arguments");
    let answers = runs - refusals - faults;
    println!("{runs} runs: {answers} answers, {refusals} refusals, {faults} faults");
    ensure!(
        answers > 0 || !args.only.is_empty(),
        "no run was answered, so the refusals show nothing"
    );
    Ok(if faults == 0 {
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

/// How the run ended, and its standard error.
fn run_capped(
    binary: &Path,
    job: &Job,
    folder: &Path,
    args: &Args,
) -> Result<(ExitStatus, String)> {
    let messages = folder.join(format!("messages-{}", std::process::id()));
    let script = format!(
        "ulimit -c 0 && ulimit -v {} && ulimit -t {} && exec \"$@\"",
        args.cap, args.seconds
    );
    let program = match job.arguments.starts_with("deserialize ") {
        true => &std::env::current_exe()?,
        false => binary,
    };
    let mut child = Command::new("sh")
        .args(["-c", &script, "sh"])
        .arg(program)
        .args(job.arguments.split_whitespace())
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
    let deadline = Instant::now() + Duration::from_secs(args.seconds.into()) * PATIENCE;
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
