//! The workspace's development tasks, run as `cargo xtask COMMAND`. Each command has a module of its own.

mod antlr;
mod automata;
mod bench;
mod bison;
mod compatibility;
mod corpus;
mod crosscheck;
mod differences;
mod formats;
mod forms;
mod help;
mod lark;
mod lexing;
mod limits;
mod manual;
mod new_engine;
mod packages;
mod picks;
mod python_tokens;
mod repair;
mod routes;
mod spark;
mod tally;
mod tools;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

/// Development tasks for the allparse workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Compare the reader of .g4 files with real ANTLR, on generated grammars and on real ones
    Antlr(antlr::Args),
    /// Time the engines against other parsers
    Bench(bench::Args),
    /// Compare precedence with real Bison, on generated grammars and on files
    Bison(bison::Args),
    /// Compare the engines and the transforms with an oracle, on generated grammars
    Crosscheck(crosscheck::Args),
    /// Check that the released functions, types and flags are all still there
    Compatibility(compatibility::Args),
    /// Check the known answers of a folder of real grammars and inputs
    Corpus(corpus::Args),
    /// Fill a type from the tree of a file. `limits` runs this under its cap
    #[command(hide = true)]
    Deserialize(limits::values::Args),
    /// Compare trees and rejections with real Lark, on generated grammars and sentences
    Lark(lark::Args),
    /// Run every command on huge grammars and inputs, under a cap on its address space
    Limits(limits::Args),
    /// Make a crate with a small working engine, and put it in the list of engines
    NewEngine(new_engine::Args),
    /// Package the last commit's crates and wheel, install them in each way, and run the manual's `sh` blocks in a fresh clone
    Packages(packages::Args),
    /// Time `auto` against the best engine, on generated grammars of nested and adjacent repetitions
    Picks(picks::Args),
    /// Compare the lexer with Python's `tokenize`, on Python's standard library
    PythonTokens(python_tokens::Args),
    /// Repair real broken snippets and long programs with injected errors, and report the edits and the times
    Repair(repair::Args),
    /// Run the recipe for Apache Spark on local PySpark, and compare it with a plain run
    Spark(spark::Args),
}

/// The top of the workspace.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Antlr(args) => antlr::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Bison(args) => bison::run(args),
        Command::Crosscheck(args) => crosscheck::run(args),
        Command::Compatibility(args) => compatibility::run(args),
        Command::Corpus(args) => corpus::run(args),
        Command::Deserialize(args) => limits::values::run(args),
        Command::Lark(args) => lark::run(args),
        Command::Limits(args) => limits::run(args),
        Command::NewEngine(args) => new_engine::run(args),
        Command::Packages(args) => packages::run(args),
        Command::Picks(args) => picks::run(args),
        Command::PythonTokens(args) => python_tokens::run(args),
        Command::Repair(args) => repair::run(args),
        Command::Spark(args) => spark::run(args),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
