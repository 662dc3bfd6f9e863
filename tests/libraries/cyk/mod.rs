//! The tests of the `cyk` crate.

mod textbook;
