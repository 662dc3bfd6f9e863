//! Running, building and installing the programs that tasks need.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// Where outside programs are installed.
pub fn folder() -> PathBuf {
    crate::root().join("target/bench/tools")
}

/// Runs a program that must succeed.
pub fn succeed(command: &mut Command) -> Result<()> {
    output_of(command).map(drop)
}

/// The standard output of a program that must succeed.
pub fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command
        .output()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Installs Bison, unless it is there.
pub fn bison() -> Result<()> {
    succeed(Command::new("bison").arg("--version"))
        .or_else(|_| succeed(Command::new("apt-get").args(["install", "--yes", "bison"])))
        .context("install bison")
}

/// Returns the interpreter of our own virtual environment, after installing a package there in its pinned version.
pub fn python_with(package: &str) -> Result<PathBuf> {
    let interpreter = folder().join("python/bin/python");
    if !interpreter.exists() {
        succeed(
            Command::new("python3")
                .args(["-m", "venv"])
                .arg(folder().join("python")),
        )?;
    }
    succeed(Command::new(&interpreter).args(["-c", &format!("import {package}")])).or_else(
        |_| {
            let mut install = Command::new(&interpreter);
            install.args(["-m", "pip", "install", package, "--constraint"]);
            succeed(install.arg(crate::root().join(".ci/requirements.txt")))
        },
    )?;
    Ok(interpreter)
}

/// The same interpreter, with a fresh release build of our own package.
pub fn python_with_allparse() -> Result<PathBuf> {
    let interpreter = python_with("pip")?;
    let mut install = Command::new(&interpreter);
    install.args(["-m", "pip", "install", "--force-reinstall"]);
    succeed(install.arg(crate::root().join("crates/allparse-python")))?;
    Ok(interpreter)
}

/// The `allparse` binary, freshly built. `cargo xtask` is a release build too, so they lie side by side.
pub fn release_binary() -> Result<PathBuf> {
    succeed(
        Command::new(env!("CARGO"))
            .args(["build", "--release", "--package", "allparse-cli"])
            .current_dir(crate::root()),
    )?;
    Ok(std::env::current_exe()?.with_file_name("allparse"))
}

/// The `allparse` binary that an option names, or else a fresh one.
pub fn binary_or_release(path: Option<&Path>) -> Result<PathBuf> {
    match path {
        Some(path) => path
            .canonicalize()
            .with_context(|| format!("cannot find {}", path.display())),
        None => release_binary(),
    }
}
