//! Lark's grammars.
//!
//! Lark's trees, and the choices of its parsers, depend on the very rules that it makes of a file. So these are the same
//! rules, in the same order: an option is spelled out into alternatives, and a repetition is a left-recursive helper.
//!
//! `syntax` reads one file, and `definitions` joins it with its imports. `terminals` makes a pattern of each terminal,
//! which `regex` translates. `rules` applies templates, `expansion` spells out the operators, and `build` makes the grammar.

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
    /// Reads a Lark grammar under these options.
    ///
    /// # Errors
    /// If Lark would refuse the grammar or the options, an import cannot be read, or the grammar is over a limit.
    #[doc(hidden)]
    pub fn read(
        &self,
        text: &str,
        limits: &Limits,
        imports: &mut dyn Imports,
    ) -> Result<Grammar, GrammarError> {
        let definitions = definitions::load(text, self, limits, imports)?;
        let mut terminals = terminals::Terminals::of(&definitions, self)?;
        let rules = rules::compile(&definitions, &mut terminals, self, limits)?;
        build::build(&rules, &terminals, self, limits)
    }
}
