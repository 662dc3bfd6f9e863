//! The manual is complete.

use std::path::PathBuf;

use crate::{entries, workspace_root};

fn pages_of_manual() -> impl Iterator<Item = PathBuf> {
    ["docs", "docs/contributing"]
        .into_iter()
        .flat_map(|folder| entries(&workspace_root().join(folder)))
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase();
    let kept = title
        .chars()
        .filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages_of_manual().chain([workspace_root().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        // Code, in blocks or inline, lies between backticks.
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let is_found = std::fs::read_to_string(target).is_ok_and(|target| {
                let mut headings = target.lines().filter(|line| line.starts_with('#'));
                wanted.is_empty() || headings.any(|heading| anchor(heading) == wanted)
            });
            if !is_found {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn every_page_has_its_programs_run_and_is_in_the_readme() {
    let (pages, readme) = (
        include_str!("../../src/pages.rs"),
        include_str!("../../../README.md"),
    );
    for page in pages_of_manual() {
        let page = page
            .strip_prefix(workspace_root())
            .unwrap()
            .display()
            .to_string();
        assert!(pages.contains(&page) && readme.contains(&page), "{page}");
    }
}

#[test]
fn every_crate_has_the_programs_of_its_readme_run() {
    for folder in entries(&workspace_root().join("crates")) {
        let readme = std::fs::read_to_string(folder.join("README.md")).unwrap();
        let page = format!("crates/{}/README.md", folder.file_name().unwrap().display());
        let is_listed = include_str!("../../src/pages.rs").contains(&page);
        assert!(is_listed || !readme.contains("```rust"), "{page}");
    }
}

/// docs/contributing/checks.md says what runs each kind of block.
#[test]
fn every_block_is_of_a_kind_that_something_runs() {
    for page in pages_of_manual().chain([workspace_root().join("README.md")]) {
        for block in std::fs::read_to_string(&page)
            .unwrap()
            .split("```")
            .skip(1)
            .step_by(2)
        {
            let is_run = match block.split_once('\n').unwrap() {
                ("console" | "rust" | "sh", _) => true,
                ("python", _) => ["python.md", "nltk.md", "limits.md"]
                    .iter()
                    .any(|name| page.ends_with(name)),
                ("text", text) => !text.lines().any(|line| {
                    ["$ ", "allparse ", "cargo "]
                        .iter()
                        .any(|it| line.starts_with(it))
                }),
                _ => false,
            };
            assert!(
                is_run,
                "nothing runs this block of {}:\n{block}",
                page.display()
            );
        }
    }
}
