//! The module `allparse._native`, which exposes the library to the Python package.
//!
//! Users see only the classes in `python/allparse`, which wrap these. `_native.pyi` there describes them.

#![cfg(feature = "python")]
#![allow(
    missing_debug_implementations,
    reason = "no Rust code outside this crate can name its types"
)]

mod errors;
mod forest;
mod inspect;
mod jobs;
mod language;
mod lark;
mod nltk;
mod positions;
mod tree;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::forest::{Forest, Trees};
    #[pymodule_export]
    use crate::inspect::{ambiguity, check, compare, generate, transform};
    #[pymodule_export]
    use crate::jobs::note_fork;
    #[pymodule_export]
    use crate::language::{Language, Recovered};
    #[pymodule_export]
    use crate::lark::{Builder, LalrState, LarkParser, Text};
    #[pymodule_export]
    use crate::nltk::Productions;
    #[pymodule_export]
    use crate::tree::Tree;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
