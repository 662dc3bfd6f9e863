//! Tests of the crate as its users see it.

mod networks;
mod steels;
