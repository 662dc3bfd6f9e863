//! `cargo xtask bench`: times every engine against other parsers, and checks their answers.
//!
//! A *workload* is a grammar, its inputs and a task. A *peer* is another project's parser. A *contestant* is an engine
//! or a peer. A *sample* is one process in which a contestant repeats a workload for [`SAMPLE_SECONDS`].

mod baseline;
mod chart;
mod jobs;
mod ours;
mod peers;
mod report;
mod sampling;
mod specifications;
mod suites;
mod text;
mod workloads;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use report::{Row, Verdict};
use suites::Suite;
use workloads::Workload;

/// How long one sample repeats its runs. The peers' drivers use the same value.
const SAMPLE_SECONDS: f64 = 0.15;

#[derive(clap::Args)]
pub struct Args {
    /// The workloads to run, each by its name or the part before a hyphen; or the suites `antlr`, `picks`, `repair` and `python`. All by default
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
    /// The `allparse` whose cold runs `antlr` times; by default a release build
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Time this engine on one workload whose files are already written, and print the raw times; use it for profiling
    #[arg(long, value_name = "ENGINE")]
    measure: Option<String>,
}

fn folder_of(name: &str) -> PathBuf {
    crate::root().join("target/bench").join(name)
}

/// Whether `wanted` is the workload's name, or a part of it that ends before a hyphen.
fn matches_name(workload: &Workload, wanted: &str) -> bool {
    workload.name == wanted || workload.name.starts_with(&format!("{wanted}-"))
}

pub fn run(args: Args) -> Result<ExitCode> {
    let all = workloads::all();
    let suite_names = Suite::ALL.map(Suite::name);
    for wanted in &args.workloads {
        let names = all.iter().map(|workload| &*workload.name);
        ensure!(
            suite_names.contains(&&**wanted)
                || all.iter().any(|workload| matches_name(workload, wanted)),
            "no workload is named {wanted}; there are {}",
            names.chain(suite_names).collect::<Vec<_>>().join(", ")
        );
    }
    if let Some(engine) = &args.measure {
        let Some(workload) = all.iter().find(|w| args.workloads == [&*w.name]) else {
            bail!("name one workload")
        };
        return ours::measure(workload, engine, &folder_of(&workload.name))
            .map(|()| ExitCode::SUCCESS);
    }
    let is_chosen = |workload: &&Workload| {
        args.workloads.is_empty()
            || args
                .workloads
                .iter()
                .any(|name| matches_name(workload, name))
    };
    let chosen: Vec<_> = all.iter().filter(is_chosen).collect();
    let (rows, mut has_passed) = match chosen.is_empty() {
        true => (Vec::new(), true),
        false => run_workloads(&args, &all, &chosen)?,
    };
    // `--only` names contestants of the workloads, so it leaves out the suites that are not asked for.
    let is_whole = args.workloads.is_empty() && args.only.is_empty();
    for suite in Suite::ALL {
        let is_named = args.workloads.iter().any(|name| name == suite.name());
        if is_whole && suite.needs_data() && !args.data.exists() {
            println!("\n{}: left out: it needs --data", suite.name());
        } else if (is_whole || is_named) && !suite.run(&args, &rows)? {
            println!("{}: MISSED", suite.name());
            has_passed = false;
        }
    }
    Ok(ExitCode::from(u8::from(!has_passed)))
}

/// Measures, prints and stores the rows. Also returns whether our answers are correct and all targets are met.
fn run_workloads(args: &Args, all: &[Workload], chosen: &[&Workload]) -> Result<(Vec<Row>, bool)> {
    let (mut rows, mut verdicts) = (Vec::new(), Vec::new());
    for group in chosen.chunk_by(|earlier, later| later.is_compared_with(earlier)) {
        let jobs: Result<Vec<_>> = group
            .iter()
            .map(|&w| Ok((w, w.source.load(&args.data)?)))
            .collect();
        let jobs = match jobs {
            Err(error) if !args.data.exists() => {
                group
                    .iter()
                    .for_each(|workload| println!("\n{}: left out: {error}", workload.name));
                continue;
            }
            jobs => jobs?,
        };
        let measured = sampling::run(&jobs, &args.only)?;
        measured
            .chunk_by(|a, b| a.workload == b.workload)
            .for_each(report::print_rows);
        let was_run =
            |workload: &&&Workload| measured.iter().any(|row| row.workload == workload.name);
        verdicts.extend(
            group
                .iter()
                .filter(was_run)
                .flat_map(|workload| report::verdicts(workload, &measured)),
        );
        rows.extend(measured);
    }
    ensure!(!rows.is_empty(), "nothing was measured");
    for name in &args.only {
        let has_run = rows.iter().any(|row| row.contestant == *name);
        ensure!(has_run, "`{name}` takes part in none of these workloads");
    }
    report::print_verdicts(&verdicts);
    std::fs::create_dir_all(folder_of(""))?;
    std::fs::write(
        &args.json,
        serde_json::to_string_pretty(&serde_json::json!({ "rows": rows, "verdicts": verdicts }))?,
    )?;
    std::fs::write(args.json.with_extension("svg"), chart::svg(all, &rows))?;
    let is_ours = |row: &&Row| allparse::find_engine(&row.contestant).is_some();
    let has_failed = rows.iter().filter(is_ours).any(|row| row.is_wrong)
        || verdicts.iter().any(Verdict::has_failed);
    Ok((rows, !has_failed))
}
