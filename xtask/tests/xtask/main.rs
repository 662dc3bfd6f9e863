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
