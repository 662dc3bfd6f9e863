//! `cargo xtask bench`: every engine beside its peers, each in a process of its own, with the answers checked.

mod baseline;
mod chart;
mod jobs;
mod ours;
mod peers;
mod report;
mod workloads;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use jobs::Job;
use peers::Peer;
use report::Row;
use workloads::{Task, Workload};

/// Contestants take turns, so that a slow spell of the machine falls on them all. Slow ones get fewer turns.
const ROUNDS: usize = 5;
const MOST_SECONDS: f64 = 2.0;
/// How long one turn repeats its runs. The peers' drivers use the same.
const TURN_SECONDS: f64 = 0.15;

#[derive(clap::Args)]
pub struct Args {
    /// The workloads to run, each by its name or the part before a hyphen; all by default
    workloads: Vec<String>,
    /// The folder of real grammars; workloads that need it are left out if it is missing
    #[arg(long, default_value = "../shared/data")]
    data: PathBuf,
    /// Run only these engines and peers
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    only: Vec<String>,
    /// Where to write the results as JSON; a chart of them goes beside it
    #[arg(long, default_value = "target/bench/results.json")]
    json: PathBuf,
    /// Time this engine on one workload whose files are written, and print the raw times: the way to profile
    #[arg(long, value_name = "ENGINE")]
    measure: Option<String>,
}

fn folder_of(name: &str) -> PathBuf {
    crate::root().join("target/bench").join(name)
}

pub fn run(args: Args) -> Result<ExitCode> {
    let all = workloads::all();
    let names = |wanted: &str, w: &Workload| w.name == wanted || w.name.starts_with(&format!("{wanted}-"));
    if let Some(unknown) = args.workloads.iter().find(|wanted| !all.iter().any(|workload| names(wanted, workload))) {
        bail!(
            "no workload is named {unknown}; there are {}",
            all.iter().map(|w| &*w.name).collect::<Vec<_>>().join(", ")
        );
    }
    if let Some(engine) = &args.measure {
        let Some(workload) = all.iter().find(|w| args.workloads == [&*w.name]) else { bail!("name one workload") };
        return ours::measure(workload, engine, &folder_of(&workload.name)).map(|()| ExitCode::SUCCESS);
    }
    let (mut rows, mut verdicts) = (Vec::new(), Vec::new());
    for workload in all.iter().filter(|w| args.workloads.is_empty() || args.workloads.iter().any(|name| names(name, w)))
    {
        let job = match workload.source.load(&args.data) {
            Err(error) if !args.data.exists() => {
                println!("\n{}: left out: {error}", workload.name);
                continue;
            }
            job => job?,
        };
        let first = rows.len();
        rows.extend(run_workload(workload, &job, &args.only)?);
        if rows.len() > first {
            report::print_rows(&rows[first..]);
            verdicts.extend(report::verdicts(workload, &rows));
        }
    }
    report::print_verdicts(&verdicts);
    std::fs::create_dir_all(folder_of(""))?;
    std::fs::write(
        &args.json,
        serde_json::to_string_pretty(&serde_json::json!({ "rows": rows, "verdicts": verdicts }))?,
    )?;
    std::fs::write(args.json.with_extension("svg"), chart::svg(&all, &rows))?;
    let is_ours = |row: &&Row| allparse::find_engine(&row.contestant).is_some();
    let has_failed =
        rows.iter().filter(is_ours).any(|row| row.is_wrong) || verdicts.iter().any(|v| v.holds() == Some(false));
    Ok(ExitCode::from(u8::from(has_failed)))
}

fn run_workload(workload: &Workload, job: &Job, only: &[String]) -> Result<Vec<Row>> {
    let folder = folder_of(&workload.name);
    peers::write_job(job, &folder)?;
    let engines = ["auto"].into_iter().chain(allparse::engines().iter().map(|entry| entry.name()));
    let engines = engines.filter(|name| workload.engines.is_empty() || workload.engines.contains(name));
    let contestants =
        engines.map(|name| (name, None)).chain(workload.peers.iter().map(|&peer| (peer.name(), Some(peer))));
    let chosen = contestants.filter(|(name, _)| only.is_empty() || only.iter().any(|wanted| wanted == name));
    let mut tallies: Vec<_> = chosen.map(|(name, peer)| (name, peer, Ok(String::new()), 0.0)).collect();
    for _ in 0..ROUNDS {
        for (name, peer, outputs, seconds) in
            tallies.iter_mut().filter(|tally| tally.2.is_ok() && tally.3 < MOST_SECONDS)
        {
            let began = Instant::now();
            let output = output_of(workload, job, name, *peer, &folder);
            *outputs = output.map(|output| outputs.as_deref().unwrap_or_default().to_owned() + &output);
            *seconds += began.elapsed().as_secs_f64();
        }
    }
    let rows = tallies.into_iter().map(|(name, peer, outputs, _)| {
        let row = match outputs {
            Ok(output) => Row::read(&output, &job.answers),
            Err(error) => {
                let note = format!("{}: {error:#}", if peer.is_some() { "missing" } else { "failed" });
                Row { note: note.lines().next().map(str::to_owned), is_wrong: peer.is_none(), ..Row::default() }
            }
        };
        Row { workload: workload.name.clone(), contestant: name.to_owned(), ..row }
    });
    Ok(rows.collect())
}

/// The lines that [`Row::read`] takes.
fn output_of(workload: &Workload, job: &Job, name: &str, peer: Option<Peer>, folder: &Path) -> Result<String> {
    let of_peer = peer.map(|peer| peer.command(job, workload.task, folder)).transpose()?.flatten();
    let is_the_tool = of_peer.is_none() && workload.task == Task::Process;
    let mut command = match of_peer {
        Some(command) => command,
        None if is_the_tool => count_command(name, folder)?,
        None => {
            let mut command = Command::new(std::env::current_exe()?);
            command.args(["bench", &workload.name, "--measure", name]);
            command
        }
    };
    let (began, mut times) = (Instant::now(), String::new());
    loop {
        let run = Instant::now();
        let output = command.output()?;
        ensure!(
            output.status.success() || (is_the_tool && output.status.code() == Some(1)),
            "{}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        if workload.task == Task::Process {
            times += &format!("run {}\n", run.elapsed().as_secs_f64());
        }
        if workload.task != Task::Process || began.elapsed().as_secs_f64() >= TURN_SECONDS {
            let text = String::from_utf8(output.stdout)?;
            return Ok(times
                + &if is_the_tool { text.lines().map(|count| format!("answer {count}\n")).collect() } else { text });
        }
    }
}

fn count_command(engine: &str, folder: &Path) -> Result<Command> {
    let mut command = Command::new(crate::tools::release_binary()?);
    command.args(["parse", "grammar.cfg", "--lines", "sentences.txt", "--output", "count", "--threads", "1"]);
    command.args(["--engine", engine]).current_dir(folder);
    Ok(command)
}
