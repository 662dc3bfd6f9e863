//! Long programs with a few random slips, each a deletion, an insertion or a replacement of one token.

use std::fs;
use std::path::Path;
use std::time::Instant;

use allparse::cfg_repair::Options;
use allparse::{Engine, Language};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::{milliseconds, quantile};

const SLIPS: usize = 5;
const MOST_MEAN_EDITS: f64 = 6.0;
/// On a program without slips, `recover` may take this many times as long as `parse`.
const MOST_CLEAN_RATIO: f64 = 1.05;
/// How often a program without slips is timed, with `parse` and with `recover` in turn.
const CLEAN_ROUNDS: usize = 31;

/// Prints a line for each `.tokens` file, whose grammar is named by the start of its name. Says whether all passed.
pub fn measure(folder: &Path, rounds: u64) -> Result<bool> {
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
        passes &= measure_program(&name, &language, &fs::read_to_string(&path)?, rounds)?;
    }
    Ok(passes)
}

fn measure_program(name: &str, language: &Language, program: &str, rounds: u64) -> Result<bool> {
    let (mut parse_times, mut ratios) = (Vec::new(), Vec::new());
    for _ in 0..CLEAN_ROUNDS {
        let began = Instant::now();
        language.parse(program)?;
        let (parse_time, began) = (milliseconds(began), Instant::now());
        language.recover(program)?;
        ratios.push(milliseconds(began) / parse_time);
        parse_times.push(parse_time);
    }
    let (mut edits, mut times, mut proven) = (Vec::new(), Vec::new(), 0);
    for round in 0..rounds {
        let broken = with_slips(program, &mut Rng::with_seed(round));
        let began = Instant::now();
        let repairs = language.repair(&broken, Options::default().with_max_repairs(1))?;
        times.push(milliseconds(began));
        ensure!(
            language.recognize_input(&repairs.best().repaired())?,
            "{name}, round {round}: the repair is no sentence"
        );
        edits.push(repairs.edits() as f64);
        proven += usize::from(repairs.is_minimal());
    }
    let mean = edits.iter().sum::<f64>() / edits.len() as f64;
    println!(
        "{name}: {mean:.2} edits for {SLIPS} slips (at most {}; {proven} of {rounds} proven minimal) in {:.1} ms; \
         without slips, parse takes {:.1} ms and recover {:.2} times that",
        quantile(&edits, 1.0),
        quantile(&times, 0.5),
        quantile(&parse_times, 0.5),
        quantile(&ratios, 0.5),
    );
    Ok(mean <= MOST_MEAN_EDITS && quantile(&ratios, 0.5) <= MOST_CLEAN_RATIO)
}

/// A new token is drawn from the program's distinct tokens, so that braces and keywords are as likely as names.
fn with_slips(program: &str, random: &mut Rng) -> String {
    let mut tokens: Vec<&str> = program.split_whitespace().collect();
    let mut vocabulary = tokens.clone();
    vocabulary.sort_unstable();
    vocabulary.dedup();
    for _ in 0..SLIPS {
        let (place, other) = (
            random.usize(..tokens.len()),
            vocabulary[random.usize(..vocabulary.len())],
        );
        match random.u8(..3) {
            0 => _ = tokens.remove(place),
            1 => tokens.insert(place, other),
            _ => tokens[place] = other,
        }
    }
    tokens.join(" ")
}
