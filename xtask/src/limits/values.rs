//! `deserialize` has no command, so this stands in for one, with the same exit statuses.

use std::path::PathBuf;
use std::process::ExitCode;

use allparse::{DeserializeErrorKind, Language, Limits};
use anyhow::{Context, Result};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::REFUSED;

#[derive(clap::Args)]
pub struct Args {
    grammar: PathBuf,
    input: PathBuf,
    target: Target,
    #[arg(long, value_parser = amount::<1024>)]
    max_memory: u64,
    #[arg(long, value_parser = amount::<1000>)]
    max_work: u64,
}

/// The type that is filled.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Any,
    Ignored,
    Items,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "it is only filled")]
enum Item {
    List(Vec<Item>),
    Number(u8),
}

/// A number, perhaps with `K`, `M` or `G` after it.
fn amount<const BASE: u64>(text: &str) -> Result<u64> {
    let digits = text.trim_end_matches(['K', 'M', 'G']);
    let power = (["", "K", "M", "G"].iter())
        .position(|unit| *unit == &text[digits.len()..])
        .context("there is more than one unit")?;
    Ok(digits.parse::<u64>()? * BASE.pow(power as u32))
}

pub fn run(args: Args) -> Result<ExitCode> {
    let limits = Limits::default()
        .with_memory(args.max_memory)
        .with_work(args.max_work);
    let language = Language::builder().limits(limits).open(&args.grammar)?;
    let text = std::fs::read_to_string(&args.input)?;
    let tree = language.tree(&text)?;
    let outcome = match args.target {
        Target::Any => tree.deserialize::<serde_json::Value>().map(drop),
        Target::Ignored => tree.deserialize::<IgnoredAny>().map(drop),
        Target::Items => tree.deserialize::<Item>().map(drop),
    };
    match outcome {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) if matches!(error.kind(), DeserializeErrorKind::Limit(_)) => {
            eprintln!("{error}");
            Ok(ExitCode::from(REFUSED as u8))
        }
        Err(error) => Err(error.into()),
    }
}
