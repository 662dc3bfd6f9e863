//! Tests of cfg-core through its public interface.

mod bits;
mod notation;
mod sort;
mod trail;
mod words;
