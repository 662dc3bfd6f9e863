//! `cargo xtask spark`: the recipes for Apache Spark that docs/limits.md prints, on local PySpark, against a plain run.

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};

use crate::tools::{python_with, python_with_allparse, release_binary, succeed};

#[derive(clap::Args)]
pub struct Args {
    /// How many sentences to parse
    #[arg(long, default_value_t = 100_000)]
    sentences: usize,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let (root, binary) = (crate::root(), release_binary()?);
    let folder = root.join("target/spark");
    if folder.exists() {
        std::fs::remove_dir_all(&folder)?;
    }
    std::fs::create_dir_all(&folder)?;
    // One sentence in seven is truncated, and so rejected.
    let sentence = |n: usize| {
        format!(
            "she saw the man{}{}\n",
            " with the telescope".repeat(n % 11),
            if n % 7 == 3 { " with" } else { "" }
        )
    };
    let (grammar, sentences, counts) = (
        folder.join("grammar.cfg"),
        folder.join("sentences.txt"),
        folder.join("counts"),
    );
    std::fs::copy(root.join("fixtures/english.cfg"), &grammar)?;
    std::fs::write(
        &sentences,
        (0..args.sentences).map(sentence).collect::<String>(),
    )?;

    python_with("pyspark")?;
    let interpreter = python_with_allparse()?;
    let mut spark = Command::new(&interpreter);
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(
        binary
            .parent()
            .map(Into::into)
            .into_iter()
            .chain(std::env::split_paths(&path)),
    )?;
    spark
        .arg("-c")
        .arg(crate::manual::blocks(&root.join("docs/limits.md"), "python")?.concat())
        .env("PATH", path);
    let local = "--master local[2] --conf spark.ui.enabled=false --conf spark.driver.host=127.0.0.1 pyspark-shell";
    spark
        .env("PYSPARK_PYTHON", &interpreter)
        .env("PYSPARK_SUBMIT_ARGS", local)
        .env("SPARK_LOCAL_IP", "127.0.0.1");
    succeed(spark.current_dir(&folder))?;
    let (from_spark, partitions) = saved_text(&counts)?;
    ensure!(
        saved_text(&folder.join("counts-in-python"))?.0 == from_spark,
        "the two recipes give different counts"
    );

    let plain = Command::new(&binary)
        .arg("parse")
        .arg(&grammar)
        .arg("--lines")
        .arg(&sentences)
        .args(["--output", "count"])
        .output()?;
    ensure!(
        from_spark.lines().count() == args.sentences,
        "Spark gave {} lines",
        from_spark.lines().count()
    );
    ensure!(
        from_spark.as_bytes() == plain.stdout,
        "Spark's counts in {} differ from a plain run's",
        counts.display()
    );
    let rejected = from_spark.lines().filter(|&count| count == "0").count();
    println!(
        "{} sentences ({rejected} rejected) in {} partitions: the same as a plain run",
        args.sentences, partitions
    );
    Ok(ExitCode::SUCCESS)
}

/// What Spark has saved in a folder, and in how many parts.
fn saved_text(folder: &Path) -> Result<(String, usize)> {
    let mut parts: Vec<_> = std::fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    parts.retain(|path| {
        path.file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with("part-"))
    });
    parts.sort();
    let text = parts
        .iter()
        .map(std::fs::read_to_string)
        .collect::<Result<String, _>>()?;
    Ok((text, parts.len()))
}
