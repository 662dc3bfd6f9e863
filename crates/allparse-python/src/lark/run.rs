//! Lark's LALR parser, given its tokens one by one.

use allparse::cfg_lark::{FeedResult, Stack, TokenType};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::builder::{Builder, Value, Work};
use super::text::Text;
use crate::jobs;

#[pyclass(module = "allparse._native")]
pub struct Run {
    builder: Py<Builder>,
    text: Py<Text>,
    stack: Stack,
    /// One for each state above the first.
    values: Vec<Value>,
}

impl Run {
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

fn work<'a, 'py>(py: Python<'py>, builder: &'a Py<Builder>, text: &'a Py<Text>) -> Work<'a, 'py> {
    Work {
        py,
        builder: builder.get(),
        text: text.get(),
        given: None,
    }
}

#[pymethods]
impl Run {
    /// Whether the parser takes a token.
    fn feed(&mut self, kind: TokenType, token: Bound<'_, PyAny>) -> PyResult<bool> {
        let work = work(token.py(), &self.builder, &self.text);
        Ok(jobs::guarded(|| {
            let (mut rules, mut meter) = (Vec::new(), work.builder.limits.meter());
            let fed = work
                .builder
                .machine
                .feed(&mut self.stack, kind, &mut meter, |rule| rules.push(rule))?;
            let mut children = Vec::new();
            for rule in rules {
                work.reduce(rule, &mut self.values, &mut children)?;
            }
            if fed == FeedResult::Shifted {
                self.values.push(work.shift_object(kind, token)?);
            }
            Ok(fed != FeedResult::Rejected)
        })?)
    }

    /// The value at a place of the stack, from the bottom.
    fn value<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        let value = self
            .values
            .get(index)
            .ok_or_else(|| PyIndexError::new_err("the stack is not so deep"))?;
        work(py, &self.builder, &self.text).object(value)
    }

    /// The state on top, and how many there are.
    fn state(&self) -> (u32, usize) {
        (self.stack.state(), self.stack.depth())
    }

    fn expected(&self) -> Vec<TokenType> {
        self.builder.get().machine.expected(&self.stack)
    }

    fn accepted(&self) -> Vec<TokenType> {
        let builder = self.builder.get();
        builder.machine.accepted(&self.stack, &builder.limits)
    }

    /// The copy shares the objects that are made already.
    fn copy(&self) -> Self {
        Self {
            builder: self.builder.clone(),
            text: self.text.clone(),
            stack: self.stack.clone(),
            values: self.values.clone(),
        }
    }
}
