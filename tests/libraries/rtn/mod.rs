//! Tests of the crate as its users see it.

mod augmented;
mod networks;
mod steels;
