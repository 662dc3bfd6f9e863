//! `allparse convert`

use std::path::PathBuf;

use allparse::automata::{Acceptance, Automaton, Construction, Network, Pushdown};
use allparse::cfg_core::{Diagnostic, Grammar, GrammarError, Limits};
use allparse::cfg_formats::jflap::{self, Structure};
use allparse::cfg_formats::{Notation, WriteError};
use clap::{Args, ValueEnum};

use crate::automaton_file::{self, AcceptBy, Description};
use crate::failure::{Failure, Status};
use crate::grammar_file::GrammarOptions;
use crate::output::OutputArgs;
use crate::settings::Settings;

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Format {
    Cfg,
    Abnf,
    Ebnf,
    Bnf,
    Json,
    Jff,
    Fa,
    Rtn,
    Pda,
    Rust,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Form {
    /// A finite automaton, by the subset construction
    Deterministic,
    /// The smallest deterministic finite automaton
    Minimal,
    /// The pushdown automaton that expands rules
    TopDown,
    /// A top-down automaton with three states, an empty stack at the start, and a final state
    ThreeState,
    /// The top-down automaton of the grammar's Greibach normal form
    Greibach,
    /// The pushdown automaton that reduces by rules
    ShiftReduce,
    /// A pushdown automaton that accepts by final state
    FinalState,
    /// A pushdown automaton that accepts by empty stack
    EmptyStack,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  allparse convert fixtures/english.cfg --to ebnf
  allparse convert parser.y --to cfg -o parser.cfg
  allparse convert uri.abnf --start URI --to json
  allparse convert fixtures/automata/double.fa --to fa --make minimal
  allparse convert fixtures/brackets.cfg --to jff --make shift-reduce")]
pub struct Convert {
    /// The grammar or automaton to convert, or - for standard input
    file: PathBuf,
    /// The notation to write: fa is a finite automaton, rtn a transition network, pda a pushdown automaton,
    /// and rust a module that parses an LL(1) grammar
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Format,
    /// Build these automata first, each from the one before. The language stays the same
    #[arg(long, value_name = "FORM", value_delimiter = ',')]
    make: Vec<Form>,
    /// How the pushdown automaton in the file accepts [default: as the file says]
    #[arg(long, value_name = "HOW")]
    accept_by: Option<AcceptBy>,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    options: GrammarOptions,
}

impl Convert {
    pub fn run(self, settings: &Settings) -> Result<Status, Failure> {
        let (description, file) =
            automaton_file::load(&self.file, &self.options, self.accept_by, settings)?;
        let keeps_weights = self.make.is_empty() && matches!(self.to, Format::Cfg | Format::Json);
        if matches!(&description, Description::Grammar(grammar) if grammar.is_weighted())
            && !keeps_weights
        {
            let name = self
                .to
                .to_possible_value()
                .map(|value| value.get_name().to_owned())
                .unwrap_or_default();
            let target = if self.make.is_empty() {
                format!("the {name} notation")
            } else {
                "an automaton".into()
            };
            settings.warn(
                &[Diagnostic::warning(format!(
                    "{target} has no weights, so they are left out"
                ))],
                &file,
            );
        }
        let limits = &settings.limits();
        // A JFLAP automaton that is written back unchanged keeps the positions of its states.
        if (self.to, &*self.make, self.accept_by.is_none()) == (Format::Jff, &[], true)
            && let Ok(Structure::Automaton(automaton)) = jflap::read_within(file.text(), limits)
            && let Ok(text) = automaton.to_jff()
        {
            return self.out.write(&text).map(|()| Status::Success);
        }
        let converted = self
            .make
            .iter()
            .try_fold(description, |description, &form| {
                description.make(form, limits)
            });
        let text = converted
            .and_then(|converted| converted.write(self.to, limits))
            .map_err(|error| Failure::in_file(&file, error))?;
        self.out.write(&text)?;
        Ok(Status::Success)
    }
}

impl Description {
    fn grammar(&self, limits: &Limits) -> Result<Grammar, GrammarError> {
        match self {
            Self::Grammar(grammar) => Ok(grammar.clone()),
            Self::Automaton(automaton) => automaton.to_grammar(limits),
        }
    }

    fn network(&self) -> Option<&Network> {
        match self {
            Self::Automaton(automaton) => match &**automaton {
                Automaton::Network(network) => Some(network),
                _ => None,
            },
            Self::Grammar(_) => None,
        }
    }

    /// Converts to a finite automaton. Fails unless this is one already, or its grammar is regular.
    fn finite(&self, limits: &Limits) -> Result<Network, GrammarError> {
        match self.network().filter(|network| network.is_finite()) {
            Some(network) => Ok(network.clone()),
            None => Network::from_regular_grammar(&self.grammar(limits)?, limits),
        }
    }

    fn pushdown(&self, limits: &Limits) -> Result<Pushdown, GrammarError> {
        match self {
            Self::Grammar(grammar) => {
                Pushdown::from_grammar(grammar, Construction::TopDown, limits)
            }
            Self::Automaton(automaton) => automaton.to_pushdown(limits),
        }
    }

    /// Applies one step of `--make`.
    fn make(&self, form: Form, limits: &Limits) -> Result<Self, GrammarError> {
        let construct = |how| {
            Pushdown::from_grammar(&self.grammar(limits)?, how, limits).map(Automaton::Pushdown)
        };
        let accepting = |how| {
            self.pushdown(limits)?
                .converted_to(how, limits)
                .map(Automaton::Pushdown)
        };
        Ok(Self::Automaton(Box::new(match form {
            Form::Deterministic => Automaton::Network(self.finite(limits)?.determinize(limits)?),
            Form::Minimal => Automaton::Network(self.finite(limits)?.minimize(limits)?),
            Form::TopDown => construct(Construction::TopDown)?,
            Form::ThreeState => construct(Construction::ThreeState)?,
            Form::Greibach => construct(Construction::Greibach)?,
            Form::ShiftReduce => construct(Construction::ShiftReduce)?,
            Form::FinalState => accepting(Acceptance::FinalState)?,
            Form::EmptyStack => accepting(Acceptance::EmptyStack)?,
        })))
    }

    /// Serializes in `format`, converting between grammar and automaton where the format requires it.
    fn write(&self, format: Format, limits: &Limits) -> Result<String, GrammarError> {
        let to_error = |error: WriteError| {
            GrammarError::from(
                Diagnostic::error(error.to_string()).with_help("cfg and json hold any grammar"),
            )
        };
        let notation = match (format, self, self.network()) {
            (Format::Fa, ..) => return Ok(self.finite(limits)?.to_string()),
            (Format::Rtn, _, Some(network)) => return Ok(network.to_string()),
            (Format::Rtn, ..) => {
                return Ok(Network::from_grammar(&self.grammar(limits)?, limits)?.to_string());
            }
            (Format::Pda, ..) => return Ok(self.pushdown(limits)?.to_string()),
            (Format::Jff, Self::Automaton(automaton), _) => {
                return automaton.to_jflap(limits)?.to_jff().map_err(to_error);
            }
            (Format::Rust, ..) => {
                return allparse::glennie::to_rust(&self.grammar(limits)?).map_err(|error| {
                    match error {
                        allparse::glennie::CompileError::Limit(limit) => limit.into(),
                        other => Diagnostic::error(other.to_string()).into(),
                    }
                });
            }
            (Format::Jff, ..) => Notation::Jflap,
            (Format::Cfg, ..) => Notation::Cfg,
            (Format::Abnf, ..) => Notation::Abnf,
            (Format::Ebnf, ..) => Notation::Ebnf,
            (Format::Bnf, ..) => Notation::Bnf,
            (Format::Json, ..) => Notation::Json,
        };
        notation.write(&self.grammar(limits)?).map_err(to_error)
    }
}
