//! The options of a language.

use std::path::Path;
use std::sync::Arc;

use cfg_auto::{engines, find_engine};
use cfg_core::{Diagnostic, Engine, Grammar, GrammarError, Limits, Report, Source, Split};
use cfg_formats::{LarkOptions, Notation};

use super::plan::Plan;
use super::{Language, Pick};
use crate::error::Error;
use crate::explain::{Explainer, unmatchable_word_warning};
use crate::files::{CodePage, Description, GrammarOptions, TextFile, TextReader};

/// Makes a [`Language`]. Each option does what the command's flag of that name does.
///
/// ```
/// use allparse::{Language, Limits, Notation};
///
/// let language = Language::builder()
///     .notation(Notation::Abnf)
///     .start("number")
///     .limits(Limits::default().with_memory(64 << 20))
///     .read("pair = number \",\" number\nnumber = 1*DIGIT\n")?;
/// assert!(language.parse("42").is_ok());
/// # Ok::<(), allparse::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct LanguageBuilder {
    options: GrammarOptions,
    code_page: Option<CodePage>,
    engine: Option<String>,
    pick: Option<Pick>,
}

impl LanguageBuilder {
    /// Sets the grammar's notation. By default it is detected from the file's extension, or else from the text.
    #[must_use]
    pub fn notation(mut self, notation: Notation) -> Self {
        self.options.notation = Some(notation);
        self
    }

    /// Sets the encoding of a grammar's file that is not UTF-8 or UTF-16.
    #[must_use]
    pub fn encoding(mut self, code_page: CodePage) -> Self {
        // A grammar of octets is still written as text.
        self.code_page = Some(code_page).filter(|&page| page != CodePage::BYTES);
        self
    }

    /// Sets the start symbol. By default it is the grammar's own.
    #[must_use]
    pub fn start(mut self, name: impl Into<String>) -> Self {
        self.options.start = Some(name.into());
        self
    }

    /// Says what a Lark grammar was written for. By default that is Lark's Earley parser, with its dynamic lexer.
    #[must_use]
    pub fn lark(mut self, options: LarkOptions) -> Self {
        self.options.lark = Some(options);
        self
    }

    /// Sets how text becomes tokens. By default the grammar says.
    #[must_use]
    pub fn split(mut self, split: Split) -> Self {
        self.options.split = Some(split);
        self
    }

    /// Ignores the grammar's precedence, and keeps every derivation.
    #[must_use]
    pub fn no_precedence(mut self) -> Self {
        self.options.ignores_precedence = true;
        self
    }

    /// Takes every predicate of the grammar's rules as true. By default an input that depends on one is an error.
    #[must_use]
    pub fn true_predicates(mut self) -> Self {
        self.options.takes_predicates_as_true = true;
        self
    }

    /// Makes an import an error, so that a grammar can have no file opened but its own. By default an import may open
    /// any grammar's file that a relative path leads to.
    #[must_use]
    pub fn no_imports(mut self) -> Self {
        self.options.forbids_imports = true;
        self
    }

    /// Sets which tree stands for an ambiguous input. By default it is [`Pick::Native`] for a grammar of ANTLR's or
    /// Lark's; any other has no pick, and such an input is an error.
    #[must_use]
    pub fn pick(mut self, pick: Pick) -> Self {
        self.pick = Some(pick);
        self
    }

    /// Makes each of these nonterminals one leaf with its text, as `%leaf` does.
    #[must_use]
    pub fn leaves(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options
            .leaves
            .extend(names.into_iter().map(Into::into));
        self
    }

    /// Leaves these nonterminals, tokens or literals out of trees, as `%hide` does.
    #[must_use]
    pub fn hide(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options
            .hidden
            .extend(names.into_iter().map(Into::into));
        self
    }

    /// Names one of the [`engines`]. By default it is `auto`.
    #[must_use]
    pub fn engine(mut self, name: impl Into<String>) -> Self {
        self.engine = Some(name.into());
        self
    }

    /// Sets the limits on reading the grammar, and on each input.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.options.limits = limits;
        self
    }

    /// Reads the grammar in a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or as for [`read`](Self::read).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Language, Error> {
        let file = TextReader::new(self.code_page, &self.options.limits).open(path)?;
        self.read(file)
    }

    /// Reads the grammar in a text: a string, a [`Source`] or a [`TextFile`].
    ///
    /// # Errors
    ///
    /// If the grammar is wrong or over a limit, or an option names something that does not exist.
    pub fn read(&self, text: impl Into<TextFile>) -> Result<Language, Error> {
        self.prepare(&self.describe(text)?)
    }

    /// Takes a grammar that is read or built already.
    ///
    /// # Errors
    ///
    /// If a token pattern is wrong, or an option names something that does not exist.
    pub fn build(&self, grammar: &Grammar) -> Result<Language, Error> {
        let notation = self.options.notation.unwrap_or(Notation::Cfg);
        self.prepare_grammar(&self.options.apply(grammar.clone(), notation)?, None)
    }

    /// Reads a grammar or an automaton, and prepares nothing. This is the way to inspect or convert a file.
    ///
    /// # Errors
    ///
    /// If the text is wrong or over a limit, or an option does not fit its grammar.
    pub fn describe(&self, text: impl Into<TextFile>) -> Result<Description, Error> {
        Description::read(text.into(), &self.options)
    }

    /// Prepares the language of a file that [`describe`](Self::describe) has read.
    ///
    /// # Errors
    ///
    /// As for [`Description::to_grammar`]; or if a token pattern is wrong, or the engine that was named does not exist.
    pub fn prepare(&self, description: &Description) -> Result<Language, Error> {
        self.prepare_grammar(&description.to_grammar()?, Some(description))
    }

    /// With a `description`, errors and warnings show the lines of its file.
    fn prepare_grammar(
        &self,
        grammar: &Grammar,
        description: Option<&Description>,
    ) -> Result<Language, Error> {
        let source: Option<&Source<'_>> = description.map(Description::source);
        let in_file = |error| Error::from_grammar_error(error, source);
        let mut warnings = description.map_or(Vec::new(), |file| file.warnings().to_vec());
        warnings.extend_from_slice(grammar.warnings());
        warnings.extend(unmatchable_word_warning(grammar));
        let mut plan = Plan::new(grammar).map_err(in_file)?;
        if let Some(engine) = self.named_engine(grammar).map_err(in_file)? {
            plan = plan.with_engine(engine.into());
        }
        let may_guess_start = self.options.start.is_none();
        let explainer = Explainer::new(grammar, may_guess_start, plan.lexer().needs_end_token());
        Ok(Language {
            plan,
            explainer: Arc::new(explainer),
            warnings: Arc::new(Report::new(&warnings, source)),
            pick: self.pick.or(Pick::default_for(grammar)),
            limits: self.options.limits.clone(),
        })
    }

    /// Prepares the engine that the user named. Returns `None` for `auto`, which leaves the choice to the plan.
    fn named_engine(&self, grammar: &Grammar) -> Result<Option<Box<dyn Engine>>, GrammarError> {
        let Some(name) = self.engine.as_deref().filter(|&name| name != "auto") else {
            return Ok(None);
        };
        let entry = find_engine(name).ok_or_else(|| {
            let names: Vec<_> = engines().iter().map(|entry| entry.name()).collect();
            Diagnostic::error(format!("there is no engine called `{name}`"))
                .with_help(format!("the engines are auto, {}", names.join(", ")))
        })?;
        entry.prepare(grammar).map(Some)
    }
}
