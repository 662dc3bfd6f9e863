//! A file that describes a language, by a grammar or by an automaton.

use std::path::Path;

use cfg_core::{Diagnostic, Grammar, GrammarError, Source};
use cfg_formats::Notation;
use cfg_formats::jflap::{self, Structure};

use super::automaton::read_table;
use super::decoder::TextFile;
use super::imports::FileImports;
use super::options::GrammarOptions;
use crate::automata::Automaton;
use crate::error::Error;

/// A file that has been read: a grammar in any notation, or an automaton. Nothing is prepared for parsing yet.
///
/// [`LanguageBuilder::describe`](crate::LanguageBuilder::describe) makes one.
#[derive(Clone, Debug)]
pub struct Description {
    source: Source<'static>,
    notation: Notation,
    content: Content,
    warnings: Vec<Diagnostic>,
    options: GrammarOptions,
}

#[derive(Clone, Debug)]
enum Content {
    /// With the options applied.
    Grammar(Grammar),
    Automaton(Box<Automaton>),
}

impl Description {
    pub(crate) fn read(file: TextFile, options: &GrammarOptions) -> Result<Self, Error> {
        let mut warnings = Vec::from_iter(file.grammar_warning());
        let mut imports = FileImports::new(&file, options);
        let source = file.into_source();
        let notation = options
            .notation
            .unwrap_or_else(|| Notation::detect(source.name(), source.text()));
        let content = read_content(&source, notation, options, &mut imports, &mut warnings);
        let (imported, import_warnings) = imports.finish();
        warnings.extend(import_warnings);
        let source = source.with_imports(imported);
        Ok(Self {
            content: content.map_err(|error| Error::in_file(error, &source))?,
            source,
            notation,
            warnings,
            options: options.clone(),
        })
    }

    /// The file's name and text.
    pub fn source(&self) -> &Source<'static> {
        &self.source
    }

    /// The notation that it was read in.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// The warnings about the file's encoding or its automaton. A grammar has [its own](Grammar::warnings).
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The automaton, if the file holds one.
    pub fn automaton(&self) -> Option<&Automaton> {
        match &self.content {
            Content::Grammar(_) => None,
            Content::Automaton(automaton) => Some(automaton),
        }
    }

    /// The file's grammar, or one with the language of its automaton, as the builder's options change it.
    ///
    /// # Errors
    ///
    /// Only for an automaton: if its grammar is over a limit, or an option does not fit that grammar.
    pub fn to_grammar(&self) -> Result<Grammar, Error> {
        match &self.content {
            Content::Grammar(grammar) => Ok(grammar.clone()),
            Content::Automaton(automaton) => automaton
                .to_grammar(&self.options.limits)
                .and_then(|grammar| self.options.apply(grammar, self.notation))
                .map_err(|error| Error::in_file(error, &self.source)),
        }
    }
}

/// Reads a grammar or an automaton, and adds to `warnings` those of an automaton.
fn read_content(
    source: &Source<'_>,
    notation: Notation,
    options: &GrammarOptions,
    imports: &mut FileImports,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Content, GrammarError> {
    let limits = &options.limits;
    let is_guessed = options.notation.is_none();
    if options.lark.is_some() && notation != Notation::Lark {
        let error = Diagnostic::error(format!(
            "--lark is for a Lark grammar, and this is read as {notation}"
        ));
        return Err(error.with_help("if it is one, add --notation lark").into());
    }
    let grammar = if notation == Notation::Lark {
        options.for_lark()?.read(source.text(), limits, imports)?
    } else if notation == Notation::Jflap {
        match jflap::read_within(source.text(), limits)? {
            Structure::Automaton(drawn) => {
                warnings.extend_from_slice(drawn.warnings());
                let automaton = Automaton::from_jflap(&drawn, limits)?;
                return Ok(Content::Automaton(Box::new(automaton)));
            }
            Structure::Grammar(grammar) => grammar,
            _ => notation.read_within(source.text(), limits)?,
        }
    } else if is_guessed && let Some(automaton) = read_table(source, limits) {
        return Ok(Content::Automaton(Box::new(automaton?)));
    } else {
        let read = notation.read_with_imports(source.text(), limits, imports);
        read.map_err(|error| match (&error, foreign_notation(source.name())) {
            (GrammarError::Invalid(_), Some(foreign)) if is_guessed => foreign.into(),
            _ => error,
        })?
    };
    options.apply(grammar, notation).map(Content::Grammar)
}

/// If the file's extension is that of an unsupported notation, returns one error to replace those for each line.
fn foreign_notation(name: &str) -> Option<Diagnostic> {
    let extension = Path::new(name).extension()?.to_str()?.to_lowercase();
    let kind = match extension.as_str() {
        "peg" | "pegjs" | "peggy" | "pest" => "a parsing expression grammar",
        "fcfg" => "a feature grammar",
        _ => return None,
    };
    let names: Vec<_> = Notation::ALL.iter().map(|known| known.name()).collect();
    let help = format!(
        "the notations are {}; if it is in one of them, name that with --notation",
        names.join(", ")
    );
    Some(Diagnostic::error(format!("this looks like {kind}, which is not read")).with_help(help))
}
