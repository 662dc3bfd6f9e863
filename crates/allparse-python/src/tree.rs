//! One tree, which Python reads as a flat list.

use allparse::Child;
use allparse::cfg_draw::Picture;
use allparse::cfg_formats::tree_to_json;
use pyo3::prelude::*;

use crate::errors::Failure;
use crate::jobs;
use crate::positions::PositionIndex;

/// A node or a leaf: its name, its label, its name in its parent, its start and end in characters, and its depth. A
/// leaf also has its text, and whether a repair inserted it.
type Entry = (
    String,
    Option<String>,
    Option<String>,
    usize,
    usize,
    usize,
    Option<(String, bool)>,
);

#[pyclass(frozen, eq, hash, module = "allparse._native")]
#[derive(PartialEq, Hash)]
pub struct Tree(pub allparse::Tree);

#[pymethods]
impl Tree {
    #[new]
    fn from_stored(py: Python<'_>, stored: &str) -> PyResult<Self> {
        jobs::run(py, || {
            serde_json::from_str(stored)
                .map(Self)
                .map_err(Failure::other)
        })
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String,)> {
        jobs::run(py, || {
            Ok((serde_json::to_string(&self.0).map_err(Failure::other)?,))
        })
    }

    /// Returns the nodes and leaves in preorder.
    fn entries(&self, py: Python<'_>) -> PyResult<Vec<Entry>> {
        jobs::run(py, || {
            let text = self.text();
            let (positions, mut cursor, mut entries) =
                (PositionIndex::new(text), self.0.cursor(), Vec::new());
            loop {
                let bytes = cursor.current().byte_span().unwrap_or_default();
                let (name, label, leaf) = match cursor.current() {
                    Child::Node(node) => {
                        (node.name().to_owned(), node.label().map(String::from), None)
                    }
                    Child::Leaf(leaf) => (
                        leaf.name().into(),
                        None,
                        Some((leaf.text().into(), leaf.is_missing())),
                    ),
                };
                let (start, end) = (
                    positions.index(text, bytes.start),
                    positions.index(text, bytes.end),
                );
                entries.push((
                    name,
                    label,
                    cursor.name().map(String::from),
                    start,
                    end,
                    cursor.depth(),
                    leaf,
                ));
                if !cursor.goto_next() {
                    return Ok(entries);
                }
            }
        })
    }

    fn text(&self) -> &str {
        self.0.input().text().unwrap_or_default()
    }

    /// Formats the entry with this index as one line of brackets.
    fn bracketed(&self, py: Python<'_>, index: usize) -> PyResult<String> {
        jobs::run(py, || {
            let mut cursor = self.0.cursor();
            for _ in 0..index {
                cursor.goto_next();
            }
            Ok(match cursor.current() {
                Child::Node(node) => node.to_string(),
                Child::Leaf(leaf) => leaf.text().into(),
            })
        })
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        jobs::run(py, || Ok(tree_to_json(&self.0)))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        jobs::run(py, || Ok(Picture::of_tree(&self.0).to_svg()))
    }

    fn ln_weight(&self) -> f64 {
        self.0.ln_weight()
    }

    fn derivation(&self) -> Vec<usize> {
        self.0.derivation()
    }
}
