//! The other parsers: installs them, and writes a workload's data in the formats that they read.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use cfg_core::{Grammar, Limits, Symbol};

use super::jobs::Job;
use super::workloads::Task;
use crate::tools::{self, succeed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peer {
    Gearley,
    Bison,
    Nltk,
    LarkLalr,
    LarkEarley,
    Lalrpop,
    Pest,
    SerdeJson,
    Baseline,
}

fn sources() -> PathBuf {
    crate::root().join("xtask/peers")
}

/// Terminals are numbered after the nonterminals.
fn number(grammar: &Grammar, symbol: Symbol) -> usize {
    cfg_chart::column(grammar.nonterminal_count(), symbol)
}

/// Writes a job as text, and as numbers so that no peer pays for reading or lexing.
pub fn write_job(job: &Job, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let grammar = job.read_grammar()?;
    let symbols = grammar.nonterminal_count() + grammar.terminal_count();
    let mut rules = format!("{symbols} {}\n", grammar.start().index());
    for rule in grammar.useful_rules() {
        let rhs = rule
            .rhs()
            .iter()
            .map(|&symbol| format!(" {}", number(&grammar, symbol)));
        writeln!(rules, "{}{}", rule.lhs().index(), rhs.collect::<String>())?;
    }
    let mut tokens = String::new();
    for input in job.inputs(&grammar, &Limits::default())? {
        for token in 0..input.len() {
            write!(
                tokens,
                "{} ",
                input
                    .terminals_at(token)
                    .first()
                    .map_or(symbols, |&t| number(&grammar, t.into()))
            )?;
        }
        tokens.push('\n');
    }
    let files = [
        ("grammar.cfg", job.grammar.clone()),
        ("notation.txt", job.notation.name().to_owned()),
        ("texts.json", serde_json::to_string(&job.texts)?),
        ("sentences.txt", job.texts.join("\n") + "\n"),
        ("grammar.txt", rules),
        ("tokens.txt", tokens),
    ];
    Ok(files
        .into_iter()
        .try_for_each(|(name, text)| std::fs::write(folder.join(name), text))?)
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gearley => "gearley",
            Self::Bison => "bison",
            Self::Nltk => "nltk",
            Self::LarkLalr => "lark-lalr",
            Self::LarkEarley => "lark-earley",
            Self::Lalrpop => "lalrpop",
            Self::Pest => "pest",
            Self::SerdeJson => "serde_json",
            Self::Baseline => "baseline",
        }
    }

    /// Installs the peer if necessary, and returns the command that times it on the job in `folder`. Returns `None` for
    /// the baseline, which is part of this program.
    pub fn command(self, job: &Job, task: Task, folder: &Path) -> Result<Option<Command>> {
        let (mut command, mode) = match (self, task) {
            (Self::Baseline, _) => return Ok(None),
            (Self::Gearley, Task::Accept) => (gearley()?, "accept"),
            (Self::Gearley, Task::Prepare) => (gearley()?, "prepare"),
            (Self::Gearley, _) => (gearley()?, "forest"),
            (Self::Bison, Task::ProcessToVerdict) => {
                (bison(&job.read_grammar()?, false, folder)?, "words")
            }
            (Self::Bison, _) => (
                bison(&job.read_grammar()?, task != Task::Accept, folder)?,
                "",
            ),
            (Self::Lalrpop | Self::Pest | Self::SerdeJson, _) => {
                (built("text", "text-peers")?, self.name())
            }
            (Self::Nltk, Task::Best) => (python("nltk")?, "nltk-best"),
            (Self::Nltk, _) => (python("nltk")?, "nltk-counts"),
            (Self::LarkLalr | Self::LarkEarley, _) => (python("lark")?, self.name()),
        };
        command.arg(folder).arg(mode);
        Ok(Some(command))
    }
}

fn gearley() -> Result<Command> {
    built("gearley", "gearley-peer")
}

/// Builds a peer that is a crate in its own folder, and returns the command that runs it.
fn built(folder: &str, program: &str) -> Result<Command> {
    let target = tools::folder().join(folder);
    let mut build = Command::new(env!("CARGO"));
    build
        .args(["build", "--release", "--manifest-path"])
        .arg(sources().join(folder).join("Cargo.toml"));
    succeed(build.arg("--target-dir").arg(&target))?;
    Ok(Command::new(target.join("release").join(program)))
}

fn python(package: &str) -> Result<Command> {
    let mut command = Command::new(tools::python_with(package)?);
    command.arg(sources().join("python_peers.py"));
    Ok(command)
}

/// Generates and compiles a Bison parser for the grammar, and returns the command that runs it.
fn bison(grammar: &Grammar, with_tree: bool, folder: &Path) -> Result<Command> {
    tools::bison()?;
    let mut text = format!(
        "%{{\n#include \"bison_prologue.h\"\n%}}\n%start s{}\n",
        grammar.start().index()
    );
    for terminal in grammar
        .terminals()
        .map(|terminal| number(grammar, terminal.into()))
    {
        writeln!(text, "%token s{terminal} {}", 300 + terminal)?;
    }
    text.push_str("%%\n");
    let mut words = String::new();
    for terminal in grammar.terminals() {
        if let Some(word) = grammar.definition(terminal).text() {
            writeln!(words, "{} {word}", number(grammar, terminal.into()))?;
        }
    }
    std::fs::write(folder.join("words.txt"), words)?;
    for rule in grammar.rules() {
        let rhs: String = rule
            .rhs()
            .iter()
            .map(|&symbol| format!(" s{}", number(grammar, symbol)))
            .collect();
        let stores: String = (1..=rule.rhs().len())
            .map(|child| format!(" tree[node + {child}] = ${child};"))
            .collect();
        let action = format!(
            " {{ int node = new_node({}, {});{stores} $$ = node; }}",
            rule.number(),
            rule.rhs().len()
        );
        writeln!(
            text,
            "s{}:{rhs}{};",
            rule.lhs().index(),
            if with_tree { &action } else { "" }
        )?;
    }
    std::fs::write(
        folder.join("parser.y"),
        text + "%%\n#include \"bison_driver.c\"\n",
    )?;
    succeed(
        Command::new("bison")
            .args(["-o", "parser.c", "parser.y"])
            .current_dir(folder),
    )?;
    succeed(
        Command::new("cc")
            .args(["-O2", "-o", "parser", "parser.c", "-I"])
            .arg(sources())
            .current_dir(folder),
    )?;
    Ok(Command::new(folder.join("parser")))
}
