//! Tests that run over every engine in the list.

mod architecture;
mod pages;
mod crosscheck;
mod pitfalls;
