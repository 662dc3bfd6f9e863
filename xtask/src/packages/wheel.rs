//! `cargo xtask python`: the Python package, as a user installs it and beside the parsers that it stands in for.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};

use crate::tools::{output_of, python_with, python_with_allparse, succeed};

const PACKAGE: &str = "crates/allparse-python";
const TRIAL: &str =
    "import allparse; print(allparse.Language(\"S -> S S | 'a'\").count('a a a a'))";

#[derive(clap::Subcommand)]
pub enum Chore {
    /// Install the last commit from a wheel, a source distribution and a git URL, and parse with each
    Install,
    /// Time the package beside Lark and NLTK
    Bench {
        /// A folder that holds lark, large_grammars and treebank
        data: PathBuf,
        /// Some of lark, atis and treebank [default: all]
        rows: Vec<String>,
    },
}

pub fn run(chore: Chore) -> Result<ExitCode> {
    match chore {
        Chore::Install => install_in_each_way()?,
        Chore::Bench { data, rows } => {
            for peer in ["lark", "nltk", "regex"] {
                python_with(peer)?;
            }
            let script = crate::root().join("xtask/peers/python_package.py");
            let status = Command::new(python_with_allparse()?)
                .arg(script)
                .arg(data)
                .args(rows)
                .status()?;
            ensure!(status.success(), "the benchmark failed");
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// A program whose builds are not optimised, since nothing here is timed.
fn in_scratch(program: impl AsRef<std::ffi::OsStr>, scratch: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir(scratch)
        .env_remove("PYTHONPATH")
        .env("CARGO_TARGET_DIR", scratch.join("target"))
        .env("MATURIN_PEP517_ARGS", "--profile dev")
        .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    command
}

fn install_in_each_way() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (scratch, maturin) = (scratch.path(), python_with("maturin")?);
    succeed(
        in_scratch("git", scratch)
            .arg("clone")
            .arg(crate::root())
            .arg("clone"),
    )?;
    let made = |job: &str| -> Result<String> {
        let manifest = format!("clone/{PACKAGE}/Cargo.toml");
        succeed(in_scratch(&maturin, scratch).args([
            "-m",
            "maturin",
            job,
            "--manifest-path",
            &manifest,
            "--out",
            job,
        ]))?;
        let file = std::fs::read_dir(scratch.join(job))?
            .next()
            .context("maturin made nothing")??;
        Ok(file.path().display().to_string())
    };
    let url = format!(
        "git+file://{}/clone#subdirectory={PACKAGE}",
        scratch.display()
    );
    for (number, requirement) in [made("build")?, made("sdist")?, url].iter().enumerate() {
        let environment = scratch.join(format!("environment-{number}"));
        succeed(
            in_scratch("python3", scratch)
                .args(["-m", "venv"])
                .arg(&environment),
        )?;
        let python = || in_scratch(environment.join("bin/python"), scratch);
        succeed(python().args(["-m", "pip", "install", "--no-cache-dir", requirement]))?;
        let count = output_of(python().args(["-c", TRIAL]))?;
        ensure!(
            count.trim() == "5",
            "installed from {requirement}, it counts {count}"
        );
        println!("{requirement} installs and parses");
    }
    Ok(())
}
