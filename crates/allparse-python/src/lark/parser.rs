//! A compiled Lark grammar, and the methods that lex and parse with it.

use std::sync::Arc;

use allparse::cfg_formats::{ImportError, Imported, Imports};
use allparse::cfg_lark::{self as lark, DerivationStep, Sppf, TokenType};
use allparse::{Error, LarkOptions, Nonterminal, Rule, Source};
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::builder::{BuildContext, Builder};
use super::lalr::{LalrState, endless_reductions};
use super::objects::CollectorPause;
use super::text::Text;
use crate::errors::Failure;
use crate::jobs;

/// A terminal's name, its priority, whether it is a string, its pattern, its flags, and whether it is ignored.
type TerminalRow<'p> = (&'p str, i32, bool, &'p str, &'p str, bool);

/// Why the parser failed, the byte offset or token at which it did, and the token kinds that it expected.
type ParseFailure<'py> = (&'static str, Option<Bound<'py, PyAny>>, Vec<TokenType>);

#[pyclass(frozen, module = "allparse._native")]
pub struct LarkParser(Arc<lark::Parser>);

/// Resolves each import by calling a Python function, which returns the file's number, name and text.
struct Loader<'py> {
    load: Bound<'py, PyAny>,
    files: Vec<Source<'static>>,
    raised: Option<PyErr>,
}

impl Imports for Loader<'_> {
    fn open(&mut self, importer: usize, path: &str) -> Result<Imported, ImportError> {
        match self
            .load
            .call1((importer, path))
            .and_then(|file| file.extract::<(usize, String, String)>())
        {
            Ok((number, name, text)) => {
                if number > self.files.len() {
                    self.files.push(Source::new(name, text.clone()));
                }
                Ok(Imported::new(number, text))
            }
            Err(error) => {
                // The reader has a built-in `common.lark`, so a missing file of that name is not an error.
                self.raised = (!path.ends_with("common.lark")).then_some(error);
                Err(ImportError::Missing(path.to_owned()))
            }
        }
    }
}

#[pymethods]
impl LarkParser {
    #[new]
    fn new(
        name: &str,
        text: &str,
        settings: Vec<(String, String)>,
        always_accepted: Vec<String>,
        load: Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let mut loader = Loader {
            load,
            files: Vec::new(),
            raised: None,
        };
        Ok(jobs::guarded(|| {
            let options = settings
                .iter()
                .try_fold(LarkOptions::default(), |options, (name, value)| {
                    options.with(name, value)
                });
            let grammar =
                options
                    .map_err(Failure::grammar_error)?
                    .read(text, &jobs::limits(), &mut loader);
            match grammar
                .and_then(|grammar| lark::Parser::new(&grammar, &always_accepted, &jobs::limits()))
            {
                Ok(parser) => parser
                    .map(|parser| Self(Arc::new(parser)))
                    .ok_or_else(|| Failure::other("it is not a Lark grammar")),
                Err(error) => Err(match loader.raised.take() {
                    Some(raised) => raised.into(),
                    None => Error::in_file(
                        error,
                        &Source::new(name, text).with_imports(std::mem::take(&mut loader.files)),
                    )
                    .into(),
                }),
            }
        })?)
    }

    /// Returns the name of each token kind.
    fn names(&self) -> Vec<String> {
        self.0.type_names().to_vec()
    }

    /// For each rule, the name of its nonterminal or its template, its alias, and whether it is inlined.
    fn rules(&self) -> Vec<(&str, Option<&str>, bool)> {
        let row = |rule| {
            let shape = self.0.shape(Rule::id(rule));
            (shape.name(), rule.label(), shape.is_inlined())
        };
        self.0.grammar().rules().map(row).collect()
    }

    fn terminals(&self) -> Vec<TerminalRow<'_>> {
        let terminals = self.0.terminals();
        terminals
            .map(|info| {
                (
                    info.name,
                    info.priority,
                    info.is_string,
                    info.pattern,
                    info.flags,
                    info.is_ignored,
                )
            })
            .collect()
    }

    /// Returns each reduce/reduce conflict: the lookahead token, the rule that wins, and the rule that loses.
    fn collisions(&self) -> Vec<(&str, String, String)> {
        let rule_text = |rule| self.0.grammar().rule(rule).to_string();
        let conflicts = self.0.conflicts().iter();
        conflicts
            .filter_map(|conflict| {
                Some((
                    self.0.type_names()[conflict.kind as usize].as_str(),
                    rule_text(conflict.winner?),
                    rule_text(conflict.loser),
                ))
            })
            .collect()
    }

    fn builder(
        &self,
        classes: [Bound<'_, PyType>; 3],
        callbacks: &Bound<'_, PyAny>,
        has_positions: bool,
    ) -> PyResult<Builder> {
        Builder::new(self.0.clone(), classes, callbacks, has_positions)
    }
}

/// The result of parsing: one derivation, or the forest of all of them for `ambiguity="explicit"`.
enum Derived {
    One(Vec<DerivationStep>),
    All(Sppf),
}

impl Builder {
    fn start(&self, name: &str) -> Result<Nonterminal, Failure> {
        let start = self.parser.grammar().find_nonterminal(name);
        start.ok_or_else(|| Failure::grammar_error(format!("there is no rule `{name}`")))
    }

    /// Converts a syntax error to the tuple from which Python builds Lark's exception. Other failures are raised.
    fn syntax_error<'py>(
        &self,
        failure: lark::Failure,
        context: &BuildContext<'_, 'py>,
    ) -> PyResult<ParseFailure<'py>> {
        let py = context.py;
        Ok(match failure {
            lark::Failure::Limit(limit) => return Err(Failure::from(limit).into()),
            lark::Failure::Characters { at, allowed } => (
                "characters",
                Some(at.into_pyobject(py)?.into_any()),
                allowed,
            ),
            lark::Failure::Token(token, expected) => {
                let token = match context.python_tokens {
                    Some(python_tokens) => python_tokens[token.start as usize].clone(),
                    None => self.token(py, token, context.text)?,
                };
                ("token", Some(token), expected)
            }
            lark::Failure::End(expected) => ("end", None, expected),
            lark::Failure::Dedent(_) => ("dedent", None, Vec::new()),
            lark::Failure::Cycle => return Err(endless_reductions().into()),
            other => return Err(Failure::other(format!("Lark's parser fails: {other:?}")).into()),
        })
    }

    /// Builds the Python value of a parse.
    fn value<'py>(
        &self,
        derived: &Derived,
        mut context: BuildContext<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let _pause = (!self.has_callbacks).then(|| CollectorPause::new(context.py));
        let value = jobs::guarded(|| match derived {
            Derived::One(steps) => Ok(context.replay(steps)?),
            Derived::All(forest) => {
                let root = forest.explicit(&self.parser, &mut context, &mut self.limits.meter())?;
                Ok(context.object(&root)?)
            }
        });
        Ok(value?)
    }
}

#[pymethods]
impl Builder {
    /// Parses a text, and returns either its value or the syntax error. With `tokens`, the Earley parser takes those
    /// tokens and their kinds instead of lexing the text.
    #[pyo3(signature = (text, start, is_explicit, tokens=None))]
    fn parse<'py>(
        &self,
        py: Python<'py>,
        text: &Text,
        start: &str,
        is_explicit: bool,
        tokens: Option<(Vec<Bound<'py, PyAny>>, Vec<TokenType>)>,
    ) -> PyResult<(Option<Bound<'py, PyAny>>, Option<ParseFailure<'py>>)> {
        let (parser, (python_tokens, kinds)) = (&*self.parser, tokens.unzip());
        let derived = jobs::run(py, || {
            let (start, limits) = (self.start(start)?, &self.limits);
            let forest = match kinds {
                None if !is_explicit => {
                    return Ok(parser.derive(&text.text, start, limits).map(Derived::One));
                }
                None => parser.forest(&text.text, start, limits),
                Some(kinds) => parser.forest_of_tokens(&kinds, start, limits),
            };
            Ok(match forest {
                Ok(forest) if !is_explicit => {
                    Ok(Derived::One(forest.preferred(parser, &mut limits.meter())?))
                }
                other => other.map(Derived::All),
            })
        })?;
        let context = BuildContext {
            py,
            builder: self,
            text,
            python_tokens: python_tokens.as_deref(),
        };
        match derived {
            Ok(derived) => Ok((Some(self.value(&derived, context)?), None)),
            Err(failure) => Ok((None, Some(self.syntax_error(failure, &context)?))),
        }
    }

    /// Returns Lark's LALR parser in its initial state.
    fn start_lalr(this: Bound<'_, Self>, text: Py<Text>, start: &str) -> PyResult<LalrState> {
        let stack = this.get().parser.stack(this.get().start(start)?);
        let stack = stack
            .ok_or_else(|| Failure::other("only Lark's LALR parser takes tokens one by one"))?;
        Ok(LalrState::new(this.unbind(), text, stack))
    }

    /// Lexes one token from the byte offset `at`. Ignored tokens are skipped unless `wants_ignored` is set. With `run`,
    /// the contextual lexer tries only the kinds that the parser's state allows.
    ///
    /// Returns the token, whether it is ignored, the offset after it, and a list of kinds. If nothing matches, the
    /// token is `None` and the list has the kinds that were tried. At the end of the text both are `None`.
    #[pyo3(signature = (text, at, run, wants_ignored))]
    #[expect(clippy::type_complexity, reason = "it is a row for Python")]
    fn next_token<'py>(
        &self,
        py: Python<'py>,
        text: &Text,
        mut at: usize,
        run: Option<PyRef<'py, LalrState>>,
        wants_ignored: bool,
    ) -> PyResult<(
        Option<Bound<'py, PyAny>>,
        bool,
        usize,
        Option<Vec<TokenType>>,
    )> {
        let (stack, limits) = (run.as_ref().map(|run| run.stack()), &self.limits);
        Ok(jobs::guarded(|| {
            while at < text.text.len() {
                match self.parser.lexeme_at(&text.text, at, stack, limits) {
                    Ok(lexeme) if lexeme.is_ignored && !wants_ignored => {
                        at = lexeme.token.end as usize
                    }
                    Ok(lark::Lexeme {
                        token, is_ignored, ..
                    }) => {
                        return Ok((
                            Some(self.token(py, token, text)?),
                            is_ignored,
                            token.end as usize,
                            None,
                        ));
                    }
                    Err(lark::Failure::Limit(limit)) => return Err(limit.into()),
                    Err(lark::Failure::Characters { allowed, .. }) => {
                        return Ok((None, false, at, Some(allowed)));
                    }
                    Err(_) => break,
                }
            }
            Ok((None, false, at, None))
        })?)
    }
}
