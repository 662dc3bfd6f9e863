//! Tests that run over every engine in the list.

mod crosscheck;
mod pitfalls;
