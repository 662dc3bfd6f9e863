//! The subcommands. Each has a module of its own.

mod ambiguity;
mod check;
mod compare;
mod completions;
mod convert;
mod draw;
mod generate;
mod next;
mod parse;
mod repair;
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
    /// Find the fewest edits that make an input a sentence
    Repair(repair::Repair),
    /// Show the steps of a textbook machine: its table, tasks, stacks or terms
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
    /// Find problems in a grammar, and report its classes: LL(1), LR(0), SLR(1), LALR(1), LR(1)
    Check(check::Check),
    /// Search for a sentence with two derivations, or prove that there is none
    Ambiguity(ambiguity::Ambiguity),
    /// Find the shortest sentence that only one of two grammars or automata accepts
    Compare(compare::Compare),
    /// List a grammar's sentences by length, or draw random ones
    Generate(generate::Generate),
    /// Draw a tree, a forest, a CYK table or an automaton as SVG, DOT or LaTeX
    Draw(draw::Draw),
    /// Print a shell's completion script
    Completions(completions::Completions),
}

impl Command {
    /// Runs the subcommand. `definition` builds the whole command line's definition, which `completions` needs.
    pub fn run(
        self,
        settings: &Settings,
        definition: fn() -> clap::Command,
    ) -> Result<Status, Failure> {
        match self {
            Self::Parse(command) => command.run(settings),
            Self::Repair(command) => command.run(settings),
            Self::Trace(command) => command.run(settings),
            Self::Next(command) => command.run(settings),
            Self::Run(command) => command.run(settings),
            Self::Transform(command) => command.run(settings),
            Self::Convert(command) => command.run(settings),
            Self::Train(command) => command.run(settings),
            Self::Check(command) => command.run(settings),
            Self::Ambiguity(command) => command.run(settings),
            Self::Compare(command) => command.run(settings),
            Self::Generate(command) => command.run(settings),
            Self::Draw(command) => command.run(settings),
            Self::Completions(command) => command.run(definition()),
        }
    }
}
