//! Loading a file that may hold an automaton: `.fa`, `.rtn`, `.pda` or `.jff`.
//!
//! A command that needs a grammar does not use this module: [`GrammarOptions::load`] converts an automaton to one.

use std::path::Path;

use allparse::automata::{Acceptance, Automaton};
use allparse::cfg_core::{Diagnostic, Grammar, Source};
use clap::ValueEnum;

use crate::failure::Failure;
use crate::grammar_file::GrammarOptions;
use crate::settings::Settings;

#[derive(ValueEnum, Clone, Copy, Debug)]
pub enum AcceptBy {
    FinalState,
    EmptyStack,
}

/// The contents of a file: a grammar or an automaton.
pub enum Description {
    Grammar(Grammar),
    Automaton(Box<Automaton>),
}

/// Reads a grammar or an automaton, and shows its first warnings.
pub fn load(
    path: &Path,
    options: &GrammarOptions,
    accept_by: Option<AcceptBy>,
    settings: &Settings,
) -> Result<(Description, Source<'static>), Failure> {
    let description = options.describe(path, settings)?;
    let file = description.source().clone();
    match description.automaton() {
        Some(_) if options.has_changes() => {
            let error = Diagnostic::error(
                "--start, --split, --leaves and --hide are for a grammar, and this is an automaton",
            );
            Err(error.with_help("its file takes %start and %split").into())
        }
        Some(automaton) => Ok((
            Description::Automaton(Box::new(with_acceptance(automaton.clone(), accept_by)?)),
            file,
        )),
        None if accept_by.is_some() => Err(Failure::invalid(
            "--accept-by is for an automaton, and this is a grammar",
        )),
        None => {
            let grammar = description.to_grammar()?;
            settings.warn(grammar.warnings(), &file);
            Ok((Description::Grammar(grammar), file))
        }
    }
}

/// Applies `--accept-by`. The moves stay the same, so the language may change.
fn with_acceptance(
    automaton: Automaton,
    accept_by: Option<AcceptBy>,
) -> Result<Automaton, Failure> {
    Ok(match (automaton, accept_by) {
        (Automaton::Network(_), Some(AcceptBy::EmptyStack)) => {
            return Err(Failure::invalid(
                "only a pushdown automaton can accept by empty stack",
            ));
        }
        (Automaton::Pushdown(pushdown), Some(AcceptBy::EmptyStack)) => {
            Automaton::Pushdown(pushdown.judged_by(Acceptance::EmptyStack))
        }
        (Automaton::Pushdown(pushdown), Some(AcceptBy::FinalState)) => {
            Automaton::Pushdown(pushdown.judged_by(Acceptance::FinalState))
        }
        (automaton, _) => automaton,
    })
}
