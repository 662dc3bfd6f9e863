//! The commands, one to a file.

mod completions;
mod convert;
mod next;
mod parse;
mod run;
mod trace;
mod train;
mod transform;

use clap::Subcommand;

use crate::failure::{Failure, Status};
use crate::settings::Settings;

#[derive(Subcommand)]
pub enum Command {
    /// Parse input, and show its derivations or why it has none
    Parse(parse::Parse),
    /// Show the work of a textbook machine: its table, tasks, stacks or terms
    Trace(trace::Trace),
    /// List the terminals that can follow a prefix
    Next(next::Next),
    /// Run a finite automaton, a transition network or a pushdown automaton
    Run(run::Run),
    /// Rewrite a grammar into a normal form, keeping its language and weights
    Transform(transform::Transform),
    /// Write a grammar or an automaton in another notation, or turn one into the other
    Convert(convert::Convert),
    /// Learn weights from bracketed trees, or from plain sentences
    Train(train::Train),
    /// Print a shell's completion script
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        match self {
            Self::Parse(command) => command.run(settings),
            Self::Trace(command) => command.run(settings),
            Self::Next(command) => command.run(settings),
            Self::Run(command) => command.run(settings),
            Self::Transform(command) => command.run(settings),
            Self::Convert(command) => command.run(settings),
            Self::Train(command) => command.run(settings),
            Self::Completions(command) => command.run(),
        }
    }
}
