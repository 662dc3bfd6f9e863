//! The algebra's laws, and the paper's examples.

mod laws;
mod paper;
