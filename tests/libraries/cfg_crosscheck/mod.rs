//! Tests the cross-check on a simple engine, into which bugs are injected.

mod bugs;
mod reach;
mod simple_engine;
mod sound;
