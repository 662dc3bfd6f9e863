//! The parts of the benchmark that have drivers of their own, since they time something other than an engine.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::Args;
use super::report::Row;
use crate::tools::{python_with, python_with_allparse};

/// A part that prints its own figures, and judges them.
#[derive(Clone, Copy)]
pub enum Suite {
    Antlr,
    Picks,
    Repair,
    Python,
}

impl Suite {
    pub const ALL: [Self; 4] = [Self::Antlr, Self::Picks, Self::Repair, Self::Python];

    pub fn name(self) -> &'static str {
        match self {
            Self::Antlr => "antlr",
            Self::Picks => "picks",
            Self::Repair => "repair",
            Self::Python => "python",
        }
    }

    pub fn needs_data(self) -> bool {
        !matches!(self, Self::Picks)
    }

    /// Runs the suite, and returns whether its answers are correct and its targets met. `rows` were measured before it.
    pub fn run(self, args: &Args, rows: &[Row]) -> Result<bool> {
        // `picks` and `repair` configure the global thread pool, so they run in a process of their own.
        let mut subcommand = Command::new(std::env::current_exe()?);
        let command = match self {
            Self::Antlr => {
                let has_peer = args.only.is_empty() || args.only.iter().any(|name| name == "antlr");
                let corpus = args.data.join("antlr");
                return crate::antlr::speed::run(&corpus, has_peer, args.binary.as_deref());
            }
            Self::Picks => subcommand.arg("picks"),
            Self::Repair => subcommand
                .args(["repair", "--lrpar", "--data"])
                .arg(&args.data),
            Self::Python => &mut python_package(&args.data, rows)?,
        };
        println!("\n{}", self.name());
        Ok(command.status()?.success())
    }
}

fn python_package(data: &Path, rows: &[Row]) -> Result<Command> {
    for peer in ["lark", "nltk", "regex"] {
        python_with(peer)?;
    }
    let mut python = Command::new(python_with_allparse()?);
    python.arg(crate::root().join("xtask/peers/python_package.py"));
    python.arg(data);
    // NLTK takes a quarter of an hour on the treebank, so one run times it only once.
    if let Some(seconds) = Row::find(rows, "viterbi", "nltk").and_then(|row| row.median) {
        python.args(["--nltk-treebank-seconds", &seconds.to_string()]);
    }
    Ok(python)
}
