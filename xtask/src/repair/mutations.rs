//! Repairs long programs with a few random errors, each a deletion, an insertion or a replacement of one token.

use std::fs;
use std::path::Path;
use std::time::Instant;

use allparse::cfg_repair::Options;
use allparse::{Engine, Language};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::{milliseconds, quantile};

const ERRORS_PER_PROGRAM: usize = 5;
const MAX_MEAN_EDITS: f64 = 6.0;
/// On a program without errors, `recover` may take this many times as long as `parse`.
const MAX_CLEAN_RATIO: f64 = 1.05;
/// How often a program without errors is timed, with `parse` and with `recover` in turn.
const CLEAN_REPETITIONS: usize = 31;

/// Prints a line for each `.tokens` file, whose grammar is named by the start of its name. Says whether all passed.
pub fn measure(folder: &Path, trials: u64) -> Result<bool> {
    let mut paths: Vec<_> = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "tokens")
    });
    paths.sort();
    ensure!(
        !paths.is_empty(),
        "{} has no .tokens file",
        folder.display()
    );
    let mut passes = true;
    for path in paths {
        let name = path
            .file_stem()
            .context("a file has no name")?
            .to_string_lossy();
        let grammar = name.split(['-', '.', '_']).next().unwrap_or_default();
        let language = Language::open(folder.join(format!("{grammar}.cfg")))?;
        passes &= measure_program(&name, &language, &fs::read_to_string(&path)?, trials)?;
    }
    Ok(passes)
}

fn measure_program(name: &str, language: &Language, program: &str, trials: u64) -> Result<bool> {
    let (mut parse_times, mut ratios) = (Vec::new(), Vec::new());
    for _ in 0..CLEAN_REPETITIONS {
        let began = Instant::now();
        language.parse(program)?;
        let (parse_time, began) = (milliseconds(began), Instant::now());
        language.recover(program)?;
        ratios.push(milliseconds(began) / parse_time);
        parse_times.push(parse_time);
    }
    let (mut edits, mut times, mut proven) = (Vec::new(), Vec::new(), 0);
    for trial in 0..trials {
        let broken = inject_errors(program, &mut Rng::with_seed(trial));
        let began = Instant::now();
        let repairs = language.repair(&broken, Options::default().with_max_repairs(1))?;
        times.push(milliseconds(began));
        ensure!(
            language.recognize_input(&repairs.best().repaired())?,
            "{name}, trial {trial}: the repair is not a sentence"
        );
        edits.push(repairs.edits() as f64);
        proven += usize::from(repairs.is_minimal());
    }
    let mean = edits.iter().sum::<f64>() / edits.len() as f64;
    println!(
        "{name}: {mean:.2} edits for {ERRORS_PER_PROGRAM} errors (at most {}; {proven} of {trials} proven minimal) in {:.1} ms; \
         without errors, parse takes {:.1} ms and recover {:.2} times that",
        quantile(&edits, 1.0),
        quantile(&times, 0.5),
        quantile(&parse_times, 0.5),
        quantile(&ratios, 0.5),
    );
    Ok(mean <= MAX_MEAN_EDITS && quantile(&ratios, 0.5) <= MAX_CLEAN_RATIO)
}

/// Injects random errors. A new token is drawn from the program's distinct tokens, so that braces and keywords are as
/// likely as names.
fn inject_errors(program: &str, random: &mut Rng) -> String {
    let mut tokens: Vec<&str> = program.split_whitespace().collect();
    let mut vocabulary = tokens.clone();
    vocabulary.sort_unstable();
    vocabulary.dedup();
    for _ in 0..ERRORS_PER_PROGRAM {
        let (index, other) = (
            random.usize(..tokens.len()),
            vocabulary[random.usize(..vocabulary.len())],
        );
        match random.u8(..3) {
            0 => _ = tokens.remove(index),
            1 => tokens.insert(index, other),
            _ => tokens[index] = other,
        }
    }
    tokens.join(" ")
}
