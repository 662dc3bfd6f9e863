//! Times one of our engines, or the baseline, in a process of its own. The output has the same format as the peers'.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use cfg_core::{Engine, Forest, Input, Limits, ParseError};
use rayon::prelude::*;

use super::baseline;
use super::jobs::{self, Job};
use super::workloads::{Task, Workload};

/// An engine that needs more than about five seconds for one input is listed as over the limit.
const MAX_STEPS: u64 = 2_500_000_000;

/// Takes one sample, and prints its times, the peak memory and the answers.
pub fn measure(workload: &Workload, name: &str, folder: &Path) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(workload.threads)
        .use_current_thread()
        .build_global()?;
    let texts = serde_json::from_str(&jobs::read(&folder.join("texts.json"))?)?;
    let notation = jobs::read(&folder.join("notation.txt"))?.parse()?;
    let job = Job {
        notation,
        grammar: jobs::read(&folder.join("grammar.cfg"))?,
        texts,
        answers: Vec::new(),
    };
    if workload.task.is_from_text() {
        return super::text::measure(&job, name, workload);
    }
    let limits = Limits::default().with_work(MAX_STEPS);
    let grammar = job.read_grammar()?;
    let inputs = job.inputs(&grammar, &limits)?;
    if name == "baseline" {
        let began = Instant::now();
        let is_sentence = baseline::accepts_by_bytes(&grammar, &inputs[0]);
        println!(
            "run {}\nanswer {}",
            began.elapsed().as_secs_f64(),
            yes_or_no(is_sentence)
        );
        return Ok(());
    }
    let entry = allparse::find_engine(name).context("no such engine")?;
    let engine = entry.prepare(&grammar)?;
    let outcome = if workload.task == Task::Prepare {
        repeat("run", || {
            let began = Instant::now();
            let parser = entry.prepare(&job.read_grammar()?)?;
            black_box(parser.parse(&job.texts[0])?);
            Ok(began.elapsed().as_secs_f64())
        })
    } else {
        time_parsing(workload.task, &*engine, &inputs)
    };
    // Read the peak memory before the checks and the cold runs, which keep a second copy of the data.
    print!(
        "{}",
        std::fs::read_to_string("/proc/self/status").unwrap_or_default()
    );
    if let Some(ParseError::Limit(limit)) =
        outcome.as_ref().err().and_then(anyhow::Error::downcast_ref)
    {
        println!("limit {limit}");
        return Ok(());
    }
    outcome?;
    for answer in answers(workload.task, &*engine, &inputs)? {
        println!("answer {answer}");
    }
    drop((engine, inputs));
    if matches!(workload.task, Task::Prepare | Task::FirstTree) {
        return Ok(());
    }
    repeat("cold", || {
        let grammar = job.read_grammar()?;
        let (inputs, began) = (job.inputs(&grammar, &limits)?, Instant::now());
        run(workload.task, &*entry.prepare(&grammar)?, &inputs)?;
        Ok(began.elapsed().as_secs_f64())
    })
}

/// Computes the answers with the same calls that are timed. `count_input` may skip the forest, and leave it unchecked.
fn answers(task: Task, engine: &dyn Engine, inputs: &[Input]) -> Result<Vec<String>, ParseError> {
    let count = |forest: Result<Forest, ParseError>| match forest {
        Ok(forest) => Ok(forest.count().to_string()),
        Err(ParseError::Rejected(_)) => Ok("0".to_owned()),
        Err(other) => Err(other),
    };
    if task == Task::Batch {
        return engine.parse_batch(inputs).into_iter().map(count).collect();
    }
    let answer = |input| match task {
        Task::Accept => Ok(yes_or_no(engine.recognize_input(input)?).to_owned()),
        Task::Best => Ok(engine.best_input(input)?.ln_weight().to_string()),
        _ => count(engine.parse_input(input)),
    };
    inputs.iter().map(answer).collect()
}

fn yes_or_no(is_sentence: bool) -> &'static str {
    if is_sentence { "yes" } else { "no" }
}

fn time_parsing(task: Task, engine: &dyn Engine, inputs: &[Input]) -> Result<()> {
    let timed_run = || {
        let began = Instant::now();
        run(task, engine, inputs)?;
        Ok(began.elapsed().as_secs_f64())
    };
    if task == Task::FirstTree {
        timed_run().map(|seconds| println!("run {seconds}"))
    } else {
        repeat("run", timed_run)
    }
}

/// Repeats a run for the duration of one sample, and prints each time.
fn repeat(label: &str, mut timed_run: impl FnMut() -> Result<f64>) -> Result<()> {
    let began = Instant::now();
    while began.elapsed().as_secs_f64() < super::SAMPLE_SECONDS {
        println!("{label} {}", timed_run()?);
    }
    Ok(())
}

fn run(task: Task, engine: &dyn Engine, inputs: &[Input]) -> Result<(), ParseError> {
    let unless_rejected = |outcome: Result<(), ParseError>| match outcome {
        Err(ParseError::Rejected(_)) => Ok(()),
        other => other,
    };
    if task == Task::Batch {
        return engine
            .parse_batch(inputs)
            .into_par_iter()
            .try_for_each(|forest| unless_rejected(forest.map(drop)));
    }
    inputs.iter().try_for_each(|input| {
        unless_rejected(match task {
            Task::Accept => engine.recognize_input(input).map(black_box).map(drop),
            Task::Best => engine.best_input(input).map(black_box).map(drop),
            Task::FirstTree => engine
                .parse_input(input)
                .and_then(|forest| Ok(black_box((forest.count(), forest.first_tree()?))))
                .map(drop),
            _ => engine.parse_input(input).map(black_box).map(drop),
        })
    })
}
