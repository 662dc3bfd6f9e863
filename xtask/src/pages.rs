//! The READMEs and the manual, so that `cargo test` runs their programs.

#![cfg(doctest)]

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/antlr.md")]
mod antlr {}

#[doc = include_str!("../../docs/contributing/architecture.md")]
mod architecture {}

#[doc = include_str!("../../docs/automata.md")]
mod automata {}

#[doc = include_str!("../../docs/command-line.md")]
mod command_line {}

#[doc = include_str!("../../docs/contributing/crosscheck.md")]
mod crosscheck {}

#[doc = include_str!("../../docs/contributing/checks.md")]
mod checks {}

#[doc = include_str!("../../docs/contributing/text-to-tree.md")]
mod text_to_tree {}

#[doc = include_str!("../../docs/glossary.md")]
mod glossary {}

#[doc = include_str!("../../docs/engines.md")]
mod engines {}

#[doc = include_str!("../../docs/contributing/extending.md")]
mod extending {}

#[doc = include_str!("../../docs/formats.md")]
mod formats {}

#[doc = include_str!("../../docs/inspect.md")]
mod inspect {}

#[doc = include_str!("../../docs/install.md")]
mod install {}

#[doc = include_str!("../../docs/lark.md")]
mod lark {}

#[doc = include_str!("../../docs/lexer.md")]
mod lexer {}

#[doc = include_str!("../../docs/library.md")]
mod library {}

#[doc = include_str!("../../docs/limits.md")]
mod limits {}

#[doc = include_str!("../../docs/nltk.md")]
mod nltk {}

#[doc = include_str!("../../docs/notations.md")]
mod notations {}

#[doc = include_str!("../../docs/performance.md")]
mod performance {}

#[doc = include_str!("../../docs/pictures.md")]
mod pictures {}

#[doc = include_str!("../../docs/python.md")]
mod python {}

#[doc = include_str!("../../docs/repair.md")]
mod repair {}

#[doc = include_str!("../../docs/rfc.md")]
mod rfc {}

#[doc = include_str!("../../docs/textbook.md")]
mod textbook {}

#[doc = include_str!("../../docs/trace.md")]
mod trace {}

#[doc = include_str!("../../docs/transforms.md")]
mod transforms {}

#[doc = include_str!("../../docs/tutorial.md")]
mod tutorial {}

#[doc = include_str!("../../docs/upgrading.md")]
mod upgrading {}

#[doc = include_str!("../../docs/values.md")]
mod values {}

#[doc = include_str!("../../docs/weights.md")]
mod weights {}

#[doc = include_str!("../../crates/algebraic-semiring/README.md")]
mod algebraic_semiring_readme {}

#[doc = include_str!("../../crates/allparse/README.md")]
mod allparse_readme {}

#[doc = include_str!("../../crates/cfg-auto/README.md")]
mod cfg_auto_readme {}

#[doc = include_str!("../../crates/cfg-core/README.md")]
mod cfg_core_readme {}

#[doc = include_str!("../../crates/cfg-crosscheck/README.md")]
mod cfg_crosscheck_readme {}

#[doc = include_str!("../../crates/cfg-antlr/README.md")]
mod cfg_antlr_readme {}

#[doc = include_str!("../../crates/cfg-lark/README.md")]
mod cfg_lark_readme {}

#[doc = include_str!("../../crates/cfg-scan/README.md")]
mod cfg_scan_readme {}

#[doc = include_str!("../../crates/cfg-draw/README.md")]
mod cfg_draw_readme {}

#[doc = include_str!("../../crates/cfg-formats/README.md")]
mod cfg_formats_readme {}

#[doc = include_str!("../../crates/cfg-inspect/README.md")]
mod cfg_inspect_readme {}

#[doc = include_str!("../../crates/cfg-lexer/README.md")]
mod cfg_lexer_readme {}

#[doc = include_str!("../../crates/cfg-repair/README.md")]
mod cfg_repair_readme {}

#[doc = include_str!("../../crates/cfg-transform/README.md")]
mod cfg_transform_readme {}

#[doc = include_str!("../../crates/cyk/README.md")]
mod cyk_readme {}

#[doc = include_str!("../../crates/glennie/README.md")]
mod glennie_readme {}

#[doc = include_str!("../../crates/pda/README.md")]
mod pda_readme {}

#[doc = include_str!("../../crates/rtn/README.md")]
mod rtn_readme {}
