//! Samples the contestants in rotation, so that a temporary slowdown of the machine affects them all.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::jobs::Job;
use super::peers::{self, Peer};
use super::report::Row;
use super::workloads::{Reference, Task, Workload};
use super::{SAMPLE_SECONDS, folder_of};

const MAX_SAMPLES: usize = 15;
/// A contestant is not sampled again after this many seconds: the first if a verdict depends on it, else the second.
const MAX_SECONDS_WITH_VERDICT: f64 = 25.0;
const MAX_SECONDS_WITHOUT_VERDICT: f64 = 2.0;
/// An engine that is this many times slower than `auto`, with preparation, cannot be the best engine.
const MAX_RATIO_TO_AUTO: f64 = 2.5;

struct Contestant<'a> {
    workload: &'a Workload,
    job: &'a Job,
    name: &'static str,
    peer: Option<Peer>,
    /// What it printed in each sample.
    outputs: Result<Vec<String>>,
    seconds: f64,
}

impl Contestant<'_> {
    fn take_sample(&mut self) {
        let began = Instant::now();
        match output_of(
            self.workload,
            self.job,
            self.name,
            self.peer,
            &folder_of(&self.workload.name),
        ) {
            Ok(output) => self
                .outputs
                .iter_mut()
                .for_each(|outputs| outputs.push(output.clone())),
            Err(error) => self.outputs = Err(error),
        }
        self.seconds += began.elapsed().as_secs_f64();
    }

    fn row(&self) -> Row {
        let row = match &self.outputs {
            Ok(outputs) => Row::read(outputs, &self.job.answers),
            Err(error) => {
                let note = format!(
                    "{}: {error:#}",
                    if self.peer.is_some() {
                        "missing"
                    } else {
                        "failed"
                    }
                );
                Row {
                    note: note.lines().next().map(str::to_owned),
                    is_wrong: self.peer.is_none(),
                    ..Row::default()
                }
            }
        };
        Row {
            workload: self.workload.name.clone(),
            contestant: self.name.to_owned(),
            ..row
        }
    }

    /// Whether a verdict may depend on this contestant: it is in a target, or it may be the best engine.
    fn affects_verdict(&self, group: &[(&Workload, Job)], rows: &[Row]) -> bool {
        let has_target = group
            .iter()
            .flat_map(|(workload, _)| &workload.targets)
            .any(|target| {
                target.engine == self.name
                    || matches!(target.reference, Reference::Peer(peer) if self.peer == Some(peer))
            });
        let cold =
            |name: &str| Row::find(rows, &self.workload.name, name).and_then(Row::cold_or_median);
        let is_near = cold(self.name)
            .zip(cold("auto"))
            .is_some_and(|(own, auto)| own <= MAX_RATIO_TO_AUTO * auto);
        has_target || (self.peer.is_none() && is_near)
    }
}

/// Measures workloads that are compared with each other. `only` names the contestants; all run if it is empty.
pub fn run(group: &[(&Workload, Job)], only: &[String]) -> Result<Vec<Row>> {
    let mut contestants = Vec::new();
    for (workload, job) in group {
        peers::write_job(job, &folder_of(&workload.name))?;
        let engines = ["auto"]
            .into_iter()
            .chain(allparse::engines().iter().map(|entry| entry.name()));
        let engines =
            engines.filter(|name| workload.engines.is_empty() || workload.engines.contains(name));
        let all = engines
            .map(|name| (name, None))
            .chain(workload.peers.iter().map(|&peer| (peer.name(), Some(peer))));
        for (name, peer) in
            all.filter(|(name, _)| only.is_empty() || only.iter().any(|wanted| wanted == name))
        {
            contestants.push(Contestant {
                workload,
                job,
                name,
                peer,
                outputs: Ok(Vec::new()),
                seconds: 0.0,
            });
        }
    }
    for iteration in 0..MAX_SAMPLES {
        let rows: Vec<Row> = contestants.iter().map(Contestant::row).collect();
        let has_time_left = |contestant: &&mut Contestant<'_>| {
            let max_seconds = if contestant.affects_verdict(group, &rows) {
                MAX_SECONDS_WITH_VERDICT
            } else {
                MAX_SECONDS_WITHOUT_VERDICT
            };
            // A contestant that skipped an iteration stays out, so the n-th samples of any two were taken together.
            contestant.seconds < max_seconds
                && contestant
                    .outputs
                    .as_ref()
                    .is_ok_and(|outputs| outputs.len() == iteration)
        };
        let mut running: Vec<_> = contestants.iter_mut().filter(has_time_left).collect();
        // A process is slower after one that used much memory, so the order changes.
        if iteration % 2 == 1 {
            running.reverse();
        }
        running.into_iter().for_each(Contestant::take_sample);
    }
    Ok(contestants.iter().map(Contestant::row).collect())
}

/// Takes one sample, and returns the lines that [`Row::read`] parses.
fn output_of(
    workload: &Workload,
    job: &Job,
    name: &str,
    peer: Option<Peer>,
    folder: &Path,
) -> Result<String> {
    let peer_command = peer
        .map(|peer| peer.command(job, workload.task, folder))
        .transpose()?
        .flatten();
    let is_cli = peer_command.is_none() && workload.task.is_process();
    let mut command = match peer_command {
        Some(command) => command,
        None if is_cli => cli_command(name, workload.task, folder)?,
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
            output.status.success() || (is_cli && output.status.code() == Some(1)),
            "{}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        if workload.task.is_process() {
            times += &format!("run {}\n", run.elapsed().as_secs_f64());
        }
        if !workload.task.is_process() || began.elapsed().as_secs_f64() >= SAMPLE_SECONDS {
            let text = String::from_utf8(output.stdout)?;
            return Ok(times
                + &if is_cli {
                    text.lines()
                        .map(|count| format!("answer {count}\n"))
                        .collect()
                } else {
                    text
                });
        }
    }
}

/// Returns the `allparse` command line for a workload that times a whole process.
fn cli_command(engine: &str, task: Task, folder: &Path) -> Result<Command> {
    let mut command = Command::new(crate::tools::release_binary()?);
    command.args([
        "parse",
        "grammar.cfg",
        "--lines",
        "sentences.txt",
        "--output",
        if task == Task::Process {
            "count"
        } else {
            "accept"
        },
        "--threads",
        "1",
    ]);
    command.args(["--engine", engine]).current_dir(folder);
    Ok(command)
}
