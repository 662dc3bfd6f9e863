//! A Lark grammar, and whole texts through it.

use std::sync::Arc;

use allparse::cfg_formats::{ImportError, Imported, Imports};
use allparse::cfg_lark::{self as lark, DerivationStep, Sppf, TokenType};
use allparse::{Error, LarkOptions, Nonterminal, Rule, Source};
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::builder::{Builder, Work};
use super::objects::CollectorPause;
use super::run::Run;
use super::text::Text;
use crate::errors::Failure;
use crate::jobs;

/// A terminal's name, its priority, whether it is a string, its pattern, its flags, and whether it is ignored.
type TerminalRow<'p> = (&'p str, i32, bool, &'p str, &'p str, bool);

/// What Lark's parser stopped at, the byte or the token, and what it expected.
type Stop<'py> = (&'static str, Option<Bound<'py, PyAny>>, Vec<TokenType>);

#[pyclass(frozen, module = "allparse._native")]
pub struct Machine(Arc<lark::Parser>);

/// Asks a function of Python's for each import. That gives a file's number, its name and its text.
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
                // The reader does without a file for this one.
                self.raised = (!path.ends_with("common.lark")).then_some(error);
                Err(ImportError::Missing(path.to_owned()))
            }
        }
    }
}

#[pymethods]
impl Machine {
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
                    .map_err(Failure::of_grammar)?
                    .read(text, &jobs::limits(), &mut loader);
            match grammar
                .and_then(|grammar| lark::Parser::new(&grammar, &always_accepted, &jobs::limits()))
            {
                Ok(machine) => machine
                    .map(|machine| Self(Arc::new(machine)))
                    .ok_or_else(|| Failure::other("it is no Lark grammar")),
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

    /// The name of each kind of token.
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

    /// Each pair of rules in conflict, with the token.
    fn collisions(&self) -> Vec<(&str, String, String)> {
        let spelled = |rule| self.0.grammar().rule(rule).to_string();
        let conflicts = self.0.conflicts().iter();
        conflicts
            .filter_map(|one| {
                Some((
                    self.0.type_names()[one.kind as usize].as_str(),
                    spelled(one.winner?),
                    spelled(one.loser),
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
        Builder::of(self.0.clone(), classes, callbacks, has_positions)
    }
}

enum Derived {
    One(Vec<DerivationStep>),
    All(Sppf),
}

impl Builder {
    fn start(&self, name: &str) -> Result<Nonterminal, Failure> {
        let start = self.machine.grammar().find_nonterminal(name);
        start.ok_or_else(|| Failure::of_grammar(format!("there is no rule `{name}`")))
    }

    fn stop<'py>(&self, failure: lark::Failure, work: &Work<'_, 'py>) -> PyResult<Stop<'py>> {
        let py = work.py;
        Ok(match failure {
            lark::Failure::Limit(limit) => return Err(Failure::from(limit).into()),
            lark::Failure::Characters { at, allowed } => (
                "characters",
                Some(at.into_pyobject(py)?.into_any()),
                allowed,
            ),
            lark::Failure::Token(token, expected) => {
                let token = match work.given {
                    Some(given) => given[token.start as usize].clone(),
                    None => self.token(py, token, work.text)?,
                };
                ("token", Some(token), expected)
            }
            lark::Failure::End(expected) => ("end", None, expected),
            lark::Failure::Dedent(_) => ("dedent", None, Vec::new()),
            other => return Err(Failure::other(format!("Lark's parser fails: {other:?}")).into()),
        })
    }

    fn value<'py>(
        &self,
        derived: &Derived,
        mut work: Work<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let _pause = (!self.has_callbacks).then(|| CollectorPause::new(work.py));
        let value = jobs::guarded(|| match derived {
            Derived::One(steps) => Ok(work.replay(steps)?),
            Derived::All(packed) => {
                let root = packed.explicit(&self.machine, &mut work, &mut self.limits.meter())?;
                Ok(work.object(&root)?)
            }
        });
        Ok(value?)
    }
}

#[pymethods]
impl Builder {
    /// The value of a text, or else where Lark's parser stops. Earley's may be given the tokens, with their kinds.
    #[pyo3(signature = (text, start, is_explicit, tokens=None))]
    fn parse<'py>(
        &self,
        py: Python<'py>,
        text: &Text,
        start: &str,
        is_explicit: bool,
        tokens: Option<(Vec<Bound<'py, PyAny>>, Vec<TokenType>)>,
    ) -> PyResult<(Option<Bound<'py, PyAny>>, Option<Stop<'py>>)> {
        let (machine, (given, kinds)) = (&*self.machine, tokens.unzip());
        let derived = jobs::run(py, || {
            let (start, limits) = (self.start(start)?, &self.limits);
            let packed = match kinds {
                None if !is_explicit => {
                    return Ok(machine.derive(&text.text, start, limits).map(Derived::One));
                }
                None => machine.forest(&text.text, start, limits),
                Some(kinds) => machine.forest_of_tokens(&kinds, start, limits),
            };
            Ok(match packed {
                Ok(packed) if !is_explicit => Ok(Derived::One(
                    packed.preferred(machine, &mut limits.meter())?,
                )),
                other => other.map(Derived::All),
            })
        })?;
        let work = Work {
            py,
            builder: self,
            text,
            given: given.as_deref(),
        };
        match derived {
            Ok(derived) => Ok((Some(self.value(&derived, work)?), None)),
            Err(failure) => Ok((None, Some(self.stop(failure, &work)?))),
        }
    }

    /// Lark's LALR parser before its first token.
    fn run(this: Bound<'_, Self>, text: Py<Text>, start: &str) -> PyResult<Run> {
        let stack = this.get().machine.stack(this.get().start(start)?);
        let stack = stack
            .ok_or_else(|| Failure::other("only Lark's LALR parser takes tokens one by one"))?;
        Ok(Run::new(this.unbind(), text, stack))
    }

    /// The next token from a byte on, whether it is ignored, and the byte after it. Those that are ignored are passed
    /// over, unless they are wanted. With no token, there are the kinds that were tried, unless the text has ended.
    #[pyo3(signature = (text, at, run, wants_ignored))]
    #[expect(clippy::type_complexity, reason = "it is a row for Python")]
    fn piece<'py>(
        &self,
        py: Python<'py>,
        text: &Text,
        mut at: usize,
        run: Option<PyRef<'py, Run>>,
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
                match self.machine.lexeme_at(&text.text, at, stack, limits) {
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
