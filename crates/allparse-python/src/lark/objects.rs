//! Creates `lark.Token`s, `lark.Tree`s and their `Meta`s as their constructors would, without running Python code.
//!
//! Nearly all the time of a parse is spent here. So the functions in the types' slots are called directly, which
//! avoids a look-up by name for each attribute. They are all in the stable ABI.

#![allow(
    unsafe_code,
    reason = "it takes about a quarter of the instructions off a parse"
)]

use std::ffi::{c_int, c_void};
use std::mem::transmute;
use std::ptr::null_mut;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, ffi};

use crate::positions::CharPosition;

const TOKEN_ATTRIBUTES: [&str; 8] = [
    "type",
    "value",
    "start_pos",
    "line",
    "column",
    "end_pos",
    "end_line",
    "end_column",
];

/// Returns the function in one of a type's slots. Fails if the slot is empty.
fn slot_function(class: &Bound<'_, PyType>, slot: c_int) -> PyResult<*mut c_void> {
    // SAFETY: `class` is a live type, and the GIL is held.
    let function = unsafe { ffi::PyType_GetSlot(class.as_type_ptr(), slot) };
    match function.is_null() {
        true => Err(PyTypeError::new_err(format!(
            "this version of Lark is not supported, because of {class}"
        ))),
        false => Ok(function),
    }
}

/// A class whose instances are made by the `__new__` of a built-in base.
pub struct Class {
    class: Py<PyType>,
    new: ffi::newfunc,
    no_arguments: Py<PyTuple>,
}

impl Class {
    /// The class must have been written in Python, with no other built-in base than this one and `object`.
    pub fn new(class: Bound<'_, PyType>, base: &Bound<'_, PyType>) -> PyResult<Self> {
        // Calling `__new__` through Python checks, once, that the base's function may create an instance of this class.
        base.getattr("__new__")?.call1((&class,))?;
        Ok(Self {
            // SAFETY: this slot holds a function of this type.
            new: unsafe {
                transmute::<*mut c_void, ffi::newfunc>(slot_function(base, ffi::Py_tp_new)?)
            },
            no_arguments: PyTuple::empty(class.py()).unbind(),
            class: class.unbind(),
        })
    }

    pub fn is_instance(&self, object: &Bound<'_, PyAny>) -> PyResult<bool> {
        object.is_instance(self.class.bind(object.py()))
    }

    #[inline]
    fn make<'py>(&self, arguments: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
        // SAFETY: the constructor checked the class, the arguments are a tuple, and the function returns a new reference
        // or null.
        unsafe {
            let object = (self.new)(self.class.as_ptr().cast(), arguments.as_ptr(), null_mut());
            Bound::from_owned_ptr_or_err(arguments.py(), object)
        }
    }

    /// Creates an instance with no attributes.
    #[inline]
    pub fn new_empty<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.make(self.no_arguments.bind(py))
    }
}

/// Converts the return code of a C API function to a result.
fn check_status(py: Python<'_>, code: c_int) -> PyResult<()> {
    if code < 0 {
        Err(PyErr::fetch(py))
    } else {
        Ok(())
    }
}

/// Sets an attribute as `object.__setattr__` does.
#[inline]
pub fn set(
    object: &Bound<'_, PyAny>,
    name: &Bound<'_, PyString>,
    value: &Bound<'_, PyAny>,
) -> PyResult<()> {
    // SAFETY: all three are live objects, and the GIL is held.
    check_status(object.py(), unsafe {
        ffi::PyObject_GenericSetAttr(object.as_ptr(), name.as_ptr(), value.as_ptr())
    })
}

/// The class `lark.Token`, with the setters of its slots resolved in advance.
pub struct TokenClass {
    pub class: Class,
    /// For each of [`TOKEN_ATTRIBUTES`], its descriptor and the `__set__` of that.
    attributes: Vec<(Py<PyAny>, ffi::descrsetfunc)>,
}

impl TokenClass {
    pub fn new(class: Bound<'_, PyType>) -> PyResult<Self> {
        let attribute = |name| {
            let descriptor = class.getattr(name)?;
            let set = slot_function(&descriptor.get_type(), ffi::Py_tp_descr_set)?;
            // SAFETY: this slot holds a function of this type.
            Ok((descriptor.unbind(), unsafe {
                transmute::<*mut c_void, ffi::descrsetfunc>(set)
            }))
        };
        Ok(Self {
            attributes: TOKEN_ATTRIBUTES
                .into_iter()
                .map(attribute)
                .collect::<PyResult<_>>()?,
            class: Class::new(class.clone(), &class.py().get_type::<PyString>())?,
        })
    }

    pub fn make<'py>(
        &self,
        kind: &Bound<'py, PyString>,
        text: &str,
        start: CharPosition,
        end: CharPosition,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = kind.py();
        let text = PyString::new(py, text).into_any();
        let token = self.class.make(&PyTuple::new(py, [&text])?)?;
        let number = |number: usize| number.into_bound_py_any(py);
        let line = number(start.line)?;
        let end_line = if end.line == start.line {
            line.clone()
        } else {
            number(end.line)?
        };
        let (index, column, end_index, end_column) = (
            number(start.index)?,
            number(start.column)?,
            number(end.index)?,
            number(end.column)?,
        );
        let values = [
            kind.as_any(),
            &text,
            &index,
            &line,
            &column,
            &end_index,
            &end_line,
            &end_column,
        ];
        for ((descriptor, set), value) in self.attributes.iter().zip(values) {
            // SAFETY: the function is that of the descriptor's own type, and checks the object's class itself.
            check_status(py, unsafe {
                set(descriptor.as_ptr(), token.as_ptr(), value.as_ptr())
            })?;
        }
        Ok(token)
    }
}

/// Disables Python's cycle collector until it is dropped. The collector would scan a growing tree repeatedly, and
/// find no garbage.
pub struct CollectorPause<'py> {
    /// Proves that the GIL is held for as long as this lives.
    _py: Python<'py>,
    was_running: bool,
}

impl<'py> CollectorPause<'py> {
    pub fn new(_py: Python<'py>) -> Self {
        // SAFETY: the GIL is held.
        let was_running = unsafe { ffi::PyGC_Disable() } != 0;
        Self { _py, was_running }
    }
}

impl Drop for CollectorPause<'_> {
    fn drop(&mut self) {
        if self.was_running {
            // SAFETY: the GIL is held.
            unsafe { ffi::PyGC_Enable() };
        }
    }
}
