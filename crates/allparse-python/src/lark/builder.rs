//! From the steps of a derivation to `lark.Tree`s, or to what a transformer makes in their place.
//!
//! A value stays on this side for as long as it can, so a token that is filtered out and a rule that is inlined never
//! become objects of Python's.

use std::sync::Arc;

use allparse::cfg_lark::{self as lark, DerivationStep, Shape, ShapedChild, Token, TreeBuilder};
use allparse::{Limits, RuleId};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyType};

use super::objects::{Class, TokenClass, set};
use super::text::{Edge, Span, Text};
use crate::errors::Failure;

/// The values that a stack, and the children of a node, start with room for.
const ROOM: usize = 16;
const STEPS_BETWEEN_SIGNALS: usize = 1 << 14;

/// What is made of one rule.
#[derive(FromPyObject)]
struct Action {
    /// The `data` of its tree.
    #[pyo3(item(0))]
    name: Py<PyAny>,
    /// It is given the list of children, in place of making that tree.
    #[pyo3(item(1))]
    callback: Option<Py<PyAny>>,
}

/// The classes and the callbacks that one `Lark` makes its values with.
#[pyclass(frozen, module = "allparse._native")]
pub struct Builder {
    pub(super) machine: Arc<lark::Parser>,
    pub(super) limits: Limits,
    token_class: TokenClass,
    tree_class: Class,
    meta_class: Class,
    /// By kind.
    token_types: Vec<Py<PyString>>,
    /// By rule.
    actions: Vec<Action>,
    /// By rule: whether it only hands a value on, as most rules of an expression's ladder do.
    hands_on: Vec<bool>,
    /// By kind.
    token_callbacks: Vec<Option<Py<PyAny>>>,
    /// It is given the readings, in place of making an `_ambig` tree.
    ambiguity_callback: Option<Py<PyAny>>,
    /// Whether any of the user's Python runs while a tree is built.
    pub(super) has_callbacks: bool,
    has_positions: bool,
}

impl Builder {
    /// The classes are `Token`, `Tree` and `Meta`.
    pub(super) fn of(
        machine: Arc<lark::Parser>,
        [token, tree, meta]: [Bound<'_, PyType>; 3],
        callbacks: &Bound<'_, PyAny>,
        has_positions: bool,
    ) -> PyResult<Self> {
        let (actions, token_callbacks, ambiguity_callback): (
            Vec<Action>,
            Vec<Option<_>>,
            Option<_>,
        ) = callbacks.extract()?;
        let (py, grammar) = (callbacks.py(), machine.grammar());
        Ok(Self {
            has_callbacks: (actions
                .iter()
                .map(|action| &action.callback)
                .chain(&token_callbacks))
            .any(Option::is_some),
            token_class: TokenClass::of(token)?,
            tree_class: Class::of(tree, &py.get_type::<PyAny>())?,
            meta_class: Class::of(meta, &py.get_type::<PyAny>())?,
            token_types: machine
                .type_names()
                .iter()
                .map(|name| PyString::intern(py, name).unbind())
                .collect(),
            hands_on: grammar
                .rules()
                .map(|rule| machine.shape(rule.id()).is_pass_through())
                .collect(),
            machine,
            limits: crate::jobs::limits(),
            actions,
            token_callbacks,
            ambiguity_callback,
            has_positions,
        })
    }

    pub(super) fn token<'py>(
        &self,
        py: Python<'py>,
        token: Token,
        text: &Text,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (start, end) = (
            text.start(token.start as usize),
            text.end(token.end as usize),
        );
        let piece = &text.text[token.text_start as usize..token.end as usize];
        self.token_class.make(
            self.token_types[token.kind as usize].bind(py),
            piece,
            start,
            end,
        )
    }
}

#[derive(Clone)]
pub struct Value {
    item: Item,
    /// The text of all that gave way to it, and not only its own. Nothing, unless positions are wanted.
    span: Option<Span>,
}

#[derive(Clone)]
enum Item {
    Token(Token),
    Tree(Py<PyAny>),
    /// A token of Python's, or whatever else a callback gave.
    Other(Py<PyAny>),
    Placeholder,
    /// The children of a rule that is inlined. None of them is inlined itself.
    Inlined(RuleId, Arc<Vec<Value>>),
    Readings(Arc<Vec<Value>>),
}

/// A builder at work on one input.
pub struct Work<'a, 'py> {
    pub py: Python<'py>,
    pub builder: &'a Builder,
    pub text: &'a Text,
    /// If Python made the tokens, here they are, and a token's start is its index.
    pub given: Option<&'a [Bound<'py, PyAny>]>,
}

impl<'py> Work<'_, 'py> {
    pub fn replay(&self, steps: &[DerivationStep]) -> PyResult<Bound<'py, PyAny>> {
        let (mut values, mut children) = (Vec::with_capacity(ROOM), Vec::with_capacity(ROOM));
        for some in steps.chunks(STEPS_BETWEEN_SIGNALS) {
            for &step in some {
                match step {
                    DerivationStep::Shift(token) => values.push(self.shift(token)?),
                    DerivationStep::Reduce(rule) => {
                        self.reduce(rule, &mut values, &mut children)?
                    }
                }
            }
            self.py.check_signals()?;
        }
        values
            .first()
            .map_or(Ok(self.py.None().into_bound(self.py)), |root| {
                self.object(root)
            })
    }

    #[inline]
    fn shift(&self, token: Token) -> PyResult<Value> {
        if let Some(given) = self.given {
            return self.shift_object(token.kind, given[token.start as usize].clone());
        }
        if self.builder.token_callbacks[token.kind as usize].is_some() {
            return self.shift_object(token.kind, self.builder.token(self.py, token, self.text)?);
        }
        let (start, end) = (Edge::Byte(token.start), Edge::Byte(token.end));
        Ok(Value {
            item: Item::Token(token),
            span: self.builder.has_positions.then_some(Span { start, end }),
        })
    }

    pub fn shift_object(&self, kind: lark::TokenType, token: Bound<'py, PyAny>) -> PyResult<Value> {
        match &self.builder.token_callbacks[kind as usize] {
            Some(callback) => self.adopt(callback.bind(self.py).call1((token,))?),
            None => self.adopt(token),
        }
    }

    /// The value of an object that Python made, with the place that it has of itself.
    fn adopt(&self, object: Bound<'py, PyAny>) -> PyResult<Value> {
        let (py, builder) = (self.py, self.builder);
        let is_tree = builder.has_positions && builder.tree_class.has(&object)?;
        let holder = if !builder.has_positions {
            None
        } else if is_tree {
            let meta = object.getattr(intern!(py, "meta"))?;
            (!meta.getattr(intern!(py, "empty"))?.is_truthy()?).then_some(meta)
        } else if builder.token_class.class.has(&object)? {
            Some(object.clone())
        } else {
            let method = object.getattr_opt(intern!(py, "__lark_meta__"))?;
            method
                .map(|method| method.call0())
                .transpose()?
                .filter(|meta| !meta.is_none())
        };
        let span = holder.map(|holder| {
            let number = |name| {
                holder
                    .getattr(name)
                    .and_then(|one| one.extract())
                    .unwrap_or(Edge::NONE)
            };
            let [start, end] = self
                .names_of_edges()
                .map(|names| Edge::Given(names.map(number)));
            Span { start, end }
        });
        let item = if is_tree {
            Item::Tree(object.unbind())
        } else {
            Item::Other(object.unbind())
        };
        Ok(Value { item, span })
    }

    fn names_of_edges(&self) -> [[&Bound<'py, PyString>; 3]; 2] {
        let py = self.py;
        [
            [
                intern!(py, "start_pos"),
                intern!(py, "line"),
                intern!(py, "column"),
            ],
            [
                intern!(py, "end_pos"),
                intern!(py, "end_line"),
                intern!(py, "end_column"),
            ],
        ]
    }

    /// Replaces the last values by that of a rule. `children` is empty, and only lends its room.
    #[inline]
    pub fn reduce(
        &self,
        id: RuleId,
        values: &mut Vec<Value>,
        children: &mut Vec<Value>,
    ) -> PyResult<()> {
        match self.builder.hands_on[id.index()] {
            true => Ok(()),
            false => self.apply(id, values, children),
        }
    }

    fn apply(
        &self,
        id: RuleId,
        values: &mut Vec<Value>,
        children: &mut Vec<Value>,
    ) -> PyResult<()> {
        let machine = &self.builder.machine;
        let shape = machine.shape(id);
        let first = values.len() - machine.grammar().rule(id).rhs().len();
        let mut spans = values[first..].iter().filter_map(|value| value.span);
        let span = spans.next().map(|first| Span {
            end: spans.next_back().unwrap_or(first).end,
            ..first
        });
        for child in shape.children(values.drain(first..)) {
            match child {
                ShapedChild::Kept(value) => children.push(value),
                ShapedChild::Inlined(value) => self.splice(value, children)?,
                ShapedChild::Placeholder => children.push(Value {
                    item: Item::Placeholder,
                    span: None,
                }),
            }
        }
        let value = self.node(id, shape, children)?;
        values.push(self.placed(value, span)?);
        Ok(())
    }

    fn splice(&self, inlined: Value, children: &mut Vec<Value>) -> PyResult<()> {
        match inlined.item {
            // A repetition takes over its earlier items, and so takes linear time.
            Item::Inlined(_, inner) if children.is_empty() => {
                *children = Arc::unwrap_or_clone(inner)
            }
            Item::Inlined(_, inner) => children.append(&mut Arc::unwrap_or_clone(inner)),
            _ => {
                for child in self.object(&inlined)?.getattr("children")?.try_iter()? {
                    children.push(self.adopt(child?)?);
                }
            }
        }
        Ok(())
    }

    fn node(&self, rule: RuleId, shape: Shape<'_>, children: &mut Vec<Value>) -> PyResult<Value> {
        let action = &self.builder.actions[rule.index()];
        if shape.collapses(children.len()) {
            return Ok(children.remove(0));
        }
        if shape.is_inlined() && action.callback.is_none() {
            let item = Item::Inlined(rule, Arc::new(std::mem::take(children)));
            return Ok(Value { item, span: None });
        }
        let list = self.list(children);
        children.clear();
        match &action.callback {
            Some(callback) => self.adopt(callback.bind(self.py).call1((list?,))?),
            None => {
                let item = Item::Tree(self.tree(action.name.bind(self.py), list?)?.unbind());
                Ok(Value { item, span: None })
            }
        }
    }

    /// A tree keeps the first place that it is given, and tells its parent of the last.
    fn placed(&self, mut value: Value, span: Option<Span>) -> PyResult<Value> {
        if let (Item::Tree(tree), None, Some(span)) = (&value.item, value.span, span) {
            self.set_place(tree.bind(self.py), span)?;
        }
        if matches!(value.item, Item::Tree(_) | Item::Inlined(..)) {
            value.span = span.or(value.span);
        }
        Ok(value)
    }

    fn set_place(&self, tree: &Bound<'py, PyAny>, span: Span) -> PyResult<()> {
        let py = self.py;
        let mut meta = tree.getattr(intern!(py, "_meta"))?;
        if meta.is_none() {
            meta = self.builder.meta_class.bare(py)?;
            tree.setattr(intern!(py, "_meta"), &meta)?;
        }
        meta.setattr(intern!(py, "empty"), false)?;
        for (is_end, (edge, names)) in [false, true].into_iter().zip(
            [span.start, span.end]
                .into_iter()
                .zip(self.names_of_edges()),
        ) {
            let numbers = match edge {
                Edge::Byte(byte) => {
                    let place = if is_end {
                        self.text.end(byte as usize)
                    } else {
                        self.text.start(byte as usize)
                    };
                    [place.index, place.line, place.column].map(|number| Some(number as i64))
                }
                Edge::Given(numbers) => {
                    numbers.map(|number| (number != Edge::NONE).then_some(number.into()))
                }
            };
            names
                .into_iter()
                .zip(numbers)
                .try_for_each(|(name, number)| set(&meta, name, &number.into_pyobject(py)?))?;
        }
        Ok(())
    }

    fn list(&self, values: &[Value]) -> PyResult<Bound<'py, PyList>> {
        let objects = values.iter().map(|value| Pending(self, value));
        PyList::new(self.py, objects)
    }

    fn tree(
        &self,
        name: &Bound<'py, PyAny>,
        children: Bound<'py, PyList>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        let tree = self.builder.tree_class.bare(py)?;
        set(&tree, intern!(py, "data"), name)?;
        set(&tree, intern!(py, "children"), &children)?;
        set(&tree, intern!(py, "_meta"), py.None().bind(py))?;
        Ok(tree)
    }

    pub fn object(&self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        match &value.item {
            Item::Token(token) => self.builder.token(py, *token, self.text),
            Item::Tree(object) | Item::Other(object) => Ok(object.bind(py).clone()),
            Item::Placeholder => Ok(py.None().into_bound(py)),
            Item::Inlined(rule, children) => {
                let tree = self.tree(
                    self.builder.actions[rule.index()].name.bind(py),
                    self.list(children)?,
                )?;
                value
                    .span
                    .map_or(Ok(()), |span| self.set_place(&tree, span))?;
                Ok(tree)
            }
            Item::Readings(readings) => match &self.builder.ambiguity_callback {
                Some(callback) => callback.bind(py).call1((self.list(readings)?,)),
                None => self.tree(intern!(py, "_ambig"), self.list(readings)?),
            },
        }
    }
}

/// A value that becomes an object as it is put into a list.
struct Pending<'w, 'a, 'py>(&'w Work<'a, 'py>, &'w Value);

impl<'py> IntoPyObject<'py> for Pending<'_, '_, 'py> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, _: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.0.object(self.1)
    }
}

impl TreeBuilder for Work<'_, '_> {
    type Value = Value;
    type Error = Failure;

    fn token(&mut self, token: Token) -> Result<Value, Failure> {
        Ok(self.shift(token)?)
    }

    fn node(&mut self, rule: RuleId, mut children: Vec<Value>) -> Result<Value, Failure> {
        self.reduce(rule, &mut children, &mut Vec::new())?;
        Ok(children.remove(0))
    }

    fn ambiguity(&mut self, readings: Vec<Value>) -> Result<Value, Failure> {
        let item = Item::Readings(Arc::new(readings));
        Ok(Value { item, span: None })
    }

    fn readings(&mut self, value: &Value) -> Option<Vec<Value>> {
        match &value.item {
            Item::Readings(readings) => Some(readings.to_vec()),
            _ => None,
        }
    }
}
