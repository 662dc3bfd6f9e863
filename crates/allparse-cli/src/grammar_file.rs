//! Loading a grammar: its notation, the options that change it, and its warnings.

use std::path::{Path, PathBuf};

use allparse::cfg_core::{Grammar, GrammarError, Source, Split};
use allparse::explain::{start_symbol_warning, unmatchable_word_warning};
use allparse::files::Description;
use allparse::{Language, LanguageBuilder, LarkOptions, Notation};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::failure::Failure;
use crate::settings::Settings;
use crate::source;

#[derive(Args, Clone, Debug)]
pub struct GrammarArgs {
    /// The grammar: a .cfg, .pcfg, .abnf, .ebnf, .bnf, .gbnf, .y, .g4, .lark, .jff or .json file, an automaton, or - for standard input
    #[arg(value_name = "GRAMMAR")]
    pub grammar: PathBuf,
    #[command(flatten)]
    pub options: GrammarOptions,
}

#[derive(Args, Clone, Debug, Default)]
pub struct GrammarOptions {
    /// The grammar's notation [default: by its extension, else by its text]
    #[arg(long, value_name = "NAME", value_parser = notations(Notation::ALL), help_heading = "Grammar")]
    notation: Option<Notation>,
    /// The start symbol [default: the file's]
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    start: Option<String>,
    /// Lark's options for the grammar, as in parser=lalr,lexer=basic,maybe_placeholders=false [default: Lark's own]
    #[arg(long, value_name = "NAME=VALUE,...", help_heading = "Grammar")]
    lark: Option<LarkOptions>,
    /// How input becomes tokens [default: the file's]
    #[arg(long, value_name = "HOW", help_heading = "Grammar")]
    split: Option<SplitArg>,
    /// Ignore %left, %right and %nonassoc, and keep every derivation
    #[arg(long, help_heading = "Grammar")]
    no_precedence: bool,
    /// Take every predicate in a rule as true [default: an input that depends on one is an error]
    #[arg(long, help_heading = "Grammar")]
    true_predicates: bool,
    /// Show each of these nonterminals as one leaf with its text; derivations that differ only inside one count once
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        help_heading = "Grammar"
    )]
    leaves: Vec<String>,
    /// Leave these nonterminals and tokens out of trees, with all below them
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        help_heading = "Grammar"
    )]
    hide: Vec<String>,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum SplitArg {
    Words,
    Chars,
}

/// Parses the name of one of these notations.
pub fn notations(choices: &[Notation]) -> impl TypedValueParser<Value = Notation> + use<> {
    PossibleValuesParser::new(choices.iter().map(|notation| notation.name()))
        .try_map(|name| name.parse::<Notation>())
}

/// A grammar, and the file that it came from.
pub struct GrammarFile {
    pub grammar: Grammar,
    description: Description,
    builder: LanguageBuilder,
}

impl GrammarArgs {
    /// Reads the grammar, and shows its first warnings.
    pub fn load(&self, settings: &Settings) -> Result<GrammarFile, Failure> {
        self.options.load(&self.grammar, settings)
    }

    /// Like [`load`](Self::load), for a command that tokenizes input. Also warns of terminals that no input can match.
    pub fn load_for_input(&self, settings: &Settings) -> Result<GrammarFile, Failure> {
        let loaded = self.load(settings)?;
        settings.warn(
            unmatchable_word_warning(&loaded.grammar).as_slice(),
            loaded.file(),
        );
        Ok(loaded)
    }
}

impl GrammarOptions {
    fn builder(&self, settings: &Settings) -> LanguageBuilder {
        let mut builder = Language::builder()
            .limits(settings.limits())
            .leaves(&self.leaves)
            .hide(&self.hide);
        if let Some(notation) = self.notation {
            builder = builder.notation(notation);
        }
        if let Some(start) = &self.start {
            builder = builder.start(start);
        }
        if let Some(options) = &self.lark {
            builder = builder.lark(options.clone());
        }
        match self.split {
            Some(SplitArg::Words) => builder = builder.split(Split::Words),
            Some(SplitArg::Chars) => builder = builder.split(Split::Chars),
            None => {}
        }
        if self.no_precedence {
            builder = builder.no_precedence();
        }
        if self.true_predicates {
            builder = builder.true_predicates();
        }
        builder
    }

    /// Whether an option changes the grammar.
    pub fn has_changes(&self) -> bool {
        self.start.is_some()
            || self.true_predicates
            || self.split.is_some()
            || !self.leaves.is_empty()
            || !self.hide.is_empty()
    }

    /// Reads a grammar or an automaton, and shows the warnings about its file.
    pub fn describe(&self, path: &Path, settings: &Settings) -> Result<Description, Failure> {
        let text = source::read_description(path, settings)?;
        let description = self.builder(settings).describe(text)?;
        settings.warn(description.warnings(), description.source());
        Ok(description)
    }

    /// Reads a grammar, or converts an automaton to one. The grammar's own warnings are not shown.
    pub fn read(&self, path: &Path, settings: &Settings) -> Result<GrammarFile, Failure> {
        let description = self.describe(path, settings)?;
        Ok(GrammarFile {
            grammar: description.to_grammar()?,
            description,
            builder: self.builder(settings),
        })
    }

    /// Reads a grammar, and shows its first warnings.
    pub fn load(&self, path: &Path, settings: &Settings) -> Result<GrammarFile, Failure> {
        let loaded = self.read(path, settings)?;
        settings.warn(loaded.grammar.warnings(), loaded.file());
        Ok(loaded)
    }

    /// Like [`load`](Self::load), for a command whose result is about the whole language. Also compiles the token
    /// patterns, and warns if the start symbol looks wrong.
    pub fn load_language(
        &self,
        path: &Path,
        settings: &Settings,
    ) -> Result<(GrammarFile, Language), Failure> {
        let loaded = self.load(path, settings)?;
        let language = loaded.language()?;
        if self.start.is_none() && !settings.quiet {
            settings.warn(
                start_symbol_warning(&loaded.grammar).as_slice(),
                loaded.file(),
            );
        }
        Ok((loaded, language))
    }
}

impl GrammarFile {
    pub fn file(&self) -> &Source<'static> {
        self.description.source()
    }

    /// Compiles the grammar's token patterns. No engine is prepared until it is used.
    pub fn language(&self) -> Result<Language, Failure> {
        Ok(self.builder.prepare(&self.description)?)
    }

    /// Converts an error from preparing this grammar to a failure that quotes its file.
    pub fn failure(&self, error: GrammarError) -> Failure {
        Failure::in_file(self.file(), error)
    }
}
