//! `cargo xtask bench antlr`: times text to tree against the Java parsers that ANTLR generates.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use allparse::Language;
use anyhow::{Context, Result, ensure};
use cfg_formats::tree_to_antlr;

use super::peer::{driver, jar};
use crate::corpus::antlr::{Listed, listed, same_tree};
use crate::corpus::read_text;
use crate::tools::{binary_or_release, output_of, succeed};

const GRAMMARS: [&str; 6] = [
    "dot",
    "pascal",
    "sql-sqlite",
    "css3",
    "java-java8",
    "sql-tsql",
];
/// Java's JIT compiler and ANTLR's prediction cache warm up within this time.
const PEER_SECONDS: &str = "8";
const OUR_TIME: Duration = Duration::from_secs(1);
const COLD_RUNS: usize = 3;

/// The minimum speed-ups over ANTLR's defaults: for the warm mean, for each grammar warm, and for the cold mean.
const WARM_TARGET: f64 = 10.0;
const EACH_TARGET: f64 = 1.0;
const COLD_TARGET: f64 = 2.0;

struct Workload {
    grammar: Listed,
    files: Vec<PathBuf>,
    /// ANTLR's tree for each file.
    trees: Vec<String>,
}

/// Prints the times, and returns whether the targets are met. Without the peer, it prints only our warm times.
pub fn run(corpus: &Path, has_peer: bool, binary: Option<&Path>) -> Result<bool> {
    let grammars = listed(corpus)?.into_iter();
    let chosen = grammars.filter(|grammar| GRAMMARS.contains(&&*grammar.name));
    let workloads = chosen.map(Workload::new).collect::<Result<Vec<_>>>()?;
    ensure!(workloads.len() == GRAMMARS.len(), "a grammar is missing");
    println!("\nantlr: warm in ns a token, and cold in ms for a process on the largest file");
    println!("  grammar       warm: ours     ANTLR two-stage   cold: ours    ANTLR");
    let mut ratios = Vec::new();
    for workload in &workloads {
        let (nanoseconds, tokens) = workload.our_pass()?;
        print!(
            "  {:<12} {:>11.0}",
            workload.grammar.name,
            nanoseconds / tokens
        );
        if has_peer {
            let classes = workload.generate()?;
            let default_mode = workload.peer_pass(&classes, "default")?;
            let tuned = workload.peer_pass(&classes, "two-stage")?;
            let (ours, theirs) = workload.cold(&binary_or_release(binary)?, &classes)?;
            print!(
                " {:>9.0} {:>9.0} {ours:>12.1} {theirs:>8.1}",
                default_mode / tokens,
                tuned / tokens
            );
            ratios.push([
                default_mode / nanoseconds,
                tuned / nanoseconds,
                theirs / ours,
            ]);
        }
        println!();
    }
    if !has_peer {
        return Ok(true);
    }
    let mean = |column: usize| {
        let logarithms = ratios.iter().map(|row| row[column].ln());
        (logarithms.sum::<f64>() / ratios.len() as f64).exp()
    };
    let min_ratio = ratios.iter().map(|row| row[0]).fold(f64::MAX, f64::min);
    println!(
        "  warm: {:.1} times as fast by the geometric mean (must {WARM_TARGET})",
        mean(0)
    );
    println!("  warm: {min_ratio:.1} times at the least (must {EACH_TARGET})");
    println!("  warm, beside the two-stage setting: {:.1} times", mean(1));
    println!("  cold: {:.1} times (must {COLD_TARGET})", mean(2));
    Ok(mean(0) >= WARM_TARGET && min_ratio >= EACH_TARGET && mean(2) >= COLD_TARGET)
}

impl Workload {
    /// Loads a grammar's examples, the smallest first, with their expected trees.
    fn new(grammar: Listed) -> Result<Self> {
        let entries = fs::read_dir(grammar.folder.join("examples"))?;
        let mut files = entries
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>>>()?;
        files.sort_by_key(|file| {
            (
                fs::metadata(file).map_or(0, |found| found.len()),
                file.clone(),
            )
        });
        let tree_of = |file: &PathBuf| {
            let name = file.file_name().unwrap_or_default().display();
            let tree = read_text(&grammar.folder.join(format!("expected/{name}.tree")))?;
            Ok(tree.trim_end_matches('\n').to_owned())
        };
        let trees = files.iter().map(tree_of).collect::<Result<_>>()?;
        Ok(Self {
            grammar,
            files,
            trees,
        })
    }

    /// Returns the nanoseconds of our fastest pass over the files, and their number of tokens.
    fn our_pass(&self) -> Result<(f64, f64)> {
        let builder = Language::builder().start(&self.grammar.start);
        let language = builder.open(&self.grammar.files[0])?;
        let texts = self.files.iter().map(|file| read_text(file));
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let mut tokens = 0;
        for (text, expected) in texts.iter().zip(&self.trees) {
            let tree = language.tree(text)?;
            same_tree(&tree_to_antlr(&tree), expected)?;
            tokens += tree.input().len();
        }
        let (began, mut quickest) = (Instant::now(), Duration::MAX);
        while began.elapsed() < OUR_TIME {
            let before = Instant::now();
            for text in &texts {
                black_box(language.tree(text)?);
            }
            quickest = quickest.min(before.elapsed());
        }
        Ok((quickest.as_nanos() as f64, tokens as f64))
    }

    /// Generates and compiles ANTLR's parser, and returns the class path that has it.
    fn generate(&self) -> Result<String> {
        let (jar, name) = (jar()?, &self.grammar.name);
        let folder = crate::root().join("target/bench/antlr").join(name);
        if !folder.join("Timing.class").exists() {
            let mut tool = Command::new("java");
            tool.arg("-cp")
                .arg(&jar)
                .args(["org.antlr.v4.Tool", "-no-listener"]);
            tool.args(["-encoding", "UTF-8", "-Xexact-output-dir", "-o"])
                .arg(&folder);
            succeed(tool.args(&self.grammar.files))?;
            let mut compiler = Command::new("javac");
            compiler
                .args(["-encoding", "UTF-8", "-cp"])
                .arg(&jar)
                .arg("-d")
                .arg(&folder);
            let sources = self.classes().map(|class| folder.join(class + ".java"));
            succeed(compiler.args(sources).arg(driver("Timing.java")))?;
        }
        let paths = std::env::join_paths([jar, folder])?;
        Ok(paths.to_string_lossy().into_owned())
    }

    /// The names of the generated lexer and parser.
    fn classes(&self) -> [String; 2] {
        let stem = |file: &PathBuf| file.file_stem().unwrap_or_default().display().to_string();
        match &self.grammar.files[..] {
            [parser, lexer, ..] => [stem(lexer), stem(parser)],
            files => ["Lexer", "Parser"].map(|part| stem(&files[0]) + part),
        }
    }

    fn peer(&self, class_path: &str, mode: &str, seconds: &str) -> Command {
        let mut java = Command::new("java");
        java.args(["-Dfile.encoding=UTF-8", "-cp", class_path, "Timing"]);
        java.args(self.classes())
            .args([&self.grammar.start, mode, seconds]);
        java
    }

    /// Returns the nanoseconds of the generated parser's fastest pass over the files.
    fn peer_pass(&self, class_path: &str, mode: &str) -> Result<f64> {
        let output = output_of(self.peer(class_path, mode, PEER_SECONDS).args(&self.files))?;
        // The two-stage setting may resolve an ambiguity differently, so its trees are not checked.
        for (tree, expected) in output
            .lines()
            .zip(&self.trees)
            .filter(|_| mode == "default")
        {
            same_tree(tree, expected).context("the generated parser")?;
        }
        Ok(output.lines().last().unwrap_or_default().parse()?)
    }

    /// Returns the milliseconds of our process and of ANTLR's. Ours reads the grammar, and ANTLR's is already compiled.
    fn cold(&self, binary: &Path, class_path: &str) -> Result<(f64, f64)> {
        let (file, expected) = (self.files.last().zip(self.trees.last())).context("no example")?;
        let quickest = |command: &mut Command| -> Result<f64> {
            let mut quickest = Duration::MAX;
            for _ in 0..COLD_RUNS {
                let before = Instant::now();
                let tree = output_of(command)?;
                quickest = quickest.min(before.elapsed());
                same_tree(tree.trim_end_matches('\n'), expected)?;
            }
            Ok(quickest.as_secs_f64() * 1e3)
        };
        let mut ours = Command::new(binary);
        ours.arg("parse")
            .arg(&self.grammar.files[0])
            .arg("--file")
            .arg(file);
        ours.args(["--start", &self.grammar.start, "--output", "antlr"]);
        let theirs = quickest(self.peer(class_path, "default", "0").arg(file))?;
        Ok((quickest(&mut ours)?, theirs))
    }
}
