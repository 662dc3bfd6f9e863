//! Reads ABNF, W3C and ISO EBNF, BNF, GBNF, Yacc, ANTLR, Lark and JFLAP files into a [`Grammar`] that any allparse
//! engine accepts. It can also write all of them but GBNF, Yacc, ANTLR and Lark.
//!
//! ```
//! use cfg_formats::Notation;
//!
//! let text = "digits = 1*%x30-39";
//! let grammar = Notation::detect("number.abnf", text).read(text)?;
//! assert_eq!(grammar.name(grammar.start()), "digits");
//! assert!(Notation::Ebnf.write(&grammar)?.contains("[0-9]"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod antlr;
mod detect;
mod extended;
mod imports;
pub mod jflap;
mod lark;
mod nesting;
mod report;
mod trees;
mod write;
mod yacc;

use std::fmt;
use std::str::FromStr;

pub use cfg_core;
use cfg_core::{Diagnostic, Grammar, GrammarError, Limits, Position};
use imports::NoImports;
pub use imports::{ImportError, Imported, Imports};
pub use lark::{LarkOptionError, LarkOptions};
pub use trees::{tree_to_antlr, tree_to_json};
use write::Dialect;
pub use write::WriteError;

/// A notation for grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// allparse's own, which covers NLTK's and textbooks'.
    Cfg,
    /// RFC 5234 and RFC 7405.
    Abnf,
    /// The W3C's, ISO 14977's, REx's, and those of manuals. The W3C's is written.
    Ebnf,
    /// Names in angle brackets.
    Bnf,
    /// llama.cpp's. It is only read.
    Gbnf,
    /// Yacc's and Bison's. It is only read.
    Yacc,
    /// JFLAP's XML. See [`jflap`] for automata.
    Jflap,
    /// The serde form of a [`Grammar`], as JSON.
    Json,
    /// ANTLR 4's. It is only read.
    Antlr,
    /// Lark's, under the default [`LarkOptions`]. It is only read.
    Lark,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Self] = &[
        Self::Cfg,
        Self::Abnf,
        Self::Ebnf,
        Self::Bnf,
        Self::Gbnf,
        Self::Yacc,
        Self::Jflap,
        Self::Json,
        Self::Antlr,
        Self::Lark,
    ];

    /// Its name, which [`str::parse`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cfg => "cfg",
            Self::Abnf => "abnf",
            Self::Ebnf => "ebnf",
            Self::Bnf => "bnf",
            Self::Gbnf => "gbnf",
            Self::Yacc => "yacc",
            Self::Jflap => "jff",
            Self::Json => "json",
            Self::Antlr => "antlr",
            Self::Lark => "lark",
        }
    }

    /// Detects the notation of a file, from the extension of its name or else from its text.
    pub fn detect(file_name: &str, text: &str) -> Self {
        detect::detect(file_name, text)
    }

    /// Reads a grammar. Any warnings are in [`Grammar::warnings`].
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] with all the errors of the text, and [`GrammarError::Limit`] past a default limit.
    pub fn read(self, text: &str) -> Result<Grammar, GrammarError> {
        self.read_within(text, &Limits::default())
    }

    /// Reads a grammar under other limits than the default ones.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_within(self, text: &str, limits: &Limits) -> Result<Grammar, GrammarError> {
        self.read_with_imports(text, limits, &mut NoImports)
    }

    /// Reads a grammar that may import other files, as an ANTLR or a Lark grammar can. The other methods reject an
    /// import.
    ///
    /// # Errors
    /// As [`read`](Self::read). An import that fails is an error at its position.
    pub fn read_with_imports(
        self,
        text: &str,
        limits: &Limits,
        imports: &mut dyn Imports,
    ) -> Result<Grammar, GrammarError> {
        let _span = tracing::debug_span!("read notation", notation = self.name()).entered();
        match self {
            Self::Cfg => Grammar::read_within(text, limits),
            Self::Abnf | Self::Ebnf | Self::Bnf | Self::Gbnf => {
                extended::read(self, &report::clean(text)?, limits)
            }
            Self::Yacc => yacc::read(&report::clean(text)?, limits),
            Self::Antlr => antlr::read(text, limits, imports),
            Self::Lark => LarkOptions::default().read(text, limits, imports),
            Self::Jflap => {
                match jflap::read_within(text, limits)? {
                    jflap::Structure::Grammar(grammar) => Ok(grammar),
                    jflap::Structure::Automaton(_) => {
                        let error =
                            Diagnostic::error("this JFLAP file holds an automaton, not a grammar");
                        Err(error.with_help("run it with `allparse run`, or make a grammar with `allparse convert`").into())
                    }
                }
            }
            Self::Json => read_json(&report::clean(text)?, limits),
        }
    }

    /// Writes a grammar so that it reads back with the same language. Only `Cfg` and `Json` keep weights.
    ///
    /// # Errors
    /// [`WriteError::ReadOnly`] for GBNF, Yacc, ANTLR and Lark, and [`WriteError::CannotSay`] if the notation cannot
    /// express some part of the grammar.
    pub fn write(self, grammar: &Grammar) -> Result<String, WriteError> {
        match self {
            Self::Cfg => Ok(grammar.to_string()),
            Self::Json => match serde_json::to_string(grammar) {
                Ok(json) => Ok(json + "\n"),
                Err(error) => Err(WriteError::cannot_say(self, error.to_string())),
            },
            Self::Jflap => jflap::write::grammar(grammar),
            Self::Abnf => write::rules(Dialect::Abnf, grammar),
            Self::Ebnf => write::rules(Dialect::Ebnf, grammar),
            Self::Bnf => write::rules(Dialect::Bnf, grammar),
            Self::Gbnf | Self::Yacc | Self::Antlr | Self::Lark => Err(WriteError::ReadOnly(self)),
        }
    }
}

fn read_json(text: &str, limits: &Limits) -> Result<Grammar, GrammarError> {
    let grammar: Grammar = serde_json::from_str(text).map_err(|error| {
        (Diagnostic::error(format!("this is not a stored grammar: {error}")))
            .at((error.line() > 0).then(|| Position::new(error.line(), error.column().max(1))))
            .with_help("a JSON grammar is what `allparse convert --to json` writes")
    })?;
    limits.check(cfg_core::Resource::GrammarSize, grammar.size() as u64)?;
    Ok(grammar)
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A name that no [`Notation`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no notation called `{0}`")]
pub struct UnknownNotation(String);

impl FromStr for Notation {
    type Err = UnknownNotation;

    fn from_str(name: &str) -> Result<Self, UnknownNotation> {
        let known = Self::ALL
            .iter()
            .find(|notation| notation.name().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| UnknownNotation(name.into()))
    }
}
