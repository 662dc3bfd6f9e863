//! The integration tests of all library crates, as one binary.
//!
//! There is a module for each crate. `language` tests the crate `allparse`, and `engines` what every engine must do.

mod algebraic_semiring;
mod cfg_antlr;
mod cfg_chart;
mod cfg_core;
mod cfg_crosscheck;
mod cfg_draw;
mod cfg_formats;
mod cfg_inspect;
mod cfg_lexer;
mod cfg_transform;
mod cyk;
mod engines;
mod glennie;
mod language;
mod pda;
mod rtn;
mod support;
