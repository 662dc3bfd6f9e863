//! Parses with a grammar that is given as numbered productions, and builds trees out of Python objects.
//!
//! NLTK's terminals may be any objects, and are compared exactly. So Python numbers them, and no text is involved.

use allparse::{Engine, GrammarBuilder, Input, ParseError, Parser, RuleId, Symbol, Terminal};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::errors::Failure;
use crate::forest::Forest;
use crate::jobs;
use crate::tree::Tree;

/// A left side, a right side and a weight. A nonterminal is its number, and the terminal `n` is `!n`.
type Production = (usize, Vec<isize>, Option<f64>);

#[pyclass(frozen, module = "allparse._native")]
pub struct Productions {
    parser: Parser,
    terminals: Vec<Terminal>,
    /// NLTK's label for each nonterminal.
    labels: Vec<Py<PyAny>>,
}

/// A node whose children are being made.
struct Frame<'g, 'py> {
    rule: allparse::Rule<'g>,
    children: Vec<Bound<'py, PyAny>>,
    probability: f64,
}

impl Productions {
    /// Runs `job` on the input that `words` numbers. Returns `None` if the input is rejected.
    fn answer<T: Send>(
        &self,
        py: Python<'_>,
        words: &[usize],
        job: impl FnOnce(&Input) -> Result<T, ParseError> + Send,
    ) -> PyResult<Option<T>> {
        jobs::run(py, || {
            let terminals: Vec<Terminal> = words.iter().map(|&word| self.terminals[word]).collect();
            match job(&Input::from_terminals(
                self.parser.grammar(),
                &terminals,
                &jobs::limits(),
            )?) {
                Err(ParseError::Rejected(_)) => Ok(None),
                outcome => Ok(Some(outcome?)),
            }
        })
    }
}

#[pymethods]
impl Productions {
    /// The start symbol has the first label. No production may be given twice.
    #[new]
    fn new(
        py: Python<'_>,
        labels: Vec<Py<PyAny>>,
        terminal_count: usize,
        productions: Vec<Production>,
    ) -> PyResult<Self> {
        let nonterminal_count = labels.len();
        let (parser, terminals) = jobs::run(py, || {
            let mut builder = GrammarBuilder::new();
            let nonterminals: Vec<_> = (0..nonterminal_count)
                .map(|n| builder.nonterminal(&format!("N{n}")))
                .collect();
            let terminals: Vec<_> = (0..terminal_count)
                .map(|n| builder.literal(&format!("t{n}")))
                .collect();
            let symbol = |&number: &isize| match usize::try_from(number) {
                Ok(nonterminal) => Symbol::from(nonterminals[nonterminal]),
                Err(_) => terminals[!number as usize].into(),
            };
            for (lhs, rhs, weight) in &productions {
                builder
                    .rule(nonterminals[*lhs], rhs.iter().map(symbol))
                    .weight(*weight);
            }
            builder.start(nonterminals[0]);
            Ok((Parser::new(&builder.build()?)?, terminals))
        })?;
        Ok(Self {
            parser,
            terminals,
            labels,
        })
    }

    fn parse(&self, py: Python<'_>, words: Vec<usize>) -> PyResult<Option<Forest>> {
        self.answer(py, &words, |input| {
            self.parser.parse_input(input).map(Forest)
        })
    }

    fn best(&self, py: Python<'_>, words: Vec<usize>) -> PyResult<Option<Tree>> {
        self.answer(py, &words, |input| {
            Ok(Tree(self.parser.best_input(input)?.into_tree()))
        })
    }

    /// Builds a Python tree from a [`Tree`] or from the rule indexes of a leftmost derivation. It calls
    /// `make(label, children)` for each node, with `prob=` if `has_probabilities` is set.
    fn build<'py>(
        &self,
        derivation: &Bound<'py, PyAny>,
        tokens: Vec<Bound<'py, PyAny>>,
        make: &Bound<'py, PyAny>,
        has_probabilities: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, grammar) = (make.py(), self.parser.grammar());
        let rules: Vec<RuleId> = match derivation.cast::<Tree>() {
            Ok(tree) => tree.get().0.rules().to_vec(),
            Err(_) => derivation
                .extract::<Vec<usize>>()?
                .into_iter()
                .map(RuleId::from_index)
                .collect(),
        };
        let mismatch = || PyErr::from(Failure::other("the derivation does not fit the tokens"));
        let (mut rules, mut tokens) = (rules.into_iter(), tokens.into_iter());
        let mut next_frame = || {
            let rule = grammar.rule(rules.next().ok_or_else(mismatch)?);
            let (children, probability) = (Vec::with_capacity(rule.rhs().len()), rule.weight());
            PyResult::Ok(Frame {
                rule,
                children,
                probability,
            })
        };
        // The ancestors are on an explicit stack, since a tree may be far deeper than the call stack allows.
        let (mut frame, mut ancestors) = (next_frame()?, Vec::new());
        loop {
            match frame.rule.rhs().get(frame.children.len()) {
                Some(Symbol::Terminal(_)) => {
                    frame.children.push(tokens.next().ok_or_else(mismatch)?)
                }
                Some(Symbol::Nonterminal(_)) => {
                    ancestors.push(std::mem::replace(&mut frame, next_frame()?))
                }
                None => {
                    let keywords = has_probabilities.then(|| PyDict::new(py));
                    if let Some(keywords) = &keywords {
                        keywords.set_item(pyo3::intern!(py, "prob"), frame.probability)?;
                    }
                    let arguments = (
                        &self.labels[frame.rule.lhs().index()],
                        PyList::new(py, frame.children)?,
                    );
                    let node = make.call(arguments, keywords.as_ref())?;
                    let Some(mut parent) = ancestors.pop() else {
                        return Ok(node);
                    };
                    parent.children.push(node);
                    parent.probability *= frame.probability;
                    frame = parent;
                }
            }
        }
    }
}
