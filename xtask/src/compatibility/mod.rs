//! `cargo xtask compatibility`: whatever was released is still there, in the libraries and in the command.
//!
//! An interface is written as a set of *facts*, one to a line, such as a function's signature or a flag's short form.
//! `xtask/released/` holds the facts of the last release, and each must still be a fact today. What may not grow is
//! written so that growth changes a fact: an exhaustive enum has all its variants on one line. Only the facts that
//! begin with `required` are the reverse: they are requirements on the user, which may be removed but not added.

mod facts;
mod library;
mod names;
mod rustdoc;
mod syntax;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use crate::help::Help;
use facts::Facts;

#[derive(clap::Args)]
pub struct Args {
    /// Write the listings instead of checking them: for the commit that is released
    #[arg(long)]
    record: bool,
    /// Look at one of the two interfaces only
    #[arg(long, value_name = "PART")]
    only: Option<Part>,
    /// The workspace whose libraries are read [default: this one]
    #[arg(long, value_name = "FOLDER")]
    workspace: Option<PathBuf>,
    /// The `allparse` whose help is read [default: a fresh release build]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// The folder of the listings [default: xtask/released]
    #[arg(long, value_name = "FOLDER")]
    listings: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Libraries,
    Command,
}

impl Part {
    fn listing(self) -> &'static str {
        match self {
            Self::Libraries => "libraries.txt",
            Self::Command => "command.txt",
        }
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    let folder = match &args.listings {
        Some(folder) => folder.clone(),
        None => crate::root().join("xtask/released"),
    };
    let mut is_compatible = true;
    for part in [Part::Command, Part::Libraries] {
        if args.only.is_some_and(|only| only != part) {
            continue;
        }
        let listing = folder.join(part.listing());
        if args.record {
            let facts = facts_of(part, &args, None)?;
            std::fs::create_dir_all(&folder)?;
            std::fs::write(&listing, facts.to_string())?;
            println!("{}: {} facts", part.listing(), facts.len());
        } else {
            is_compatible &= check(part, &args, &listing)?;
        }
    }
    Ok(ExitCode::from(u8::from(!is_compatible)))
}

/// Prints each breaking change, and returns whether there is none.
fn check(part: Part, args: &Args, listing: &Path) -> Result<bool> {
    let text = std::fs::read_to_string(listing)
        .with_context(|| format!("cannot read {}", listing.display()))?;
    let released = Facts::read(&text);
    ensure!(released.len() > 0, "{} is empty", listing.display());
    let breaks = facts_of(part, args, Some(&released))?.breaking_changes(&released);
    for broken in &breaks {
        println!("{broken}");
    }
    println!(
        "{}: {} released facts, {} broken",
        part.listing(),
        released.len(),
        breaks.len()
    );
    Ok(breaks.is_empty())
}

fn facts_of(part: Part, args: &Args, released: Option<&Facts>) -> Result<Facts> {
    match part {
        Part::Libraries => {
            let workspace = args.workspace.clone().unwrap_or_else(crate::root);
            library::facts(&rustdoc::Libraries::document(&workspace)?, released)
        }
        Part::Command => {
            let binary = crate::tools::binary_or_release(args.binary.as_deref())?;
            let mut facts = Facts::default();
            add_command(&binary, &[], &mut facts)?;
            Ok(facts)
        }
    }
}

/// Adds what the help of a command lists, and that of its subcommands.
fn add_command(binary: &Path, words: &[&str], facts: &mut Facts) -> Result<()> {
    let help = Help::query(binary, words)?;
    let command = [&["allparse"], words].concat().join("::");
    facts.add(format!("command {command}"));
    for parameter in &help.parameters {
        let name = &parameter.name;
        facts.add(format!("takes {command} {name}{}", parameter.shape));
        if let Some(short) = &parameter.short {
            facts.add(format!("short {command} {name} {short}"));
        }
        for value in &parameter.values {
            facts.add(format!("value {command} {name} {value}"));
        }
        if parameter.is_required {
            facts.add_requirement(&command, name);
        }
    }
    for subcommand in &help.subcommands {
        add_command(binary, &[words, &[subcommand]].concat(), facts)?;
    }
    Ok(())
}
