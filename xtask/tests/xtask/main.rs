//! Tests that run over every engine in the list.

mod architecture;
mod crosscheck;
mod examples;
mod pages;
mod pitfalls;
