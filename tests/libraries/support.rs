//! Helpers that the tests of several crates use.

use cfg_core::{GrammarError, Tree};

/// Reads a file under `fixtures/`.
pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Asserts that the first diagnostic of the error in `text` is at a line and column, and that the error names `cause`.
#[track_caller]
pub fn assert_error_at(error: &GrammarError, text: &str, place: (usize, usize), cause: &str) {
    let position = error.diagnostics()[0].position().unwrap();
    assert_eq!((position.line(), position.column()), place, "{text}");
    assert!(error.to_string().contains(cause), "{text}: {error}");
}

/// Writes a tree with a pair of brackets around each operator and its operands.
pub fn shape(tree: &Tree, [open, close]: [char; 2]) -> String {
    tree.fold(
        |leaf| leaf.text().into_owned(),
        |_, parts| match parts.len() {
            1 => parts.concat(),
            _ => format!("{open}{}{close}", parts.concat()),
        },
    )
}
