//! `allparse trace`. It prints the frames of any textbook machine in the list of engines.

use std::ffi::OsStr;
use std::path::Path;

use allparse::Language;
use allparse::Source;
use allparse::cfg_core::{Diagnostic, Engine, Frame, Limits, Resource, Textbook};
use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::batch::{self, Answer, Answerer, StatusArgs};
use crate::engine_choice::EngineOptions;
use crate::failure::{Failure, Status};
use crate::grammar_file::{GrammarArgs, GrammarFile};
use crate::inputs::InputArgs;
use crate::output::OutputArgs;
use crate::settings::Settings;
use crate::task_options::TaskOptions;
use crate::terminal::printable;

/// A web page keeps only the first steps, so its machine gets less memory unless `--max-memory` is given.
const PAGE_MEMORY: u64 = 256 << 20;

#[derive(Args)]
#[command(after_help = "\
The last line of each trace is `accepted`, `rejected` or `limit`.
With -o PAGE.html, the trace is a web page that steps forward and back.

Example:
  allparse trace fixtures/textbook/cyk.cfg baaba --engine cyk")]
pub struct Trace {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// The engine whose textbook machine is to run
    #[arg(long, value_name = "NAME", value_parser = machine_names())]
    engine: String,
    #[command(flatten)]
    status: StatusArgs,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    engine_options: EngineOptions,
    #[command(flatten, next_help_heading = "For --engine rtn")]
    tasks: TaskOptions,
}

fn machine_names() -> PossibleValuesParser {
    allparse::engines()
        .iter()
        .filter(|entry| entry.has_textbook())
        .map(|entry| entry.name())
        .collect::<Vec<_>>()
        .into()
}

impl Trace {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let loaded = self.grammar.load_for_input(settings)?;
        let extension = self
            .out
            .path
            .as_deref()
            .and_then(Path::extension)
            .map(OsStr::to_ascii_lowercase);
        if extension
            .as_ref()
            .is_some_and(|extension| extension == "html" || extension == "htm")
        {
            return self.write_page(&loaded, settings);
        }
        if extension.is_some_and(|extension| extension == "svg") {
            let help = "use -o PAGE.html for a web page, or `allparse draw --kind table` for the CYK table";
            return Err(Diagnostic::error("a trace is not a picture")
                .with_help(help)
                .into());
        }
        let inputs = self.input.open(&self.grammar.grammar, settings)?;
        let machine = self.machine(&loaded)?;
        batch::run(
            inputs,
            Tracer {
                language: loaded.language()?,
                machine,
            },
            self.out.open()?,
            settings,
        )
        .map(|status| self.status.apply(status))
    }

    fn machine(&self, loaded: &GrammarFile) -> Result<Box<dyn Textbook>, Failure> {
        // This call also rejects options that belong to other engines.
        let default_machine = self.engine_options.machine(&self.engine, loaded)?;
        match self.tasks.given_flag() {
            None => Ok(default_machine),
            Some(flag) if self.engine != "rtn" => {
                Err(Failure::invalid(format!("{flag} needs --engine rtn")))
            }
            Some(_) => {
                let machine = allparse::rtn::textbook::Machine::new(&loaded.grammar)
                    .map_err(|error| loaded.failure(error))?;
                Ok(Box::new(
                    machine
                        .with_order(self.tasks.order())
                        .with_filters(self.tasks.filters()),
                ))
            }
        }
    }

    /// Writes the trace of one input as a web page.
    fn write_page(&self, loaded: &GrammarFile, settings: &Settings) -> Result<Status, Failure> {
        let limits = settings.limits();
        let is_default = limits.get(Resource::Memory) == Limits::default().get(Resource::Memory);
        let limits = &if is_default {
            limits.with_memory(PAGE_MEMORY)
        } else {
            limits
        };
        let source = self.input.open_one(&self.grammar.grammar, settings)?;
        let trace = self
            .machine(loaded)?
            .trace(&loaded.language()?.tokenize(source.text(), limits)?);
        self.out.write(&allparse::cfg_draw::trace_page(
            &format!("{}: {}", self.engine, source.text()),
            &trace,
        ))?;
        Ok(self.status.apply(if trace.verdict()? {
            Status::Success
        } else {
            Status::Rejected
        }))
    }
}

struct Tracer {
    language: Language,
    machine: Box<dyn Textbook>,
}

fn render(frame: &Frame) -> String {
    let indented = frame.text().lines().map(|line| {
        if line.is_empty() {
            "\n".to_owned()
        } else {
            format!("  {}\n", printable(line.chars()))
        }
    });
    format!("{}\n{}\n", frame.title(), indented.collect::<String>())
}

impl Answerer for Tracer {
    fn answer(&self, source: &Source<'_>, limits: &Limits) -> Answer {
        let trace = match self.language.tokenize(source.text(), limits) {
            Ok(input) => self.machine.trace(&input),
            Err(error) => return self.failed(source, error),
        };
        let mut answer = match trace.verdict() {
            Ok(true) => Answer {
                text: "accepted\n".into(),
                ..Answer::default()
            },
            Ok(false) => Answer {
                text: "rejected\n".into(),
                status: Status::Rejected,
                ..Answer::default()
            },
            Err(error) => self.failed(source, error),
        };
        answer
            .text
            .insert_str(0, &trace.frames().iter().map(render).collect::<String>());
        answer
    }
}
