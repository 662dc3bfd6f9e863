//! Tests of the workspace as a whole.

mod architecture;
mod checkout;
mod compatibility;
mod crosscheck;
mod examples;
mod hidden_items;
mod layers;
mod pages;
mod pitfalls;

use std::path::{Path, PathBuf};

fn workspace_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// What a folder holds, in order of name.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = std::fs::read_dir(folder).unwrap();
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The lines of all Rust files below a folder, trimmed and without comments.
fn code_lines(path: &Path) -> Vec<String> {
    if path.is_dir() {
        return entries(path)
            .iter()
            .flat_map(|entry| code_lines(entry))
            .collect();
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.starts_with("//"));
    lines.map(String::from).collect()
}
