//! [`Language`]: a grammar, its lexer and its parsers, prepared once.
//!
//! The methods here take texts and word errors. How a text is parsed is decided in `plan` alone.

mod as_engine;
mod builder;
mod expected;
mod outcome;
mod pick;
mod plan;
mod recovery;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

pub use builder::LanguageBuilder;
use cfg_core::{
    Diagnostic, Engine, Forest, Grammar, Input, Limits, ParseError, Report, Source, Tree,
};
use cfg_lexer::Lexer;
pub use expected::Expected;
pub use outcome::Outcome;
pub use pick::Pick;
use plan::{OneTree, Plan, Queried};
pub use recovery::Recovered;
use rtn::Stream;

use crate::error::{Error, ErrorKind};
use crate::explain::{Explainer, diagnose_ambiguity};

/// A grammar that is ready to parse text. Make one once, and share it among threads.
///
/// [`str::parse`] reads the `.cfg` notation, [`open`](Self::open) reads a file in any notation, and the
/// [`builder`](Self::builder) sets the rest. It is an [`Engine`], which can also `count` and `recognize`.
///
/// ```
/// use allparse::Language;
///
/// let language: Language = "%token N /[0-9]+/\nSum -> Sum '+' Sum | N".parse()?;
/// let (left, right): (u32, u32) = language.tree("1 + 20")?.deserialize()?;
/// assert_eq!(left + right, 21);
/// assert_eq!(language.parse("1 + 20 + 300")?.count(), 2);
/// # Ok::<(), allparse::Error>(())
/// ```
#[derive(Debug)]
pub struct Language {
    plan: Plan,
    explainer: Arc<Explainer>,
    warnings: Arc<Report>,
    pick: Option<Pick>,
    limits: Limits,
}

impl Language {
    /// Reads a grammar file, in any notation and encoding. The notation is detected from the extension, or else from
    /// the text.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or its grammar is wrong or over a limit.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::builder().open(path)
    }

    /// Returns a builder, which sets the start symbol, the engine, the limits and more.
    pub fn builder() -> LanguageBuilder {
        LanguageBuilder::default()
    }

    /// Returns the same language, parsed by an engine that you have prepared for its [`grammar`](Self::grammar).
    #[must_use]
    pub fn with_engine(self, engine: impl Engine + 'static) -> Self {
        Self {
            plan: self.plan.with_engine(Arc::new(engine)),
            ..self
        }
    }

    /// Returns the same language with other limits on each input. This is cheap, since the two share all their tables.
    #[must_use]
    pub fn with_limits(&self, limits: Limits) -> Self {
        Self {
            plan: self.plan.clone(),
            explainer: Arc::clone(&self.explainer),
            warnings: Arc::clone(&self.warnings),
            pick: self.pick,
            limits,
        }
    }

    /// The grammar, as the builder's options have changed it.
    pub fn grammar(&self) -> &Grammar {
        self.plan.grammar()
    }

    /// The limits on each input.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The warnings about the grammar and its file.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }

    /// Returns a parser that takes an input token by token, and says what can follow.
    pub fn stream(&self, limits: &Limits) -> Stream<'_> {
        self.plan.stream(limits)
    }

    /// The lexer, which can also tokenize a [prefix](Lexer::prefix) of a text for a [`stream`](Self::stream).
    pub fn lexer(&self) -> &Lexer {
        self.plan.lexer()
    }

    /// The pick that [`tree`](Self::tree) uses, if there is one.
    pub fn pick(&self) -> Option<Pick> {
        self.pick
    }

    /// Returns all derivations of a text. Given a [`Source`], errors name its file.
    ///
    /// # Errors
    ///
    /// If the text is rejected, goes over a limit, or depends on what a context-free grammar cannot say.
    pub fn parse<'t>(&self, text: impl Into<Source<'t>>) -> Result<Forest, Error> {
        self.query(text.into(), |input| self.parse_input(input))
            .into_result()
    }

    /// Returns the tree of a text. Given a [`Source`], errors name its file.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse). It never chooses silently: unless a [pick](LanguageBuilder::pick) is set, an
    /// ambiguous text is an error that shows where its derivations differ.
    pub fn tree<'t>(&self, text: impl Into<Source<'t>>) -> Result<Tree, Error> {
        let source = text.into();
        let found = self.query(&source, |input| self.plan.one_tree(input, self.pick));
        require_one(found.into_result()?, &source)
    }

    /// [`tree`](Self::tree) for an [`Input`], such as a list of words.
    ///
    /// # Errors
    ///
    /// As for [`tree`](Self::tree), or if the input was made for another grammar.
    pub fn tree_input(&self, input: &Input) -> Result<Tree, Error> {
        let found = self.query_input(input, |input| self.plan.one_tree(input, self.pick));
        require_one(found.into_result()?, &source_of(input))
    }

    /// Returns the tree that `pick` chooses, whatever the language's own pick is. Like the `_input` methods of
    /// [`Engine`], it can serve as a [`query`](Self::query).
    ///
    /// # Errors
    ///
    /// As for [`Engine::parse_input`].
    pub fn pick_input(&self, input: &Input, pick: Pick) -> Result<Tree, ParseError> {
        match self.plan.one_tree(input, Some(pick))? {
            OneTree::Found(tree) => Ok(tree),
            OneTree::Ambiguous(_) => unreachable!("a pick chooses among any number of trees"),
        }
    }

    /// Finds the terminals that can follow the start of a text. The text is rejected if no sentence starts with it.
    ///
    /// ```
    /// let language: allparse::Language = "S -> 'go' | 'go' 'home'".parse()?;
    /// let expected = language.expected("go").into_result()?;
    /// assert_eq!(expected.terminals(), language.grammar().plain().find_literal("home").as_slice());
    /// assert!(expected.can_end());
    /// assert_eq!(language.expected("home").into_accepted()?, None);
    /// # Ok::<(), allparse::Error>(())
    /// ```
    pub fn expected<'a>(&'a self, prefix: impl Into<Source<'a>>) -> Outcome<'a, Expected> {
        let source = prefix.into();
        let queried = self.plan.expected_after_text(source.text(), &self.limits);
        Outcome::new(self, source, queried)
    }

    /// [`expected`](Self::expected) for an [`Input`].
    pub fn expected_input<'a>(&'a self, prefix: &'a Input) -> Outcome<'a, Expected> {
        self.query_input(prefix, |input| self.plan.expected_after_tokens(input))
    }

    /// Tokenizes a text, and asks any question about its tokens.
    ///
    /// `query` must fail with [`ParseError::Rejected`] exactly if its input is no sentence. Where the rules decide among
    /// several tokenizations, the lexer then calls it again with another.
    ///
    /// ```
    /// use allparse::{Engine, Language};
    ///
    /// let language: Language = "%token N /[0-9]+/\nSum -> Sum '+' Sum [0.5] | N [0.5]".parse()?;
    /// let best = language.query("1 + 2", |input| language.best_input(input)).into_result()?;
    /// assert_eq!(best.tree().to_string(), "(Sum (Sum 1) + (Sum 2))");
    ///
    /// let outcome = language.query("1 + +", |input| language.best_input(input));
    /// assert_eq!(outcome.rejection().and_then(|rejection| rejection.token()), Some(2));
    /// # Ok::<(), allparse::Error>(())
    /// ```
    pub fn query<'a, T>(
        &'a self,
        text: impl Into<Source<'a>>,
        query: impl Fn(&Input) -> Result<T, ParseError>,
    ) -> Outcome<'a, T> {
        let source = text.into();
        let on_named = |input: &Input| query(&input.clone().named_after(&source));
        let queried = self.plan.query(source.text(), &self.limits, on_named);
        Outcome::new(self, source, queried)
    }

    /// [`query`](Self::query) for an [`Input`].
    pub fn query_input<'a, T>(
        &'a self,
        input: &'a Input,
        query: impl FnOnce(&Input) -> Result<T, ParseError>,
    ) -> Outcome<'a, T> {
        let queried = Queried {
            result: query(input),
            input: input.clone(),
        };
        Outcome::new(self, source_of(input), Ok(queried))
    }

    /// Words the error that an [`Engine`] method gave for an input, which was made from `source`.
    pub fn explain(&self, error: ParseError, input: &Input, source: &Source<'_>) -> Error {
        let (kind, cause) = match error {
            ParseError::Limit(_) => return Error::in_input(error, source),
            ParseError::Rejected(rejection) => {
                let rejection = self.plan.locate(rejection, input);
                let cause = self.explainer.diagnose(&rejection, input, source);
                (ErrorKind::Rejected(rejection), cause)
            }
            ParseError::Undecidable {
                ref construct,
                token,
                ..
            } => {
                let message = format!(
                    "the input reaches {construct}, which a context-free grammar cannot decide"
                );
                let cause = Diagnostic::error(message)
                    .at(input.position(token))
                    .with_help("replace it with rules that say what it means");
                (ErrorKind::Undecided(error), cause)
            }
            _ => {
                let cause = Diagnostic::error(error.to_string()).at(input.position(0));
                (ErrorKind::Undecided(error), cause)
            }
        };
        Error::new(kind, cause, Some(source))
    }
}

/// Turns an ambiguity that no pick resolves into an error.
fn require_one(found: OneTree, source: &Source<'_>) -> Result<Tree, Error> {
    match found {
        OneTree::Found(tree) => Ok(tree),
        OneTree::Ambiguous(forest) => {
            let cause = diagnose_ambiguity(&forest);
            Err(Error::new(
                ErrorKind::Ambiguous(forest),
                cause,
                Some(source),
            ))
        }
    }
}

/// The text that an input was made from, for its errors.
fn source_of(input: &Input) -> Source<'_> {
    input.source().unwrap_or_else(|| "".into())
}

/// Reads a grammar in the `.cfg` notation.
impl FromStr for Language {
    type Err = Error;

    fn from_str(grammar: &str) -> Result<Self, Error> {
        let builder = Self::builder().notation(cfg_formats::Notation::Cfg);
        builder.read(Source::new("<grammar>", grammar))
    }
}
