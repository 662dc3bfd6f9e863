//! Parses the output of `allparse -h`, and the help of its subcommands.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::tools::output_of;

/// An entry's first line is indented by at most this much, and the rest of its text by more.
const MAX_ENTRY_INDENT: usize = "  -x, ".len();

pub struct Help {
    /// All but `help`.
    pub subcommands: Vec<String>,
    pub parameters: Vec<Parameter>,
}

/// A flag or a positional argument.
pub struct Parameter {
    /// `--flag`, or `#1` for the first positional argument.
    pub name: String,
    pub short: Option<String>,
    /// What follows the name: ` <>` for each value of a flag, and `...` if it repeats.
    pub shape: String,
    /// The values that it takes, if they are listed.
    pub values: Vec<String>,
    pub is_required: bool,
}

impl Help {
    /// Asks the binary for the help of the subcommand that `words` name.
    pub fn query(binary: &Path, words: &[&str]) -> Result<Self> {
        let mut command = Command::new(binary);
        command.args(words).arg("-h").env_remove("CLICOLOR_FORCE");
        Self::read(&output_of(&mut command)?)
    }

    fn read(text: &str) -> Result<Self> {
        let usage = text.lines().find_map(|line| line.strip_prefix("Usage: "));
        let usage: Vec<_> = usage.context("the help has no usage")?.split(' ').collect();
        let mut help = Self {
            subcommands: Vec::new(),
            parameters: Vec::new(),
        };
        let mut positionals = 0;
        for (heading, entry) in entries(text) {
            // Two spaces divide what is typed from its description.
            let (typed, description) = entry.split_once("  ").unwrap_or((&entry, ""));
            let mut parameter = match heading {
                "Commands:" if typed != "help" => {
                    help.subcommands.push(typed.to_owned());
                    continue;
                }
                "Arguments:" => {
                    positionals += 1;
                    Parameter::positional(positionals, typed)
                }
                _ if typed.starts_with('-') => Parameter::flag(typed, &usage),
                _ => continue,
            };
            parameter.values = listed_values(description);
            help.parameters.push(parameter);
        }
        Ok(help)
    }

    /// The listed values of a flag such as `--to`.
    pub fn values_of(&self, flag: &str) -> Result<&[String]> {
        let mut parameters = self.parameters.iter();
        let found = parameters.find(|item| item.name == flag && !item.values.is_empty());
        let found = found.with_context(|| format!("the help lists no values of {flag}"))?;
        Ok(&found.values)
    }
}

impl Parameter {
    /// Parses an entry such as `<GRAMMAR>` or `[TEXT]...`.
    fn positional(number: usize, typed: &str) -> Self {
        Self {
            name: format!("#{number}"),
            short: None,
            shape: repetition(typed).to_owned(),
            values: Vec::new(),
            is_required: typed.starts_with('<'),
        }
    }

    /// Parses an entry such as `-o, --out <PATH>`. The usage line names the flags that must be given.
    fn flag(typed: &str, usage: &[&str]) -> Self {
        let (short, long) = match typed.split_once(", ") {
            Some((short, long)) => (Some(short.to_owned()), long),
            None => (None, typed),
        };
        let name = long.split([' ', '.', '[', '=']).next().unwrap_or(long);
        Self {
            name: name.to_owned(),
            short,
            shape: " <>".repeat(long.matches('<').count()) + repetition(long),
            values: Vec::new(),
            is_required: usage.contains(&name),
        }
    }
}

fn repetition(typed: &str) -> &'static str {
    if typed.ends_with("...") { "..." } else { "" }
}

/// Each indented entry as one line, with the heading that it stands under.
fn entries(text: &str) -> Vec<(&str, String)> {
    let mut entries: Vec<(&str, String)> = Vec::new();
    let mut heading = "";
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let indent = line.len() - line.trim_start().len();
        match entries.last_mut() {
            _ if indent == 0 => heading = line,
            Some((_, entry)) if indent > MAX_ENTRY_INDENT => {
                *entry += &format!("  {}", line.trim())
            }
            _ => entries.push((heading, line.trim().to_owned())),
        }
    }
    entries
}

fn listed_values(description: &str) -> Vec<String> {
    let Some((_, rest)) = description.split_once("[possible values:") else {
        return Vec::new();
    };
    let list = rest.split(']').next().unwrap_or(rest);
    list.split(',').map(|item| item.trim().to_owned()).collect()
}
