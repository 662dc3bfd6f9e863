//! An input text, and the positions that Lark gives its tokens.

use std::sync::atomic::{AtomicUsize, Ordering};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::positions::{CharPosition, PositionIndex};

/// The start and end of a token or a tree. A token that Python created may lack either.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: Boundary,
    pub end: Boundary,
}

/// One end of a [`Span`].
#[derive(Clone, Copy)]
pub enum Boundary {
    /// A byte offset in the text. Its line and column are computed only if they are needed.
    Byte(u32),
    /// The index, line and column that were read from a Python object. A missing one is [`Boundary::NONE`].
    Given([i32; 3]),
}

impl Boundary {
    pub const NONE: i32 = i32::MIN;
}

#[pyclass(frozen, module = "allparse._native")]
pub struct Text {
    pub text: PyBackedStr,
    positions: PositionIndex,
    /// The line of the most recent look-up, which the next one tries first.
    line_hint: AtomicUsize,
    /// Whether the lexer is dynamic. Lark then puts the end of a token that ends with a newline on the line it ends.
    is_dynamic: bool,
}

#[pymethods]
impl Text {
    #[new]
    pub fn new(text: PyBackedStr, is_dynamic: bool) -> Self {
        Self {
            positions: PositionIndex::new(&text),
            line_hint: AtomicUsize::new(1),
            text,
            is_dynamic,
        }
    }

    /// The number of bytes.
    fn __len__(&self) -> usize {
        self.text.len()
    }

    /// Returns the character index, the line and the column of a byte offset.
    #[pyo3(name = "position")]
    fn position_for_python(&self, byte: usize) -> (usize, usize, usize) {
        let position = self.start(byte.min(self.text.len()));
        (position.index, position.line, position.column)
    }
}

impl Text {
    /// Returns the position of a token that starts at `byte`.
    #[inline]
    pub fn start(&self, byte: usize) -> CharPosition {
        let position =
            self.positions
                .position(&self.text, byte, self.line_hint.load(Ordering::Relaxed));
        self.line_hint.store(position.line, Ordering::Relaxed);
        position
    }

    /// Returns the end position of a token that ends at `byte`.
    #[inline]
    pub fn end(&self, byte: usize) -> CharPosition {
        if !(self.is_dynamic && self.text.as_bytes()[..byte].ends_with(b"\n")) {
            return self.start(byte);
        }
        let last = self.start(byte - 1);
        CharPosition {
            index: last.index + 1,
            column: last.column + 1,
            ..last
        }
    }
}
