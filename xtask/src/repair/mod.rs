//! `cargo xtask repair`: measures the accuracy and speed of repair on real programs. The cross-check has the generated
//! cases.

mod enumeration;
mod mutations;
mod snippets;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
pub use enumeration::check;

#[derive(clap::Args)]
pub struct Args {
    /// The folder of real grammars and inputs, with `repair` and `languages` in it
    #[arg(long, value_name = "DIR", default_value = "../shared/data")]
    data: PathBuf,
    /// Also build lrpar, and time its CPCT+ on the snippets
    #[arg(long)]
    lrpar: bool,
    /// How many times each long program gets five random errors
    #[arg(long, value_name = "N", default_value_t = 20)]
    rounds: u64,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let snippets_pass = snippets::measure(&args.data.join("repair"), args.lrpar)?;
    let mutations_pass = mutations::measure(&args.data.join("languages"), args.rounds)?;
    Ok(if snippets_pass && mutations_pass {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn milliseconds(began: std::time::Instant) -> f64 {
    began.elapsed().as_secs_f64() * 1e3
}

/// Returns the smallest value that this fraction of the values do not exceed.
fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = (sorted.len() as f64 * share).ceil() as usize;
    sorted
        .get(rank.saturating_sub(1))
        .copied()
        .unwrap_or(f64::NAN)
}
