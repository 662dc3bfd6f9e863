//! The front door: a grammar, its lexer and an engine, prepared once.

mod builder;
mod one_tree;
mod pick;
mod recovery;

use std::path::Path;
use std::str::FromStr;
use std::sync::OnceLock;

pub use builder::LanguageBuilder;
use cfg_antlr::Descent;
use cfg_auto::Parser;
use cfg_core::internal::Derivation;
use cfg_core::{
    Count, Diagnostic, Engine, Forest, Grammar, Input, Limits, Meter, ParseError, Rejection,
    Report, Source, WeightedTree,
};
use cfg_lexer::Lexer;
pub use pick::Pick;
pub use recovery::Recovered;
use rtn::Stream;

use crate::error::{Error, ErrorKind};
use crate::explain::Explainer;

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
    lexer: Lexer,
    /// It parses unless another engine is named, and it places the rejections of any.
    auto: Parser,
    named_engine: Option<Box<dyn Engine>>,
    /// For a grammar of ANTLR's, once it is needed.
    descent: OnceLock<Option<Descent>>,
    explainer: Explainer,
    pick: Option<Pick>,
    limits: Limits,
    warnings: Report,
}

impl Language {
    /// Reads a grammar's file, in any notation and encoding. The notation is told by the extension, else by the text.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or its grammar is wrong or over a limit.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::builder().open(path)
    }

    /// A builder, to set the start symbol, the engine, the limits and more.
    pub fn builder() -> LanguageBuilder {
        LanguageBuilder::default()
    }

    /// The same language, parsed by an engine that you have prepared for its [`grammar`](Self::grammar).
    #[must_use]
    pub fn with_engine(self, engine: impl Engine + 'static) -> Self {
        Self {
            named_engine: Some(Box::new(engine)),
            ..self
        }
    }

    /// The grammar, as the builder's options have changed it.
    pub fn grammar(&self) -> &Grammar {
        self.auto.grammar()
    }

    /// The limits on each input.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// What was doubtful in the grammar or its file.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }

    /// A parser that takes an input token by token, and says what can follow.
    pub fn stream(&self, limits: &Limits) -> Stream<'_> {
        self.auto.stream(limits)
    }

    /// The lexer, which can also cut a [prefix](Lexer::prefix) of a text for a [`stream`](Self::stream).
    pub fn lexer(&self) -> &Lexer {
        &self.lexer
    }

    /// The pick that [`tree`](Self::tree) goes by, if there is one.
    pub fn pick(&self) -> Option<Pick> {
        self.pick
    }

    /// All derivations of a text. Give it a [`Source`], and errors name the file.
    ///
    /// # Errors
    ///
    /// If the text is rejected, goes over a limit, or depends on what a context-free grammar cannot say.
    pub fn parse<'t>(&self, text: impl Into<Source<'t>>) -> Result<Forest, Error> {
        let source = text.into();
        let (input, forest) = self.cut_for(&source, |input| self.parse_input(input))?;
        forest.map_err(|error| self.explain(error, &input, &source))
    }

    /// A text's tokens, and what a job makes of them. The job also tells the lexer whether they are a sentence.
    fn cut_for<T>(
        &self,
        source: &Source<'_>,
        job: impl Fn(&Input) -> Result<T, ParseError>,
    ) -> Result<(Input, Result<T, ParseError>), Error> {
        let on_named = |input: &Input| job(&input.clone().named_after(source));
        let outcome = self
            .lexer
            .tokenize_for(source.text(), &self.limits, on_named);
        outcome.map_err(|error| Error::in_input(error, source))
    }

    /// A rejection with its place and the expected terminals, unless finding them goes over a limit.
    #[doc(hidden)]
    pub fn locate(&self, rejection: Rejection, input: &Input) -> Rejection {
        if rejection.expected().is_some() {
            return rejection;
        }
        let located = self.auto.explain(input).ok().flatten();
        located.unwrap_or(rejection)
    }

    /// Words the error that an [`Engine`] method gave for an input, which was made from `source`.
    pub fn explain(&self, error: ParseError, input: &Input, source: &Source<'_>) -> Error {
        let (kind, cause) = match error {
            ParseError::Limit(_) => return Error::in_input(error, source),
            ParseError::Rejected(rejection) => {
                let rejection = self.locate(rejection, input);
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

    fn descent(&self) -> Option<&Descent> {
        let descent = self.descent.get_or_init(|| Descent::new(self.grammar()));
        descent.as_ref()
    }

    /// ANTLR matches the end of the input wherever it can, and a lexer only as often as it must.
    fn ended(&self, input: &Input) -> Result<Input, ParseError> {
        (self.descent()).map_or_else(|| Ok(input.clone()), |descent| descent.ended(input))
    }

    fn engine(&self) -> &dyn Engine {
        self.named_engine.as_deref().unwrap_or(&self.auto)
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

/// The methods that take text work under the language's own limits.
impl Engine for Language {
    fn name(&self) -> &str {
        self.engine().name()
    }

    fn grammar(&self) -> &Grammar {
        Self::grammar(self)
    }

    fn default_limits(&self) -> Limits {
        self.limits.clone()
    }

    fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        self.lexer.tokenize_with(&self.auto, text, limits)
    }

    fn parse(&self, text: &str) -> Result<Forest, ParseError> {
        let parse = |input: &Input| self.parse_input(input);
        self.lexer.tokenize_for(text, &self.limits, parse)?.1
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.engine().run_recognize(input, meter)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.engine().run_parse(&self.ended(input)?, meter)
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        self.engine().run_count(&self.ended(input)?, meter)
    }

    fn run_first(
        &self,
        input: &Input,
        must_be_only: bool,
        meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        if self.ended(input)?.len() != input.len() {
            return Ok(None);
        }
        self.engine().run_first(input, must_be_only, meter)
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        self.engine().run_best(input, meter)
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        self.engine().run_inside(input, meter)
    }
}
