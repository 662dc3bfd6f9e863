//! Tests that run over every engine in the list.

mod architecture;
mod crosscheck;
mod pages;
mod pitfalls;
