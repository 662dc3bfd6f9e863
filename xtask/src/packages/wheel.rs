//! The Python package, installed from a wheel, a source distribution and a git URL.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::tools::{output_of, python_with, succeed};

const PACKAGE: &str = "crates/allparse-python";
const TRIAL: &str =
    "import allparse; print(allparse.Language(\"S -> S S | 'a'\").count('a a a a'))";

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

pub fn install_in_each_way() -> Result<()> {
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
