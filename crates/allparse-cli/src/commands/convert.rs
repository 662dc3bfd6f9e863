//! `allparse convert`

use std::path::PathBuf;

use cfg_core::Diagnostic;
use cfg_formats::jflap::{self, Structure};
use cfg_formats::{Notation, WriteError};
use clap::Args;

use crate::failure::{Failure, Status};
use crate::grammar_file::{GrammarOptions, notations, warn};
use crate::output::OutputArgs;
use crate::settings::Settings;
use crate::source::SourceFile;

const WRITTEN: [Notation; 6] =
    [Notation::Cfg, Notation::Abnf, Notation::Ebnf, Notation::Bnf, Notation::Json, Notation::Jflap];

#[derive(Args)]
#[command(after_help = "\
Examples:
  allparse convert fixtures/english.cfg --to ebnf
  allparse convert parser.y --to cfg -o parser.cfg
  allparse convert uri.abnf --start URI --to json")]
pub struct Convert {
    /// The file to convert, or - for standard input
    file: PathBuf,
    /// The notation to write
    #[arg(long, value_name = "FORMAT", value_parser = notations(&WRITTEN))]
    to: Notation,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    options: GrammarOptions,
}

impl Convert {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let file = SourceFile::read(&self.file, &settings.limits())?;
        if self.to == Notation::Jflap
            && self.options.notation_of(&file) == Notation::Jflap
            && let Ok(Structure::Automaton(automaton)) = jflap::read_within(&file.text, &settings.limits())
        {
            warn(automaton.warnings(), &file, settings);
            return self.write(automaton.to_jff());
        }
        let loaded = self.options.interpret(file, settings)?;
        warn(loaded.grammar.warnings(), &loaded.file, settings);
        if loaded.grammar.is_weighted() && !matches!(self.to, Notation::Cfg | Notation::Json) {
            let warning = Diagnostic::warning(format!("the {} notation has no weights, so they are left out", self.to));
            warn(&[warning], &loaded.file, settings);
        }
        self.write(self.to.write(&loaded.grammar))
    }

    fn write(&self, text: Result<String, WriteError>) -> Result<Status, Failure> {
        let refusal =
            |error: WriteError| Diagnostic::error(error.to_string()).with_help("cfg and json hold any grammar");
        self.out.write(&text.map_err(refusal)?)?;
        Ok(Status::Success)
    }
}
