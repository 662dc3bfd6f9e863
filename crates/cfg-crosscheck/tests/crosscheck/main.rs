//! The cross-check is tried on a simple engine, into which faults are put.

mod faults;
mod reach;
mod simple_engine;
mod sound;
