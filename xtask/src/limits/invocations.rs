//! The commands that are run on each case.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;

use super::cases::{Case, Runs};
use crate::help::Help;

/// The arguments of one run, and the exit statuses other than 0 and 3 that are valid answers to it.
pub struct Invocation {
    pub arguments: String,
    pub other_answers: &'static [i32],
}

const NO: &[i32] = &[1];
/// Not every grammar has every form.
const HAS_NO_SUCH_FORM: &[i32] = &[2];

const READING: &[&str] = &[
    "parse FILE --file FILE.txt --output tree-json",
    "parse FILE --file FILE.txt --output count",
    "check FILE",
    "convert FILE --to cfg",
];
const TOKENIZING: &[&str] = &[
    "parse FILE --file FILE.txt --output tree-json",
    "next FILE --file FILE.txt",
];
const TREES: &[&str] = &[
    "parse FILE --file FILE.txt",
    "parse FILE --file FILE.txt --output antlr",
    "parse FILE --file FILE.txt --output tree-json",
    "parse FILE --file FILE.txt --output tree-json --engine rtn",
    "parse FILE --file FILE.txt --output count",
];
const REPAIRS: &[&str] = &[
    "parse FILE --file FILE.txt",
    "parse FILE --file FILE.txt --recover --output tree-json",
    "repair FILE --file FILE.txt",
    "repair FILE --file FILE.txt --output json --max-repairs 1000",
];
const VALUES: &[&str] = &[
    "deserialize FILE FILE.txt any",
    "deserialize FILE FILE.txt ignored",
    "deserialize FILE FILE.txt items",
];

/// The values of the flags that choose what is done. They come from the command's help, so that a new one is run
/// too, and so that a status of 2 never comes from a value that does not exist.
pub struct Choices {
    parse_outputs: Vec<String>,
    run_outputs: Vec<String>,
    transforms: Vec<String>,
    formats: Vec<String>,
    forms: Vec<String>,
}

impl Choices {
    pub fn query(binary: &Path) -> Result<Self> {
        let values = |command: &str, flag: &str| -> Result<Vec<String>> {
            Ok(Help::query(binary, &[command])?.values_of(flag)?.to_vec())
        };
        Ok(Self {
            parse_outputs: values("parse", "--output")?,
            run_outputs: values("run", "--output")?,
            transforms: values("transform", "--to")?,
            formats: values("convert", "--to")?,
            forms: values("convert", "--make")?,
        })
    }
}

impl Case {
    pub fn invocations(&self, choices: &Choices) -> Vec<Invocation> {
        match self.runs {
            Runs::All => self.all_invocations(choices),
            Runs::WithInput => {
                let mut invocations = self.all_invocations(choices);
                invocations.retain(|invocation| invocation.arguments.contains(".txt"));
                invocations
            }
            Runs::OnePerCommand => {
                let (mut invocations, mut seen) = (self.all_invocations(choices), HashSet::new());
                invocations.retain(|invocation| {
                    seen.insert(invocation.arguments.split(' ').next().map(str::to_owned))
                });
                invocations
            }
            Runs::Reading => self.listed(READING, &[]),
            Runs::Tokenizing => self.listed(TOKENIZING, &[]),
            Runs::Trees => self.listed(TREES, &[]),
            Runs::Repairs => self.listed(REPAIRS, NO),
            Runs::Values => self.listed(VALUES, &[]),
        }
    }

    fn listed(&self, runs: &[&str], other_answers: &'static [i32]) -> Vec<Invocation> {
        let invocation = |run: &&str| Invocation {
            arguments: run.replace("FILE", self.file) + " " + self.options,
            other_answers,
        };
        runs.iter().map(invocation).collect()
    }

    /// Returns a run for every command, engine and output that applies to this kind of file.
    fn all_invocations(&self, choices: &Choices) -> Vec<Invocation> {
        let file = self.file;
        let mut invocations = Vec::new();
        let mut add = |command: &str, options: &str, other_answers| {
            invocations.push(Invocation {
                arguments: format!("{command} {file} {options}").trim_end().into(),
                other_answers,
            });
        };
        let (lines, whole) = (format!("--lines {file}.txt"), format!("--file {file}.txt"));
        if file.ends_with(".cfg") {
            for entry in allparse::find_engine("auto")
                .into_iter()
                .chain(allparse::engines())
            {
                let engine = format!("--engine {}", entry.name());
                for textbook_flag in ["", " --textbook"]
                    .into_iter()
                    .take(1 + usize::from(entry.has_textbook()))
                {
                    add(
                        "parse",
                        &format!("{whole} {engine}{textbook_flag}"),
                        &[][..],
                    );
                    for kind in &choices.parse_outputs {
                        add(
                            "parse",
                            &format!("{lines} {engine}{textbook_flag} --output {kind}"),
                            &[],
                        );
                    }
                }
                if entry.has_textbook() {
                    add("trace", &format!("{lines} {engine}"), &[]);
                    add("trace", &format!("{whole} {engine} -o page.html"), &[]);
                }
            }
            add(
                "parse",
                &format!("{lines} --output best --k-best 1000"),
                &[],
            );
            // Infinitely many trees have no uniform sample.
            add(
                "parse",
                &format!("{lines} --output tree --sample 1000"),
                if self.is_cyclic { &[2] } else { &[] },
            );
            add("next", &lines, &[]);
            add("train", &format!("{lines} --rounds 2"), &[]);
            for kind in ["tree", "forest", "table"] {
                add("draw", &format!("{whole} --kind {kind}"), &[]);
            }
            add("draw", &format!("{whole} --kind tree --format latex"), &[]);
            add("draw", &format!("{whole} --kind forest --format dot"), &[]);
            for step in &choices.transforms {
                for options in ["", "--textbook", "--textbook --steps"] {
                    add("transform", &format!("--to {step} {options}"), &[]);
                }
            }
        } else {
            add("run", &whole, &[]);
            for kind in &choices.run_outputs {
                add("run", &format!("{lines} --output {kind}"), &[]);
            }
            add("run", "--clashes", &[1, 2]);
            add("parse", &format!("{lines} --output count"), &[]);
        }
        for format in &choices.formats {
            add("convert", &format!("--to {format}"), HAS_NO_SUCH_FORM);
        }
        for form in &choices.forms {
            add(
                "convert",
                &format!("--make {form} --to pda"),
                HAS_NO_SUCH_FORM,
            );
            add(
                "convert",
                &format!("--make {form} --to cfg"),
                HAS_NO_SUCH_FORM,
            );
        }
        for options in ["", "--all", "--output json"] {
            add("check", options, &[]);
        }
        add("ambiguity", "--seconds 2", NO);
        add("compare", file, &[]);
        for options in [
            "",
            "--rounds 5",
            "--random 3 --length 3",
            "--random 3 --length 100000",
        ] {
            add("generate", options, NO);
        }
        add("draw", "", &[]);
        add("draw", "--format dot", &[]);
        invocations
    }
}
