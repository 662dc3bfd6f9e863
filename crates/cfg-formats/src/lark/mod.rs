//! Lark's grammars.
//!
//! Lark's trees, and the choices of its parsers, depend on the exact rules that it compiles a file to. So this reader
//! makes the same rules in the same order: an option is expanded into alternatives, and a repetition becomes a
//! left-recursive helper.
//!
//! `syntax` parses one file, and `definitions` merges it with its imports. `terminals` builds each terminal's pattern,
//! which `regex` translates. `rules` instantiates templates, `expansion` expands the operators, and `build` makes the
//! grammar.

mod build;
mod definitions;
mod expansion;
mod library;
mod literal;
mod options;
mod regex;
mod rules;
mod syntax;
mod terminals;

use cfg_core::{Grammar, GrammarError, Limits};
pub use options::{LarkOptionError, LarkOptions};

use crate::Imports;

impl LarkOptions {
    /// Reads a Lark grammar under these options. `imports` supplies the files that it imports; the terminals of Lark's
    /// own library, such as `common.WS`, are built in. [`Imports`] has an example.
    ///
    /// # Errors
    /// If Lark would reject the grammar or the options, an import cannot be read, or the grammar is over a limit.
    pub fn read(
        &self,
        text: &str,
        limits: &Limits,
        imports: &mut dyn Imports,
    ) -> Result<Grammar, GrammarError> {
        let definitions = definitions::load(text, self, limits, imports)?;
        let mut terminals = terminals::Terminals::new(&definitions, self)?;
        let rules = rules::compile(&definitions, &mut terminals, self, limits)?;
        build::build(&rules, &terminals, self, limits)
    }
}
