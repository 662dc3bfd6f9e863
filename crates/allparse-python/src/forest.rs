//! The forest of one input, and iterators over its trees.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use allparse::cfg_draw::Picture;
use allparse::{Child, Count, LimitExceeded, ParseError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};

use crate::errors::Failure;
use crate::jobs;
use crate::positions::PositionIndex;
use crate::tree::Tree;

/// Python limits the number of decimal digits in one conversion to `int`, so a count is converted in chunks.
const DIGITS_PER_CHUNK: usize = 600;

/// An alternative: the index of its rule, and the indexes of its child nodes.
type Alternative = (usize, Vec<usize>);

#[pyclass(frozen, module = "allparse._native")]
pub struct Forest(pub allparse::Forest);

/// Converts a count to a Python `int`, or to `math.inf`.
pub fn number<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    if let Some(limit) = count.limit_exceeded() {
        return Err(Failure::from(limit).into());
    }
    if count.is_infinite() {
        return Ok(PyFloat::new(py, f64::INFINITY).into_any());
    }
    let mut number = PyInt::new(py, count.to_u64().unwrap_or(0)).into_any();
    if count.to_u64().is_none() {
        for digits in count.to_string().as_bytes().chunks(DIGITS_PER_CHUNK) {
            let scale = PyInt::new(py, 10).pow(digits.len(), py.None())?;
            number = number
                .mul(scale)?
                .add(py.get_type::<PyInt>().call1((digits,))?)?;
        }
    }
    Ok(number)
}

#[pymethods]
impl Forest {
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

    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        number(py, &jobs::run(py, || Ok(self.0.count()))?)
    }

    fn is_ambiguous(&self, py: Python<'_>) -> PyResult<bool> {
        jobs::run(py, || Ok(self.0.is_ambiguous()))
    }

    fn is_infinite(&self, py: Python<'_>) -> PyResult<bool> {
        jobs::run(py, || Ok(self.0.is_infinite()))
    }

    fn inside(&self, py: Python<'_>) -> PyResult<f64> {
        jobs::run(py, || Ok(self.0.inside()?))
    }

    /// Returns the tree with this index. It is passed as decimal digits, since it may exceed any machine integer.
    fn nth(&self, py: Python<'_>, index: &str) -> PyResult<Option<Tree>> {
        jobs::run(py, || {
            Ok(self
                .0
                .nth_tree(index.parse::<Count>().map_err(Failure::other)?)?
                .map(Tree))
        })
    }

    fn native(&self, py: Python<'_>) -> PyResult<Tree> {
        jobs::run(py, || Ok(Tree(self.0.native_tree()?)))
    }

    fn best(&self, py: Python<'_>) -> PyResult<Tree> {
        jobs::run(py, || Ok(Tree(self.0.best()?.into_tree())))
    }

    fn trees(&self, py: Python<'_>) -> PyResult<Trees> {
        self.stream(py, |forest| {
            let mut trees = forest.trees();
            Ok(Box::new(move || {
                trees
                    .next()
                    .map(Ok)
                    .or_else(|| trees.limit_exceeded().map(Err))
            }))
        })
    }

    fn best_trees(&self, py: Python<'_>) -> PyResult<Trees> {
        self.stream(py, |forest| {
            let mut trees = forest.best_trees()?;
            Ok(Box::new(move || {
                (trees.next().map(|best| Ok(best.into_tree())))
                    .or_else(|| trees.limit_exceeded().map(Err))
            }))
        })
    }

    fn samples(&self, py: Python<'_>, seed: u64, is_uniform: bool) -> PyResult<Trees> {
        self.stream(py, |forest| {
            let mut trees = match is_uniform || !forest.grammar().is_weighted() {
                true => forest.sample_uniformly(seed)?,
                false => forest.sample_by_weight(seed)?,
            };
            Ok(Box::new(move || trees.next()))
        })
    }

    /// Returns each node with several alternatives: its name, its character range, its text, and its rules.
    #[expect(clippy::type_complexity, reason = "it is a row for Python")]
    fn ambiguities(
        &self,
        py: Python<'_>,
    ) -> PyResult<Vec<(String, usize, usize, String, Vec<String>)>> {
        jobs::run(py, || {
            let text = self.0.input().text().unwrap_or_default();
            let positions = PositionIndex::new(text);
            let describe = |node: allparse::Node<'_>| {
                let bytes = node.byte_span().unwrap_or_default();
                let rules = node.rules().iter().map(ToString::to_string).collect();
                let (start, end) = (
                    positions.index(text, bytes.start),
                    positions.index(text, bytes.end),
                );
                (
                    node.name().to_owned(),
                    start,
                    end,
                    text[bytes].to_owned(),
                    rules,
                )
            };
            Ok(self.0.ambiguities().into_iter().map(describe).collect())
        })
    }

    /// Returns the index of the root, and the alternatives of each node.
    fn nodes(&self, py: Python<'_>) -> PyResult<(usize, Vec<Vec<Alternative>>)> {
        jobs::run(py, || {
            let (nodes, mut meter) = (self.0.nodes(), self.0.input().meter()?);
            let key = |node: allparse::Node<'_>| (node.nonterminal(), node.span());
            let indexes: HashMap<_, usize> = nodes.iter().copied().map(key).zip(0..).collect();
            let mut table = vec![Vec::new(); nodes.len()];
            for (row, node) in table.iter_mut().zip(nodes) {
                for alternative in node.alternatives() {
                    meter.work(100)?;
                    meter.hold(200 + size_of_val(alternative.children()) as u64)?;
                    let children = alternative
                        .children()
                        .iter()
                        .filter_map(|child| match child {
                            Child::Node(node) => Some(indexes[&key(*node)]),
                            Child::Leaf(_) => None,
                        });
                    row.push((alternative.rule().id().index(), children.collect()));
                }
            }
            Ok((indexes[&key(self.0.root())], table))
        })
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        jobs::run(py, || Ok(Picture::of_forest(&self.0).to_svg()))
    }
}

impl Forest {
    /// Creates a Python iterator from the function that `start` returns.
    fn stream(
        &self,
        py: Python<'_>,
        start: impl for<'f> FnOnce(&'f allparse::Forest) -> Result<NextTree<'f>, ParseError> + Send,
    ) -> PyResult<Trees> {
        jobs::run(py, || {
            Ok(Trees(Mutex::new(Stream::try_new(self.0.clone(), start)?)))
        })
    }
}

type NextTree<'f> = Box<dyn FnMut() -> Option<Result<allparse::Tree, LimitExceeded>> + Send + 'f>;

self_cell::self_cell!(
    /// An iterator over trees, with the forest that it borrows.
    struct Stream {
        owner: allparse::Forest,
        #[not_covariant]
        dependent: NextTree,
    }
);

#[pyclass(frozen, module = "allparse._native")]
pub struct Trees(Mutex<Stream>);

#[pymethods]
impl Trees {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Tree>> {
        jobs::run(py, || {
            let mut stream = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            Ok(stream
                .with_dependent_mut(|_, next| next())
                .transpose()?
                .map(Tree))
        })
    }
}
