//! Lark's LALR parser, fed one token at a time.

use allparse::cfg_lark::{FeedResult, Stack, TokenType};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::builder::{BuildContext, Builder, Value};
use super::text::Text;
use crate::errors::Failure;
use crate::jobs;

/// The state stack and the value stack of a parse in progress.
#[pyclass(module = "allparse._native")]
pub struct LalrState {
    builder: Py<Builder>,
    text: Py<Text>,
    stack: Stack,
    /// One value for each state above the initial one.
    values: Vec<Value>,
}

impl LalrState {
    pub(super) fn new(builder: Py<Builder>, text: Py<Text>, stack: Stack) -> Self {
        let values = Vec::new();
        Self {
            builder,
            text,
            stack,
            values,
        }
    }

    pub(super) fn stack(&self) -> &Stack {
        &self.stack
    }
}

fn context<'a, 'py>(
    py: Python<'py>,
    builder: &'a Py<Builder>,
    text: &'a Py<Text>,
) -> BuildContext<'a, 'py> {
    BuildContext {
        py,
        builder: builder.get(),
        text: text.get(),
        python_tokens: None,
    }
}

/// The error for a text on which real Lark would never return.
pub(super) fn endless_reductions() -> Failure {
    Failure::other(
        "the LALR parser reduces in a cycle on this text; look for a rule that derives itself",
    )
}

#[pymethods]
impl LalrState {
    /// Performs the reductions for a token and shifts it. Returns `false` if the parser rejects it.
    fn feed(&mut self, kind: TokenType, token: Bound<'_, PyAny>) -> PyResult<bool> {
        let context = context(token.py(), &self.builder, &self.text);
        Ok(jobs::guarded(|| {
            let (mut rules, mut meter) = (Vec::new(), context.builder.limits.meter());
            let fed = context
                .builder
                .parser
                .feed(&mut self.stack, kind, &mut meter, |rule| rules.push(rule))?;
            if fed == FeedResult::Cycle {
                return Err(endless_reductions());
            }
            let mut children = Vec::new();
            for rule in rules {
                context.reduce(rule, &mut self.values, &mut children)?;
            }
            if fed == FeedResult::Shifted {
                self.values.push(context.shift_object(kind, token)?);
            }
            Ok(fed != FeedResult::Rejected)
        })?)
    }

    /// Returns the value at an index of the stack, counted from the bottom.
    fn value<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        let value = self
            .values
            .get(index)
            .ok_or_else(|| PyIndexError::new_err("the stack is not so deep"))?;
        context(py, &self.builder, &self.text).object(value)
    }

    /// Returns the state on top of the stack, and the stack's depth.
    fn state(&self) -> (u32, usize) {
        (self.stack.state(), self.stack.depth())
    }

    /// Returns the token kinds that the current state has an action for.
    fn expected(&self) -> Vec<TokenType> {
        self.builder.get().parser.expected(&self.stack)
    }

    /// Returns the token kinds that would be shifted after their reductions.
    fn accepted(&self) -> Vec<TokenType> {
        let builder = self.builder.get();
        builder.parser.accepted(&self.stack, &builder.limits)
    }

    /// Copies the stacks. The copy shares the objects that are already built.
    fn copy(&self) -> Self {
        Self {
            builder: self.builder.clone(),
            text: self.text.clone(),
            stack: self.stack.clone(),
            values: self.values.clone(),
        }
    }
}
