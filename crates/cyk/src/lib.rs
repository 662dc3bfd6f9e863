//! The Cocke-Younger-Kasami parser, for every context-free grammar.

pub mod textbook;
