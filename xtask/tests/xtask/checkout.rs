//! A clone works where there are no symbolic links.

use crate::{entries, workspace_root};

#[test]
fn every_crate_has_a_copy_of_the_licence() {
    let root = workspace_root();
    let licence = std::fs::read(root.join("LICENSE")).unwrap();
    for folder in entries(&root.join("crates")) {
        let copy = folder.join("LICENSE");
        assert!(
            std::fs::read(&copy).is_ok_and(|bytes| bytes == licence),
            "{} is not a copy of LICENSE",
            copy.display()
        );
    }
}

#[test]
fn no_source_folder_holds_a_symbolic_link() {
    let root = workspace_root();
    let mut pending = ["crates", "docs", "fixtures", "tests", "xtask"]
        .map(|folder| root.join(folder))
        .to_vec();
    while let Some(path) = pending.pop() {
        assert!(!path.is_symlink(), "{} is a link", path.display());
        if path.is_dir() && !path.ends_with("target") {
            pending.extend(entries(&path));
        }
    }
}
