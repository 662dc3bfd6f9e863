//! The textbook machine and the compiled form.

mod compiled;
mod machine;
