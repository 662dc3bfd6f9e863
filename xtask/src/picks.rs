//! `cargo xtask picks`: measures how far `auto` is from the best engine, where a repetition has many splits.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use allparse::{Engine, EngineEntry, Grammar, Input, Limits, ParseError, Tree};
use anyhow::{Context, Result, ensure};
use cfg_core::internal::direct_tree;
use cfg_formats::Notation;
use fastrand::Rng;

const MAX_RATIO: f64 = 1.5;
/// An engine that needs more than about three seconds is left out.
const MAX_STEPS: u64 = 1_500_000_000;
/// `auto` and the best engine are timed alternately this many times, and the fastest run of each counts.
const REPETITIONS: usize = 3;
/// Added to each time, so that timer noise does not dominate the ratio of two very short runs.
const NOISE_SECONDS: f64 = 0.001;

#[derive(clap::Args)]
pub struct Args {
    /// Which series of workloads to generate
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many workloads to try
    #[arg(long, value_name = "N", default_value_t = 12)]
    workloads: usize,
}

#[derive(Clone, Copy, Debug)]
enum Query {
    Accept,
    Count,
    Tree,
    Forest,
}

/// Generates a grammar in ABNF and one of its sentences. `number` selects the family, and the size is random.
fn workload(number: usize, random: &mut Rng) -> (&'static str, String) {
    let length = random.usize(500..=2000);
    let letters = |random: &mut Rng, count: usize| -> String {
        (0..count).map(|_| random.lowercase()).collect()
    };
    let fields = |random: &mut Rng, separator: &str| {
        let mut text = String::from("x");
        while text.len() < 2 * length {
            let mut gap = || " ".repeat(random.usize(length / 4..length));
            text += &format!("{}{separator}{}x", gap(), gap());
        }
        text
    };
    match number % 6 {
        0 => ("s = 1*w\nw = 1*ALPHA\n", letters(random, length)),
        1 => (
            "s = f *(*SP \",\" *SP f)\nf = *SP ALPHA *SP\n",
            fields(random, ","),
        ),
        2 => (
            "s = 1*p\np = 1*w\nw = 1*ALPHA\n",
            letters(random, length / 2),
        ),
        3 => ("s = *(*SP / ALPHA / \",\") \"x\"\n", fields(random, ",")),
        4 => {
            let words = (0..4).map(|_| letters(random, length / 2));
            (
                "s = 1*(w / SP)\nw = ALPHA *(ALPHA / DIGIT)\n",
                words.collect::<Vec<_>>().join(" "),
            )
        }
        _ => ("s = o *(\"x\" o o o)\no = *SP\n", fields(random, "")),
    }
}

/// Gets the first tree as a `Language` does: without a forest if the engine can.
fn first_tree(engine: &dyn Engine, input: &Input) -> Result<Tree, ParseError> {
    match direct_tree(engine, input, false)? {
        Some(tree) => Ok(tree),
        None => Ok(engine.parse_input(input)?.first_tree()?),
    }
}

/// Times preparation and one query. Returns `None` if that exceeds a limit.
fn seconds(entry: &EngineEntry, input: &Input, query: Query) -> Result<Option<f64>> {
    let began = Instant::now();
    let engine = entry.prepare(input.grammar())?;
    let outcome = match query {
        Query::Accept => engine.recognize_input(input),
        Query::Count => engine.count_input(input).map(|count| !count.is_zero()),
        Query::Tree => first_tree(&engine, input).map(black_box).map(|_| true),
        Query::Forest => engine.parse_input(input).map(black_box).map(|_| true),
    };
    if let Err(ParseError::Limit(_)) = outcome {
        return Ok(None);
    }
    ensure!(outcome?, "{} rejects a sentence", entry.name());
    Ok(Some(began.elapsed().as_secs_f64() + NOISE_SECONDS))
}

/// Returns the time of `auto` divided by that of the best engine, and that engine's name. Returns `None` if every
/// engine exceeds a limit.
fn ratio(input: &Input, query: Query) -> Result<Option<(f64, &'static str)>> {
    let auto = allparse::find_engine("auto").context("there is no `auto`")?;
    let mut best: Option<(f64, &EngineEntry)> = None;
    for entry in allparse::engines() {
        if let Some(time) = seconds(entry, input, query)?
            && best.is_none_or(|(best_time, _)| time < best_time)
        {
            best = Some((time, entry));
        }
    }
    let Some((mut best_time, entry)) = best else {
        return Ok(None);
    };
    let mut auto_time = f64::INFINITY;
    for _ in 0..REPETITIONS {
        auto_time = auto_time.min(seconds(auto, input, query)?.unwrap_or(f64::INFINITY));
        best_time = best_time.min(seconds(entry, input, query)?.unwrap_or(f64::INFINITY));
    }
    Ok(Some((auto_time / best_time, entry.name())))
}

pub fn run(args: Args) -> Result<ExitCode> {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1);
    one_thread.use_current_thread().build_global()?;
    let mut random = Rng::with_seed(args.seed);
    let mut worst: f64 = 0.0;
    for number in 0..args.workloads {
        let (rules, text) = workload(number, &mut random);
        let grammar: Grammar = Notation::Abnf.read(rules)?;
        let input = Input::from_text(&grammar, &text, &Limits::default().with_work(MAX_STEPS))?;
        print!(
            "{:<60} {:>5}",
            rules.trim().replace('\n', "; "),
            input.len()
        );
        for query in [Query::Accept, Query::Count, Query::Tree, Query::Forest] {
            match ratio(&input, query)? {
                Some((ratio, name)) => {
                    worst = worst.max(ratio);
                    print!("  {query:?} {ratio:.2}× {name:<7}");
                }
                None => print!("  {query:?} over a limit for all"),
            }
        }
        println!();
    }
    println!(
        "at worst, auto takes {worst:.2} times as long as the best engine; it may take {MAX_RATIO}"
    );
    Ok(ExitCode::from(u8::from(worst > MAX_RATIO)))
}
