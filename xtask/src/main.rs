//! The workspace's chores, run as `cargo xtask COMMAND`. Each command has a file of its own.

mod automata;
mod bench;
mod corpus;
mod crosscheck;

use std::process::ExitCode;

use clap::Parser;

/// The chores of the allparse workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Time the engines beside other parsers
    Bench(bench::Args),
    /// Compare the engines and the transforms with an oracle, on generated grammars
    Crosscheck(crosscheck::Args),
    /// Check the known answers of a folder of real grammars and inputs
    Corpus(corpus::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Bench(args) => bench::run(args),
        Command::Crosscheck(args) => crosscheck::run(args),
        Command::Corpus(args) => corpus::run(args),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
