//! Prepares the engine that `--engine` and the engine-specific options select.

use allparse::algebraic_semiring::Division;
use allparse::cfg_core::{Diagnostic, Engine, Grammar, Symbol, Textbook};
use allparse::cfg_transform::TransformError;
use allparse::glennie::textbook::{MachineError, Prevention};
use clap::{Args, ValueEnum};

use crate::failure::Failure;
use crate::grammar_file::GrammarFile;

#[derive(Args)]
pub struct EngineOptions {
    /// For `algebraic`: top-down, bottom-up, predictive, or the symbols to parse bottom-up, such as "NP VP 'the'"
    #[arg(long, value_name = "DIVISION", help_heading = "Engine")]
    division: Option<String>,
    /// For glennie's textbook machine: what to remove from the grammar first [default: loops]
    #[arg(long, value_name = "WHAT", help_heading = "Engine")]
    prevent: Option<Prevent>,
}

#[derive(ValueEnum, Clone, Copy)]
enum Prevent {
    /// Refuse a grammar on which the machine would loop
    Nothing,
    /// Left recursion
    Loops,
    /// Left recursion and common handles
    BackUp,
}

impl EngineOptions {
    /// Parses `--division` for the engine called `name`. Returns `None` if the option was not given.
    fn division(&self, name: &str, grammar: &Grammar) -> Result<Option<Division>, Failure> {
        let Some(text) = self.division.as_deref() else {
            return Ok(None);
        };
        if name != "algebraic" {
            return Err(Failure::invalid("--division needs --engine algebraic"));
        }
        let symbol = |word: &str| {
            let quoted = ['\'', '"']
                .into_iter()
                .find_map(|quote| word.strip_prefix(quote)?.strip_suffix(quote));
            let nonterminal = grammar.find_nonterminal(word).map(Symbol::from);
            nonterminal.or_else(|| grammar.plain().find_literal(quoted.unwrap_or(word)).map(Symbol::from)).ok_or_else(
                || {
                    let error =
                        Diagnostic::error(format!("--division names `{word}`, which is no symbol of the grammar"));
                    error.with_help(
                        "give top-down, bottom-up, predictive, or symbols with spaces or commas between them",
                    )
                },
            )
        };
        Ok(Some(match text {
            "top-down" => Division::top_down(),
            "bottom-up" => Division::bottom_up(),
            "predictive" => Division::predictive(),
            _ => {
                let mut bottom_up_symbols = Vec::new();
                for word in text.split_whitespace() {
                    // A comma may be part of a symbol, so a word is split at commas only if it is not a symbol itself.
                    let parts = || {
                        word.split(',')
                            .filter(|part| !part.is_empty())
                            .map(symbol)
                            .collect()
                    };
                    bottom_up_symbols
                        .extend(symbol(word).map(|whole| vec![whole]).or_else(|_| parts())?);
                }
                Division::new(bottom_up_symbols, [])
            }
        }))
    }

    /// Prepares the parser of the engine with this name. Returns `None` for `auto`, which leaves the choice to the
    /// language.
    pub fn parser(
        &self,
        name: &str,
        loaded: &GrammarFile,
    ) -> Result<Option<Box<dyn Engine>>, Failure> {
        if self.prevent.is_some() {
            return Err(Failure::invalid(
                "--prevent needs --engine glennie --textbook",
            ));
        }
        let prepared = match self.division(name, &loaded.grammar)? {
            Some(division) => {
                allparse::algebraic_semiring::Parser::with_division(&loaded.grammar, &division)
                    .map(|parser| Box::new(parser) as _)
            }
            None if name == "auto" => return Ok(None),
            None => allparse::find_engine(name)
                .ok_or_else(|| missing_component("parser", name))?
                .prepare(&loaded.grammar),
        };
        prepared.map(Some).map_err(|error| loaded.failure(error))
    }

    /// Prepares the textbook machine of the engine with this name.
    pub fn machine(&self, name: &str, loaded: &GrammarFile) -> Result<Box<dyn Textbook>, Failure> {
        let grammar = &loaded.grammar;
        let prepared = match (self.division(name, grammar)?, self.prevent) {
            (_, Some(prevent)) if name == "glennie" => return syntax_machine(prevent, loaded),
            (_, Some(_)) => return Err(Failure::invalid("--prevent needs --engine glennie")),
            (Some(division), _) => {
                allparse::algebraic_semiring::textbook::Machine::with_division(grammar, &division)
                    .map(|machine| Box::new(machine) as _)
            }
            _ => allparse::find_engine(name)
                .and_then(|entry| entry.prepare_textbook(grammar))
                .ok_or_else(|| missing_component("textbook machine", name))?,
        };
        prepared.map_err(|error| loaded.failure(error))
    }
}

/// Returns the error for an engine that lacks a `component`: a parser or a textbook machine.
fn missing_component(component: &str, name: &str) -> Diagnostic {
    let others: Vec<_> = allparse::engines()
        .iter()
        .filter(|entry| entry.has_textbook())
        .map(|entry| entry.name())
        .collect();
    Diagnostic::error(format!("the engine `{name}` has no {component}"))
        .with_help(format!("add --engine with one of: {}", others.join(", ")))
}

/// Prepares Glennie's syntax machine with the transforms that `--prevent` selects.
fn syntax_machine(prevent: Prevent, loaded: &GrammarFile) -> Result<Box<dyn Textbook>, Failure> {
    let prevention = match prevent {
        Prevent::Nothing => Prevention::Nothing,
        Prevent::Loops => Prevention::Loops,
        Prevent::BackUp => Prevention::BackUp,
    };
    match allparse::glennie::textbook::Machine::with_prevention(&loaded.grammar, prevention) {
        Ok(machine) => Ok(Box::new(machine)),
        Err(MachineError::Loop(found)) => {
            let error = Diagnostic::error(found.to_string())
                .at(loaded.grammar.rule(found.rules()[0]).position());
            Err(loaded.failure(error.with_help("--prevent loops removes it").into()))
        }
        Err(MachineError::Prevention(TransformError::Limit(limit))) => {
            Err(loaded.failure(limit.into()))
        }
        Err(MachineError::Prevention(error @ TransformError::GaveUp { .. })) => {
            let help = "`allparse transform --to back-up --textbook --steps --max-rounds 2` shows the steps that it takes";
            Err(Diagnostic::error(error.to_string()).with_help(help).into())
        }
        Err(other) => Err(Failure::invalid(other.to_string())),
    }
}
