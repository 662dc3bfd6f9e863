//! Builds `lark.Tree`s, or a transformer's results, from the steps of a derivation.
//!
//! A value stays a Rust value for as long as possible, so a token that is filtered out and a rule that is inlined never
//! become Python objects.

use std::sync::Arc;

use allparse::cfg_lark::{self as lark, DerivationStep, Shape, ShapedChild, Token, TreeBuilder};
use allparse::{Limits, RuleId};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyType};

use super::objects::{Class, TokenClass, set};
use super::text::{Boundary, Span, Text};
use crate::errors::Failure;

/// The initial capacity of the value stack and of a node's list of children.
const INITIAL_CAPACITY: usize = 16;
const STEPS_BETWEEN_SIGNALS: usize = 1 << 14;

/// How the value of one rule is built.
#[derive(FromPyObject)]
struct RuleAction {
    /// The `data` of its tree.
    #[pyo3(item(0))]
    name: Py<PyAny>,
    /// If set, it is called with the list of children, and its result replaces the tree.
    #[pyo3(item(1))]
    callback: Option<Py<PyAny>>,
}

/// The classes and callbacks with which one `Lark` builds its values.
#[pyclass(frozen, module = "allparse._native")]
pub struct Builder {
    pub(super) parser: Arc<lark::Parser>,
    pub(super) limits: Limits,
    token_class: TokenClass,
    tree_class: Class,
    meta_class: Class,
    /// The `type` of a token, by token kind.
    token_types: Vec<Py<PyString>>,
    /// The action of each rule.
    actions: Vec<RuleAction>,
    /// For each rule, whether its value is that of its only child, as for most rules in a chain of precedence levels.
    is_pass_through: Vec<bool>,
    /// The transformer's callback for each token kind.
    token_callbacks: Vec<Option<Py<PyAny>>>,
    /// If set, it is called with the list of derivations, and its result replaces the `_ambig` tree.
    ambiguity_callback: Option<Py<PyAny>>,
    /// Whether any of the user's Python code runs while a tree is built.
    pub(super) has_callbacks: bool,
    /// Lark's option `propagate_positions`.
    has_positions: bool,
}

impl Builder {
    /// Creates a builder. The classes are `Token`, `Tree` and `Meta`. `callbacks` is a tuple of the rules' actions, the
    /// token callbacks and the ambiguity callback.
    pub(super) fn new(
        parser: Arc<lark::Parser>,
        [token, tree, meta]: [Bound<'_, PyType>; 3],
        callbacks: &Bound<'_, PyAny>,
        has_positions: bool,
    ) -> PyResult<Self> {
        let (actions, token_callbacks, ambiguity_callback): (
            Vec<RuleAction>,
            Vec<Option<_>>,
            Option<_>,
        ) = callbacks.extract()?;
        let (py, grammar) = (callbacks.py(), parser.grammar());
        Ok(Self {
            has_callbacks: (actions
                .iter()
                .map(|action| &action.callback)
                .chain(&token_callbacks))
            .any(Option::is_some),
            token_class: TokenClass::new(token)?,
            tree_class: Class::new(tree, &py.get_type::<PyAny>())?,
            meta_class: Class::new(meta, &py.get_type::<PyAny>())?,
            token_types: parser
                .type_names()
                .iter()
                .map(|name| PyString::intern(py, name).unbind())
                .collect(),
            is_pass_through: grammar
                .rules()
                .map(|rule| parser.shape(rule.id()).is_pass_through())
                .collect(),
            parser,
            limits: crate::jobs::limits(),
            actions,
            token_callbacks,
            ambiguity_callback,
            has_positions,
        })
    }

    /// Creates the `lark.Token` for a token of `text`.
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
        let lexeme = &text.text[token.text_start as usize..token.end as usize];
        self.token_class.make(
            self.token_types[token.kind as usize].bind(py),
            lexeme,
            start,
            end,
        )
    }
}

/// An entry of the value stack.
#[derive(Clone)]
pub struct Value {
    kind: ValueKind,
    /// The span that this value contributes to its parent. It includes the tokens of collapsed rules around it, such
    /// as the brackets of `?atom: "(" sum ")"`. It is `None` unless positions are propagated.
    span: Option<Span>,
}

#[derive(Clone)]
enum ValueKind {
    Token(Token),
    Tree(Py<PyAny>),
    /// A Python token, or any other result of a callback.
    Other(Py<PyAny>),
    /// The `None` that stands for an unmatched `[kind]`.
    Placeholder,
    /// The children of a rule that is inlined. None of them is inlined itself.
    Inlined(RuleId, Arc<Vec<Value>>),
    /// The alternative derivations of an ambiguous node.
    Ambiguity(Arc<Vec<Value>>),
}

/// The context for building the value of one input.
pub struct BuildContext<'a, 'py> {
    pub py: Python<'py>,
    pub builder: &'a Builder,
    pub text: &'a Text,
    /// The tokens, if Python created them. The `start` of a [`Token`] is then its index in this slice.
    pub python_tokens: Option<&'a [Bound<'py, PyAny>]>,
}

impl<'py> BuildContext<'_, 'py> {
    /// Executes the shifts and reductions of a derivation on a value stack, and returns the root's object.
    pub fn replay(&self, steps: &[DerivationStep]) -> PyResult<Bound<'py, PyAny>> {
        let (mut values, mut children) = (
            Vec::with_capacity(INITIAL_CAPACITY),
            Vec::with_capacity(INITIAL_CAPACITY),
        );
        for chunk in steps.chunks(STEPS_BETWEEN_SIGNALS) {
            for &step in chunk {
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

    /// Returns the value of a token. A Python object is created only if a callback needs it.
    #[inline]
    fn shift(&self, token: Token) -> PyResult<Value> {
        if let Some(python_tokens) = self.python_tokens {
            return self.shift_object(token.kind, python_tokens[token.start as usize].clone());
        }
        if self.builder.token_callbacks[token.kind as usize].is_some() {
            return self.shift_object(token.kind, self.builder.token(self.py, token, self.text)?);
        }
        let (start, end) = (Boundary::Byte(token.start), Boundary::Byte(token.end));
        Ok(Value {
            kind: ValueKind::Token(token),
            span: self.builder.has_positions.then_some(Span { start, end }),
        })
    }

    /// Returns the value of a Python token, after its callback if it has one.
    pub fn shift_object(&self, kind: lark::TokenType, token: Bound<'py, PyAny>) -> PyResult<Value> {
        match &self.builder.token_callbacks[kind as usize] {
            Some(callback) => self.wrap_object(callback.bind(self.py).call1((token,))?),
            None => self.wrap_object(token),
        }
    }

    /// Wraps an object that Python created. If positions are propagated, its span is read from its attributes.
    fn wrap_object(&self, object: Bound<'py, PyAny>) -> PyResult<Value> {
        let (py, builder) = (self.py, self.builder);
        let is_tree = builder.has_positions && builder.tree_class.is_instance(&object)?;
        // As in Lark, the positions are on a tree's `meta`, on a token itself, or on what `__lark_meta__` returns.
        let holder = if !builder.has_positions {
            None
        } else if is_tree {
            let meta = object.getattr(intern!(py, "meta"))?;
            (!meta.getattr(intern!(py, "empty"))?.is_truthy()?).then_some(meta)
        } else if builder.token_class.class.is_instance(&object)? {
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
                    .and_then(|value| value.extract())
                    .unwrap_or(Boundary::NONE)
            };
            let [start, end] = self
                .position_attributes()
                .map(|names| Boundary::Given(names.map(number)));
            Span { start, end }
        });
        let kind = if is_tree {
            ValueKind::Tree(object.unbind())
        } else {
            ValueKind::Other(object.unbind())
        };
        Ok(Value { kind, span })
    }

    /// Returns the names of the index, line and column attributes, for the start and for the end of a span.
    fn position_attributes(&self) -> [[&Bound<'py, PyString>; 3]; 2] {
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

    /// Replaces the values of a rule's right side, on top of the stack, with the rule's value. `children` is an empty
    /// scratch buffer.
    #[inline]
    pub fn reduce(
        &self,
        id: RuleId,
        values: &mut Vec<Value>,
        children: &mut Vec<Value>,
    ) -> PyResult<()> {
        match self.builder.is_pass_through[id.index()] {
            true => Ok(()),
            false => self.apply(id, values, children),
        }
    }

    /// Does the work of [`reduce`](Self::reduce) for a rule that is not a pass-through.
    fn apply(
        &self,
        id: RuleId,
        values: &mut Vec<Value>,
        children: &mut Vec<Value>,
    ) -> PyResult<()> {
        let parser = &self.builder.parser;
        let shape = parser.shape(id);
        let first = values.len() - parser.grammar().rule(id).rhs().len();
        // The span is taken before tokens are filtered out, so that it covers them.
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
                    kind: ValueKind::Placeholder,
                    span: None,
                }),
            }
        }
        let value = self.node(id, shape, children)?;
        values.push(self.with_span(value, span)?);
        Ok(())
    }

    /// Appends the children of an inlined rule's value to `children`.
    fn splice(&self, inlined: Value, children: &mut Vec<Value>) -> PyResult<()> {
        match inlined.kind {
            // A left-recursive repetition reuses the vector of its earlier items, so it takes linear time.
            ValueKind::Inlined(_, inner) if children.is_empty() => {
                *children = Arc::unwrap_or_clone(inner)
            }
            ValueKind::Inlined(_, inner) => children.append(&mut Arc::unwrap_or_clone(inner)),
            // A callback replaced the inlined rule with a Python tree.
            _ => {
                for child in self.object(&inlined)?.getattr("children")?.try_iter()? {
                    children.push(self.wrap_object(child?)?);
                }
            }
        }
        Ok(())
    }

    /// Builds a rule's value from its shaped children, and leaves `children` empty.
    fn node(&self, rule: RuleId, shape: Shape<'_>, children: &mut Vec<Value>) -> PyResult<Value> {
        let action = &self.builder.actions[rule.index()];
        if shape.collapses(children.len()) {
            return Ok(children.remove(0));
        }
        if shape.is_inlined() && action.callback.is_none() {
            let kind = ValueKind::Inlined(rule, Arc::new(std::mem::take(children)));
            return Ok(Value { kind, span: None });
        }
        let list = self.list(children);
        children.clear();
        match &action.callback {
            Some(callback) => self.wrap_object(callback.bind(self.py).call1((list?,))?),
            None => {
                let kind = ValueKind::Tree(self.tree(action.name.bind(self.py), list?)?.unbind());
                Ok(Value { kind, span: None })
            }
        }
    }

    /// Records a rule's span on its value. A tree's `meta` keeps the first span that it gets, which is the innermost
    /// rule's. The value's own span becomes the outermost, which is the one that its parent sees.
    fn with_span(&self, mut value: Value, span: Option<Span>) -> PyResult<Value> {
        if let (ValueKind::Tree(tree), None, Some(span)) = (&value.kind, value.span, span) {
            self.set_meta(tree.bind(self.py), span)?;
        }
        if matches!(value.kind, ValueKind::Tree(_) | ValueKind::Inlined(..)) {
            value.span = span.or(value.span);
        }
        Ok(value)
    }

    /// Writes `span` to the tree's `meta`, and creates that if it is missing.
    fn set_meta(&self, tree: &Bound<'py, PyAny>, span: Span) -> PyResult<()> {
        let py = self.py;
        let mut meta = tree.getattr(intern!(py, "_meta"))?;
        if meta.is_none() {
            meta = self.builder.meta_class.new_empty(py)?;
            tree.setattr(intern!(py, "_meta"), &meta)?;
        }
        meta.setattr(intern!(py, "empty"), false)?;
        for (is_end, (boundary, names)) in [false, true].into_iter().zip(
            [span.start, span.end]
                .into_iter()
                .zip(self.position_attributes()),
        ) {
            let numbers = match boundary {
                Boundary::Byte(byte) => {
                    let position = if is_end {
                        self.text.end(byte as usize)
                    } else {
                        self.text.start(byte as usize)
                    };
                    [position.index, position.line, position.column]
                        .map(|number| Some(number as i64))
                }
                Boundary::Given(numbers) => {
                    numbers.map(|number| (number != Boundary::NONE).then_some(number.into()))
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
        let objects = values.iter().map(|value| LazyObject(self, value));
        PyList::new(self.py, objects)
    }

    fn tree(
        &self,
        name: &Bound<'py, PyAny>,
        children: Bound<'py, PyList>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        let tree = self.builder.tree_class.new_empty(py)?;
        set(&tree, intern!(py, "data"), name)?;
        set(&tree, intern!(py, "children"), &children)?;
        set(&tree, intern!(py, "_meta"), py.None().bind(py))?;
        Ok(tree)
    }

    /// Converts a value to its Python object.
    pub fn object(&self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        match &value.kind {
            ValueKind::Token(token) => self.builder.token(py, *token, self.text),
            ValueKind::Tree(object) | ValueKind::Other(object) => Ok(object.bind(py).clone()),
            ValueKind::Placeholder => Ok(py.None().into_bound(py)),
            ValueKind::Inlined(rule, children) => {
                let tree = self.tree(
                    self.builder.actions[rule.index()].name.bind(py),
                    self.list(children)?,
                )?;
                value
                    .span
                    .map_or(Ok(()), |span| self.set_meta(&tree, span))?;
                Ok(tree)
            }
            ValueKind::Ambiguity(derivations) => match &self.builder.ambiguity_callback {
                Some(callback) => callback.bind(py).call1((self.list(derivations)?,)),
                None => self.tree(intern!(py, "_ambig"), self.list(derivations)?),
            },
        }
    }
}

/// A value that is converted to an object as it is put into a list.
struct LazyObject<'w, 'a, 'py>(&'w BuildContext<'a, 'py>, &'w Value);

impl<'py> IntoPyObject<'py> for LazyObject<'_, '_, 'py> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, _: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.0.object(self.1)
    }
}

impl TreeBuilder for BuildContext<'_, '_> {
    type Value = Value;
    type Error = Failure;

    fn token(&mut self, token: Token) -> Result<Value, Failure> {
        Ok(self.shift(token)?)
    }

    fn node(&mut self, rule: RuleId, mut children: Vec<Value>) -> Result<Value, Failure> {
        self.reduce(rule, &mut children, &mut Vec::new())?;
        Ok(children.remove(0))
    }

    fn ambiguity(&mut self, derivations: Vec<Value>) -> Result<Value, Failure> {
        let kind = ValueKind::Ambiguity(Arc::new(derivations));
        Ok(Value { kind, span: None })
    }

    fn alternatives(&mut self, value: &Value) -> Option<Vec<Value>> {
        match &value.kind {
            ValueKind::Ambiguity(derivations) => Some(derivations.to_vec()),
            _ => None,
        }
    }
}
