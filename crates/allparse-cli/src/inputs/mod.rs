//! The three kinds of INPUT: text on the command line, a file, or a file of lines.

pub mod lines;

use std::path::{Path, PathBuf};

use allparse::cfg_core::{Diagnostic, Source};
use allparse::files::CodePage;
use clap::Args;

use crate::dash::is_dash;
use crate::failure::Failure;
use crate::settings::Settings;
use crate::{source, terminal};
use lines::Lines;

#[derive(Args, Clone, Debug)]
#[group(id = "input", multiple = false)]
pub struct InputArgs {
    /// The input itself
    #[arg(value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
    /// A file that is one input, or - for standard input
    #[arg(long, value_name = "PATH")]
    file: Option<PathBuf>,
    /// A file with one input on each line, or - for standard input
    #[arg(long, value_name = "PATH")]
    lines: Option<PathBuf>,
}

pub enum Inputs {
    One(Source<'static>),
    Lines(Box<Lines>),
}

impl InputArgs {
    pub fn is_given(&self) -> bool {
        self.text.is_some() || self.file.is_some() || self.lines.is_some()
    }

    /// Like [`open`](Self::open), but rejects `--lines`.
    pub fn open_one(
        &self,
        grammar: &Path,
        settings: &Settings,
    ) -> Result<Source<'static>, Failure> {
        match self.open(grammar, settings)? {
            Inputs::One(source) => Ok(source),
            Inputs::Lines(_) => Err(Diagnostic::error("a picture or a page shows one input")
                .with_help("use --file, not --lines")
                .into()),
        }
    }

    /// Opens the input. `grammar` is the path of the grammar, since only one of the two can be standard input.
    pub fn open(&self, grammar: &Path, settings: &Settings) -> Result<Inputs, Failure> {
        if is_dash(grammar)
            && self
                .file
                .iter()
                .chain(&self.lines)
                .any(|path| is_dash(path))
        {
            let error =
                Diagnostic::error("the grammar and the input cannot both come from standard input");
            return Err(error.with_help("put one of them in a file").into());
        }
        if !settings.quiet
            && self
                .text
                .as_ref()
                .is_some_and(|text| text.contains('.') && Path::new(text).is_file())
        {
            let warning =
                Diagnostic::warning("the input is taken as text, though a file has that name");
            let help = "to read the file, put --file or --lines before it";
            terminal::print_stderr(&terminal::render(&warning.with_help(help), None));
        }
        Ok(match (&self.text, &self.file, &self.lines) {
            (Some(text), ..) => {
                let is_raw = settings.encoding == Some(CodePage::BYTES);
                let text = if is_raw {
                    text.bytes().map(char::from).collect()
                } else {
                    text.clone()
                };
                Inputs::One(Source::from(text))
            }
            (_, Some(path), _) => Inputs::One(source::read_input(path, settings)?),
            (.., Some(path)) => Inputs::Lines(Box::new(Lines::open(path, settings)?)),
            (None, None, None) => {
                let help = "give it as text in quotes, or with --file PATH or --lines PATH; - is standard input";
                return Err(Diagnostic::error("the input is missing")
                    .with_help(help)
                    .into());
            }
        })
    }
}
