//! The command and the Python package use only the documented API.
//!
//! Items are told apart by name alone, so a hidden one that shares its name with a documented one goes unnoticed.

use std::collections::BTreeSet;

use crate::{code_lines, entries, workspace_root};

const FRONT_ENDS: [&str; 2] = ["allparse-cli", "allparse-python"];

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
}

/// The names that a line declares or re-exports.
fn declared_names(line: &str) -> Vec<&str> {
    if let Some(path) = line.strip_prefix("pub use ") {
        return words(path.rsplit("::").next().unwrap()).collect();
    }
    let keywords = ["fn", "struct", "enum", "trait", "const", "mod"];
    let mut rest = words(line).skip_while(|word| !keywords.contains(word));
    rest.nth(1).into_iter().collect()
}

#[test]
fn front_ends_name_no_hidden_item() {
    let (mut hidden, mut visible, mut used) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for folder in entries(&workspace_root().join("crates")) {
        let lines = code_lines(&folder.join("src"));
        let is_front_end = FRONT_ENDS.iter().any(|name| folder.ends_with(name));
        for (before, line) in lines.iter().zip(&lines[1..]) {
            let names = declared_names(line).into_iter().map(String::from);
            if before == "#[doc(hidden)]" {
                hidden.extend(names);
            } else if is_front_end || line.starts_with("pub fn") || line.starts_with("fn") {
                visible.extend(names);
            }
            if is_front_end {
                used.extend(words(line).map(String::from));
            }
        }
    }
    assert!(hidden.contains("internal") && hidden.contains("tokenize_with"));
    let named: Vec<_> = hidden
        .difference(&visible)
        .filter(|name| used.contains(*name))
        .collect();
    assert!(named.is_empty(), "{named:?}");
}
