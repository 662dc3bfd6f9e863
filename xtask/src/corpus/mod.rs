//! `cargo xtask corpus DIR`: checks the known answers for other people's grammars, which are read in place.

mod ambiguity;
pub mod antlr;
mod classes;
mod counts;
mod jflap;
pub mod lark;
mod manuals;
mod notations;
mod yacc;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use allparse::EngineEntry;
use anyhow::{Context, Result, bail, ensure};
use cfg_core::Grammar;
use cfg_formats::Notation;
use cfg_lexer::WithLexer;

/// A folder of the corpus, and the function that checks its files.
type Folder = (&'static str, fn(&Path, &mut Run) -> Result<()>);

const FOLDERS: &[Folder] = &[
    ("large_grammars", counts::large_grammars),
    ("languages", counts::languages),
    ("treebank", counts::treebank),
    ("nltk_samples", notations::all_read),
    ("abnf", notations::abnf),
    ("abnf", ambiguity::white_space_of_json),
    ("ebnf", notations::all_read),
    ("xml", notations::documents),
    ("manuals", manuals::sentences),
    ("rex", notations::own_inputs),
    ("jflap", jflap::languages),
    ("jflap8", jflap::languages),
    ("yacc", yacc::figures),
    ("yacc", ambiguity::dangling_else),
    ("classes", classes::classes),
    ("ambiguity", ambiguity::verdicts),
    ("antlr", antlr::answers),
    ("lark", lark::answers),
];

#[derive(clap::Args)]
pub struct Args {
    /// A folder that holds some of: large_grammars, languages, treebank, nltk_samples, abnf, ebnf, xml, manuals, rex, yacc, classes, ambiguity, jflap, jflap8, antlr, lark
    dir: PathBuf,
    /// The engine to check
    #[arg(long, value_name = "NAME", default_value = "auto")]
    engine: String,
    /// Check only these of its folders
    #[arg(long, value_name = "FOLDER", value_delimiter = ',')]
    only: Vec<String>,
    /// Search each grammar whose ambiguity is open, or lies beyond the listed length, for this long
    #[arg(long, value_name = "N", default_value_t = 0.3)]
    seconds: f64,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let engine = allparse::find_engine(&args.engine)
        .with_context(|| format!("there is no engine `{}`", args.engine))?;
    for name in &args.only {
        ensure!(
            FOLDERS.iter().any(|folder| folder.0 == name) && args.dir.join(name).is_dir(),
            "there is no folder `{name}` to check"
        );
    }
    let mut run = Run {
        engine,
        open_search_time: Duration::try_from_secs_f64(args.seconds)?,
        passed: 0,
        failed: 0,
    };
    for (name, check) in FOLDERS
        .iter()
        .filter(|folder| args.only.is_empty() || args.only.iter().any(|o| o == folder.0))
    {
        let folder = args.dir.join(name);
        if !folder.is_dir() {
            println!("{name}: not there");
            continue;
        }
        println!("{name}");
        if let Err(error) = check(&folder, &mut run) {
            run.record(name, Err(error));
        }
    }
    if run.passed + run.failed == 0 {
        bail!("{} holds nothing to check", args.dir.display());
    }
    println!("{} passed, {} failed", run.passed, run.failed);
    Ok(if run.failed == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// The settings and the running totals of a corpus check.
struct Run {
    engine: &'static EngineEntry,
    /// How long to search a grammar whose ambiguity is not known to be within reach.
    open_search_time: Duration,
    passed: usize,
    failed: usize,
}

impl Run {
    fn record(&mut self, case: &str, outcome: Result<()>) {
        match outcome {
            Ok(()) => self.passed += 1,
            Err(error) => {
                self.failed += 1;
                println!("  FAILED {case}: {error:#}");
            }
        }
    }

    /// Runs the cases of one file, and prints how many passed and how long they took.
    fn file(&mut self, path: &Path, cases: impl FnOnce(&mut Self) -> Result<()>) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let (began, passed, failed) = (Instant::now(), self.passed, self.failed);
        let outcome = cases(self);
        // A file with no cases of its own is one case.
        if outcome.is_err() || (passed, failed) == (self.passed, self.failed) {
            self.record(&name, outcome);
        }
        let (passed, failed) = (self.passed - passed, self.failed - failed);
        println!(
            "  {name:<44} {passed:>4} of {:<4} {:>9.1} ms",
            passed + failed,
            began.elapsed().as_secs_f64() * 1e3
        );
    }

    fn prepare(&self, grammar: &Grammar) -> Result<WithLexer> {
        Ok(WithLexer::new(self.engine.prepare(grammar)?)?)
    }

    /// CYK's table is quadratic in memory and cubic in time on every grammar.
    fn takes_long_inputs(&self) -> bool {
        self.engine.name() != "cyk"
    }
}

pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(cfg_core::decode(&bytes)?.into_owned())
}

fn read_grammar(path: &Path) -> Result<Grammar> {
    let text = read_text(path)?;
    Ok(Notation::detect(&path.to_string_lossy(), &text).read(&text)?)
}

/// The files of a folder, by name, without those that hold its answers.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.is_file()
            && path
                .file_stem()
                .is_some_and(|stem| stem != "expected" && stem != "README")
    });
    ensure!(!paths.is_empty(), "{} has no files", folder.display());
    paths.sort();
    Ok(paths)
}

/// The rows of a folder's `expected.tsv`, without its heading.
fn expected_rows<const COLUMNS: usize>(folder: &Path) -> Result<Vec<[String; COLUMNS]>> {
    rows(&folder.join("expected.tsv"))
}

/// The rows of a file of values between tabs, without its heading.
fn rows<const COLUMNS: usize>(path: &Path) -> Result<Vec<[String; COLUMNS]>> {
    let (table, name) = (read_text(path)?, path.display());
    let rows = table
        .lines()
        .skip(1)
        .filter(|row| !row.is_empty())
        .map(|row| {
            let cells: Vec<String> = row.split('\t').map(String::from).collect();
            cells
                .try_into()
                .ok()
                .with_context(|| format!("{name} has a row without {COLUMNS} columns: {row}"))
        });
    let rows = rows.collect::<Result<Vec<_>>>()?;
    ensure!(!rows.is_empty(), "{name} has no rows");
    Ok(rows)
}
